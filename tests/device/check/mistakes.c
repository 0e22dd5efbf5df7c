/* Each mistake with blocks and their memory, in each way that applies, and its mended twin. */
#include "tests/device/check/fixture.h"

#include <string.h>

#define RESIDENT VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT

enum { BLOCK = 1, OTHER_BLOCK = 2 };

typedef void scenario(enum way way, bool mended);

static void try_ways(scenario *run, const char *kind, enum way first, enum way end)
{
    for (enum way way = first; way < end; way++) {
        for (int i = 0; i < RUNS; i++) {
            run(way, false);
            expect_findings(kind, way_names[way]);
        }
        for (int i = 0; i < RUNS / 10; i++) {
            run(way, true);
            expect_findings(NULL, way_names[way]);
        }
    }
}

static VkDeviceMemory fill_block(const struct vkx_image *image, uint32_t block)
{
    VkDeviceMemory memory = new_memory(1);
    bind_block(image, block, memory, NULL);
    use_block(WRITE_BY_COPY, image, block);
    return memory;
}

static struct vkx_sync signalling(VkSemaphore semaphore)
{
    return (struct vkx_sync){.signal = {{semaphore}}};
}

static struct vkx_sync awaiting(VkSemaphore semaphore)
{
    return (struct vkx_sync){.wait = {{semaphore}}};
}

/* ---- bind-race ---- */

static void use_after_bind(enum way way, bool mended)
{
    struct vkx_image image = new_image(RESIDENT);
    VkDeviceMemory memory = fill_block(&image, BLOCK);
    VkSemaphore bound = mended ? vkx_create_semaphore(vk) : VK_NULL_HANDLE;
    struct vkx_sync before = signalling(bound), after = awaiting(bound);
    bind_block(&image, BLOCK, memory, &before);
    vkx_submit(vk, record_use(way, &image, BLOCK), &after);
    wait_idle();
}

CheckTest(bind_race, sharing_a_queue_does_not_order_work_after_a_bind)
{
    try_ways(use_after_bind, "bind-race", 0, WAY_COUNT);
}

/* The twin binds a neighbour instead, which is legal. */
static void bind_on_another_queue(enum way way, bool mended)
{
    struct vkx_image image = new_image(RESIDENT);
    VkDeviceMemory memory = fill_block(&image, BLOCK);
    const struct vkx_sync elsewhere = {.queue = &vk->queues[1]};
    vkx_submit(vk, record_use(way, &image, BLOCK), &(struct vkx_sync){0});
    for (uint32_t block = 0; block < 4; block++) {
        if ((block == BLOCK) != mended)
            bind_block(&image, block, mended ? VK_NULL_HANDLE : memory, &elsewhere);
    }
    wait_idle();
}

CheckTest(bind_race, only_the_blocks_that_work_touches_count)
{
    try_ways(bind_on_another_queue, "bind-race", 0, WAY_COUNT);
}

static void bind_twice_in_turn(enum way way, bool mended)
{
    struct vkx_image image = new_image(RESIDENT);
    VkSemaphore bound = mended ? vkx_create_semaphore(vk) : VK_NULL_HANDLE;
    struct vkx_sync before = signalling(bound), after = awaiting(bound);
    bind_block(&image, BLOCK, new_memory(1), &before);
    bind_block(&image, BLOCK, VK_NULL_HANDLE, &after);
    wait_idle();
}

CheckTest(bind_race, binds_of_one_queue_are_not_ordered)
{
    try_ways(bind_twice_in_turn, "bind-race", 0, 1);
}

/* Only the second of two binds that agree signals. */
static void try_agreeing_binds(bool gives_memory)
{
    struct vkx_image image = new_image(RESIDENT);
    VkDeviceMemory memory = gives_memory ? new_memory(1) : VK_NULL_HANDLE;
    fill_block(&image, BLOCK);
    VkSemaphore second = vkx_create_semaphore(vk);
    struct vkx_sync before = signalling(second), after = awaiting(second);
    bind_block(&image, BLOCK, memory, &(struct vkx_sync){0});
    bind_block(&image, BLOCK, memory, &(struct vkx_sync){0});
    wait_idle();
    expect_findings(NULL, "two binds that agree");

    bind_block(&image, BLOCK, memory, &(struct vkx_sync){0});
    bind_block(&image, BLOCK, memory, &before);
    bind_block(&image, BLOCK, new_memory(1), &after);
    wait_idle();
    expect_findings("bind-race", "a bind that follows one of them");
}

