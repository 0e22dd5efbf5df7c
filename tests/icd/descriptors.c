/* The ways of writing descriptors, as a shader sees them. */
#include "tests/support/buffer_model.h"

enum { WORD_STRIDE_B = 256, WORD_COUNT = 8 };

static VkDescriptorSetLayout create_layout(const void *next, VkDescriptorSetLayoutCreateFlags flags,
                                           const VkDescriptorSetLayoutBinding *bindings, uint32_t count)
{
    VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, next, flags, count,
                                            bindings};
    VkDescriptorSetLayout layout;
    VKX_CHECK(vkCreateDescriptorSetLayout(vk->device, &info, NULL, &layout));
    VKX_OWN(vk, DESCRIPTOR_SET_LAYOUT, layout);
    return layout;
}

/* From a pool of its own. */
static VkDescriptorSet allocate_set(VkDescriptorSetLayout layout, const VkDescriptorPoolCreateInfo *pool,
                                    const void *next)
{
    VkDescriptorSetAllocateInfo allocate = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, next, VK_NULL_HANDLE, 1,
                                            &layout};
    VkDescriptorSet set;
    VKX_CHECK(vkCreateDescriptorPool(vk->device, pool, NULL, &allocate.descriptorPool));
    VKX_OWN(vk, DESCRIPTOR_POOL, allocate.descriptorPool);
    VKX_CHECK(vkAllocateDescriptorSets(vk->device, &allocate, &set));
    return set;
}

static VkDescriptorSet create_set(VkDescriptorSetLayout layout)
{
    const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 8},
                                          {VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 256}};
    VkDescriptorPoolInlineUniformBlockCreateInfo blocks = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, NULL, 2};
    VkDescriptorPoolCreateInfo info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, &blocks, 0, 1, LC_COUNT(sizes), sizes};
    return allocate_set(layout, &info, NULL);
}

static struct vkx_pipeline create_pipeline(const char *glsl, struct vkx_set set)
{
    return vkx_create_compute(vk, &(struct vkx_compute_info){test_glsl("comp", glsl), {set}});
}

/* Ranges of one buffer; the first word of range n is 100 + n. */
static void create_words(VkDescriptorBufferInfo ranges[WORD_COUNT])
{
    struct vkx_buffer buffer = test_buffer(NULL, WORD_COUNT * WORD_STRIDE_B);
    for (uint32_t i = 0; i < WORD_COUNT; i++) {
        ((uint32_t *)buffer.data)[i * WORD_STRIDE_B / 4] = 100 + i;
        ranges[i] = (VkDescriptorBufferInfo){buffer.handle, i * WORD_STRIDE_B, 4};
    }
}

static VkWriteDescriptorSet write_buffers(VkDescriptorSet set, uint32_t binding, const VkDescriptorBufferInfo *ranges,
                                          uint32_t count)
{
    return (VkWriteDescriptorSet){VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, set,   binding, 0, count,
                                  VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,      NULL, ranges};
}

#define BUFFERS(binding, count) {binding, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, count, VK_SHADER_STAGE_ALL}

