/* Graphics pipelines that are linked from parts. */
#include "tests/support/harness.h"

#include <string.h>

#define EXTENSIONS VKX_NAMES("VK_KHR_pipeline_library", "VK_EXT_graphics_pipeline_library")
#define STRUCTURE(Type, TYPE, ...)                                   \
    &(Type)                                                          \
    {                                                                \
        .sType = VK_STRUCTURE_TYPE_##TYPE##_CREATE_INFO, __VA_ARGS__ \
    }

enum { VERTEX_INPUT = 1, PRE_RASTERIZATION = 2, FRAGMENT_SHADER = 4, FRAGMENT_OUTPUT = 8, ALL_PARTS = 15 };
enum { SIDE_PX = 4 };

static const VkFormat color_format = VK_FORMAT_R32G32_SFLOAT, depth_format = VK_FORMAT_D32_SFLOAT;

/* The code comes without a module. */
static VkPipelineShaderStageCreateInfo stage_of(VkShaderStageFlagBits stage, struct vkx_shader shader)
{
    VkShaderModuleCreateInfo *code = test_alloc(sizeof *code);
    *code =
        (VkShaderModuleCreateInfo){VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0, shader.size_B, shader.code};
    return (VkPipelineShaderStageCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, code, 0, stage,
                                             .pName = "main"};
}

static uint32_t list_stages(uint32_t parts, VkPipelineShaderStageCreateInfo stages[2])
{
    static const char vertex[] =
        GLSL(void main() { gl_Position = vec4(gl_VertexIndex % 2 * 2 - 1, gl_VertexIndex / 2 * 2 - 1, 0.25, 1); });
    static const char fragment[] = GLSL(layout(location = 0) out vec4 color; void main() { color = vec4(3); });
    uint32_t count = 0;
    if (parts & PRE_RASTERIZATION)
        stages[count++] = stage_of(VK_SHADER_STAGE_VERTEX_BIT, test_glsl("vert", vertex));
    if (parts & FRAGMENT_SHADER)
        stages[count++] = stage_of(VK_SHADER_STAGE_FRAGMENT_BIT, test_glsl("frag", fragment));
    return count;
}

/* Each part leaves a mark: a strip, a scissor, a write of depth, and a write mask. The state of the parts that are not
 * named is wrong, and must be ignored. */
static VkPipeline create(uint32_t parts, VkPipeline library, VkPipelineCreateFlags flags, VkPipelineLayout layout,
                         VkPipelineCache cache)
{
    VkPipelineShaderStageCreateInfo stages[2];
    VkPipelineLibraryCreateInfoKHR linked = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, NULL, library != NULL,
                                             &library};
    VkGraphicsPipelineLibraryCreateInfoEXT own = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, &linked,
                                                  parts};
    VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .pNext = STRUCTURE(VkPipelineRenderingCreateInfo, PIPELINE_RENDERING, .pNext = parts ? (void *)&own : &linked,
                           .colorAttachmentCount = 1, .pColorAttachmentFormats = &color_format,
                           .depthAttachmentFormat = parts & FRAGMENT_OUTPUT ? depth_format : VK_FORMAT_UNDEFINED),
        .flags = flags,
        .stageCount = list_stages(parts, stages),
        .pStages = stages,
        .pVertexInputState = STRUCTURE(VkPipelineVertexInputStateCreateInfo, PIPELINE_VERTEX_INPUT_STATE),
        .pInputAssemblyState = STRUCTURE(VkPipelineInputAssemblyStateCreateInfo, PIPELINE_INPUT_ASSEMBLY_STATE,
                                         .topology = parts & VERTEX_INPUT ? VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP : 0),
        .pViewportState = STRUCTURE(VkPipelineViewportStateCreateInfo, PIPELINE_VIEWPORT_STATE, .viewportCount = 1,
                                    .scissorCount = 1, .pScissors = &(VkRect2D){{1, 0}, {SIDE_PX - 1, SIDE_PX}}),
        .pRasterizationState = STRUCTURE(VkPipelineRasterizationStateCreateInfo, PIPELINE_RASTERIZATION_STATE,
                                         .rasterizerDiscardEnable = !(parts & PRE_RASTERIZATION), .lineWidth = 1),
        .pMultisampleState =
            STRUCTURE(VkPipelineMultisampleStateCreateInfo, PIPELINE_MULTISAMPLE_STATE, .rasterizationSamples = 1),
        .pDepthStencilState =
            STRUCTURE(VkPipelineDepthStencilStateCreateInfo, PIPELINE_DEPTH_STENCIL_STATE, .depthTestEnable = VK_TRUE,
                      .depthWriteEnable = VK_TRUE, .depthCompareOp = parts & FRAGMENT_SHADER ? VK_COMPARE_OP_LESS : 0),
        .pColorBlendState =
            STRUCTURE(VkPipelineColorBlendStateCreateInfo, PIPELINE_COLOR_BLEND_STATE, .attachmentCount = 1,
                      .pAttachments =
                          &(VkPipelineColorBlendAttachmentState){
                              .colorWriteMask = parts & FRAGMENT_OUTPUT ? VK_COLOR_COMPONENT_G_BIT : 0xf}),
        .pDynamicState =
            STRUCTURE(VkPipelineDynamicStateCreateInfo, PIPELINE_DYNAMIC_STATE,
                      .dynamicStateCount = parts & PRE_RASTERIZATION ? 1 : 2,
                      .pDynamicStates = (VkDynamicState[]){VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR}),
        .layout = layout,
    };
    VkPipeline pipeline;
    VKX_CHECK(vkCreateGraphicsPipelines(vk->device, cache, 1, &info, NULL, &pipeline));
    return pipeline;
}

