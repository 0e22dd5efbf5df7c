/* How data reaches a shader: descriptors, block layouts, push constants and specialization constants. */
#include "tests/support/buffer_model.h"

#include <string.h>

/* Word i holds first + i. */
static struct vkx_buffer counting_buffer(uint32_t first, uint32_t count)
{
    struct vkx_buffer buffer = test_buffer(NULL, count * sizeof(uint32_t));
    for (uint32_t i = 0; i < count; i++)
        ((uint32_t *)buffer.data)[i] = first + i;
    return buffer;
}

DriverTest(resources, members_lie_where_their_layout_says)
{
    static const char source[] = GLSL(
        struct Item { uint a; uvec3 b; uint c[2]; };
        layout(binding = 0, std140) uniform U { uint a; Item items[2]; mat2x3 m; layout(row_major) mat2x3 r; } u;
        layout(binding = 1, std430) buffer S { uint a; Item items[2]; mat3x2 m; layout(row_major) mat3x2 r; uvec2 rest[]; } s;
        layout(binding = 2, scalar) buffer P { uint a; Item items[2]; } p;
        layout(binding = 3) buffer Out { uint words[2][12]; };
        layout(local_size_x = 2) in;
        void main() {
            uint i = gl_LocalInvocationIndex;
            Item copy = s.items[i];
            mat2x3 whole = u.r;
            words[i] = uint[](u.items[i].b.y, u.items[i].c[i], floatBitsToUint(u.m[i].z), floatBitsToUint(u.r[i].z),
                              floatBitsToUint(whole[1][i]), copy.b[i], copy.c[1], floatBitsToUint(s.m[2][i]),
                              floatBitsToUint(s.r[2][i]), s.rest[i].y, p.items[i].c[i], s.rest.length() + (1 << 30));
        });
    static const uint32_t indices[2][12] = {
        {9, 12, 38, 52, 45, 8, 12, 32, 38, 45, 5, 10},
        {25, 32, 42, 53, 49, 21, 24, 33, 42, 47, 12, 10},
    };
    enum { FIRST = 1 << 30 }; /* as a float, it is no denormal */

    VkBuffer data = counting_buffer(FIRST, 64).handle;
    struct vkx_buffer out = test_buffer(NULL, sizeof(indices));
    test_compute(
        &(struct test_compute_info){source, .bindings = {VKX_UNIFORM_BUFFER(data), VKX_STORAGE_BUFFER(data),
                                                         VKX_STORAGE_BUFFER(data), VKX_STORAGE_BUFFER(out.handle)}});
    uint32_t *words = out.data;
    for (size_t i = 0; i < sizeof(indices) / sizeof(uint32_t); i++)
        words[i] -= FIRST;
    test_check_bytes(words, indices, sizeof(indices), "indices");
}

DriverTest(resources, specialization_constants_replace_their_defaults)
{
    static const char source[] = GLSL(
        layout(constant_id = 0) const uint size = 1;
        layout(constant_id = 1) const bool flag = false;
        layout(constant_id = 2) const float scale = 1;
        layout(constant_id = 3) const int offset = 0;
        layout(constant_id = 9) const uint untouched = 77;
        const uint derived = flag ? size * 3 + 1 : 0;
        const ivec2 pair = ivec2(offset / 2, size);
        layout(binding = 0) buffer Out { uint words[5]; };
        void main() {
            uint array[derived + 1];
            for (uint i = 0; i <= derived; i++)
                array[i] = i * i;
            words = uint[](array[derived - words[0]], uint(scale * 4), pair.yx.y, untouched, array.length());
        });
    struct vkx_buffer out = test_buffer(NULL, 5 * sizeof(uint32_t));
    const uint32_t constants[] = {5, VK_TRUE, 0x40200000 /* 2.5 */, -9};
    test_compute(&(struct test_compute_info){
        source, {.constants = constants, .constant_count = 4}, {VKX_STORAGE_BUFFER(out.handle)}});
    test_check_words(out.data, (uint32_t[]){256, 10, -4, 77, 17}, 5, "results");
}