DriverTest(descriptors, templates_and_copies_run_on_into_the_next_binding, .breaks_rules = true)
{
    /* The layer does not know that updates skip empty bindings. */
    const VkDescriptorSetLayoutBinding bindings[] = {BUFFERS(3, 2), BUFFERS(0, 1), BUFFERS(2, 0), BUFFERS(1, 2)};
    VkDescriptorSetLayout layout = create_layout(NULL, 0, bindings, LC_COUNT(bindings));
    VkDescriptorSet source = create_set(layout), set = create_set(layout);
    VkDescriptorBufferInfo words[WORD_COUNT];
    create_words(words);

    VkDescriptorUpdateTemplateEntry odd_words = {
        1, 0, 4, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, sizeof *words, 2 * sizeof *words};
    VkDescriptorUpdateTemplateCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
                                                 NULL,
                                                 0,
                                                 1,
                                                 &odd_words,
                                                 .descriptorSetLayout = layout};
    VkDescriptorUpdateTemplate update;
    VKX_CHECK(vkCreateDescriptorUpdateTemplate(vk->device, &info, NULL, &update));
    vkUpdateDescriptorSetWithTemplate(vk->device, source, update, words);
    vkDestroyDescriptorUpdateTemplate(vk->device, update, NULL);

    struct vkx_buffer out = test_buffer(NULL, 16);
    VkWriteDescriptorSet write =
        write_buffers(set, 0, (VkDescriptorBufferInfo[]){{out.handle, 0, VK_WHOLE_SIZE}, words[0]}, 2);
    VkCopyDescriptorSet copy = {VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, source, 1, 0, set, 1, 1, 3};
    vkUpdateDescriptorSets(vk->device, 1, &write, 1, &copy);
    struct vkx_pipeline pipeline = create_pipeline(
        GLSL(
        layout(binding = 0) buffer Out { uvec4 result; };
        layout(binding = 1) buffer A { uint word; } a[2];
        layout(binding = 3) buffer B { uint word; } b[2];
        void main() { result = uvec4(a[0].word, a[1].word, b[0].word, b[1].word); }), (struct vkx_set){set, layout});
    test_dispatch(&pipeline);
    test_check_words(out.data, (uint32_t[]){100, 101, 103, 105}, 4, "words");
}

DriverTest(descriptors, inline_blocks_are_written_and_copied_by_the_byte)
{
    const VkDescriptorSetLayoutBinding bindings[] = {
        {0, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 48, VK_SHADER_STAGE_ALL},
        BUFFERS(1, 1),
    };
    VkDescriptorSetLayout layout = create_layout(NULL, 0, bindings, LC_COUNT(bindings));
    VkDescriptorSet source = create_set(layout), set = create_set(layout);
    struct vkx_buffer out = test_buffer(NULL, 16);
    VkWriteDescriptorSetInlineUniformBlock bytes = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK, NULL,
                                                    16, (uint32_t[]){1, 2, 3, 4}};
    const VkWriteDescriptorSet writes[] = {
        write_buffers(set, 1, &(VkDescriptorBufferInfo){out.handle, 0, VK_WHOLE_SIZE}, 1),
        {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &bytes, source, 0, 4, 16, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK},
        {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &bytes, set, 0, 32, 16, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK},
    };
    VkCopyDescriptorSet copy = {VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, source, 0, 12, set, 0, 36, 8};
    vkUpdateDescriptorSets(vk->device, LC_COUNT(writes), writes, 1, &copy);
    struct vkx_pipeline pipeline = create_pipeline(GLSL(
        layout(binding = 0) uniform Block { uvec4 rows[3]; };
        layout(binding = 1) buffer Out { uvec4 result; };
        void main() { result = rows[2]; }), (struct vkx_set){set, layout});
    test_dispatch(&pipeline);
    test_check_words(out.data, (uint32_t[]){1, 3, 4, 4}, 4, "words");
}

