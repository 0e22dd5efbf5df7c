/* With `nullDescriptor` on and robust access off, null descriptors read as zero and drop writes. */
#include "tests/support/buffer_model.h"

static VkPhysicalDeviceRobustness2FeaturesEXT only_null = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT,
                                                           .nullDescriptor = VK_TRUE};

#define NULL_TEST(name)                                           \
    DriverTest(null_descriptors, name, .device_next = &only_null, \
               .extensions = VKX_NAMES("VK_EXT_robustness2", "VK_KHR_push_descriptor"))

enum { INVOCATIONS = 64, MARK = 1000, RESULTS_B = INVOCATIONS * sizeof(uint32_t) };

/* Each invocation stores MARK plus all that it has read. The offsets reach far beyond any page of zeros. */
static const char touch[] = GLSL(
    layout(binding = 0) buffer Results { uint results[]; };
    layout(binding = 1) uniform Uniform { uvec4 rows[1024]; };
    layout(binding = 2) buffer Storage { uint first; uint words[]; };
    layout(binding = 3) uniform utextureBuffer texels;
    layout(binding = 4, r32ui) uniform uimageBuffer storage_texels;
    layout(binding = 5, r32ui) uniform uimage2D image;
    layout(binding = 6) uniform usampler2D picture;
    layout(binding = 7) buffer Array { uint word; } array[2];
    void touch(uint i) {
        int far = int(i * 1000003);
        first = words[i] = words[far] = array[1].word = 7;
        imageStore(storage_texels, far, uvec4(7));
        imageStore(image, ivec2(i), uvec4(7));
        uint sum = rows[1023].w + rows[i].x + first + words[i] + words[far] + words.length() + array[1].word;
        sum += atomicAdd(first, 1) + atomicExchange(words[far], 1) + atomicCompSwap(words[i], 0, 1);
        atomicAdd(words[5], 1);
        sum += texelFetch(texels, far).x + textureSize(texels);
        sum += imageLoad(storage_texels, far).x + imageAtomicAdd(storage_texels, far, 1) + imageSize(storage_texels);
        sum += imageLoad(image, ivec2(i)).x + imageAtomicAdd(image, ivec2(i), 1) + imageSize(image).y;
        sum += textureLod(picture, vec2(i), 0).x + textureSize(picture, 0).x + textureQueryLevels(picture);
        results[i] = 1000 + sum;
    });

enum { BINDING_COUNT = 8, ARRAY_BINDING = 7 };
enum way { WRITTEN, DYNAMIC, FROM_TEMPLATE, PUSHED };

/* What the bindings are written from, by any of the ways. */
struct sources {
    VkDescriptorBufferInfo buffers[BINDING_COUNT + 1];
    VkDescriptorImageInfo image;
    VkBufferView texels;
};

struct subject {
    enum way way;
    struct vkx_buffer results;
    struct vkx_set set;
    struct sources sources;
    VkWriteDescriptorSet writes[BINDING_COUNT];
};

static void apply_template(const struct subject *s)
{
    VkDescriptorUpdateTemplateEntry entries[BINDING_COUNT];
    for (uint32_t i = 0; i < BINDING_COUNT; i++) {
        size_t offset_B = i == 3 || i == 4   ? offsetof(struct sources, texels)
                          : i == 5 || i == 6 ? offsetof(struct sources, image)
                                             : i * sizeof(VkDescriptorBufferInfo);
        entries[i] = (VkDescriptorUpdateTemplateEntry){
            i, 0, s->writes[i].descriptorCount, s->writes[i].descriptorType, offset_B, sizeof(VkDescriptorBufferInfo)};
    }
    VkDescriptorUpdateTemplateCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
                                                 NULL,
                                                 0,
                                                 BINDING_COUNT,
                                                 entries,
                                                 .descriptorSetLayout = s->set.layout};
    VkDescriptorUpdateTemplate update;
    VKX_CHECK(vkCreateDescriptorUpdateTemplate(vk->device, &info, NULL, &update));
    vkUpdateDescriptorSetWithTemplate(vk->device, s->set.handle, update, &s->sources);
    vkDestroyDescriptorUpdateTemplate(vk->device, update, NULL);
}