CheckTest(bind_race, binds_that_agree_need_no_order_but_each_must_precede_the_next)
{
    try_agreeing_binds(false);
    try_agreeing_binds(true);
}

CheckTest(bind_race, second_of_two_unbinds_must_follow_the_bind_too)
{
    struct vkx_image image = new_image(RESIDENT);
    VkSemaphore bound = vkx_create_semaphore(vk);
    struct vkx_sync before = signalling(bound), after = awaiting(bound);
    bind_block(&image, BLOCK, new_memory(1), &before);
    bind_block(&image, BLOCK, VK_NULL_HANDLE, &after);
    bind_block(&image, BLOCK, VK_NULL_HANDLE, &(struct vkx_sync){0});
    wait_idle();
    expect_findings("bind-race", "the second unbind");
}

/* ---- freed-memory ---- */

static void use_after_free(enum way way, bool mended)
{
    struct vkx_image image = new_image(RESIDENT);
    vkx_destroy(vk, fill_block(&image, BLOCK));
    if (mended)
        fill_block(&image, BLOCK);
    use_block(way, &image, BLOCK);
}

static void free_during_use(enum way way, bool mended)
{
    struct vkx_image image = new_image(RESIDENT);
    VkDeviceMemory memory = fill_block(&image, BLOCK);
    vkx_submit(vk, record_use(way, &image, BLOCK), &(struct vkx_sync){0});
    if (mended)
        wait_idle();
    vkx_destroy(vk, memory);
    wait_idle();
}

CheckTest(freed_memory, is_found_after_the_free)
{
    try_ways(use_after_free, "freed-memory", 0, WAY_COUNT);
}

CheckTest(freed_memory, is_found_when_the_host_did_not_wait)
{
    try_ways(free_during_use, "freed-memory", 0, WAY_COUNT);
}

/* ---- unflagged-alias ---- */

static void read_through_second_image(enum way way, bool mended)
{
    VkImageCreateFlags flags = RESIDENT | VK_IMAGE_CREATE_SPARSE_ALIASED_BIT;
    struct vkx_image first = new_image(flags), second = new_image(mended ? flags : RESIDENT);
    bind_block(&second, BLOCK, fill_block(&first, BLOCK), NULL);
    use_block(way, &second, BLOCK);
}

/* An ordinary buffer takes the memory over, by a shader or by a transfer. */
static void read_after_buffer(enum way way, bool mended)
{
    struct vkx_image image = new_image(RESIDENT);
    VkBuffer buffer;
    const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = BLOCK_B,
                                     .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VKX_CHECK(vkCreateBuffer(vk->device, &info, NULL, &buffer));
    VKX_OWN(vk, BUFFER, buffer);
    VKX_CHECK(vkBindBufferMemory(vk->device, buffer, fill_block(&image, BLOCK), 0));
    if (way == READ_BY_SAMPLING) {
        const char *source = GLSL(layout(binding = 0) buffer Out { uint word; }; void main() { word = 1; });
        test_compute(&(struct test_compute_info){
            .glsl = source,
            .bindings = {VKX_STORAGE_BUFFER(buffer)},
        });
    } else {
        VkCommandBuffer commands = vkx_begin(vk);
        vkCmdFillBuffer(commands, buffer, 0, 4, 1);
        vkx_finish(vk, commands);
    }
    if (mended)
        use_block(WRITE_BY_COPY, &image, BLOCK);
    use_block(way, &image, BLOCK);
}

CheckTest(unflagged_alias, needs_the_flag_on_both_images)
{
    try_ways(read_through_second_image, "unflagged-alias", 0, FIRST_WRITE);
}

