/* Sets in descriptor buffers: ordinary ones, and sparse ones whose pages lie apart or are holes. */
#include "tests/support/buffer_model.h"

#include <string.h>

#define WITH_BUFFERS .extensions = VKX_NAMES("VK_EXT_descriptor_buffer", "VK_KHR_push_descriptor")
#define FOR_BUFFERS VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT
#define ALL VK_SHADER_STAGE_ALL

enum { PAGE_B = 65536, HEAP_PAGES = 3, HOLE = 2, DESCRIPTOR_B = 32 };
enum {
    HEAP_USAGE = VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT,
    USAGE = TEST_BUFFER_USAGE | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT,
};

static struct vkx_buffer create_words(const uint32_t *words, size_t count)
{
    return vkx_create_buffer(vk, &(struct vkx_buffer_info){count * sizeof *words, USAGE, .data = words});
}

/* ---- Descriptor buffers ---- */

struct heap {
    VkBuffer buffer;
    uint8_t *pages[HEAP_PAGES];
};

/* A sparse one has its first two pages in the other order in memory, and then a hole. */
static struct heap create_heap(bool is_sparse)
{
    const VkBufferCreateFlags sparse = VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT;
    struct vkx_buffer buffer = vkx_create_buffer(
        vk, &(struct vkx_buffer_info){HEAP_PAGES * PAGE_B, USAGE | HEAP_USAGE, is_sparse ? sparse : 0});
    uint8_t *data = buffer.data;
    if (!is_sparse)
        return (struct heap){buffer.handle, {data, data + PAGE_B, data + 2 * PAGE_B}};

    struct vkx_memory memory =
        vkx_allocate(vk, &(struct vkx_memory_info){2 * PAGE_B, .properties = VKX_HOST_MEMORY, .device_address = true});
    const VkSparseMemoryBind binds[] = {{0, PAGE_B, memory.handle, PAGE_B}, {PAGE_B, PAGE_B, memory.handle, 0}};
    vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {buffer.handle, LC_COUNT(binds), binds}}, NULL);
    data = memset(memory.data, 0, 2 * PAGE_B);
    return (struct heap){buffer.handle, {data + PAGE_B, data}};
}

static uint8_t *byte_at(const struct heap *heap, uint64_t offset_B)
{
    return heap->pages[offset_B / PAGE_B] + offset_B % PAGE_B;
}

/* `data` is what the type's member of VkDescriptorDataEXT points to. */
static void describe(void *bytes, VkDescriptorType type, const void *data)
{
    const VkDescriptorGetInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, NULL, type, {data}};
    TEST_FUNCTION(vkGetDescriptorEXT)(vk->device, &info, DESCRIPTOR_B, bytes);
}

static void describe_words(void *bytes, VkDescriptorType type, VkBuffer buffer, uint32_t first, uint32_t count)
{
    describe(bytes, type,
             &(VkDescriptorAddressInfoEXT){VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, NULL,
                                           test_address_of(buffer) + first * sizeof(uint32_t), count * sizeof(uint32_t),
                                           VK_FORMAT_R32_UINT});
}

static struct vkx_set create_layout(const VkDescriptorSetLayoutBinding *bindings, uint32_t count,
                                    VkDescriptorSetLayoutCreateFlags flags, const void *next)
{
    const VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, next,
                                                  FOR_BUFFERS | flags, count, bindings};
    struct vkx_set set = {0};
    VKX_CHECK(vkCreateDescriptorSetLayout(vk->device, &info, NULL, &set.layout));
    VKX_OWN(vk, DESCRIPTOR_SET_LAYOUT, set.layout);
    return set;
}

static uint64_t offset_of(struct vkx_set set, uint32_t binding)
{
    VkDeviceSize offset_B;
    TEST_FUNCTION(vkGetDescriptorSetLayoutBindingOffsetEXT)(vk->device, set.layout, binding, &offset_B);
    return offset_B;
}

static struct vkx_pipeline create_pipeline(const char *glsl, struct vkx_compute_info info)
{
    info.shader = test_glsl("comp", glsl);
    info.flags = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT;
    return vkx_create_compute(vk, &info);
}

