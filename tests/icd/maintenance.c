/* What VK_KHR_maintenance5 and the later ones add to commands and queries, and nested command buffers. */
#include "tests/support/harness.h"

#define MAINTENANCE_TEST(name, ...)                                                                                 \
    DriverTest(maintenance, name, .is_recent = true,                                                                \
               .extensions = VKX_NAMES("VK_KHR_maintenance5", "VK_KHR_maintenance6", "VK_KHR_maintenance7",         \
                                       "VK_KHR_maintenance8", "VK_EXT_nested_command_buffer", "VK_KHR_map_memory2", \
                                       "VK_KHR_push_descriptor", "VK_EXT_robustness2"),                             \
               .robust = true, __VA_ARGS__)

static VkPipelineLayout create_layout(const VkDescriptorSetLayout *sets, uint32_t count)
{
    VkPipelineLayoutCreateInfo info = {
        VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = count,
        .pSetLayouts = sets,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &(VkPushConstantRange){VK_SHADER_STAGE_ALL, 0, 256},
    };
    VkPipelineLayout layout;
    VKX_CHECK(vkCreatePipelineLayout(vk->device, &info, NULL, &layout));
    VKX_OWN(vk, PIPELINE_LAYOUT, layout);
    return layout;
}

/* The code is chained to the stage, and the flags to the pipeline. */
static VkResult create_pipeline(VkPipelineLayout layout, const char *glsl, VkPipelineCreateFlags2 flags,
                                VkPipeline *pipeline)
{
    struct vkx_shader shader = test_glsl("comp", glsl);
    VkShaderModuleCreateInfo code = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0, shader.size_B, shader.code};
    VkComputePipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        &(VkPipelineCreateFlags2CreateInfo){VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, .flags = flags},
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, &code, .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .pName = "main"},
        .layout = layout,
    };
    VkResult result = vkCreateComputePipelines(vk->device, VK_NULL_HANDLE, 1, &info, NULL, pipeline);
    if (result == VK_SUCCESS)
        VKX_OWN(vk, PIPELINE, *pipeline);
    return result;
}

MAINTENANCE_TEST(chained_pipeline_flags_count)
{
    const VkPipelineCreateFlags2 flags = VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
    VkPipeline pipeline;
    cr_expect_eq(create_pipeline(create_layout(NULL, 0), GLSL(void main() {}), flags, &pipeline),
                                 VK_PIPELINE_COMPILE_REQUIRED);
}

MAINTENANCE_TEST(a_later_pipeline_sees_all_32_sets_that_were_bound_before_an_earlier_one)
{
    enum { SETS = 32 };
    VkDescriptorSet sets[SETS];
    VkDescriptorSetLayout layouts[SETS];
    struct vkx_buffer buffers[SETS];
    for (uint32_t i = 0; i < SETS; i++) {
        buffers[i] = test_buffer(&i, sizeof i);
        struct vkx_set set = vkx_create_set(vk, &(struct vkx_set_info){{VKX_STORAGE_BUFFER(buffers[i].handle)}});
        sets[i] = set.handle;
        layouts[i] = set.layout;
    }
    VkPipelineLayout all = create_layout(layouts, SETS);
    VkPipeline few, many;
    VKX_CHECK(create_pipeline(create_layout(layouts, 1),
                              GLSL(
        layout(set = 0, binding = 0) buffer A { uint a; };
        void main() { a = 500; }), 0, &few));
    VKX_CHECK(create_pipeline(
        all, GLSL(
        layout(push_constant) uniform P { layout(offset = 252) uint last; };
        layout(set = 0, binding = 0) buffer A { uint a; };
        layout(set = 20, binding = 0) buffer B { uint b; };
        layout(set = 31, binding = 0) buffer C { uint c; };
        void main() { c += a + b + last; }), 0, &many));

    VkCommandBuffer commands = vkx_begin(vk);
    TEST_FUNCTION(vkCmdBindDescriptorSets2KHR)(
        commands, &(VkBindDescriptorSetsInfo){VK_STRUCTURE_TYPE_BIND_DESCRIPTOR_SETS_INFO, NULL, VK_SHADER_STAGE_ALL,
                                              all, 0, SETS, sets});
    TEST_FUNCTION(vkCmdPushConstants2KHR)(commands,
                                          &(VkPushConstantsInfo){VK_STRUCTURE_TYPE_PUSH_CONSTANTS_INFO, NULL, all,
                                                                 VK_SHADER_STAGE_ALL, 252, 4, &(uint32_t){7000}});
    for (int i = 0; i < 2; i++) {
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, i ? many : few);
        vkCmdDispatch(commands, 1, 1, 1);
        vkx_barrier(commands);
    }
    vkx_finish(vk, commands);
    cr_expect_eq(*(uint32_t *)buffers[31].data, 31 + 500 + 20 + 7000);
}