DriverTest(resources, each_dispatch_sees_the_push_constants_of_its_time)
{
    enum { WORDS = VKX_PUSH_CONSTANTS_B / sizeof(uint32_t), DISPATCHES = 20 };
    uint32_t expected[DISPATCHES][WORDS];
    struct vkx_buffer out = test_buffer(NULL, sizeof(expected));
    const char *shader = GLSL(
        layout(local_size_x = 32) in;
        layout(push_constant) uniform Push { uint pushed[32]; };
        layout(binding = 0) buffer Out { uint words[][32]; };
        void main() { words[pushed[0]][gl_LocalInvocationIndex] = pushed[gl_LocalInvocationIndex]; });
    struct vkx_pipeline pipeline =
        test_compute_pipeline(&(struct test_compute_info){shader, .bindings = {VKX_STORAGE_BUFFER(out.handle)}});

    struct test_random random = {1};
    uint32_t pushed[WORDS] = {0};
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_push(commands, &pipeline, pushed, sizeof(pushed));
    vkx_bind(commands, &pipeline);
    for (; pushed[0] < DISPATCHES; pushed[0]++) {
        uint32_t first = test_random_between(&random, 1, WORDS - 1);
        uint32_t size_B = (1 + test_random_below(&random, WORDS - first)) * sizeof(uint32_t);
        test_random_fill(&random, &pushed[first], size_B);
        vkCmdPushConstants(commands, pipeline.layout, VK_SHADER_STAGE_ALL, first * sizeof(uint32_t), size_B,
                           &pushed[first]);
        vkx_push(commands, &pipeline, pushed, sizeof(uint32_t));
        vkCmdDispatch(commands, 1, 1, 1);
        memcpy(expected[pushed[0]], pushed, sizeof(pushed));
    }
    vkx_finish(vk, commands);
    test_check_bytes(out.data, expected, sizeof(expected), "constants");
}

DriverTest(resources, dynamic_offsets_apply_in_the_order_of_sets_and_bindings)
{
    enum { STEP_B = 256, STEP_WORDS = STEP_B / sizeof(uint32_t) };
    VkBuffer data = counting_buffer(0, 8 * STEP_WORDS).handle;
    struct vkx_buffer out = test_buffer(NULL, 2 * STEP_B);
    struct vkx_set_info first = {{
        {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, data, STEP_B, STEP_B},
        {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, data, 2 * STEP_B, 3 * STEP_B},
        {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, data, 0, STEP_B},
    }};
    struct vkx_set_info second = {{{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, out.handle, 0, STEP_B}}};
    const char *shader = GLSL(
        layout(set = 0, binding = 0) uniform A { uint a; };
        layout(set = 0, binding = 1) buffer B { uint b[]; };
        layout(set = 0, binding = 2) buffer C { uint c; };
        layout(set = 1, binding = 0) buffer Out { uvec4 result; };
        void main() { result = uvec4(a, b[0], b.length(), c) / 64; });
    struct vkx_compute_info compute = {test_glsl("comp", shader),
                                       {vkx_create_set(vk, &first), vkx_create_set(vk, &second)}};
    struct vkx_pipeline pipeline = vkx_create_compute(vk, &compute);

    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdBindPipeline(commands, pipeline.bind_point, pipeline.handle);
    vkCmdBindDescriptorSets(commands, pipeline.bind_point, pipeline.layout, 0, 2, pipeline.sets, 3,
                            (uint32_t[]){3 * STEP_B, 7 * STEP_B, STEP_B});
    vkCmdDispatch(commands, 1, 1, 1);
    vkCmdBindDescriptorSets(commands, pipeline.bind_point, pipeline.layout, 1, 1, &pipeline.sets[1], 1,
                            (uint32_t[]){0});
    vkCmdBindDescriptorSets(commands, pipeline.bind_point, pipeline.layout, 0, 1, pipeline.sets, 2,
                            (uint32_t[]){0, 5 * STEP_B});
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_finish(vk, commands);
    test_check_words((uint32_t *)out.data + STEP_WORDS, (uint32_t[]){4, 2, 3, 7}, 4, "first dispatch");
    test_check_words(out.data, (uint32_t[]){1, 2, 3, 5}, 4, "second dispatch");
}

enum { ARRAY_SIZE = 6 };