CheckTest(unflagged_alias, a_write_through_a_buffer_spoils_the_block)
{
    try_ways(read_after_buffer, "unflagged-alias", 0, READ_BY_COPY);
}

/* ---- incomplete-binding ---- */

static void use_partly_bound(enum way way, bool mended)
{
    struct vkx_image image = new_image(0);
    VkDeviceMemory memory =
        vkx_allocate(vk, &(struct vkx_memory_info){4 * BLOCK_B, .properties = VKX_HOST_MEMORY}).handle;
    bind_opaque(&image, mended ? 4 : 3, memory, NULL);
    use_block(way, &image, BLOCK);
}

/* The last block, which the work does not touch, is bound first, but nothing says so. */
static void complete_without_waiting(enum way way, bool mended)
{
    struct vkx_image image = new_image(0);
    VkDeviceMemory memory = new_memory(4);
    bind_opaque(&image, 3, memory, NULL);
    const VkSparseMemoryBind last = {3 * BLOCK_B, BLOCK_B, memory, 3 * BLOCK_B};
    vkx_bind_sparse(vk, &(struct vkx_binds){.opaque = {image.handle, 1, &last}}, mended ? NULL : &(struct vkx_sync){0});
    use_block(way, &image, BLOCK);
}

CheckTest(incomplete_binding, is_found_though_the_touched_block_is_bound)
{
    try_ways(use_partly_bound, "incomplete-binding", 0, WAY_COUNT);
    try_ways(complete_without_waiting, "incomplete-binding", WRITE_BY_COPY, WRITE_BY_COPY + 1);
}

static void use_without_metadata(enum way way, bool mended)
{
    struct vkx_image image = new_image(RESIDENT);
    if (mended)
        vkx_bind_tails(vk, &image);
    bind_block(&image, BLOCK,
               vkx_allocate(vk, &(struct vkx_memory_info){BLOCK_B, .properties = VKX_HOST_MEMORY}).handle, NULL);
    use_block(way, &image, BLOCK);
}

CheckTest(incomplete_binding, is_found_for_metadata, "LACUNA_QUIRKS=metadata")
{
    try_ways(use_without_metadata, "incomplete-binding", 0, WAY_COUNT);
}

CheckTest(incomplete_binding, is_not_found_after_an_opaque_bind_of_everything, "LACUNA_QUIRKS=metadata")
{
    for (uint32_t count = 1; count <= 2; count++) {
        struct vkx_image image = new_image(RESIDENT);
        VkSparseImageMemoryRequirements metadata;
        cr_assert(vkx_sparse_requirements(vk, &image, VK_IMAGE_ASPECT_METADATA_BIT, &metadata));
        const VkSparseMemoryBind binds[] = {
            {0, image.requirements.size, new_memory((uint32_t)(image.requirements.size / BLOCK_B))},
            {metadata.imageMipTailOffset, metadata.imageMipTailSize, new_memory(1), 0,
             VK_SPARSE_MEMORY_BIND_METADATA_BIT},
        };
        vkx_bind_sparse(vk, &(struct vkx_binds){.opaque = {image.handle, count, binds}}, NULL);
        use_block(WRITE_BY_COPY, &image, BLOCK);
    }
}

/* ---- invalid-bind ---- */

static void bind_pair(const struct vkx_image *image, VkSparseImageMemoryBind first, VkSparseImageMemoryBind second)
{
    first.memory = new_memory(1);
    second.memory = new_memory(1);
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image->handle, 2, (VkSparseImageMemoryBind[]){first, second}}},
                    NULL);
}