MAINTENANCE_TEST(descriptors_are_pushed_to_each_bind_point_of_the_stages)
{
    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL};
    struct vkx_set set = test_create_set(&binding, 1, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT);
    VkPipelineLayout layout = create_layout(&set.layout, 1);
    VkPipeline pipeline;
    VKX_CHECK(create_pipeline(layout, GLSL(layout(binding = 0) buffer A { uint a; }; void main() { a = 9; }), 0, &pipeline));
    struct vkx_buffer out = test_buffer(NULL, 4);
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .descriptorCount = 1,
                                  .descriptorType = binding.descriptorType,
                                  .pBufferInfo = &(VkDescriptorBufferInfo){out.handle, 0, VK_WHOLE_SIZE}};
    VkCommandBuffer commands = vkx_begin(vk);
    TEST_FUNCTION(vkCmdPushDescriptorSet2KHR)(
        commands, &(VkPushDescriptorSetInfo){VK_STRUCTURE_TYPE_PUSH_DESCRIPTOR_SET_INFO, NULL, VK_SHADER_STAGE_ALL,
                                             layout, 0, 1, &write});
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_finish(vk, commands);
    cr_expect_eq(*(uint32_t *)out.data, 9);
}

struct index_range {
    VkBuffer buffer;
    VkDeviceSize offset_B, size_B;
};