static void check_draw(VkPipeline pipeline, const char *what)
{
    struct vkx_image color = vkx_create_image(
        vk, &(struct vkx_image_info){color_format, {SIDE_PX, SIDE_PX}, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    struct vkx_image depth = vkx_create_image(
        vk, &(struct vkx_image_info){depth_format, {SIDE_PX, SIDE_PX}, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT});
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_begin_rendering(commands, &(struct vkx_rendering_info){
                                      {SIDE_PX, SIDE_PX},
                                      .colors = {{color.view, VK_ATTACHMENT_LOAD_OP_CLEAR}},
                                      .depth = {depth.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.depthStencil = {1}}},
                                  });
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    vkCmdDraw(commands, 4, 1, 0, 0);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);

    float colors[SIDE_PX * SIDE_PX][2], depths[SIDE_PX * SIDE_PX];
    vkx_read_image(vk, &color, &(struct vkx_texels){colors, sizeof colors});
    vkx_read_image(vk, &depth, &(struct vkx_texels){depths, sizeof depths});
    for (uint32_t i = 0; i < SIDE_PX * SIDE_PX; i++) {
        bool drawn = i % SIDE_PX;
        TEST_CHECK(colors[i][0] == 0 && colors[i][1] == (drawn ? 3 : 0) && depths[i] == (drawn ? 0.25F : 1),
                   "%s: pixel %u is (%g, %g) at %g", what, i, colors[i][0], colors[i][1], depths[i]);
    }
}

static VkPipelineLayout create_layout(void)
{
    VkPipelineLayout layout;
    VKX_CHECK(
        vkCreatePipelineLayout(vk->device, STRUCTURE(VkPipelineLayoutCreateInfo, PIPELINE_LAYOUT), NULL, &layout));
    VKX_OWN(vk, PIPELINE_LAYOUT, layout);
    return layout;
}

/* Without validation, since the state that is to be ignored is wrong on purpose. */
DriverTest(pipeline_libraries, any_split_into_nested_libraries_draws_alike, .extensions = EXTENSIONS,
           .breaks_rules = true)
{
    VkPipelineLayout layout = create_layout();
    for (uint32_t inner = 1; inner <= ALL_PARTS; inner++) {
        for (uint32_t middle = 0; middle <= ALL_PARTS; middle++) {
            if (inner & middle)
                continue;
            VkPipeline first =
                create(inner, VK_NULL_HANDLE, VK_PIPELINE_CREATE_LIBRARY_BIT_KHR, layout, VK_NULL_HANDLE);
            VkPipeline second = create(middle, first, VK_PIPELINE_CREATE_LIBRARY_BIT_KHR, layout, VK_NULL_HANDLE);
            VkPipeline whole = create(ALL_PARTS & ~inner & ~middle, second, 0, layout, VK_NULL_HANDLE);
            vkDestroyPipeline(vk->device, first, NULL);
            vkDestroyPipeline(vk->device, second, NULL);
            VKX_OWN(vk, PIPELINE, whole);
            check_draw(whole, test_text("parts %#x inside %#x", inner, middle));
        }
    }
}

/* The second device has what the first one's cache held. Linking is no compile, and is done without the cache. */
DriverTest(pipeline_libraries, the_cache_of_a_library_gets_the_code_of_its_shaders_wherever_they_are_linked,
           .extensions = EXTENSIONS, .breaks_rules = true)
{
    static uint8_t data[1 << 18];
    size_t size_B = 0;
    test_mute_log();
    for (uint32_t is_warm = 0; is_warm < 2; is_warm++) {
        test_reopen(VKX_NAMES("LACUNA_LOG=debug", "LACUNA_CACHE=off"));
        VkPipelineCache cache;
        VKX_CHECK(vkCreatePipelineCache(
            vk->device,
            STRUCTURE(VkPipelineCacheCreateInfo, PIPELINE_CACHE, .initialDataSize = size_B, .pInitialData = data), NULL,
            &cache));
        VKX_OWN(vk, PIPELINE_CACHE, cache);
        VkPipelineLayout layout = create_layout();
        VkPipeline library = create(PRE_RASTERIZATION | FRAGMENT_SHADER, VK_NULL_HANDLE,
                                    VK_PIPELINE_CREATE_LIBRARY_BIT_KHR, layout, cache);
        VkPipeline whole = create(VERTEX_INPUT | FRAGMENT_OUTPUT, library,
                                  VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT, layout, VK_NULL_HANDLE);
        cr_assert_not_null(whole);
        vkDestroyPipeline(vk->device, library, NULL);
        VKX_OWN(vk, PIPELINE, whole);
        check_draw(whole, "linked");
        size_B = sizeof data;
        cr_assert_eq(vkGetPipelineCacheData(vk->device, cache, &size_B, data), VK_SUCCESS);
        cr_assert_eq(!strstr(test_take_log(), "compiled "), is_warm);
    }
}