CheckTest(invalid_bind, names_the_rule)
{
    const VkImageSubresource color = {VK_IMAGE_ASPECT_COLOR_BIT};
    const VkExtent3D block = {BLOCK_PX, BLOCK_PX, 1};
    const struct {
        VkSparseImageMemoryBind bind;
        const char *words; /* NULL: it is valid */
    } cases[] = {
        {{color, {BLOCK_PX, 0}, block}, NULL},
        {{color, {0, 0}, block}, "bound twice"},
        {{color, {BLOCK_PX, 1}, block}, "VUID-VkSparseImageMemoryBind-offset-01109"},
        {{color, {BLOCK_PX, 0}, {64, BLOCK_PX, 1}}, "VUID-VkSparseImageMemoryBind-extent-01108"},
        {{color, {2 * BLOCK_PX, 0}, block}, "outside the level"},
        {{{VK_IMAGE_ASPECT_COLOR_BIT, 2}, {0}, {64, 64, 1}}, "mip tail"},
    };
    for (size_t i = 0; i < RUNS * LC_COUNT(cases); i++) {
        const struct vkx_image_info info = {VK_FORMAT_R8G8B8A8_UNORM,
                                            {2 * BLOCK_PX, 2 * BLOCK_PX},
                                            .levels = 3,
                                            .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | RESIDENT};
        struct vkx_image image = vkx_create_image(vk, &info);
        const char *words = cases[i % LC_COUNT(cases)].words;
        bind_pair(&image, (VkSparseImageMemoryBind){color, {0}, block}, cases[i % LC_COUNT(cases)].bind);
        expect_part(expect_findings(words ? "invalid-bind" : NULL, "a pair of binds"), words ? words : "");
    }
}

CheckTest(invalid_bind, of_a_block_cites_the_rules_of_its_own_structure)
{
    struct vkx_image image = new_image(RESIDENT);
    VkSparseImageMemoryBind bind = {{VK_IMAGE_ASPECT_COLOR_BIT}, {0}, {BLOCK_PX, BLOCK_PX, 1}, new_memory(2)};
    const VkDeviceSize offsets_B[] = {256, 2 * BLOCK_B};
    for (size_t i = 0; i < LC_COUNT(offsets_B); i++) {
        bind.memoryOffset = offsets_B[i];
        vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image.handle, 1, &bind}}, NULL);
        expect_part(expect_findings("invalid-bind", "an offset"), "VUID-VkSparseImageMemoryBind-memory-01105");
    }
}

CheckTest(invalid_bind, is_not_found_for_two_unbinds_in_a_batch)
{
    struct vkx_image image = new_image(RESIDENT);
    fill_block(&image, 0);
    const VkSparseImageMemoryBind unbind = {{VK_IMAGE_ASPECT_COLOR_BIT}, {0}, {BLOCK_PX, BLOCK_PX, 1}};
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image.handle, 2, (VkSparseImageMemoryBind[]){unbind, unbind}}},
                    NULL);
}

CheckTest(invalid_bind, blocks_need_the_residency_flag)
{
    struct vkx_image image = new_image(0);
    bind_block(&image, BLOCK, new_memory(1), NULL);
    expect_part(expect_findings("invalid-bind", "a block"), "VUID-VkSparseImageMemoryBindInfo-image-02901");
}

CheckTest(invalid_bind, needs_a_queue_that_can_bind, "LACUNA_QUIRKS=bind-only-queue")
{
    struct vkx_image image = new_image(RESIDENT);
    bind_block(&image, BLOCK, new_memory(1), &(struct vkx_sync){.queue = vk->queue});
    expect_part(expect_findings("invalid-bind", "the main queue"), "VUID-vkQueueBindSparse-queuetype");
}

CheckTest(invalid_bind, of_two_binds_of_a_block_the_last_holds)
{
    struct vkx_image image = new_image(RESIDENT);
    VkSparseImageMemoryBind binds[2] = {{{VK_IMAGE_ASPECT_COLOR_BIT}, {0}, {BLOCK_PX, BLOCK_PX, 1}, new_memory(1)}};
    struct vkx_memory last = vkx_allocate(vk, &(struct vkx_memory_info){BLOCK_B, .properties = VKX_HOST_MEMORY});
    binds[1] = binds[0];
    binds[1].memory = last.handle;
    memset(last.data, 0x5a, BLOCK_B);
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image.handle, 2, binds}}, NULL);
    uint32_t texel = 0;
    vkx_read_image(vk, &image, &(struct vkx_texels){&texel, sizeof texel, .extent_px = {1, 1, 1}});
    cr_expect_eq(texel, 0x5a5a5a5a);
    expect_findings("invalid-bind", "two binds");
}