static void draw_four_indices(VkCommandBuffer commands, const void *data)
{
    const struct index_range *range = data;
    TEST_FUNCTION(vkCmdBindIndexBuffer2KHR)(commands, range->buffer, range->offset_B, range->size_B,
                                            VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexed(commands, 4, 1, 0, 0, 0);
}

/* Each index lights its own pixel of eight, with a point of no stated size. */
static void check_points(struct index_range range, const uint8_t expected[8], const char *what)
{
    const struct test_draw_info info = {
        .vertex = GLSL(void main() { gl_Position = vec4((gl_VertexIndex + 0.5) / 4 - 1, 0, 0, 1); }),
                       .fragment = GLSL(layout(location = 0) out vec4 color; void main() { color = vec4(1, 1, 1, 0.2); }),
                                        .state = {TEST_TOPOLOGY(POINT_LIST)}, .record = draw_four_indices,
                                        .data = &range,
                       };
    test_check_bytes(test_render(VK_FORMAT_A8_UNORM, (VkExtent2D){8, 1}, &info), expected, 8, what);
}

MAINTENANCE_TEST(indices_past_the_bound_size_or_without_a_buffer_are_zero)
{
    VkBuffer indices = test_buffer((uint16_t[]){1, 2, 4, 5, 7}, 10).handle;
    check_points((struct index_range){indices, 2, VK_WHOLE_SIZE}, (uint8_t[8]){0, 0, 51, 0, 51, 51, 0, 51}, "whole");
    check_points((struct index_range){indices, 2, 4}, (uint8_t[8]){51, 0, 51, 0, 51}, "two indices");
    check_points((struct index_range){VK_NULL_HANDLE}, (uint8_t[8]){51}, "no buffer");
}

static void check_sampled(VkFormat format, const void *texels, size_t size_B, const float expected[4])
{
    struct vkx_image image = vkx_create_image(vk, &(struct vkx_image_info){format, {2, 1}, VK_IMAGE_USAGE_SAMPLED_BIT});
    vkx_write_image(vk, &image, &(struct vkx_texels){(void *)texels, size_B});
    VkSampler sampler =
        vkx_create_sampler(vk, &(VkSamplerCreateInfo){.magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR});
    struct vkx_buffer out = test_buffer(NULL, 4 * sizeof(float));
    test_compute(&(struct test_compute_info) {
        .glsl = GLSL(
            layout(binding = 0) uniform sampler2D image;
            layout(binding = 1) buffer Out { vec4 color; };
            void main() { color = textureLod(image, vec2(0.5), 0); }),
                            .bindings = {VKX_TEXTURE(image.view, sampler), VKX_STORAGE_BUFFER(out.handle)},
    });
    for (int c = 0; c < 4; c++)
        cr_expect_float_eq(((float *)out.data)[c], expected[c], 1e-3, "format %d, channel %d", format, c);
}

MAINTENANCE_TEST(the_new_formats_filter)
{
    check_sampled(VK_FORMAT_A8_UNORM, (uint8_t[]){51, 153}, 2, (float[]){0, 0, 0, 0.4F});
    check_sampled(VK_FORMAT_A1B5G5R5_UNORM_PACK16, (uint16_t[]){0x801f, 0x7c1f}, 4, (float[]){1, 0, 0.5F, 0.5F});
}

MAINTENANCE_TEST(transfers_take_the_remaining_layers)
{
    const struct vkx_image_info info = {VK_FORMAT_R32_UINT, {1, 1}, .layers = 4};
    struct vkx_image a = vkx_create_image(vk, &info), b = vkx_create_image(vk, &info), c = vkx_create_image(vk, &info);
    struct vkx_buffer in = test_buffer((uint32_t[]){5, 6, 7, 8}, 16), out = test_buffer(NULL, 16);
    const VkImageSubresourceLayers rest = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, VK_REMAINING_ARRAY_LAYERS};
    const VkBufferImageCopy rows = {.imageSubresource = rest, .imageExtent = {1, 1, 1}};
    const VkImageLayout layout = VK_IMAGE_LAYOUT_GENERAL;
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdCopyBufferToImage(commands, in.handle, a.handle, layout, 1, &rows);
    vkx_barrier(commands);
    vkCmdCopyImage(commands, a.handle, layout, b.handle, layout, 1, &(VkImageCopy){rest, {0}, rest, {0}, {1, 1, 1}});
    vkx_barrier(commands);
    vkCmdBlitImage(commands, b.handle, layout, c.handle, layout, 1,
                   &(VkImageBlit){rest, {{0}, {1, 1, 1}}, rest, {{0}, {1, 1, 1}}}, VK_FILTER_NEAREST);
    vkx_barrier(commands);
    vkCmdCopyImageToBuffer(commands, c.handle, layout, out.handle, 1, &rows);
    vkx_finish(vk, commands);
    test_check_words(out.data, (uint32_t[]){5, 6, 7, 0}, 4, "layers");
}

