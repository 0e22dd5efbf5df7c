/* What depends on when depth is written. */
#include "tests/support/harness.h"

enum { SIDE = 64, PIXELS = SIDE * SIDE };

static VkRenderPass create_feedback_pass(void)
{
    VkAttachmentDescription attachments[2] = {{.format = VK_FORMAT_D32_SFLOAT}, {.format = VK_FORMAT_R32_SFLOAT}};
    for (uint32_t i = 0; i < LC_COUNT(attachments); i++) {
        attachments[i].samples = VK_SAMPLE_COUNT_1_BIT;
        attachments[i].initialLayout = attachments[i].finalLayout = VK_IMAGE_LAYOUT_GENERAL;
    }
    VkAttachmentReference depth = {0, VK_IMAGE_LAYOUT_GENERAL}, color = {1, VK_IMAGE_LAYOUT_GENERAL};
    VkSubpassDescription subpass = {
        .inputAttachmentCount = 1,
        .pInputAttachments = &depth,
        .colorAttachmentCount = 1,
        .pColorAttachments = &color,
        .pDepthStencilAttachment = &depth,
    };
    VkRenderPassCreateInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, .attachmentCount = 2, attachments, 1,
                                   &subpass};
    VkRenderPass pass;
    VKX_CHECK(vkCreateRenderPass(vk->device, &info, NULL, &pass));
    VKX_OWN(vk, RENDER_PASS, pass);
    return pass;
}

static void draw_in_pass(VkRenderPass pass, const VkImageView views[2], const struct vkx_pipeline *pipeline)
{
    VkFramebufferCreateInfo info = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, .renderPass = pass, 2, views, SIDE, SIDE, 1};
    VkRenderPassBeginInfo begin = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, .renderPass = pass,
                                   .renderArea.extent = {SIDE, SIDE}};
    VKX_CHECK(vkCreateFramebuffer(vk->device, &info, NULL, &begin.framebuffer));
    VKX_OWN(vk, FRAMEBUFFER, begin.framebuffer);
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, SIDE, SIDE, 0, 1});
    vkCmdSetScissor(commands, 0, 1, &begin.renderArea);
    vkx_bind(commands, pipeline);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRenderPass(commands);
    vkx_finish(vk, commands);
}

DriverTest(depth_order, a_fragment_reads_the_depth_from_before_its_own_write)
{
    struct vkx_image depth = vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_D32_SFLOAT,
                                                                           {SIDE, SIDE},
                                                                           VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT |
                                                                               VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
    struct vkx_image color = vkx_create_image(
        vk, &(struct vkx_image_info){VK_FORMAT_R32_SFLOAT, {SIDE, SIDE}, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    float before[PIXELS], after[PIXELS];
    for (uint32_t i = 0; i < PIXELS; i++)
        before[i] = (float)(i + 1) / PIXELS;
    vkx_write_image(vk, &depth, &(struct vkx_texels){before, sizeof before});

    VkRenderPass pass = create_feedback_pass();
    const char *fragment = GLSL(
        layout(input_attachment_index = 0, binding = 0) uniform subpassInput depth;
        layout(location = 0) out vec4 color;
        void main() { color = subpassLoad(depth); });
    struct vkx_pipeline pipeline = test_draw_pipeline(&(struct test_draw_info){
        .fragment = fragment,
        .bindings = {{VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .view = depth.view}},
        .state =
            {.depth_stencil = VKX_DEPTH_LESS, .colors = {color.format}, .depth = depth.format, .render_pass = pass},
    });
    draw_in_pass(pass, (VkImageView[]){depth.view, color.view}, &pipeline);
    vkx_read_image(vk, &color, &(struct vkx_texels){after, sizeof after});
    test_check_bytes(after, before, sizeof after, "what the shader read");
}