/* Binding 3 is an array of storage buffers, and binding 7 one of combined images and samplers. */
static struct vkx_set create_array_set(void)
{
    const VkDescriptorSetLayoutBinding bindings[] = {
        {7, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, ARRAY_SIZE, VK_SHADER_STAGE_ALL},
        {3, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, ARRAY_SIZE, VK_SHADER_STAGE_ALL},
    };
    const VkDescriptorPoolSize sizes[] = {{bindings[0].descriptorType, ARRAY_SIZE},
                                          {bindings[1].descriptorType, ARRAY_SIZE}};
    VkDescriptorSetLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, 0, 2,
                                              bindings};
    VkDescriptorPoolCreateInfo pool = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, NULL, 0, 1, 2, sizes};
    struct vkx_set set;
    VkDescriptorSetAllocateInfo allocate = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, .descriptorSetCount = 1,
                                            .pSetLayouts = &set.layout};
    VKX_CHECK(vkCreateDescriptorSetLayout(vk->device, &layout, NULL, &set.layout));
    VKX_OWN(vk, DESCRIPTOR_SET_LAYOUT, set.layout);
    VKX_CHECK(vkCreateDescriptorPool(vk->device, &pool, NULL, &allocate.descriptorPool));
    VKX_OWN(vk, DESCRIPTOR_POOL, allocate.descriptorPool);
    VKX_CHECK(vkAllocateDescriptorSets(vk->device, &allocate, &set.handle));
    return set;
}

/* Buffer i counts from 1000 i, and texture i holds 10 + i, in one of two formats. */
static void fill_array_set(VkDescriptorSet set)
{
    VkDescriptorBufferInfo buffers[ARRAY_SIZE];
    VkDescriptorImageInfo textures[ARRAY_SIZE];
    for (uint32_t i = 0; i < ARRAY_SIZE; i++) {
        VkFormat format = i % 2 ? VK_FORMAT_R32_UINT : VK_FORMAT_R8G8B8A8_UINT;
        struct vkx_image image =
            vkx_create_image(vk, &(struct vkx_image_info){format, {1, 1}, VK_IMAGE_USAGE_SAMPLED_BIT});
        vkx_write_image(vk, &image, &(struct vkx_texels){&(uint32_t){10 + i}, sizeof(uint32_t)});
        textures[i] = (VkDescriptorImageInfo){vkx_create_sampler(vk, &(VkSamplerCreateInfo){0}), image.view,
                                              VK_IMAGE_LAYOUT_GENERAL};
        buffers[i] = (VkDescriptorBufferInfo){counting_buffer(1000 * i, 64).handle, 0, VK_WHOLE_SIZE};
    }
    const VkWriteDescriptorSet writes[] = {
        {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, set, 3, 0, ARRAY_SIZE, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
         .pBufferInfo = buffers},
        {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, set, 7, 0, ARRAY_SIZE, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
         textures},
    };
    vkUpdateDescriptorSets(vk->device, LC_COUNT(writes), writes, 0, NULL);
}

DriverTest(resources, copied_descriptor_arrays_take_uniform_and_divergent_indices)
{
    enum { GROUP_SIZE = 20, COUNT = 3 * GROUP_SIZE };
    struct vkx_set written = create_array_set();
    struct vkx_set copied = create_array_set();
    fill_array_set(written.handle);
    const VkCopyDescriptorSet copies[] = {
        {VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, written.handle, 7, 0, copied.handle, 7, 0, ARRAY_SIZE},
        {VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, written.handle, 3, 1, copied.handle, 3, 0, ARRAY_SIZE - 1},
        {VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, written.handle, 3, 0, copied.handle, 3, ARRAY_SIZE - 1, 1},
    };
    vkUpdateDescriptorSets(vk->device, 0, NULL, LC_COUNT(copies), copies);

    struct vkx_buffer out = test_buffer(NULL, COUNT * sizeof(uint32_t[4]));
    const char *shader = GLSL(
        layout(local_size_x = 20) in;
        layout(set = 0, binding = 3) buffer Data { uint words[]; } buffers[6];
        layout(set = 0, binding = 7) uniform usampler2D textures[6];
        layout(set = 1, binding = 0) buffer Out { uvec4 results[]; };
        void main() {
            uint i = gl_GlobalInvocationID.x, group = gl_WorkGroupID.x;
            results[i] = uvec4(buffers[group].words[i], buffers[nonuniformEXT(i % 6)].words[i],
                               textureLod(textures[group], vec2(0.5), 0).r,
                               textureLod(textures[nonuniformEXT(i / 2 % 6)], vec2(0.5), 0).r);
        });
    struct vkx_compute_info compute = {
        test_glsl("comp", shader),
        {copied, vkx_create_set(vk, &(struct vkx_set_info){{VKX_STORAGE_BUFFER(out.handle)}})}};
    struct vkx_pipeline pipeline = vkx_create_compute(vk, &compute);
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, &pipeline);
    vkCmdDispatch(commands, COUNT / GROUP_SIZE, 1, 1);
    vkx_finish(vk, commands);

    for (uint32_t i = 0; i < COUNT; i++) {
        uint32_t group = i / GROUP_SIZE;
        uint32_t expected[] = {1000 * (group + 1) + i, 1000 * ((i + 1) % ARRAY_SIZE) + i, 10 + group,
                               10 + i / 2 % ARRAY_SIZE};
        test_check_words((uint32_t *)out.data + 4 * i, expected, 4, test_text("invocation %u", i));
    }
}