/* ---- Warnings ---- */

static void use_hole(enum way way, bool mended)
{
    struct vkx_image image = new_image(RESIDENT);
    fill_block(&image, mended ? BLOCK : OTHER_BLOCK);
    use_block(way, &image, BLOCK);
}

CheckTest(unbound, reads_and_writes_of_images_are_found)
{
    try_ways(use_hole, "unbound-read", 0, READ_BY_BLENDING);
    try_ways(use_hole, "unbound-write", READ_BY_BLENDING, WRITE_END);
}

CheckTest(unbound, a_read_that_asks_for_the_residency_code_is_silent)
{
    struct vkx_image image = new_image(RESIDENT);
    struct vkx_buffer resident = test_buffer((uint32_t[]){1}, 4);
    const char *source = GLSL(
        layout(binding = 0, rgba8) uniform image2D image; layout(binding = 1) buffer Out { bool resident; };
        void main() { vec4 texel; resident = sparseTexelsResidentARB(sparseImageLoadARB(image, ivec2(0), texel)); });
    test_compute(&(struct test_compute_info){
        .glsl = source,
        .bindings = {VKX_STORAGE_IMAGE(image.view), VKX_STORAGE_BUFFER(resident.handle)},
    });
    cr_expect_eq(*(uint32_t *)resident.data, 0);
    expect_findings(NULL, "sparseImageLoadARB");
}

static void read_fresh_memory(enum way way, bool mended)
{
    struct vkx_image image = new_image(RESIDENT);
    bind_block(&image, BLOCK, new_memory(1), NULL);
    if (mended)
        use_block(FIRST_WRITE + way % (WRITE_END - FIRST_WRITE), &image, BLOCK);
    use_block(way, &image, BLOCK);
}

CheckTest(uninitialized_read, is_found_until_the_block_is_written)
{
    try_ways(read_fresh_memory, "uninitialized-read", 0, FIRST_WRITE);
}

struct blending {
    const char *name;
    bool reads;
    VkPipelineColorBlendAttachmentState state;
    bool has_logic_op;
    VkLogicOp logic_op;
};

static void blend_into_fresh_memory(const struct blending *blending)
{
    static const VkDynamicState dynamic[] = {VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT, VK_DYNAMIC_STATE_LOGIC_OP_EXT};
    struct vkx_image image = new_image(RESIDENT);
    bind_block(&image, 0, new_memory(1), NULL);
    struct test_draw_info draw = {
        .state = {.colors = {image.format}, .blend = {blending->state}, .dynamic = dynamic, LC_COUNT(dynamic)}};
    draw.fragment = GLSL(layout(location = 0) out vec4 color; void main() { color = vec4(1); });
    draw.state.blend[0].blendEnable = VK_TRUE;
    const struct vkx_pipeline pipeline = test_draw_pipeline(&draw);
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_begin_rendering(commands,
                        &(struct vkx_rendering_info){{4, 4}, .colors = {{image.view, VK_ATTACHMENT_LOAD_OP_LOAD}}});
    vkx_bind(commands, &pipeline);
    TEST_FUNCTION(vkCmdSetLogicOpEnableEXT)(commands, blending->has_logic_op);
    TEST_FUNCTION(vkCmdSetLogicOpEXT)(commands, blending->logic_op);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
}

Test(uninitialized_read, is_found_in_just_the_blending_that_uses_the_destination)
{
    static const struct blending cases[] = {
        {"a factor of the source", false, {.srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA}},
        {"a product", true, {.srcColorBlendFactor = VK_BLEND_FACTOR_DST_COLOR}},
        {"saturated alpha", true, {.srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA_SATURATE}},
        {"a maximum", true, {.alphaBlendOp = VK_BLEND_OP_MAX}},
        {"a masked maximum", false, {.alphaBlendOp = VK_BLEND_OP_MAX, .colorWriteMask = VK_COLOR_COMPONENT_R_BIT}},
        {"an advanced operation",
         true,
         {.colorBlendOp = VK_BLEND_OP_SCREEN_EXT, .alphaBlendOp = VK_BLEND_OP_SCREEN_EXT}},
        {"an exclusive or", true, .has_logic_op = true, VK_LOGIC_OP_XOR},
        {"a copy in place of a sum", false, {.dstColorBlendFactor = VK_BLEND_FACTOR_ONE}, true, VK_LOGIC_OP_COPY},
    };
    check_open_with(VKX_NAMES("LACUNA_CHECK=on"),
                    VKX_NAMES("VK_EXT_blend_operation_advanced", "VK_EXT_extended_dynamic_state2",
                              "VK_EXT_extended_dynamic_state3"));
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        blend_into_fresh_memory(&cases[i]);
        expect_findings(cases[i].reads ? "uninitialized-read" : NULL, cases[i].name);
    }
    check_close();
}

