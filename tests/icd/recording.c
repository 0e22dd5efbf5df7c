/* Graphics pipelines, dynamic state and render passes, as they reach the device. */
#include "tests/support/harness.h"

#include <stdlib.h>

#define FORMAT VK_FORMAT_R32_UINT

enum { SIDE_PX = 4, TEXELS = SIDE_PX * SIDE_PX };

DriverTest(recording, ignored_pointers_are_not_followed, .breaks_rules = true)
{
    const void *wild = (const void *)8;
    struct vkx_shader vertex = test_glsl("vert", GLSL(void main() { gl_Position = vec4(0); }));
    VkPipelineShaderStageCreateInfo stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                             .stage = VK_SHADER_STAGE_VERTEX_BIT, .pName = "main"};
    VKX_CHECK(vkCreateShaderModule(
        vk->device,
        &(VkShaderModuleCreateInfo){VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0, vertex.size_B, vertex.code},
        NULL, &stage.module));
    const VkDynamicState dynamic[] = {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT, VK_DYNAMIC_STATE_VIEWPORT,
                                      VK_DYNAMIC_STATE_SCISSOR};
    VkGraphicsPipelineCreateInfo infos[2] = {{
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .stageCount = 1,
        .pStages = &stage,
        .pVertexInputState = wild,
        .pInputAssemblyState =
            &(VkPipelineInputAssemblyStateCreateInfo){.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST},
        .pTessellationState = wild,
        .pViewportState = wild,
        .pRasterizationState = &(VkPipelineRasterizationStateCreateInfo){.rasterizerDiscardEnable = VK_TRUE},
        .pMultisampleState = wild,
        .pDepthStencilState = wild,
        .pColorBlendState = wild,
        .pDynamicState = &(VkPipelineDynamicStateCreateInfo){.dynamicStateCount = 3, .pDynamicStates = dynamic},
    }};
    VKX_CHECK(vkCreatePipelineLayout(vk->device,
                                     &(VkPipelineLayoutCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO}, NULL,
                                     &infos[0].layout));
    infos[1] = infos[0];
    infos[1].pRasterizationState = &(VkPipelineRasterizationStateCreateInfo){.lineWidth = 1};
    infos[1].pViewportState = &(VkPipelineViewportStateCreateInfo){.viewportCount = 1, wild, 1, wild};
    infos[1].pMultisampleState = &(VkPipelineMultisampleStateCreateInfo){.rasterizationSamples = 1};

    VkPipeline pipelines[2];
    VKX_CHECK(vkCreateGraphicsPipelines(vk->device, NULL, 2, infos, NULL, pipelines));
    for (int i = 0; i < 2; i++) {
        cr_assert_not_null(pipelines[i]);
        vkDestroyPipeline(vk->device, pipelines[i], NULL);
    }
    vkDestroyPipelineLayout(vk->device, infos[0].layout, NULL);
    vkDestroyShaderModule(vk->device, stage.module, NULL);
}

#define WRITE_PUSHED_VALUE \
    GLSL(layout(location = 0) out uint color; layout(push_constant) uniform P { uint value; }; void main() { color = value; })

/* Draws `value` into one column. */
static void draw_column(VkCommandBuffer commands, const struct vkx_pipeline *pipeline, int32_t column, uint32_t value)
{
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{column, 0}, {1, SIDE_PX}});
    vkx_bind(commands, pipeline);
    vkx_push(commands, pipeline, &value, sizeof value);
    vkCmdDraw(commands, 3, 1, 0, 0);
}

static void draw_columns(VkCommandBuffer commands, const void *data)
{
    const struct vkx_pipeline *fixed = data, *dynamic = fixed + 1;
    vkx_bind(commands, dynamic);
    vkCmdSetCullMode(commands, VK_CULL_MODE_FRONT_AND_BACK);
    draw_column(commands, dynamic, 0, 1);
    draw_column(commands, fixed, 1, 2);
    vkx_bind(commands, dynamic);
    vkCmdSetCullMode(commands, VK_CULL_MODE_NONE);
    draw_column(commands, dynamic, 2, 3);
    vkCmdSetCullMode(commands, VK_CULL_MODE_FRONT_AND_BACK);
    draw_column(commands, dynamic, 3, 4);
}

DriverTest(recording, each_draw_has_the_static_or_dynamic_state_of_its_time)
{
    struct vkx_pipeline pipelines[2];
    struct test_draw_info info = {
        .fragment = WRITE_PUSHED_VALUE, .state.colors = {FORMAT}, .record = draw_columns, .data = pipelines};
    pipelines[0] = test_draw_pipeline(&info);
    info.state.raster.cullMode = VK_CULL_MODE_FRONT_AND_BACK;
    info.state.dynamic = &(VkDynamicState){VK_DYNAMIC_STATE_CULL_MODE};
    info.state.dynamic_count = 1;
    pipelines[1] = test_draw_pipeline(&info);
    test_check_words(test_render(FORMAT, (VkExtent2D){SIDE_PX, SIDE_PX}, &info), (uint32_t[]){0, 2, 3, 0}, SIDE_PX,
                     "columns");
}