/* Binds the pipeline, and its set 0 at `offset_B` in the heap. */
static void bind(VkCommandBuffer commands, const struct vkx_pipeline *pipeline, const struct heap *heap,
                 VkDeviceSize offset_B)
{
    const VkDescriptorBufferBindingInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, NULL,
                                                   test_address_of(heap->buffer), HEAP_USAGE};
    vkCmdBindPipeline(commands, pipeline->bind_point, pipeline->handle);
    TEST_FUNCTION(vkCmdBindDescriptorBuffersEXT)(commands, 1, &info);
    PFN_vkCmdSetDescriptorBufferOffsetsEXT set_offsets = TEST_FUNCTION(vkCmdSetDescriptorBufferOffsetsEXT);
    set_offsets(commands, pipeline->bind_point, pipeline->layout, 0, 1, &(uint32_t){0}, &offset_B);
}

static void dispatch(const struct vkx_pipeline *pipeline, const struct heap *heap, VkDeviceSize offset_B)
{
    VkCommandBuffer commands = vkx_begin(vk);
    bind(commands, pipeline, heap, offset_B);
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_finish(vk, commands);
}

static VkDescriptorImageInfo create_picture(uint32_t texel)
{
    struct vkx_image image = vkx_create_image(
        vk,
        &(struct vkx_image_info){VK_FORMAT_R32_UINT, {1, 1}, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT});
    vkx_write_image(vk, &image, &(struct vkx_texels){&texel, sizeof texel});
    return (VkDescriptorImageInfo){vkx_create_sampler(vk, &(VkSamplerCreateInfo){0}), image.view,
                                   VK_IMAGE_LAYOUT_GENERAL};
}

/* ---- Each type of descriptor ---- */

static const char gather_all[] = GLSL(
    layout(binding = 1) uniform Uniform { uint word; };
    layout(binding = 2) uniform utextureBuffer texels;
    layout(binding = 3) uniform Inline { uvec4 vectors[4]; };
    layout(binding = 5) uniform usampler2D combined;
    layout(binding = 6, r32ui) uniform uimage2D image;
    layout(binding = 7) uniform utexture2D separate;
    layout(binding = 8) buffer Words { uint words[]; };
    layout(set = 1, binding = 0) uniform sampler embedded;
    layout(set = 2, binding = 0) buffer Results { uint results[]; };
    layout(local_size_x = 4) in;
    void main() {
        results[gl_LocalInvocationIndex] = vectors[gl_LocalInvocationIndex].y;
        results[4] = word;
        results[5] = texelFetch(texels, 1).x;
        results[6] = textureLod(combined, vec2(2), 0).x;
        results[7] = imageLoad(image, ivec2(0)).x;
        results[8] = textureLod(usampler2D(separate, embedded), vec2(2), 0).x;
        results[9] = words[0];
        results[10] = words.length();
    });

/* The set's inline block lies in two pages. */
static void check_all_types(bool is_sparse)
{
    enum { SET_B = PAGE_B - 3 * DESCRIPTOR_B, INLINE_WORDS = 16 };
    const VkDescriptorSetLayoutBinding bindings[] = {
        {1, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, ALL},
        {2, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, 1, ALL},
        {3, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, INLINE_WORDS * sizeof(uint32_t), ALL},
        {5, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, ALL},
        {6, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1, ALL},
        {7, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 1, ALL},
        {8, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, ALL},
    };
    VkSampler bordered = vkx_create_sampler(vk, &(VkSamplerCreateInfo){
                                                    .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
                                                    .borderColor = VK_BORDER_COLOR_INT_OPAQUE_WHITE,
                                                });
    const struct vkx_compute_info info = {
        .sets = {create_layout(bindings, LC_COUNT(bindings), 0, NULL),
                 create_layout(&(VkDescriptorSetLayoutBinding){0, VK_DESCRIPTOR_TYPE_SAMPLER, 1, ALL, &bordered}, 1,
                               VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT, NULL),
                 create_layout(&(VkDescriptorSetLayoutBinding){0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, ALL}, 1,
                               VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR, NULL)}};
    struct vkx_pipeline pipeline = create_pipeline(gather_all, info);

    const struct heap heap = create_heap(is_sparse);
    VkBuffer words = create_words((uint32_t[]){10, 11, 12, 13, 14, 15, 16, 17}, 8).handle;
    const VkDescriptorImageInfo picture = create_picture(30);
#define AT(binding) byte_at(&heap, SET_B + offset_of(info.sets[0], binding))
    describe_words(AT(1), VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, words, 4, 4);
    describe_words(AT(2), VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, words, 4, 2);
    describe(AT(5), VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, &picture);
    describe(AT(6), VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, &picture);
    describe(AT(7), VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, &picture);
    describe_words(AT(8), VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, words, 1, 6);
#undef AT
    for (uint32_t i = 0; i < INLINE_WORDS; i++)
        memcpy(byte_at(&heap, SET_B + offset_of(info.sets[0], 3) + i * sizeof i), &(uint32_t){100 + i}, sizeof i);

    const uint32_t expected[] = {101, 105, 109, 113, 14, 15, 30, 30, 1, 11, 6};
    struct vkx_buffer results = test_buffer(NULL, sizeof expected);
    const VkWriteDescriptorSet push = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .descriptorCount = 1,
                                       .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                       .pBufferInfo = &(VkDescriptorBufferInfo){results.handle, 0, VK_WHOLE_SIZE}};
    VkCommandBuffer commands = vkx_begin(vk);
    bind(commands, &pipeline, &heap, SET_B);
    TEST_FUNCTION(vkCmdBindDescriptorBufferEmbeddedSamplersEXT)(commands, pipeline.bind_point, pipeline.layout, 1);
    TEST_FUNCTION(vkCmdPushDescriptorSetKHR)(commands, pipeline.bind_point, pipeline.layout, 2, 1, &push);
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_finish(vk, commands);
    test_check_words(results.data, expected, LC_COUNT(expected), "results");
}