/* All descriptors are null but the results and `neighbour`, which is the first of the array. */
static const struct subject *create_subject(enum way way, VkBuffer neighbour)
{
    const VkDescriptorType types[BINDING_COUNT] = {
        VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
        way == DYNAMIC ? VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC : VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER,
        way == DYNAMIC ? VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
        VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER,
        VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER,
        VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
        VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
        VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
    };
    struct subject *s = test_alloc(sizeof *s);
    *s = (struct subject){way, test_buffer(NULL, RESULTS_B)};
    for (size_t i = 0; i < LC_COUNT(s->sources.buffers); i++)
        s->sources.buffers[i].range = VK_WHOLE_SIZE;
    s->sources.buffers[0].buffer = s->results.handle;
    s->sources.buffers[ARRAY_BINDING].buffer = neighbour;
    s->sources.image = (VkDescriptorImageInfo){vkx_create_sampler(vk, &(VkSamplerCreateInfo){0}), VK_NULL_HANDLE,
                                               VK_IMAGE_LAYOUT_GENERAL};

    VkDescriptorSetLayoutBinding bindings[BINDING_COUNT];
    for (uint32_t i = 0; i < BINDING_COUNT; i++)
        bindings[i] = (VkDescriptorSetLayoutBinding){i, types[i], i == ARRAY_BINDING ? 2 : 1, VK_SHADER_STAGE_ALL};
    s->set = test_create_set(bindings, BINDING_COUNT,
                             way == PUSHED ? VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR : 0);
    for (uint32_t i = 0; i < BINDING_COUNT; i++)
        s->writes[i] = (VkWriteDescriptorSet){VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                              NULL,
                                              s->set.handle,
                                              i,
                                              0,
                                              bindings[i].descriptorCount,
                                              types[i],
                                              &s->sources.image,
                                              &s->sources.buffers[i],
                                              &s->sources.texels};
    if (way == FROM_TEMPLATE)
        apply_template(s);
    else if (way != PUSHED)
        vkUpdateDescriptorSets(vk->device, BINDING_COUNT, s->writes, 0, NULL);
    return s;
}

static void check_results(const struct vkx_buffer *results, const char *what)
{
    for (uint32_t i = 0; i < INVOCATIONS; i++)
        TEST_CHECK(((uint32_t *)results->data)[i] == MARK, "%s: invocation %u gave %u", what, i,
                   ((uint32_t *)results->data)[i]);
}

static void check_dispatch(enum way way, VkBuffer neighbour)
{
    const struct subject *s = create_subject(way, neighbour);
    const char *compute =
        test_text("%s%s", touch, GLSL(
        layout(local_size_x = 64) in;
        void main() { touch(gl_LocalInvocationIndex); }));
    struct vkx_pipeline pipeline =
        vkx_create_compute(vk, &(struct vkx_compute_info){test_glsl("comp", compute), {s->set}});
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdBindPipeline(commands, pipeline.bind_point, pipeline.handle);
    if (way == PUSHED)
        TEST_FUNCTION(vkCmdPushDescriptorSetKHR)(commands, pipeline.bind_point, pipeline.layout, 0, BINDING_COUNT,
                                                 s->writes);
    else
        vkCmdBindDescriptorSets(commands, pipeline.bind_point, pipeline.layout, 0, 1, &s->set.handle,
                                way == DYNAMIC ? 2 : 0, (uint32_t[]){0, 0});
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_finish(vk, commands);
    check_results(&s->results, test_text("way %d", way));
}

NULL_TEST(of_every_type_and_however_written)
{
    for (enum way way = WRITTEN; way <= PUSHED; way++)
        check_dispatch(way, test_buffer(NULL, 4).handle);
}

