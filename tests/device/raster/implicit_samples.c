/* Rendering with several samples into attachments that have one. */
#include "tests/support/rectangle.h"

#define EXTENSION "VK_EXT_multisampled_render_to_single_sampled"
#define IMPLICIT VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT

enum { WIDTH = 264, HEIGHT = 260, SAMPLES = 4 };
static const VkRect2D whole_target = {{0, 0}, {WIDTH, HEIGHT}}, part = {{3, 70}, {250, 181}};
static const VkImageUsageFlags color_usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
static const VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;

static const VkMultisampledRenderToSingleSampledInfoEXT with_samples = {
    VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, NULL, VK_TRUE, VK_SAMPLE_COUNT_4_BIT};

/* A pixel's value at first. All sums and means of it are exact. */
static float ramp(struct test_at at)
{
    return (float)((at.x + 3 * at.y) % 64) / 64;
}

static struct test_image *create_ramp(VkFormat format, VkImageCreateFlags flags)
{
    VkImageUsageFlags usage =
        format == VK_FORMAT_D32_SFLOAT ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT : color_usage;
    struct test_image *image =
        test_create_image(&(struct vkx_image_info){format, {WIDTH, HEIGHT}, usage, flags | IMPLICIT});
    test_bind_with_holes(image, 0);
    TEST_FOREACH_PIXEL (at, whole_target)
        test_set_element(image, at, &(float){ramp(at)});
    test_upload_image(image);
    return image;
}

static VkRenderingAttachmentInfo attachment_of(VkImageView view, VkResolveModeFlagBits mode)
{
    return (VkRenderingAttachmentInfo){VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, NULL, view, general, mode};
}

static VkRenderingInfo rendering_of(VkRect2D area, const VkRenderingAttachmentInfo *color)
{
    return (VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO, &with_samples, 0, area, 1, 0, color != NULL, color};
}

static void render(VkCommandBuffer commands, const VkRenderingInfo *rendering, const struct vkx_pipeline *pipeline)
{
    const VkRect2D *area = &rendering->renderArea;
    vkCmdBeginRendering(commands, rendering);
    vkCmdSetViewport(commands, 0, 1,
                     &(VkViewport){(float)area->offset.x, (float)area->offset.y, (float)area->extent.width,
                                   (float)area->extent.height, 0, 1});
    vkCmdSetScissor(commands, 0, 1, area);
    vkx_bind(commands, pipeline);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
}

static void render_once(const VkRenderingInfo *rendering, const struct vkx_pipeline *pipeline)
{
    VkCommandBuffer commands = vkx_begin(vk);
    render(commands, rendering, pipeline);
    vkx_finish(vk, commands);
}

/* It writes 8 to the first sample. */
static struct vkx_pipeline create_marker(VkRenderPass pass)
{
    return test_draw_pipeline(&(struct test_draw_info) {
        .fragment = GLSL(layout(location = 0) out float color; void main() { color = 8; }),
            .state = {.multisample = {.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT, .pSampleMask = &(VkSampleMask){1}},
                      .colors = {VK_FORMAT_R32_SFLOAT},
                      .render_pass = pass},
    });
}

static void check_colors(VkImageCreateFlags flags)
{
    const struct vkx_pipeline marker = create_marker(VK_NULL_HANDLE);
    struct test_image *image = create_ramp(VK_FORMAT_R32_SFLOAT, flags);
    VkRenderingAttachmentInfo color = attachment_of(image->image.view, VK_RESOLVE_MODE_AVERAGE_BIT);
    VkRenderingInfo rendering = rendering_of(part, &color);
    render_once(&rendering, &marker);
    TEST_FOREACH_PIXEL (at, part)
        test_set_element(image, at, &(float){2 + 0.75F * ramp(at)});
    test_check_image(image, "loaded");

    color.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
    color.clearValue.color.float32[0] = 4;
    render_once(&rendering, &marker);
    TEST_FOREACH_PIXEL (at, part)
        test_set_element(image, at, &(float){5});
    test_check_image(image, "cleared");

    /* With a resolve between its parts, the second mark would cover a mean. */
    color.clearValue.color.float32[0] = 0;
    VkCommandBuffer commands = vkx_begin(vk);
    rendering.flags = VK_RENDERING_SUSPENDING_BIT;
    render(commands, &rendering, &marker);
    rendering.flags = VK_RENDERING_RESUMING_BIT;
    render(commands, &rendering, &marker);
    vkx_finish(vk, commands);
    TEST_FOREACH_PIXEL (at, part)
        test_set_element(image, at, &(float){2});
    test_check_image(image, "resumed");
}

