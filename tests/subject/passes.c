/* Renderings and render passes that are not ordered with what comes before, inside or after them. */
#include "tests/subject/stock.h"

#define COLOR_WRITES SIDE(COLOR_ATTACHMENT_OUTPUT, COLOR_ATTACHMENT_WRITE)

static void sample_after_draw(bool mended)
{
    const struct vkx_image scene = square_image("scene", RGBA, SIDE_PX);
    VkCommandBuffer commands = vkx_begin(vk);
    paint(commands, &scene, LOAD(CLEAR), STORE(STORE));
    barrier(commands, mended ? COLOR_WRITES : SIDE(FRAGMENT_SHADER, SHADER_WRITE), SIDE(COMPUTE_SHADER, SHADER_READ));
    read_texels(commands, &scene);
    vkx_finish(vk, commands);
}

static void load_without_read_access(bool mended)
{
    const struct vkx_image scene = square_image("scene", RGBA, SIDE_PX);
    struct side loads = COLOR_WRITES;
    loads.accesses |= mended ? VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT : 0;
    VkCommandBuffer commands = vkx_begin(vk);
    clear_image(commands, &scene);
    barrier(commands, SIDE(TRANSFER, TRANSFER_WRITE), loads);
    paint(commands, &scene, LOAD(LOAD), STORE(STORE));
    vkx_finish(vk, commands);
}

static void shadow_map_after_early_tests(bool mended)
{
    const struct vkx_image shadows = square_image("shadow map", DEPTH, SIDE_PX);
    struct side writes = SIDE(EARLY_FRAGMENT_TESTS, DEPTH_STENCIL_ATTACHMENT_WRITE);
    writes.stages |= mended ? STAGE(LATE_FRAGMENT_TESTS) : 0;
    VkCommandBuffer commands = vkx_begin(vk);
    paint(commands, &shadows, LOAD(CLEAR), STORE(STORE));
    barrier(commands, writes, SIDE(COMPUTE_SHADER, SHADER_READ));
    read_texels(commands, &shadows);
    vkx_finish(vk, commands);
}

static void depth_shared_by_frames(bool mended)
{
    const struct vkx_image depth = square_image("depth", DEPTH, SIDE_PX);
    for (int frame = 0; frame < 2; frame++) {
        VkCommandBuffer commands = vkx_begin(vk);
        if (mended)
            barrier(commands, SIDE(LATE_FRAGMENT_TESTS, DEPTH_STENCIL_ATTACHMENT_WRITE),
                    SIDE(EARLY_FRAGMENT_TESTS, DEPTH_STENCIL_ATTACHMENT_WRITE));
        paint(commands, &depth, LOAD(CLEAR), STORE(DONT_CARE));
        submit(commands, &(struct vkx_sync){0});
    }
}