static VkRenderPass create_multiview_pass(void)
{
    VkAttachmentDescription attachment = {
        0, FORMAT, 1, VK_ATTACHMENT_LOAD_OP_CLEAR, .initialLayout = VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_GENERAL};
    VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                    .pColorAttachments = &(VkAttachmentReference){0, VK_IMAGE_LAYOUT_GENERAL}};
    VkSubpassDependency order = {0,
                                 1,
                                 VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                                 VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                                 VK_ACCESS_MEMORY_WRITE_BIT,
                                 VK_ACCESS_MEMORY_WRITE_BIT};
    VkRenderPassMultiviewCreateInfo views = {VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO, NULL, 2,
                                             (uint32_t[]){1, 1 | 2}};
    VkRenderPassCreateInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,  &views, 0,     1, &attachment, 2,
                                   (VkSubpassDescription[]){subpass, subpass}, 1,      &order};
    VkRenderPass pass;
    VKX_CHECK(vkCreateRenderPass(vk->device, &info, NULL, &pass));
    VKX_OWN(vk, RENDER_PASS, pass);
    return pass;
}

DriverTest(recording, a_view_is_cleared_by_the_first_subpass_that_uses_it)
{
    enum { UNTOUCHED = 5, CLEARED = 6, DRAWN = 7 };
    struct vkx_image image = vkx_create_image(
        vk, &(struct vkx_image_info){FORMAT, {SIDE_PX, SIDE_PX}, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, .layers = 3});
    VkRenderPassBeginInfo begin = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                   NULL,
                                   create_multiview_pass(),
                                   NULL,
                                   {.extent = {SIDE_PX, SIDE_PX}},
                                   1,
                                   &(VkClearValue){.color.uint32 = {CLEARED}}};
    VkFramebufferCreateInfo framebuffer = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, NULL, 0, begin.renderPass, 1, &image.view, SIDE_PX, SIDE_PX, 1};
    VKX_CHECK(vkCreateFramebuffer(vk->device, &framebuffer, NULL, &begin.framebuffer));
    VKX_OWN(vk, FRAMEBUFFER, begin.framebuffer);

    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdClearColorImage(commands, image.handle, VK_IMAGE_LAYOUT_GENERAL, &(VkClearColorValue){.uint32 = {UNTOUCHED}},
                         1, &(VkImageSubresourceRange){image.aspects, 0, 1, 0, 3});
    vkx_barrier(commands);
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdClearAttachments(commands, 1, &(VkClearAttachment){image.aspects, 0, {.color.uint32 = {DRAWN}}}, 1,
                          &(VkClearRect){{.extent = {1, 1}}, 0, 1});
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(commands);
    vkx_finish(vk, commands);

    const uint32_t expected[3][2] = {{DRAWN, CLEARED}, {CLEARED, CLEARED}, {UNTOUCHED, UNTOUCHED}};
    for (uint32_t layer = 0; layer < 3; layer++) {
        uint32_t texels[TEXELS];
        vkx_read_image(vk, &image, &(struct vkx_texels){texels, sizeof texels, .layer = layer});
        test_check_words(texels, expected[layer], 2, test_text("view %u", layer));
    }
}

struct allocations {
    uint32_t made, live;
};

static void *count_allocation(void *data, size_t size_B, size_t alignment_B, VkSystemAllocationScope scope)
{
    struct allocations *allocations = data;
    allocations->made++;
    allocations->live++;
    return aligned_alloc(alignment_B, lc_round_up(size_B, alignment_B));
}

static void *refuse_reallocation(void *data, void *old, size_t size_B, size_t alignment_B,
                                 VkSystemAllocationScope scope)
{
    return NULL;
}

static void count_free(void *data, void *memory)
{
    ((struct allocations *)data)->live -= memory != NULL;
    free(memory);
}

static void record_fills(VkCommandBuffer commands, VkBuffer buffer)
{
    VKX_CHECK(vkBeginCommandBuffer(commands, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    for (uint32_t i = 0; i < 2000; i++)
        vkCmdFillBuffer(commands, buffer, 0, sizeof i, i);
    VKX_CHECK(vkEndCommandBuffer(commands));
}

DriverTest(recording, a_pool_reuses_its_memory_until_it_is_told_to_release_it, .measures_memory = true)
{
    struct allocations allocations = {0};
    const VkAllocationCallbacks callbacks = {&allocations, count_allocation, refuse_reallocation, count_free};
    VkCommandPoolCreateInfo pool_info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                         .queueFamilyIndex = vk->queue->family};
    VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandBufferCount = 1};
    VKX_CHECK(vkCreateCommandPool(vk->device, &pool_info, &callbacks, &info.commandPool));
    VkCommandBuffer commands;
    VKX_CHECK(vkAllocateCommandBuffers(vk->device, &info, &commands));
    VkBuffer buffer = test_buffer(NULL, sizeof(uint32_t)).handle;
    uint32_t live_when_empty = allocations.live;

    record_fills(commands, buffer);
    uint32_t made_at_first = allocations.made;
    cr_assert_gt(allocations.live, live_when_empty);
    VKX_CHECK(vkResetCommandPool(vk->device, info.commandPool, 0));
    record_fills(commands, buffer);
    cr_expect_eq(allocations.made, made_at_first);

    VKX_CHECK(vkResetCommandPool(vk->device, info.commandPool, VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT));
    cr_expect_eq(allocations.live, live_when_empty);
    record_fills(commands, buffer);
    vkDestroyCommandPool(vk->device, info.commandPool, &callbacks);
    cr_expect_eq(allocations.live, 0);
}