DriverTest(descriptor_buffers, hold_each_type_beside_pushed_and_embedded_sets, WITH_BUFFERS, .is_recent = true)
{
    check_all_types(false);
    check_all_types(true);
    test_reopen(VKX_NAMES("LACUNA_DEBUG=no-fast-paths"));
    check_all_types(false);
    check_all_types(true);
}

/* ---- Sets of storage buffers ---- */

enum { LANES = 16 };

/* Binding 0 has the results, and binding 1 has up to so many more buffers. */
static struct vkx_pipeline create_array_pipeline(const char *glsl, uint32_t count)
{
    const VkDescriptorSetLayoutBinding bindings[] = {{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, ALL},
                                                     {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, count, ALL}};
    const VkDescriptorSetLayoutBindingFlagsCreateInfo flags = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL, 2,
        (VkDescriptorBindingFlags[]){0, VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT}};
    const char *source =
        test_text("%s%s", GLSL(
        layout(local_size_x = 16) in;
        layout(binding = 0) buffer Results { uint results[]; };
        layout(binding = 1) buffer Sources { uint words[]; } sources[];), glsl);
    return create_pipeline(source, (struct vkx_compute_info){.sets = {create_layout(bindings, 2, 0, &flags)}});
}

static const char copy_one[] = GLSL(void main() { results[0] = sources[0].words[0]; });

static void check_device_writes(bool is_sparse)
{
    const struct heap heap = create_heap(is_sparse);
    struct vkx_buffer results = create_words((uint32_t[]){0, 0}, 2);
    VkBuffer words = create_words((uint32_t[]){7, 8}, 2).handle;
    struct vkx_buffer staging = create_words((uint32_t[4 *DESCRIPTOR_B / 4]){0}, 4 * DESCRIPTOR_B / 4);
    struct vkx_pipeline pipeline = create_array_pipeline(copy_one, 1);
    struct vkx_pipeline copier = create_array_pipeline(
        GLSL(void main() { results[gl_LocalInvocationIndex] = sources[0].words[gl_LocalInvocationIndex]; }), 1);
    describe_words(byte_at(&heap, PAGE_B), VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, heap.buffer, 0, LANES);
    describe_words(byte_at(&heap, PAGE_B + DESCRIPTOR_B), VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, staging.handle, LANES,
                   LANES);

    /* A copy writes the set for the first dispatch, and a shader writes it for the last. */
    VkCommandBuffer commands = vkx_begin(vk);
    bind(commands, &pipeline, &heap, 0);
    vkCmdCopyBuffer(commands, staging.handle, heap.buffer, 1, &(VkBufferCopy){0, 0, 2 * DESCRIPTOR_B});
    vkx_barrier(commands);
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_barrier(commands);
    bind(commands, &copier, &heap, PAGE_B);
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_barrier(commands);
    bind(commands, &pipeline, &heap, 0);
    vkCmdDispatch(commands, 1, 1, 1);

    for (uint32_t i = 0; i < 4; i++)
        describe_words((uint8_t *)staging.data + i * DESCRIPTOR_B, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                       i % 2 ? words : results.handle, i / 2, 1);
    vkx_finish(vk, commands);
    test_check_words(results.data, (uint32_t[]){7, 8}, 2, "results");
}