MAINTENANCE_TEST(a_subresource_layout_is_known_without_the_image)
{
    const VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                    .imageType = VK_IMAGE_TYPE_2D,
                                    .format = VK_FORMAT_R8G8B8A8_UNORM,
                                    .extent = {37, 11, 1},
                                    .mipLevels = 2,
                                    .arrayLayers = 3,
                                    .samples = 1,
                                    .tiling = VK_IMAGE_TILING_LINEAR,
                                    .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    const VkImageSubresource2 part = {VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2, NULL, {VK_IMAGE_ASPECT_COLOR_BIT, 1, 2}};
    VkSubresourceLayout2 before = {VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2}, after = before;
    TEST_FUNCTION(vkGetDeviceImageSubresourceLayoutKHR)(
        vk->device,
        &(VkDeviceImageSubresourceInfo){VK_STRUCTURE_TYPE_DEVICE_IMAGE_SUBRESOURCE_INFO, NULL, &info, &part}, &before);
    VkImage image;
    VKX_CHECK(vkCreateImage(vk->device, &info, NULL, &image));
    VKX_OWN(vk, IMAGE, image);
    TEST_FUNCTION(vkGetImageSubresourceLayout2KHR)(vk->device, image, &part, &after);
    cr_expect(before.subresourceLayout.offset > 0 && before.subresourceLayout.rowPitch >= 18 * 4);
    test_check_bytes(&before.subresourceLayout, &after.subresourceLayout, sizeof after.subresourceLayout, "layout");
}

static VkBuffer create_unbound_buffer(VkDeviceSize size_B)
{
    const VkBufferUsageFlags2CreateInfo usage = {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO,
                                                 .usage = VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT};
    VkBuffer buffer;
    VKX_CHECK(vkCreateBuffer(vk->device,
                             &(VkBufferCreateInfo){VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &usage, .size = size_B}, NULL,
                             &buffer));
    VKX_OWN(vk, BUFFER, buffer);
    return buffer;
}

MAINTENANCE_TEST(each_bind_has_its_status_and_one_after_a_failure_works, .breaks_rules = true)
{
    VkDeviceMemory memory = vkx_allocate(vk, &(struct vkx_memory_info){256, .device_address = true}).handle;
    VkResult results[2] = {VK_INCOMPLETE, VK_INCOMPLETE};
    VkBindMemoryStatus statuses[2];
    VkBindBufferMemoryInfo binds[2];
    for (int i = 0; i < 2; i++) {
        statuses[i] = (VkBindMemoryStatus){VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS, NULL, &results[i]};
        binds[i] = (VkBindBufferMemoryInfo){VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, &statuses[i],
                                            create_unbound_buffer(i ? 256 : 512), memory};
    }
    cr_expect_eq(vkBindBufferMemory2(vk->device, 2, binds), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    cr_expect(results[0] == VK_ERROR_OUT_OF_DEVICE_MEMORY && results[1] == VK_SUCCESS);
    test_expect_log("does not fit");

    VkDeviceAddress address = vkGetBufferDeviceAddress(
        vk->device, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, binds[1].buffer});
    test_compute(&(struct test_compute_info) {
        .glsl = GLSL(
            layout(buffer_reference) buffer Words { uint words[]; };
            layout(push_constant) uniform P { Words to; };
            void main() { to.words[16] = 77; }), .push = &address, .push_B = sizeof address,
    });
    void *data;
    VKX_CHECK(TEST_FUNCTION(vkMapMemory2KHR)(
        vk->device,
        &(VkMemoryMapInfo){VK_STRUCTURE_TYPE_MEMORY_MAP_INFO, .memory = memory, .offset = 64, .size = VK_WHOLE_SIZE},
        &data));
    cr_expect_eq(*(uint32_t *)data, 77);
    VKX_CHECK(TEST_FUNCTION(vkUnmapMemory2KHR)(
        vk->device, &(VkMemoryUnmapInfo){VK_STRUCTURE_TYPE_MEMORY_UNMAP_INFO, .memory = memory}));
}