NULL_TEST(beside_a_sparse_buffer)
{
    check_dispatch(WRITTEN, test_buffer_with_holes("#", 0, &(struct test_random){1})->buffer.handle);
}

NULL_TEST(without_fast_paths)
{
    test_reopen(VKX_NAMES("LACUNA_DEBUG=no-fast-paths"));
    check_dispatch(WRITTEN, VK_NULL_HANDLE);
}

NULL_TEST(while_accesses_are_watched)
{
    test_reopen(VKX_NAMES("LACUNA_CHECK=1"));
    check_dispatch(WRITTEN, VK_NULL_HANDLE);
}

NULL_TEST(in_a_fragment_shader)
{
    const struct subject *s = create_subject(WRITTEN, VK_NULL_HANDLE);
    const char *fragment =
        test_text("%s%s", touch, GLSL(
        void main() { touch(uint(gl_FragCoord.y) * 8 + uint(gl_FragCoord.x)); }));
    test_draw(&(struct test_draw_info){.fragment = fragment, .state.sets = {s->set}, .targets.extent_px = {8, 8}});
    check_results(&s->results, "fragments");
}

static void draw_from_null_buffer(VkCommandBuffer commands, const void *unused)
{
    vkCmdBindVertexBuffers(commands, 0, 1, &(VkBuffer){VK_NULL_HANDLE}, &(VkDeviceSize){0});
    vkCmdDraw(commands, INVOCATIONS, 1, 0, 0);
}

NULL_TEST(in_a_vertex_shader_with_a_null_vertex_buffer)
{
    const struct subject *s = create_subject(WRITTEN, VK_NULL_HANDLE);
    const char *vertex = test_text("%s%s", touch, GLSL(
        layout(location = 0) in uvec2 pair;
        void main() { touch(gl_VertexIndex + pair.x + pair.y); gl_Position = vec4(0); gl_PointSize = 1; }));
    test_draw(&(struct test_draw_info){
        .vertex = vertex,
        .state = {.sets = {s->set},
                  .attributes = {{.format = VK_FORMAT_R32G32_UINT}},
                  .vertex_buffers = {{.stride = 2048}},
                  TEST_TOPOLOGY(POINT_LIST)},
        .targets.extent_px = {8, 8},
        .record = draw_from_null_buffer,
    });
    check_results(&s->results, "vertices");
}

NULL_TEST(among_others_in_a_long_array)
{
    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, INVOCATIONS,
                                                  VK_SHADER_STAGE_ALL};
    struct vkx_set set = test_create_set(&binding, 1, 0);
    struct vkx_buffer results = test_buffer(NULL, RESULTS_B), five = test_buffer(&(uint32_t){5}, 4);
    VkDescriptorBufferInfo buffers[INVOCATIONS];
    uint32_t expected[INVOCATIONS] = {0};
    for (uint32_t i = 0; i < INVOCATIONS; i++) {
        buffers[i] = (VkDescriptorBufferInfo){i == 0  ? results.handle
                                              : i % 3 ? five.handle
                                                      : VK_NULL_HANDLE,
                                              0, VK_WHOLE_SIZE};
        expected[i] = i == 0 ? 0 : i % 3 ? MARK + 5 : MARK;
    }
    vkUpdateDescriptorSets(vk->device, 1,
                           &(VkWriteDescriptorSet){VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, set.handle, 0, 0,
                                                   INVOCATIONS, binding.descriptorType, NULL, buffers},
                           0, NULL);
    const char *glsl = GLSL(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer All { uint words[]; } all[64];
        void main() {
            uint i = gl_LocalInvocationIndex;
            if (i > 0) all[0].words[i] = 1000 + all[nonuniformEXT(i)].words[0];
        });
    struct vkx_pipeline pipeline = vkx_create_compute(vk, &(struct vkx_compute_info){test_glsl("comp", glsl), {set}});
    test_dispatch(&pipeline);
    test_check_words(results.data, expected, INVOCATIONS, "words");
}