DriverTest(descriptors, a_push_keeps_what_it_does_not_write_and_leaves_earlier_commands_alone,
           .extensions = VKX_NAMES("VK_KHR_push_descriptor"))
{
    const VkDescriptorSetLayoutBinding bindings[] = {BUFFERS(0, 1), BUFFERS(1, 1)};
    VkDescriptorSetLayout layout =
        create_layout(NULL, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR, bindings, 2);
    struct vkx_pipeline pipeline = create_pipeline(GLSL(
        layout(binding = 0) buffer Out { uint total; };
        layout(binding = 1) buffer In { uint word; };
        void main() { total = total * 1000 + word; }), (struct vkx_set){.layout = layout});
    VkDescriptorBufferInfo words[WORD_COUNT];
    create_words(words);
    struct vkx_buffer out = test_buffer(NULL, 4);
    const VkWriteDescriptorSet writes[] = {
        write_buffers(NULL, 0, (VkDescriptorBufferInfo[]){{out.handle, 0, 4}, words[5]}, 2),
        write_buffers(NULL, 1, &words[2], 1),
    };
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdBindPipeline(commands, pipeline.bind_point, pipeline.handle);
    for (size_t i = 0; i < LC_COUNT(writes); i++) {
        TEST_FUNCTION(vkCmdPushDescriptorSetKHR)(commands, pipeline.bind_point, pipeline.layout, 0, 1, &writes[i]);
        vkCmdDispatch(commands, 1, 1, 1);
        vkx_barrier(commands);
    }
    vkx_finish(vk, commands);
    cr_assert_eq(*(uint32_t *)out.data, 105102);
}

enum { MILLION = 1000000, LOOKUPS = 4096, LOOKUP_STRIDE = 7919 };

/* Binding 0 is a buffer, and binding 1 an array that is partly bound, sized by the set and updated after binding. */
static struct vkx_set create_heap(VkDescriptorType type, const void *next)
{
    const VkDescriptorBindingFlags flags[] = {0, VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT |
                                                     VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT |
                                                     VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT};
    VkDescriptorSetLayoutBindingFlagsCreateInfo binding_flags = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, next, 2, flags};
    const VkDescriptorSetLayoutBinding bindings[] = {BUFFERS(0, 1),
                                                     {1, type, MILLION + 1, VK_SHADER_STAGE_COMPUTE_BIT}};
    struct vkx_set set = {.layout = create_layout(
                              &binding_flags, VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT, bindings, 2)};
    const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1}, {type, MILLION}};
    set.handle = allocate_set(
        set.layout,
        &(VkDescriptorPoolCreateInfo){VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, NULL,
                                      VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT, 1, 2, sizes},
        &(VkDescriptorSetVariableDescriptorCountAllocateInfo){
            VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, NULL, 1, &(uint32_t){MILLION}});
    return set;
}

/* Descriptor n is word n % 7, or null if n % 11 is 0. With `mutates`, the odd ones are uniform buffers. */
static void check_heap(struct vkx_set heap, bool mutates)
{
    struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t[LOOKUPS]));
    VkWriteDescriptorSet write =
        write_buffers(heap.handle, 0, &(VkDescriptorBufferInfo){out.handle, 0, VK_WHOLE_SIZE}, 1);
    vkUpdateDescriptorSets(vk->device, 1, &write, 0, NULL);
    const char *odd = mutates ? "layout(binding = 1) uniform Uniform { uint word; } uniforms[];\n#define ODD uniforms\n"
                              : "#define ODD buffers\n";
    struct vkx_pipeline pipeline = create_pipeline(test_text("%s%s", odd, GLSL(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Out { uint seen[]; };
        layout(binding = 1) buffer Storage { uint word; } buffers[];
        void main() {
            uint i = gl_GlobalInvocationID.x, n = 999999 - i * 7919 % 1000000;
            seen[i] = n % 2 == 1 ? ODD[nonuniformEXT(n)].word : buffers[nonuniformEXT(n)].word;
        })), heap);
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, &pipeline);
    vkCmdDispatch(commands, LOOKUPS / 64, 1, 1);

    VkDescriptorBufferInfo words[WORD_COUNT], null = {.range = VK_WHOLE_SIZE};
    create_words(words);
    for (uint32_t n = 0; n < MILLION; n++) {
        write = write_buffers(heap.handle, 1, n % 11 ? &words[n % 7] : &null, 1);
        write.dstArrayElement = n;
        if (mutates && n % 2)
            write.descriptorType = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
        vkUpdateDescriptorSets(vk->device, 1, &write, 0, NULL);
    }
    vkx_finish(vk, commands);
    for (uint32_t i = 0; i < LOOKUPS; i++) {
        uint32_t n = MILLION - 1 - i * LOOKUP_STRIDE % MILLION, seen = ((uint32_t *)out.data)[i];
        TEST_CHECK(seen == (n % 11 ? 100 + n % 7 : 0), "descriptor %u gave %u", n, seen);
    }
}