MAINTENANCE_TEST(unknown_enumerants_are_not_supported, .breaks_rules = true)
{
    enum { UNKNOWN = 0x7ffffff0 };
    const VkFormat format = VK_FORMAT_R8_UNORM;
    const struct {
        VkFormat format;
        VkImageType type;
        VkImageTiling tiling;
    } cases[] = {
        {(VkFormat)UNKNOWN, VK_IMAGE_TYPE_2D},
        {format, (VkImageType)UNKNOWN},
        {format, VK_IMAGE_TYPE_2D, (VkImageTiling)UNKNOWN},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        VkImageFormatProperties limits;
        cr_expect_eq(vkGetPhysicalDeviceImageFormatProperties(vk->physical, cases[i].format, cases[i].type,
                                                              cases[i].tiling, VK_IMAGE_USAGE_SAMPLED_BIT, 0, &limits),
                     VK_ERROR_FORMAT_NOT_SUPPORTED);
        uint32_t count = 1;
        vkGetPhysicalDeviceSparseImageFormatProperties(vk->physical, cases[i].format, cases[i].type, 1,
                                                       VK_IMAGE_USAGE_SAMPLED_BIT, cases[i].tiling, &count, NULL);
        cr_expect_eq(count, 0);
    }
}

MAINTENANCE_TEST(depth_and_stencil_are_copied_to_and_from_color)
{
    const struct {
        VkImageAspectFlags aspect;
        VkFormat format;
        size_t size_B;
    } cases[] = {
        {VK_IMAGE_ASPECT_DEPTH_BIT, VK_FORMAT_R32_UINT, 8},
        {VK_IMAGE_ASPECT_STENCIL_BIT, VK_FORMAT_R8_UNORM, 2},
    };
    float texels[2] = {0.3F, 0.7F}, back[2];
    struct vkx_image middle = vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_D32_SFLOAT_S8_UINT, {2, 1}});
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        const struct vkx_image_info info = {cases[i].format, {2, 1}};
        struct vkx_image from = vkx_create_image(vk, &info), to = vkx_create_image(vk, &info);
        vkx_write_image(vk, &from, &(struct vkx_texels){texels, cases[i].size_B});
        const VkImageSubresourceLayers color = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, other = {cases[i].aspect, 0, 0, 1};
        const VkImageLayout layout = VK_IMAGE_LAYOUT_GENERAL;
        VkCommandBuffer commands = vkx_begin(vk);
        vkCmdCopyImage(commands, from.handle, layout, middle.handle, layout, 1,
                       &(VkImageCopy){color, {0}, other, {0}, {2, 1, 1}});
        vkx_barrier(commands);
        vkCmdCopyImage(commands, middle.handle, layout, to.handle, layout, 1,
                       &(VkImageCopy){other, {0}, color, {0}, {2, 1, 1}});
        vkx_finish(vk, commands);
        vkx_read_image(vk, &middle, &(struct vkx_texels){back, cases[i].size_B, cases[i].aspect});
        test_check_bytes(back, texels, cases[i].size_B, "the aspect");
        vkx_read_image(vk, &to, &(struct vkx_texels){back, cases[i].size_B});
        test_check_bytes(back, texels, cases[i].size_B, "the colour");
    }
}

MAINTENANCE_TEST(a_slice_and_any_layer_are_blitted_to_each_other)
{
    struct vkx_image volume = vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_R8_UNORM, {1, 1, 4}});
    struct vkx_image array = vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_R16_UNORM, {2, 2}, .layers = 5});
    uint8_t texels[4] = {10, 80, 30, 200};
    vkx_write_image(vk, &volume, &(struct vkx_texels){texels, sizeof texels});
    const VkImageSubresourceLayers whole = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                   layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 3, 1};
    const VkImageBlit there = {whole, {{0, 0, 2}, {1, 1, 3}}, layer, {{0}, {2, 2, 1}}};
    const VkImageBlit back = {layer, {{0}, {2, 2, 1}}, whole, {{0, 0, 2}, {1, 1, 1}}};
    const VkImageLayout layout = VK_IMAGE_LAYOUT_GENERAL;
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdBlitImage(commands, volume.handle, layout, array.handle, layout, 1, &there, VK_FILTER_LINEAR);
    vkx_barrier(commands);
    vkCmdBlitImage(commands, array.handle, layout, volume.handle, layout, 1, &back, VK_FILTER_LINEAR);
    vkx_finish(vk, commands);
    vkx_read_image(vk, &volume, &(struct vkx_texels){texels, sizeof texels});
    test_check_bytes(texels, (uint8_t[]){10, 30, 30, 200}, sizeof texels, "slices");
}

