/* Input attachments of each aspect and number of samples, with and without holes. */
#include "tests/support/rectangle.h"

#include <math.h>

enum { WIDTH = 264, HEIGHT = 260 };
static const VkRect2D whole_target = {{0, 0}, {WIDTH, HEIGHT}};

static const char write_aspects[] = GLSL(
    void main() {
        int number = 1 + (int(gl_FragCoord.x) + 3 * int(gl_FragCoord.y) + 7 * gl_SampleID) % 255;
        WRITE;
    });

static const char read_aspect[] = GLSL(
    layout(binding = 0, input_attachment_index = 0) uniform INPUT source;
    layout(binding = 1) buffer Out { float seen[260][264][SAMPLES]; };
    void main() {
        for (int i = 0; i < SAMPLES; i++)
            seen[int(gl_FragCoord.y)][int(gl_FragCoord.x)][i] = LOAD.r;
    });

/* Subpass 0 draws to the attachment, and subpass 1 reads it. */
static VkRenderPass create_pass(const struct test_image *image, uint32_t samples)
{
    const VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;
    const VkAttachmentDescription attachment = {0, image->image.format, samples, .initialLayout = general,
                                                .finalLayout = general};
    const VkAttachmentReference reference = {0, general};
    bool color = image->aspect == VK_IMAGE_ASPECT_COLOR_BIT;
    const VkSubpassDescription subpasses[] = {
        {.colorAttachmentCount = color,
         .pColorAttachments = &reference,
         .pDepthStencilAttachment = color ? NULL : &reference},
        {.inputAttachmentCount = 1, .pInputAttachments = &reference},
    };
    const VkSubpassDependency dependency = {0,
                                            1,
                                            VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                                            VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                                            VK_ACCESS_MEMORY_WRITE_BIT,
                                            VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
    VkRenderPassCreateInfo create = {
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, NULL, 0, 1, &attachment, 2, subpasses, 1, &dependency};
    VkRenderPass pass;
    VKX_CHECK(vkCreateRenderPass(vk->device, &create, NULL, &pass));
    VKX_OWN(vk, RENDER_PASS, pass);
    return pass;
}

static struct vkx_pipeline create_writer(const struct test_image *image, uint32_t samples, VkRenderPass pass)
{
    const VkStencilOpState replace = {
        .passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = UINT8_MAX};
    bool color = image->aspect == VK_IMAGE_ASPECT_COLOR_BIT;
    const char *writes = color ? "layout(location = 0) out float color;\n#define WRITE color = number / 255.0\n"
                               : "#define WRITE gl_FragDepth = number / 255.0; gl_FragStencilRefARB = number\n";
    return test_draw_pipeline(&(struct test_draw_info){
        .fragment = test_text("#extension GL_ARB_shader_stencil_export : enable\n%s%s", writes, write_aspects),
        .state = {.multisample.rasterizationSamples = samples,
                  .depth_stencil = {.depthTestEnable = VK_TRUE,
                                    .depthWriteEnable = VK_TRUE,
                                    .depthCompareOp = VK_COMPARE_OP_ALWAYS,
                                    .stencilTestEnable = VK_TRUE,
                                    .front = replace,
                                    .back = replace},
                  .colors = {color ? image->image.format : VK_FORMAT_UNDEFINED},
                  .render_pass = pass},
    });
}

static struct vkx_pipeline create_reader(const struct test_image *image, uint32_t samples, VkRenderPass pass,
                                         VkBuffer out)
{
    VkImageView view = vkx_create_view(vk, &image->image, &(struct vkx_view_info){.range = {image->aspect}});
    return test_draw_pipeline(&(struct test_draw_info){
        .fragment = test_text(
            "#define SAMPLES %u\n#define INPUT %ssubpassInput%s\n#define LOAD subpassLoad(source%s)\n%s", samples,
            test_format_prefix(image->format), samples > 1 ? "MS" : "", samples > 1 ? ", i" : "", read_aspect),
        .bindings = {{VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .view = view}, VKX_STORAGE_BUFFER(out)},
        .state = {.render_pass = pass, .subpass = 1},
    });
}

static void check_aspect(const struct test_image *image, uint32_t samples)
{
    struct vkx_buffer out = test_buffer(NULL, samples * sizeof(float[HEIGHT][WIDTH]));
    VkRenderPass pass = create_pass(image, samples);
    const struct vkx_pipeline pipelines[] = {create_writer(image, samples, pass),
                                             create_reader(image, samples, pass, out.handle)};
    VkCommandBuffer commands = vkx_begin(vk);
    test_begin_render_pass(commands, pass, whole_target.extent, (VkImageView[]){image->image.view, VK_NULL_HANDLE},
                           NULL);
    for (uint32_t i = 0; i < LC_COUNT(pipelines); i++) {
        if (i)
            vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
        vkx_bind(commands, &pipelines[i]);
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRenderPass(commands);
    vkx_finish(vk, commands);

    const float *seen = out.data;
    double scale = test_format_is_integer(image->format) ? 1 : 255;
    TEST_FOREACH_PIXEL (at, whole_target) {
        for (uint32_t i = 0; i < samples; i++, seen++) {
            uint32_t number = test_is_resident(image, at) ? 1 + (at.x + 3 * at.y + 7 * i) % 255 : 0;
            TEST_CHECK(fabs(*seen * scale - number) < 0.01, "%s: sample %u of %u at (%d, %d) is %g, not %u",
                       image->format->name, i, samples, at.x, at.y, *seen * scale, number);
        }
    }
}

static void check_formats(VkImageCreateFlags flags)
{
    static const struct {
        VkFormat format;
        uint32_t samples;
    } cases[] = {
        {VK_FORMAT_R8_UNORM, 2},  {VK_FORMAT_R32_SFLOAT, 16},       {VK_FORMAT_D16_UNORM, 1},
        {VK_FORMAT_D16_UNORM, 8}, {VK_FORMAT_D24_UNORM_S8_UINT, 1}, {VK_FORMAT_D32_SFLOAT_S8_UINT, 4},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        VkImageUsageFlags usage = test_format_is_color(test_format(cases[i].format, 0))
                                      ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
                                      : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
        struct test_image *image =
            test_create_image(&(struct vkx_image_info){cases[i].format,
                                                       {WIDTH, HEIGHT},
                                                       usage | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
                                                       flags,
                                                       .samples = cases[i].samples});
        test_bind_with_holes(image, 0);
        check_aspect(image, cases[i].samples);
        if (image->image.aspects & VK_IMAGE_ASPECT_STENCIL_BIT) {
            struct test_image *stencil = test_stencil_of(image);
            test_bind_with_holes(stencil, 1);
            check_aspect(stencil, cases[i].samples);
        }
    }
}

DriverTest(input_attachments, give_each_sample_of_each_aspect, .extensions = VKX_NAMES("VK_EXT_shader_stencil_export"))
{
    check_formats(0);
}

DriverTest(input_attachments, give_zero_in_holes, .extensions = VKX_NAMES("VK_EXT_shader_stencil_export"))
{
    check_formats(TEST_SPARSE_IMAGE);
}