DriverTest(descriptor_buffers, are_read_when_commands_run, WITH_BUFFERS)
{
    check_device_writes(false);
    check_device_writes(true);
}

/* Four lanes find their descriptors in each page, and the last four look past the buffer's end. */
enum { STEP = PAGE_B / DESCRIPTOR_B / 4 };
static const char read_spread[] = GLSL(void main() {
    uint i = gl_LocalInvocationIndex;
    results[i] = 1000 * sources[nonuniformEXT(512 * i)].words.length() + sources[nonuniformEXT(512 * i)].words[0];
    sources[nonuniformEXT(512 * i)].words[0] = 0;
});

static void check_spread(bool is_sparse)
{
    const struct heap heap = create_heap(is_sparse);
    uint32_t expected[LANES] = {0}, words[LANES];
    for (uint32_t i = 0; i < LANES; i++)
        words[i] = 50 + i;
    VkBuffer sources = create_words(words, LANES).handle;
    struct vkx_buffer results = create_words(words, LANES);
    describe_words(byte_at(&heap, 0), VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, results.handle, 0, LANES);
    for (uint32_t i = 0; i < 4 * (is_sparse ? HOLE : HEAP_PAGES); i++) {
        describe_words(byte_at(&heap, (1 + STEP * i) * DESCRIPTOR_B), VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, sources, i, 1);
        expected[i] = 1000 + words[i];
    }
    struct vkx_pipeline pipeline = create_array_pipeline(read_spread, LANES * STEP);
    dispatch(&pipeline, &heap, 0);
    test_check_words(results.data, expected, LANES, "results");
}

DriverTest(descriptor_buffers, have_null_descriptors_in_holes_and_past_their_end, WITH_BUFFERS, .breaks_rules = true)
{
    check_spread(false);
    check_spread(true);
    test_reopen(VKX_NAMES("LACUNA_UNBOUND=poison"));
    check_spread(true);
}

static void check_events(const char *const *settings, bool is_sparse)
{
    test_reopen(settings);
    const struct heap heap = create_heap(is_sparse);
    VkBuffer words = create_words((uint32_t[]){0}, 1).handle;
    for (uint32_t i = 0; i < 2; i++)
        describe_words(byte_at(&heap, PAGE_B - i * DESCRIPTOR_B), VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, words, 0, 1);
    struct vkx_pipeline pipeline = create_array_pipeline(GLSL(void main() {
        if (gl_LocalInvocationIndex == 3) results[0] = sources[0].words[0];
        if (gl_LocalInvocationIndex > 99 + results[0]) sources[1].words[0] = 1;
    }), 2);
    dispatch(&pipeline, &heap, PAGE_B - DESCRIPTOR_B);
    const char *log = test_take_log();
    cr_expect(strstr(log, "access 1 read 32 5:0 3=65504\n") && strstr(log, "access 1 read 32 5:0 3=65536\n"), "%s",
              log);
    cr_expect(!strstr(log, "=65568"), "an unused descriptor is read: %s", log);
}

DriverTest(descriptor_buffers, make_access_events, WITH_BUFFERS)
{
    test_mute_log();
    check_events(VKX_NAMES("LACUNA_DEBUG=dump-accesses"), false);
    check_events(VKX_NAMES("LACUNA_DEBUG=dump-accesses"), true);
    check_events(VKX_NAMES("LACUNA_DEBUG=dump-accesses,no-fast-paths"), true);
}

DriverTest(descriptor_buffers, are_followed_by_the_checker, WITH_BUFFERS, .breaks_rules = true)
{
    test_mute_log();
    test_reopen(VKX_NAMES("LACUNA_CHECK=on"));
    const struct heap heap = create_heap(true);
    struct vkx_pipeline pipeline = create_array_pipeline(copy_one, 1);
    dispatch(&pipeline, &heap, HOLE * PAGE_B);
    test_expect_log("unbound-read");

    VkCommandBuffer commands = vkx_begin(vk);
    const struct heap ordinary = create_heap(false);
    bind(commands, &pipeline, &ordinary, 0);
    vkCmdDispatch(commands, 1, 1, 1);
    VKX_CHECK(vkEndCommandBuffer(commands));
    const struct vkx_point start = {vkx_create_timeline(vk, 0), 1};
    vkx_submit(vk, commands, &(struct vkx_sync){.wait = {start}});
    vkx_destroy(vk, ordinary.buffer);
    vkSignalSemaphore(vk->device,
                      &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, start.semaphore, 1});
    VKX_CHECK(vkDeviceWaitIdle(vk->device));
    test_expect_log("destroyed-in-use");
    test_reopen(NULL);
}