static void read_moved_memory(enum way way, bool mended)
{
    struct vkx_image image = new_image(RESIDENT);
    VkDeviceMemory memory = fill_block(&image, OTHER_BLOCK);
    bind_block(&image, OTHER_BLOCK, VK_NULL_HANDLE, NULL);
    bind_block(&image, BLOCK, memory, NULL);
    if (mended)
        use_block(FIRST_WRITE + way % (WRITE_END - FIRST_WRITE), &image, BLOCK);
    use_block(way, &image, BLOCK);
}

CheckTest(uninitialized_read, of_memory_that_moved_names_the_last_writer)
{
    try_ways(read_moved_memory, "uninitialized-read", 0, FIRST_WRITE);
    for (enum way way = 0; way < FIRST_WRITE; way++) {
        read_moved_memory(way, false);
        const char *finding = expect_findings("uninitialized-read", way_names[way]);
        expect_part(finding, way == READ_BY_COPY || way == READ_BY_BLIT ? "\"warning\"" : "\"error\"");
        expect_part(finding, "last written by: vkCmdCopyBufferToImage");
        expect_part(finding, "block (0, 1, 0)");
        cr_expect_null(strstr(finding, "ALIASED"));
    }
}

CheckTest(uninitialized_read, is_neither_made_nor_mended_by_load_and_store)
{
    read_moved_memory(LOAD_AND_STORE, false);
    expect_findings(NULL, "a load");
    struct vkx_image image = new_image(RESIDENT);
    bind_block(&image, BLOCK, new_memory(1), NULL);
    use_block(LOAD_AND_STORE, &image, BLOCK);
    expect_findings(NULL, "a load");
    use_block(READ_BY_SAMPLING, &image, BLOCK);
    expect_findings("uninitialized-read", "a read after a store");
}

CheckTest(uninitialized_read, is_not_found_where_sparse_aliasing_defines_the_contents)
{
    struct vkx_image image = new_image(RESIDENT | VK_IMAGE_CREATE_SPARSE_ALIASED_BIT);
    VkDeviceMemory memory = fill_block(&image, OTHER_BLOCK);
    bind_block(&image, OTHER_BLOCK, VK_NULL_HANDLE, NULL);
    bind_block(&image, BLOCK, memory, NULL);
    use_block(READ_BY_SAMPLING, &image, BLOCK);
}

CheckTest(uninitialized_read, is_found_for_an_atomic_that_is_no_exchange)
{
    const char *source = GLSL(layout(binding = 0) buffer Data { uint word; }; void main() { % s(word, 1); });
    for (int adds = 0; adds < 2; adds++) {
        const struct vkx_buffer_info info = {BLOCK_B, TEST_BUFFER_USAGE, VK_BUFFER_CREATE_SPARSE_BINDING_BIT};
        VkBuffer buffer = vkx_create_buffer(vk, &info).handle;
        vkx_bind_sparse(
            vk, &(struct vkx_binds){.buffer = {buffer, 1, &(VkSparseMemoryBind){0, BLOCK_B, new_memory(1)}}}, NULL);
        test_compute(&(struct test_compute_info){test_text(source, adds ? "atomicAdd" : "atomicExchange"),
                                                 .bindings = {VKX_STORAGE_BUFFER(buffer)}});
        expect_findings(adds ? "uninitialized-read" : NULL, "an atomic");
    }
}