DriverTest(descriptors, a_million_are_written_after_they_are_bound, .robust = true, .measures_memory = true,
           .extensions = VKX_NAMES("VK_EXT_robustness2"))
{
    check_heap(create_heap(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, NULL), false);
}

DriverTest(descriptors, a_million_mutable_ones_take_the_type_that_is_written, .robust = true, .measures_memory = true,
           .extensions = VKX_NAMES("VK_EXT_robustness2", "VK_EXT_mutable_descriptor_type"))
{
    const VkDescriptorType types[] = {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER,
                                      VK_DESCRIPTOR_TYPE_STORAGE_BUFFER};
    VkMutableDescriptorTypeCreateInfoEXT lists = {VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT, NULL, 2,
                                                  (VkMutableDescriptorTypeListEXT[]){{0}, {LC_COUNT(types), types}}};
    check_heap(create_heap(VK_DESCRIPTOR_TYPE_MUTABLE_EXT, &lists), true);
}

/* Each workgroup's lanes share a buffer in runs of another length. The branch and the loop use it again. */
DriverTest(descriptors, lanes_reach_their_own_buffers_of_an_array_whether_they_share_them_or_not)
{
    enum {
        LANES = 32,
        GROUPS = 6,
        RANGE_WORDS = LANES * GROUPS,
        STRIDE_WORDS = 256,
        ALL_WORDS = WORD_COUNT * STRIDE_WORDS
    };
    uint32_t *expected = test_alloc(ALL_WORDS * sizeof *expected);
    for (uint32_t i = 0; i < ALL_WORDS; i++)
        expected[i] = i;
    struct vkx_buffer buffer = test_buffer(expected, ALL_WORDS * sizeof *expected);
    VkDescriptorBufferInfo ranges[WORD_COUNT];
    for (uint32_t i = 0; i < WORD_COUNT; i++)
        ranges[i] =
            (VkDescriptorBufferInfo){buffer.handle, i * sizeof(uint32_t[STRIDE_WORDS]), sizeof(uint32_t[RANGE_WORDS])};
    struct vkx_set set = test_create_set(&(VkDescriptorSetLayoutBinding)BUFFERS(0, WORD_COUNT), 1, 0);
    VkWriteDescriptorSet write = write_buffers(set.handle, 0, ranges, WORD_COUNT);
    vkUpdateDescriptorSets(vk->device, 1, &write, 0, NULL);
    struct vkx_pipeline pipeline = create_pipeline(GLSL(
        layout(local_size_x = 32) in;
        layout(binding = 0) buffer Range { uint words[]; } ranges[8];
        void main() {
            uint i = gl_GlobalInvocationID.x, n = 7 - (i >> gl_WorkGroupID.x) % 8;
            if (i % 3 == 0) ranges[nonuniformEXT(n)].words[i] *= 2;
            uint old = atomicAdd(ranges[nonuniformEXT(n)].words[i], 5);
            for (uint k = 0; k < i % 4; k++) ranges[nonuniformEXT(n)].words[i] += old;
        }), set);
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, &pipeline);
    vkCmdDispatch(commands, GROUPS, 1, 1);
    vkx_finish(vk, commands);
    for (uint32_t i = 0; i < RANGE_WORDS; i++) {
        uint32_t *word = &expected[(WORD_COUNT - 1 - (i >> i / LANES) % WORD_COUNT) * STRIDE_WORDS + i];
        *word = *word * (i % 3 ? 1 : 2) * (1 + i % 4) + 5;
    }
    test_check_words(buffer.data, expected, ALL_WORDS, "words");
}