DriverTest(descriptor_buffers, log_bad_addresses, WITH_BUFFERS, .breaks_rules = true)
{
    test_mute_log();
    const struct heap heap = create_heap(false);
    struct vkx_pipeline pipeline = create_array_pipeline(copy_one, 1);
    VkCommandBuffer commands = vkx_begin(vk);
    bind(commands, &pipeline, &heap, 8);
    test_expect_log("no multiple of descriptorBufferOffsetAlignment");
    bind(commands, &pipeline, &heap, (HEAP_PAGES + 1) * PAGE_B);
    test_expect_log("of a set is in no buffer");
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_finish(vk, commands);

    memset(heap.pages[0], 0xff, DESCRIPTOR_B);
    describe_words(heap.pages[0], VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, heap.buffer, PAGE_B, 1);
    test_expect_log("of a descriptor's range is in no buffer");
    test_check_bytes(heap.pages[0], heap.pages[1], DESCRIPTOR_B, "the descriptor");
}

/* ---- Garbage ---- */

static void draw(const struct vkx_pipeline *pipeline, const struct heap *heap, const struct vkx_image *target)
{
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_begin_rendering(commands, &(struct vkx_rendering_info){{1, 1}, .colors = {{target->view}}});
    for (uint32_t i = 0; i < 4; i++) {
        bind(commands, pipeline, heap, 0);
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
}

/* The unused descriptors are random bytes, or real ones with a random word. Each pipeline is new, since routines are
 * foreseen when code is compiled. A sparse buffer on the device makes each draw look at its buffers. */
DriverTest(descriptor_buffers, may_hold_garbage_that_is_not_used, WITH_BUFFERS)
{
    enum { WORDS = DESCRIPTOR_B / sizeof(uint32_t) };
    const char *fragment = GLSL(
        layout(constant_id = 0) const uint addend = 0;
        layout(binding = 0) uniform Used { uint word; };
        layout(binding = 1) uniform Unused { uint other; };
        layout(binding = 2) uniform usampler2D picture;
        layout(location = 0) out uint color;
        void main() {
            color = word + addend;
            if (word == 0) color = other + texture(picture, gl_FragCoord.xy).x;
        });
    const VkDescriptorSetLayoutBinding bindings[] = {{0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, ALL},
                                                     {1, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, ALL},
                                                     {2, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, ALL}};
    const struct heap heaps[] = {create_heap(false), create_heap(true)};
    const VkDescriptorImageInfo picture = create_picture(0);
    VkBuffer word = create_words((uint32_t[]){40}, 1).handle;
    const struct vkx_image target =
        vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_R32_UINT, {1, 1}, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    uint32_t round = 0;
    struct test_draw_info info = {.state = {.fragment = test_glsl("frag", fragment),
                                            .sets = {create_layout(bindings, LC_COUNT(bindings), 0, NULL)},
                                            .colors = {target.format},
                                            .flags = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT}};
    info.state.fragment.constants = &round;
    info.state.fragment.constant_count = 1;
    for (struct test_random random = {1}; round < WORDS + 2; round++) {
        const struct heap *heap = &heaps[round > WORDS];
        uint32_t(*set)[WORDS] = (void *)heap->pages[0];
        describe_words(set[0], VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, word, 0, 1);
        describe_words(set[1], VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, word, 0, 1);
        describe(set[2], VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, &picture);
        for (uint32_t i = 0; i < 2 * WORDS; i++) {
            if (round >= WORDS || i % WORDS == round)
                set[1 + i / WORDS][i % WORDS] = test_random_u32(&random);
        }
        struct vkx_pipeline pipeline = test_draw_pipeline(&info);
        draw(&pipeline, heap, &target);
        uint32_t texel;
        vkx_read_image(vk, &target, &(struct vkx_texels){&texel, sizeof texel});
        cr_assert_eq(texel, 40 + round);
    }
}

/* ---- Capture and replay ---- */

struct capture {
    uint8_t of_buffer[64], of_view[64], of_sampler[64];
    uint8_t descriptors[2][DESCRIPTOR_B];
};

#define REPLAYING(earlier, member)                                                                                         \
    ((earlier)                                                                                                             \
         ? &(VkOpaqueCaptureDescriptorDataCreateInfoEXT){VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT, \
                                                         NULL, (earlier)->member}                                          \
         : NULL)

static VkResult create_replayable_sampler(const struct capture *earlier, VkSampler *sampler)
{
    const VkSamplerCreateInfo info = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, REPLAYING(earlier, of_sampler),
                                      VK_SAMPLER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT};
    return vkCreateSampler(vk->device, &info, NULL, sampler);
}