/* ---- Buffers, whose second block is a hole ---- */

struct buffer_use {
    VkBuffer buffer;
    VkDeviceSize offset_B;
};

static void draw_indexed(VkCommandBuffer commands, const void *data)
{
    const struct buffer_use *use = data;
    vkCmdBindIndexBuffer(commands, use->buffer, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(commands, 3, 1, (uint32_t)use->offset_B / 4, 0, 0);
}

static void draw_indirect(VkCommandBuffer commands, const void *data)
{
    const struct buffer_use *use = data;
    vkCmdDrawIndirect(commands, use->buffer, use->offset_B, 1, 0);
}

static void draw_vertices(VkCommandBuffer commands, const void *data)
{
    vkCmdDraw(commands, 3, 1, (uint32_t)((const struct buffer_use *)data)->offset_B / 16, 0);
}

enum { LOAD, VERTICES, INDICES, ARGUMENTS, COPY, STORE, ATOMIC, FILL, BUFFER_WAY_COUNT };

static void use_buffer(int way, struct buffer_use use)
{
    if (way == LOAD || way == STORE || way == ATOMIC) {
        const uint32_t index = (uint32_t)use.offset_B / 4;
        const char *source = GLSL(
            layout(local_size_x = 16) in; layout(binding = 0) buffer Data { uint words[]; };
            layout(push_constant) uniform Push { uint index; };
            void main() { uint at = gl_LocalInvocationIndex == 7 ? index : 0; %s; });
        test_compute(&(struct test_compute_info){
            .glsl = test_text(source, way == LOAD    ? "words[1] = words[at]"
                                      : way == STORE ? "words[at] = 0"
                                                     : "atomicOr(words[at], 0)"),
            .bindings = {VKX_STORAGE_BUFFER(use.buffer)},
            .push = &index,
            .push_B = sizeof index,
        });
    } else if (way == COPY || way == FILL) {
        VkCommandBuffer commands = vkx_begin(vk);
        if (way == COPY)
            vkCmdCopyBuffer(commands, use.buffer, use.buffer, 1, &(VkBufferCopy){use.offset_B, 4, 4});
        else
            vkCmdFillBuffer(commands, use.buffer, 0, use.offset_B + 4, 0);
        vkx_finish(vk, commands);
    } else {
        const char *vertex = GLSL(layout(location = 0) in vec4 position; void main() { gl_Position = position; });
        test_render(VK_FORMAT_R8_UNORM, (VkExtent2D){4, 4},
                    &(struct test_draw_info){
                        .vertex = vertex,
                        .state.attributes = {{.format = VK_FORMAT_R32G32B32A32_SFLOAT}},
                        .state.vertex_buffers = {{.stride = 16}},
                        .vertices = use.buffer,
                        .record = way == VERTICES  ? draw_vertices
                                  : way == INDICES ? draw_indexed
                                                   : draw_indirect,
                        .data = &use,
                    });
    }
}

CheckTest(unbound, reads_and_writes_of_buffers_are_found)
{
    for (int way = 0; way < BUFFER_WAY_COUNT; way++) {
        const struct vkx_buffer_info info = {2 * BLOCK_B, TEST_BUFFER_USAGE,
                                             VK_BUFFER_CREATE_SPARSE_BINDING_BIT |
                                                 VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT};
        VkBuffer buffer = vkx_create_buffer(vk, &info).handle;
        struct vkx_memory memory = vkx_allocate(vk, &(struct vkx_memory_info){BLOCK_B, .properties = VKX_HOST_MEMORY});
        vkx_bind_sparse(
            vk, &(struct vkx_binds){.buffer = {buffer, 1, &(VkSparseMemoryBind){0, BLOCK_B, memory.handle}}}, NULL);
        use_buffer(way, (struct buffer_use){buffer, BLOCK_B - 48});
        expect_findings(NULL, test_text("way %d", way));
        use_buffer(way, (struct buffer_use){buffer, BLOCK_B});
        expect_part(expect_findings(way < STORE ? "unbound-read" : "unbound-write", test_text("way %d", way)),
                    "\"byte_offset\": 65536");
    }
}