static void feedback_overwritten(bool mended)
{
    const struct vkx_image screen = square_image("screen", RGBA, SIDE_PX);
    const struct vkx_pipeline ask = test_draw_pipeline(&(struct test_draw_info) {
        .fragment = GLSL_HERE(
            layout(binding = 0) buffer Requests { uint wanted; };
            layout(push_constant) uniform Push { uint level; };
            void main() { wanted = level; }),
                                     .bindings = {VKX_STORAGE_BUFFER(host_buffer("requests", GROUP_B).handle)},
                                     .state.colors = {RGBA},
    });
    VkCommandBuffer commands = vkx_begin(vk);
    begin_target(commands, &screen, LOAD(CLEAR), STORE(STORE));
    vkx_bind(commands, &ask);
    for (uint32_t draw = 0; draw < 2; draw++) {
        vkx_push(commands, &ask, &(uint32_t){mended ? 1 : draw}, sizeof draw);
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
}

/* ---- Render pass objects ---- */

static VkAttachmentDescription cleared(VkImageLayout final)
{
    return (VkAttachmentDescription){0, RGBA, 1, LOAD(CLEAR), STORE(STORE), .initialLayout = LAYOUT(UNDEFINED), final};
}

static VkRenderPass create_pass(VkRenderPassCreateInfo info)
{
    VkRenderPass pass;
    info.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO;
    VKX_CHECK(vkCreateRenderPass(vk->device, &info, NULL, &pass));
    VKX_OWN(vk, RENDER_PASS, pass);
    return pass;
}

static void draw_first_subpass(VkCommandBuffer commands, VkRenderPass pass, const VkImageView *views)
{
    const struct vkx_pipeline pipeline = painter((struct vkx_graphics_info){.colors = {RGBA}, .render_pass = pass});
    test_begin_render_pass(commands, pass, (VkExtent2D){SIDE_PX, SIDE_PX}, views, &(VkClearValue){0});
    vkx_bind(commands, &pipeline);
    vkCmdDraw(commands, 3, 1, 0, 0);
}

static const VkAttachmentReference first_color = {0, LAYOUT(COLOR_ATTACHMENT_OPTIMAL)};

static void final_layout_without_dependency(bool mended)
{
    const struct vkx_image scene = square_image("scene", RGBA, SIDE_PX);
    const VkAttachmentDescription attachment = cleared(LAYOUT(GENERAL));
    const VkSubpassDescription subpass = {.colorAttachmentCount = 1, &first_color};
    const VkSubpassDependency out = {0,
                                     VK_SUBPASS_EXTERNAL,
                                     VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                     VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                                     VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                     VK_ACCESS_SHADER_READ_BIT};
    VkRenderPass pass =
        create_pass((VkRenderPassCreateInfo){.attachmentCount = 1, &attachment, 1, &subpass, mended, &out});
    VkCommandBuffer commands = vkx_begin(vk);
    draw_first_subpass(commands, pass, (VkImageView[]){scene.view, VK_NULL_HANDLE});
    vkCmdEndRenderPass(commands);
    read_texels(commands, &scene);
    vkx_finish(vk, commands);
}

static void input_without_dependency(bool mended)
{
    const struct vkx_image albedo = square_image("albedo", RGBA, SIDE_PX), lit = square_image("lit", RGBA, SIDE_PX);
    VkAttachmentDescription attachments[] = {cleared(LAYOUT(GENERAL)), cleared(LAYOUT(GENERAL))};
    attachments[1].loadOp = LOAD(DONT_CARE);
    const VkAttachmentReference input = {0, LAYOUT(GENERAL)}, output = {1, LAYOUT(GENERAL)};
    const VkSubpassDescription subpasses[] = {{.colorAttachmentCount = 1, &input},
                                              {.inputAttachmentCount = 1, &input, 1, &output}};
    const VkSubpassDependency between = {0,
                                         1,
                                         VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                         VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                                         VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                         VK_ACCESS_INPUT_ATTACHMENT_READ_BIT,
                                         VK_DEPENDENCY_BY_REGION_BIT};
    VkRenderPass pass =
        create_pass((VkRenderPassCreateInfo){.attachmentCount = 2, attachments, 2, subpasses, mended, &between});
    const struct vkx_pipeline light = test_draw_pipeline(&(struct test_draw_info) {
        .fragment = GLSL_HERE(
            layout(binding = 0, input_attachment_index = 0) uniform subpassInput albedo;
            layout(location = 0) out vec4 color;
            void main() { color = subpassLoad(albedo); }),
                              .bindings = {{VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .view = albedo.view}},
                              .state = {.colors = {RGBA}, .render_pass = pass, .subpass = 1},
    });
    VkCommandBuffer commands = vkx_begin(vk);
    draw_first_subpass(commands, pass, (VkImageView[]){albedo.view, lit.view, VK_NULL_HANDLE});
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    vkx_bind(commands, &light);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRenderPass(commands);
    vkx_finish(vk, commands);
}

/* The implicit dependency waits for nothing, so the transition does not chain to the semaphore's stage. */
static void transition_before_wait(bool mended)
{
    const struct vkx_image target = square_image("target", RGBA, SIDE_PX);
    const VkAttachmentDescription attachment = cleared(LAYOUT(GENERAL));
    const VkSubpassDescription subpass = {.colorAttachmentCount = 1, &first_color};
    const VkPipelineStageFlags color = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
    const VkSubpassDependency in = {VK_SUBPASS_EXTERNAL, 0, color, color, 0, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT};
    VkRenderPass pass =
        create_pass((VkRenderPassCreateInfo){.attachmentCount = 1, &attachment, 1, &subpass, mended, &in});
    VkSemaphore released = vkx_create_semaphore(vk);
    VkCommandBuffer commands = vkx_begin(vk);
    clear_image(commands, &target);
    submit(commands, &(struct vkx_sync){.signal = {{released}}});
    commands = vkx_begin(vk);
    draw_first_subpass(commands, pass, (VkImageView[]){target.view, VK_NULL_HANDLE});
    vkCmdEndRenderPass(commands);
    submit_in_stages(commands, &(struct vkx_sync){.wait = {{released}}}, color, 0);
}

#define KIND "missing-barrier"

const struct mistake pass_mistakes[] = {
    {"sample-after-draw", KIND, sample_after_draw, "a barrier after a draw names the shader, not the attachment"},
    {"load-without-read-access", KIND, load_without_read_access, "a barrier before LOAD_OP_LOAD allows only writes"},
    {"shadow-map-early-tests", KIND, shadow_map_after_early_tests, "a barrier leaves out the stage of the depth store"},
    {"depth-shared-by-frames", KIND, depth_shared_by_frames, "two frames in flight clear one depth buffer"},
    {"feedback-overwritten", KIND, feedback_overwritten, "two draws store different requests in one word"},
    {"final-layout-unordered", KIND, final_layout_without_dependency, "a render pass has no dependency to the outside"},
    {"input-without-dependency", KIND, input_without_dependency, "a subpass reads the last one's attachment"},
    {"transition-before-wait", KIND, transition_before_wait, "a render pass's transition runs ahead of a semaphore"},
    {0},
};