/* GLSL allows only constant offsets here. */
MAINTENANCE_TEST(each_invocation_has_its_own_texel_offset)
{
    struct vkx_image image =
        vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_R32_UINT, {5}, VK_IMAGE_USAGE_SAMPLED_BIT});
    vkx_write_image(vk, &image, &(struct vkx_texels){(uint32_t[]){1, 2, 3, 4, 5}, 20});
    struct vkx_buffer out = test_buffer(NULL, 16);
    test_compute(&(struct test_compute_info){
        .shader = test_assemble(
            "OpCapability Shader  OpCapability Sampled1D  OpCapability ImageGatherExtended\n"
            "OpMemoryModel Logical GLSL450\n"
            "OpEntryPoint GLCompute %main \"main\" %index %texture %out\n"
            "OpExecutionMode %main LocalSize 4 1 1\n"
            "OpDecorate %index BuiltIn LocalInvocationIndex\n"
            "OpDecorate %texture DescriptorSet 0  OpDecorate %texture Binding 0\n"
            "OpDecorate %out DescriptorSet 0  OpDecorate %out Binding 1\n"
            "OpDecorate %words ArrayStride 4  OpDecorate %block Block  OpMemberDecorate %block 0 Offset 0\n"
            "%void = OpTypeVoid  %function = OpTypeFunction %void\n"
            "%uint = OpTypeInt 32 0  %float = OpTypeFloat 32  %uvec4 = OpTypeVector %uint 4\n"
            "%zero = OpConstant %uint 0  %one = OpConstant %uint 1  %ten = OpConstant %uint 10\n"
            "%lod = OpConstant %float 0  %in_fourth = OpConstant %float 0.7\n"
            "%image = OpTypeImage %uint 1D 0 0 0 1 Unknown  %sampled = OpTypeSampledImage %image\n"
            "%words = OpTypeRuntimeArray %uint  %block = OpTypeStruct %words\n"
            "%to_input = OpTypePointer Input %uint  %to_sampled = OpTypePointer UniformConstant %sampled\n"
            "%to_block = OpTypePointer StorageBuffer %block  %to_word = OpTypePointer StorageBuffer %uint\n"
            "%index = OpVariable %to_input Input  %texture = OpVariable %to_sampled UniformConstant\n"
            "%out = OpVariable %to_block StorageBuffer\n"
            "%main = OpFunction %void None %function  %start = OpLabel\n"
            "%i = OpLoad %uint %index  %both = OpLoad %sampled %texture  %alone = OpImage %image %both\n"
            "%a = OpImageSampleExplicitLod %uvec4 %both %in_fourth Lod|Offset %lod %i\n"
            "%b = OpImageFetch %uvec4 %alone %one Offset %i\n"
            "%tens = OpCompositeExtract %uint %a 0  %units = OpCompositeExtract %uint %b 0\n"
            "%high = OpIMul %uint %tens %ten  %sum = OpIAdd %uint %high %units\n"
            "%word = OpAccessChain %to_word %out %zero %i  OpStore %word %sum\n"
            "OpReturn  OpFunctionEnd\n"),
        .bindings = {VKX_TEXTURE(image.view, vkx_create_sampler(vk, &(VkSamplerCreateInfo){0})),
                     VKX_STORAGE_BUFFER(out.handle)},
    });
    test_check_words(out.data, (uint32_t[]){42, 53, 14, 25}, 4, "sampled with repeat, and fetched");
}