DriverTest(resources, device_addresses_link_a_list_across_buffers)
{
    enum { NODES = 40, BUFFERS = 3 };
    struct node {
        VkDeviceAddress next;
        uint32_t value, sum;
    };
    struct vkx_buffer_info info = {NODES * sizeof(struct node), VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    struct vkx_buffer buffers[BUFFERS];
    for (uint32_t i = 0; i < BUFFERS; i++)
        buffers[i] = vkx_create_buffer(vk, &info);
    struct node *nodes[NODES];
    VkDeviceAddress addresses[NODES];
    for (uint32_t i = 0; i < NODES; i++) {
        nodes[i] = (struct node *)buffers[i % BUFFERS].data + i;
        addresses[i] = test_address_of(buffers[i % BUFFERS].handle) + i * sizeof(struct node);
        *nodes[i] = (struct node){i ? addresses[i - 1] : 0, i};
    }

    const char *shader = GLSL(
        layout(local_size_x = 40) in;
        layout(buffer_reference) buffer Node;
        layout(buffer_reference, buffer_reference_align = 16) buffer Node { Node next; uint value, sum; };
        layout(binding = 0) buffer Heads { Node heads[]; };
        void main() {
            Node head = heads[gl_LocalInvocationIndex];
            for (Node node = head; uint64_t(node) != 0; node = node.next)
                head.sum += node.value;
        });
    test_compute(&(struct test_compute_info){
        shader, .bindings = {VKX_STORAGE_BUFFER(test_buffer(addresses, sizeof(addresses)).handle)}});
    for (uint32_t i = 0; i < NODES; i++)
        TEST_CHECK(nodes[i]->sum == i * (i + 1) / 2, "node %u has the sum %u", i, nodes[i]->sum);
}

DriverTest(resources, robust_access_stays_inside_the_range, .robust = true)
{
    enum { FIRST = 64, INSIDE = 24, COUNT = 256 };
    struct vkx_buffer data = counting_buffer(1000, COUNT);
    struct vkx_buffer out = test_buffer(NULL, COUNT * sizeof(uint32_t));
    const char *shader = GLSL(
        layout(local_size_x = 256) in;
        layout(binding = 0) buffer Data { uint words[]; };
        layout(binding = 1) buffer Out { uint seen[]; };
        void main() {
            uint i = gl_LocalInvocationIndex, index = i < 128 ? i : i * 7919 << 12;
            seen[i] = words[index];
            barrier();
            words[index] = 0;
        });
    test_compute(&(struct test_compute_info){shader, .bindings = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, data.handle,
                                                                   FIRST * sizeof(uint32_t), INSIDE * sizeof(uint32_t)},
                                                                  VKX_STORAGE_BUFFER(out.handle)}});

    /* The specification allows any value of the buffer's; Lacuna keeps to the descriptor's range. */
    const uint32_t *seen = out.data, *words = data.data;
    for (uint32_t i = 0; i < COUNT; i++) {
        bool from_range = seen[i] - (1000 + FIRST) < INSIDE;
        TEST_CHECK(i < INSIDE ? seen[i] == 1000 + FIRST + i : seen[i] == 0 || from_range, "read %u gave %u", i,
                   seen[i]);
        TEST_CHECK(words[i] == (i - FIRST < INSIDE ? 0 : 1000 + i), "word %u is %u", i, words[i]);
    }
}