static void capture_picture(struct capture *capture, const struct capture *earlier)
{
    struct vkx_image image =
        vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_R32_UINT,
                                                      {1, 1},
                                                      VK_IMAGE_USAGE_SAMPLED_BIT,
                                                      VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT,
                                                      .no_view = true});
    const VkImageViewCreateInfo view = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                        REPLAYING(earlier, of_view),
                                        VK_IMAGE_VIEW_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT,
                                        image.handle,
                                        VK_IMAGE_VIEW_TYPE_2D,
                                        image.format,
                                        .subresourceRange = {image.aspects, 0, 1, 0, 1}};
    VkDescriptorImageInfo picture = {.imageLayout = VK_IMAGE_LAYOUT_GENERAL};
    VKX_CHECK(vkCreateImageView(vk->device, &view, NULL, &picture.imageView));
    VKX_OWN(vk, IMAGE_VIEW, picture.imageView);
    VKX_CHECK(create_replayable_sampler(earlier, &picture.sampler));
    VKX_OWN(vk, SAMPLER, picture.sampler);

    const VkImageViewCaptureDescriptorDataInfoEXT of_view = {
        VK_STRUCTURE_TYPE_IMAGE_VIEW_CAPTURE_DESCRIPTOR_DATA_INFO_EXT, NULL, picture.imageView};
    const VkSamplerCaptureDescriptorDataInfoEXT of_sampler = {
        VK_STRUCTURE_TYPE_SAMPLER_CAPTURE_DESCRIPTOR_DATA_INFO_EXT, NULL, picture.sampler};
    VKX_CHECK(TEST_FUNCTION(vkGetImageViewOpaqueCaptureDescriptorDataEXT)(vk->device, &of_view, capture->of_view));
    VKX_CHECK(TEST_FUNCTION(vkGetSamplerOpaqueCaptureDescriptorDataEXT)(vk->device, &of_sampler, capture->of_sampler));
    describe(capture->descriptors[0], VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, &picture);
}

static void capture_buffer(struct capture *capture, const struct capture *earlier)
{
    const VkBufferCreateInfo info = {
        VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, REPLAYING(earlier, of_buffer),
        VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT | VK_BUFFER_CREATE_SPARSE_BINDING_BIT, PAGE_B, USAGE};
    VkBufferCaptureDescriptorDataInfoEXT of_buffer = {VK_STRUCTURE_TYPE_BUFFER_CAPTURE_DESCRIPTOR_DATA_INFO_EXT};
    VKX_CHECK(vkCreateBuffer(vk->device, &info, NULL, &of_buffer.buffer));
    VKX_OWN(vk, BUFFER, of_buffer.buffer);
    VKX_CHECK(TEST_FUNCTION(vkGetBufferOpaqueCaptureDescriptorDataEXT)(vk->device, &of_buffer, capture->of_buffer));
    describe_words(capture->descriptors[1], VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, of_buffer.buffer, 4, 4);
}

DriverTest(descriptor_buffers, get_the_same_bytes_in_a_replay, WITH_BUFFERS, .is_recent = true)
{
    struct capture left_out = {0}, captured = {0}, replayed = {0};
    capture_picture(&left_out, NULL);
    capture_picture(&captured, NULL);
    capture_buffer(&captured, NULL);

    test_reopen(NULL);
    capture_buffer(&replayed, &captured);
    capture_picture(&replayed, &captured);
    test_check_bytes(&replayed, &captured, sizeof captured, "the replay");
    cr_expect_arr_neq(left_out.descriptors[0], captured.descriptors[0], DESCRIPTOR_B);
    VkSampler second;
    cr_expect_eq(create_replayable_sampler(&captured, &second), VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
}