MAINTENANCE_TEST(there_is_no_layered_api_and_the_programs_array_stays)
{
    VkPhysicalDeviceLayeredApiPropertiesKHR api = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LAYERED_API_PROPERTIES_KHR};
    VkPhysicalDeviceLayeredApiPropertiesListKHR list = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LAYERED_API_PROPERTIES_LIST_KHR, NULL, 1, &api};
    vkGetPhysicalDeviceProperties2(
        vk->physical, &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &list});
    cr_expect(list.layeredApiCount == 0 && list.pLayeredApis == &api);
}

/* Each secondary command buffer executes the one below it, and then fills one word with its level. */
static const uint32_t *run_nested(uint32_t count)
{
    struct vkx_buffer out = test_buffer(NULL, count * sizeof(uint32_t));
    VkCommandBuffer *buffers = test_alloc(count * sizeof(VkCommandBuffer));
    const VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, vk->queue->pool,
                                              VK_COMMAND_BUFFER_LEVEL_SECONDARY, count};
    VKX_CHECK(vkAllocateCommandBuffers(vk->device, &info, buffers));
    const VkCommandBufferBeginInfo begin = {
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
        .pInheritanceInfo = &(VkCommandBufferInheritanceInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO}};
    for (uint32_t i = count; i-- > 0;) {
        VKX_CHECK(vkBeginCommandBuffer(buffers[i], &begin));
        if (i + 1 < count)
            vkCmdExecuteCommands(buffers[i], 1, &buffers[i + 1]);
        vkCmdFillBuffer(buffers[i], out.handle, i * sizeof(uint32_t), sizeof(uint32_t), i);
        VKX_CHECK(vkEndCommandBuffer(buffers[i]));
    }
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdExecuteCommands(commands, 1, buffers);
    vkx_finish(vk, commands);
    return out.data;
}

MAINTENANCE_TEST(command_buffers_nest_up_to_the_limit, .breaks_rules = true)
{
    VkPhysicalDeviceNestedCommandBufferPropertiesEXT nested = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_NESTED_COMMAND_BUFFER_PROPERTIES_EXT};
    vkGetPhysicalDeviceProperties2(
        vk->physical, &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &nested});
    uint32_t limit = nested.maxCommandBufferNestingLevel;
    const uint32_t *levels = run_nested(limit + 2);
    for (uint32_t i = 0; i <= limit + 1; i++)
        cr_expect_eq(levels[i], i <= limit ? i : 0);
    test_expect_log("past maxCommandBufferNestingLevel");
}

static bool has_command(uint32_t version, const char *name)
{
    const VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = version};
    VkInstance instance;
    VKX_CHECK(vkCreateInstance(
        &(VkInstanceCreateInfo){VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application}, NULL,
        &instance));
    VkPhysicalDevice physical;
    VKX_CHECK(vkEnumeratePhysicalDevices(instance, &(uint32_t){1}, &physical));
    const VkDeviceCreateInfo info = {
        VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        &(VkPhysicalDeviceMaintenance5Features){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES, NULL, true},
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &(VkDeviceQueueCreateInfo){VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                                        .pQueuePriorities = &(float){1}},
        .enabledExtensionCount = 2,
        .ppEnabledExtensionNames = VKX_NAMES("VK_KHR_dynamic_rendering", "VK_KHR_maintenance5"),
    };
    VkDevice device;
    VKX_CHECK(vkCreateDevice(physical, &info, NULL, &device));
    bool has = vkGetDeviceProcAddr(device, name);
    vkDestroyDevice(device, NULL);
    vkDestroyInstance(instance, NULL);
    return has;
}

MAINTENANCE_TEST(commands_beyond_the_programs_version_are_null)
{
    cr_expect(!has_command(VK_API_VERSION_1_2, "vkQueueSubmit2") && has_command(VK_API_VERSION_1_3, "vkQueueSubmit2"));
    cr_expect(!has_command(VK_API_VERSION_1_3, "vkMapMemory2") && has_command(VK_API_VERSION_1_4, "vkMapMemory2"));
}