static VkResult allocate_set_of(VkDescriptorPool pool, VkDescriptorType type, uint32_t count, VkDescriptorSet *set)
{
    VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = 1,
                                            .pBindings = &(VkDescriptorSetLayoutBinding){0, type, count}};
    VkDescriptorSetLayout layout;
    VKX_CHECK(vkCreateDescriptorSetLayout(vk->device, &info, NULL, &layout));
    VKX_OWN(vk, DESCRIPTOR_SET_LAYOUT, layout);
    return vkAllocateDescriptorSets(
        vk->device,
        &(VkDescriptorSetAllocateInfo){VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, pool, 1, &layout}, set);
}

static VkDescriptorPool create_pool_of(VkDescriptorType type, uint32_t count, const void *next)
{
    VkDescriptorPoolCreateInfo info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, next, VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT, 100, 1,
        &(VkDescriptorPoolSize){type, count}};
    VkDescriptorPool pool;
    VKX_CHECK(vkCreateDescriptorPool(vk->device, &info, NULL, &pool));
    VKX_OWN(vk, DESCRIPTOR_POOL, pool);
    return pool;
}

DriverTest(descriptors, pool_runs_out_of_descriptors_and_gets_freed_ones_back)
{
    const VkDescriptorType type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    VkDescriptorPool pool = create_pool_of(type, 5, NULL);
    VkDescriptorSet first, other;
    cr_assert_eq(allocate_set_of(pool, type, 3, &first), VK_SUCCESS);
    cr_expect_eq(allocate_set_of(pool, type, 3, &other), VK_ERROR_OUT_OF_POOL_MEMORY);
    cr_expect_eq(allocate_set_of(pool, type, 2, &other), VK_SUCCESS);
    VKX_CHECK(vkFreeDescriptorSets(vk->device, pool, 1, &first));
    cr_expect_eq(allocate_set_of(pool, type, 3, &other), VK_SUCCESS);
    VKX_CHECK(vkResetDescriptorPool(vk->device, pool, 0));
    cr_expect_eq(allocate_set_of(pool, type, 5, &other), VK_SUCCESS);
}

DriverTest(descriptors, pool_holds_all_the_inline_blocks_that_it_was_made_for)
{
    enum { BLOCKS = 50, BLOCK_B = 4 };
    const VkDescriptorPoolInlineUniformBlockCreateInfo blocks = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, NULL, BLOCKS};
    VkDescriptorPool pool = create_pool_of(VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, BLOCKS * BLOCK_B, &blocks);
    VkDescriptorSet set;
    for (uint32_t i = 0; i < BLOCKS; i++)
        cr_assert_eq(allocate_set_of(pool, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, BLOCK_B, &set), VK_SUCCESS);
}

static struct vkx_buffer create_addressed_word(uint32_t word)
{
    return vkx_create_buffer(vk,
                             &(struct vkx_buffer_info){4, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT, .data = &word});
}

DriverTest(descriptors, a_stale_device_address_reads_as_zero_and_not_as_the_next_buffer)
{
    struct vkx_buffer old = create_addressed_word(1), out = test_buffer(NULL, 8);
    VkDeviceAddress addresses[2] = {test_address_of(old.handle)};
    vkx_destroy_buffer(vk, &old);
    addresses[1] = test_address_of(create_addressed_word(2).handle);
    const char *glsl =
        GLSL(
        layout(buffer_reference) buffer Word { uint word; };
        layout(push_constant) uniform Addresses { Word stale, next; };
        layout(binding = 0) buffer Out { uvec2 seen; };
        void main() { seen = uvec2(stale.word, next.word); });
    test_compute(&(struct test_compute_info){glsl, .bindings = {VKX_STORAGE_BUFFER(out.handle)}, .push = addresses,
                                             .push_B = sizeof addresses});
    test_check_words(out.data, (uint32_t[]){0, 2}, 2, "words");
}