DriverTest(implicit_samples, start_as_copies_and_end_as_their_mean, .extensions = VKX_NAMES(EXTENSION),
           .is_recent = true)
{
    check_colors(0);
    check_colors(TEST_SPARSE_IMAGE);
}

DriverTest(implicit_samples, of_depth_are_resolved_in_each_mode, .extensions = VKX_NAMES(EXTENSION), .is_recent = true)
{
    const struct vkx_pipeline pipeline = test_draw_pipeline(&(struct test_draw_info){
        .fragment = GLSL(void main() { gl_FragDepth = float[](0.5, 0.25, 0.75, 0.5)[gl_SampleID]; }),
                         .state = {.multisample.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT,
                                   .depth_stencil = VKX_DEPTH_LESS,
                                   .depth = VK_FORMAT_D32_SFLOAT},
        });
    static const struct {
        VkResolveModeFlagBits mode;
        float drawn;
    } cases[] = {
        {VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, 0.5F}, {VK_RESOLVE_MODE_MIN_BIT, 0.25F}, {VK_RESOLVE_MODE_MAX_BIT, 0.75F}};
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        struct test_image *image = create_ramp(VK_FORMAT_D32_SFLOAT, i == 1 ? TEST_SPARSE_IMAGE : 0);
        const VkRenderingAttachmentInfo depth = attachment_of(image->image.view, cases[i].mode);
        VkRenderingInfo rendering = rendering_of(part, NULL);
        rendering.pDepthAttachment = &depth;
        render_once(&rendering, &pipeline);
        TEST_FOREACH_PIXEL (at, part)
            test_set_element(image, at, &(float){LC_MIN(ramp(at), cases[i].drawn)});
        test_check_image(image, test_text("mode %d", cases[i].mode));
    }
}

/* One subpass that draws to attachment 0, and reads it and attachment 1. */
static VkRenderPass create_reading_pass(void)
{
    VkAttachmentDescription2 attachments[2];
    VkAttachmentReference2 references[2];
    for (uint32_t i = 0; i < 2; i++) {
        attachments[i] = (VkAttachmentDescription2){VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_2,
                                                    .format = VK_FORMAT_R32_SFLOAT, .samples = VK_SAMPLE_COUNT_1_BIT,
                                                    .initialLayout = general, .finalLayout = general};
        references[i] = (VkAttachmentReference2){VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2, NULL, i, general,
                                                 VK_IMAGE_ASPECT_COLOR_BIT};
    }
    const VkSubpassDescription2 subpass = {
        VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2,
        &with_samples,
        VK_SUBPASS_DESCRIPTION_RASTERIZATION_ORDER_ATTACHMENT_COLOR_ACCESS_BIT_EXT,
        .inputAttachmentCount = 2,
        .pInputAttachments = references,
        .colorAttachmentCount = 1,
        .pColorAttachments = references,
    };
    const VkRenderPassCreateInfo2 create = {
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2, NULL, 0, 2, attachments, 1, &subpass};
    VkRenderPass pass;
    VKX_CHECK(vkCreateRenderPass2(vk->device, &create, NULL, &pass));
    VKX_OWN(vk, RENDER_PASS, pass);
    return pass;
}

static void check_inputs(VkImageCreateFlags flags)
{
    struct test_image *drawn = create_ramp(VK_FORMAT_R32_SFLOAT, flags), *read = create_ramp(VK_FORMAT_R32_SFLOAT, 0);
    VkRenderPass pass = create_reading_pass();
    const struct vkx_pipeline pipelines[] = {
        create_marker(pass),
        test_draw_pipeline(&(struct test_draw_info) {
            .fragment = GLSL(
                layout(binding = 0, input_attachment_index = 0) uniform subpassInputMS drawn;
                layout(binding = 1, input_attachment_index = 1) uniform subpassInputMS read;
                layout(location = 0) out float color;
                void main() { color = gl_SampleID * subpassLoad(read, gl_SampleID).r + subpassLoad(drawn, gl_SampleID).r * 2; }),
            .bindings = {{VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT,
                          .view = vkx_create_view(vk, &drawn->image, &(struct vkx_view_info){0})},
                         {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .view = read->image.view}},
            .state = {.multisample.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT,
                      .colors = {VK_FORMAT_R32_SFLOAT},
                      .render_pass = pass,
                      .blend_flags = VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT},
        }),
    };
    VkCommandBuffer commands = vkx_begin(vk);
    test_begin_render_pass(commands, pass, whole_target.extent,
                           (VkImageView[]){drawn->image.view, read->image.view, VK_NULL_HANDLE}, NULL);
    for (size_t i = 0; i < LC_COUNT(pipelines); i++) {
        vkx_bind(commands, &pipelines[i]);
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRenderPass(commands);
    vkx_finish(vk, commands);
    TEST_FOREACH_PIXEL (at, whole_target)
        test_set_element(drawn, at, &(float){(16 + (3 + 4 + 5) * ramp(at)) / SAMPLES});
    test_check_image(drawn, "the attachment that is drawn");
}

DriverTest(implicit_samples, are_read_as_input_attachments, .is_recent = true,
           .extensions = VKX_NAMES(EXTENSION, "VK_EXT_rasterization_order_attachment_access"))
{
    check_inputs(0);
    check_inputs(TEST_SPARSE_IMAGE);
    test_reopen(VKX_NAMES("LACUNA_CHECK=1"));
    check_inputs(0);
}

/* With its holes, this would be 256 GiB of samples. */
DriverTest(implicit_samples, take_memory_only_where_the_attachment_is_bound, .extensions = VKX_NAMES(EXTENSION),
           .is_recent = true)
{
    enum { SIDE = 16384, LAYERS = 64 };
    const struct vkx_image image = vkx_create_image(
        vk, &(struct vkx_image_info){
                VK_FORMAT_R32_SFLOAT, {SIDE, SIDE}, color_usage, TEST_SPARSE_IMAGE | IMPLICIT, .layers = LAYERS});
    VkSparseImageMemoryBind bind = vkx_block_bind(&image, (VkExtent3D){128, 128, 1}, 0, (VkOffset3D){100, 77});
    bind.memory = vkx_allocate(vk, &(struct vkx_memory_info){image.requirements.alignment}).handle;
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image.handle, 1, &bind}}, NULL);

    VkRenderingAttachmentInfo color = attachment_of(image.view, VK_RESOLVE_MODE_AVERAGE_BIT);
    color.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
    VkRenderingInfo rendering = rendering_of((VkRect2D){.extent = {SIDE, SIDE}}, &color);
    rendering.layerCount = LAYERS;
    const struct vkx_pipeline marker = create_marker(VK_NULL_HANDLE);
    render_once(&rendering, &marker);

    static float texels[128 * 128];
    vkx_read_image(vk, &image,
                   &(struct vkx_texels){texels, sizeof texels, .offset_px = bind.offset, .extent_px = bind.extent});
    for (size_t i = 0; i < LC_COUNT(texels); i++)
        TEST_CHECK(texels[i] == 2, "texel %zu is %g", i, texels[i]);
}
