/* Depths outside [0, 1], and a shader that samples the depth attachment which it writes. */
#include "tests/support/harness.h"

#define UNRESTRICTED VKX_NAMES("VK_EXT_depth_range_unrestricted")

enum { SIDE_PX = 64, PIXELS = SIDE_PX * SIDE_PX };

static struct vkx_image create_depth(VkFormat format, VkImageUsageFlags more_usage)
{
    return vkx_create_image(
        vk,
        &(struct vkx_image_info){format, {SIDE_PX, SIDE_PX}, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | more_usage});
}

static const void *read_depth(const struct vkx_image *image)
{
    struct vkx_texels texels = {test_alloc(sizeof(float[PIXELS])), sizeof(float[PIXELS])};
    vkx_read_image(vk, image, &texels);
    return texels.data;
}

/* The left half goes to -10. The right one goes to -5, and then to -7, which the left must not seem to hide. */
static void draw_negative_layers(VkCommandBuffer commands, const void *data)
{
    static const struct {
        float left_px, depth;
    } layers[] = {{0, -10}, {SIDE_PX / 2.0F, -5}, {SIDE_PX / 2.0F, -7}};
    for (uint32_t i = 0; i < LC_COUNT(layers); i++) {
        vkCmdSetViewport(commands, 0, 1,
                         &(VkViewport){layers[i].left_px, 0, SIDE_PX / 2.0F, SIDE_PX, layers[i].depth, 20});
        vkCmdDraw(commands, 3, 64, 0, 0);
    }
}

DriverTest(depth_range, negative_floats_are_stored_and_ordered, .extensions = UNRESTRICTED)
{
    struct vkx_image depth = create_depth(VK_FORMAT_D32_SFLOAT, 0);
    test_draw(&(struct test_draw_info){
        .state = {.depth = depth.format,
                  .depth_stencil = {.depthTestEnable = VK_TRUE, VK_TRUE, VK_COMPARE_OP_LESS_OR_EQUAL}},
        .targets = {{SIDE_PX, SIDE_PX}, .depth = {depth.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.depthStencil = {30}}}},
        .record = draw_negative_layers,
    });
    const float *depths = read_depth(&depth);
    for (uint32_t i = 0; i < PIXELS; i++)
        TEST_CHECK(depths[i] == (i % SIDE_PX < SIDE_PX / 2 ? -10 : -7), "pixel %u is at %g", i, depths[i]);
}

static float store_from_shader(void)
{
    struct vkx_image depth = create_depth(VK_FORMAT_D32_SFLOAT, 0);
    const char *fragment = GLSL(void main() { gl_FragDepth = 2.5; });
    test_draw(&(struct test_draw_info){
        .fragment = fragment,
        .state = {.depth = depth.format, .depth_stencil = {.depthTestEnable = VK_TRUE, VK_TRUE, VK_COMPARE_OP_ALWAYS}},
        .targets = {{SIDE_PX, SIDE_PX}, .depth = {depth.view}},
    });
    return *(const float *)read_depth(&depth);
}

DriverTest(depth_range, a_shaders_depth_is_kept_when_unrestricted, .extensions = UNRESTRICTED)
{
    cr_assert_eq(store_from_shader(), 2.5);
}

DriverTest(depth_range, a_shaders_depth_is_otherwise_clamped)
{
    cr_assert_eq(store_from_shader(), 1);
}

DriverTest(depth_range, bounds_beyond_a_fixed_point_format_pass_nothing, .extensions = UNRESTRICTED)
{
    for (uint32_t beyond = 0; beyond < 2; beyond++) {
        struct vkx_image depth = create_depth(VK_FORMAT_D16_UNORM, 0);
        struct test_draw_info draw = {
            .state = {.depth = depth.format, .depth_stencil = VKX_DEPTH_LESS},
            .targets = {{SIDE_PX, SIDE_PX}, .depth = {depth.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.depthStencil = {1}}}},
        };
        draw.state.depth_stencil.depthBoundsTestEnable = VK_TRUE;
        draw.state.depth_stencil.minDepthBounds = beyond ? 1.5F : -1.5F;
        draw.state.depth_stencil.maxDepthBounds = 2;
        test_draw(&draw);
        cr_assert_eq(*(const uint16_t *)read_depth(&depth), beyond ? UINT16_MAX : 0);
    }
}

static void draw_in_loop(VkCommandBuffer commands, const void *data)
{
    TEST_FUNCTION(vkCmdSetAttachmentFeedbackLoopEnableEXT)(commands, VK_IMAGE_ASPECT_DEPTH_BIT);
    vkCmdDraw(commands, 3, 1, 0, 0);
}

static void check_feedback_loop(bool is_dynamic)
{
    struct vkx_image depth = create_depth(VK_FORMAT_D32_SFLOAT,
                                          VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT);
    const char *fragment = GLSL(
        layout(binding = 0) uniform sampler2D depth; layout(location = 0) out float seen;
        void main() { seen = texelFetch(depth, ivec2(gl_FragCoord.xy), 0).r; });
    const float *seen = test_render(
        VK_FORMAT_R32_SFLOAT, (VkExtent2D){SIDE_PX, SIDE_PX},
        &(struct test_draw_info){
            .fragment = fragment,
            .bindings = {VKX_TEXTURE(depth.view, vkx_create_sampler(vk, &(VkSamplerCreateInfo){0}))},
            .state = {.depth = depth.format,
                      .depth_stencil = VKX_DEPTH_LESS,
                      .dynamic = &(VkDynamicState){VK_DYNAMIC_STATE_ATTACHMENT_FEEDBACK_LOOP_ENABLE_EXT},
                      .dynamic_count = is_dynamic,
                      .flags = is_dynamic ? 0 : VK_PIPELINE_CREATE_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT},
            .record = is_dynamic ? draw_in_loop : NULL,
            .targets.depth = {depth.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.depthStencil = {0.75F}}},
        });
    const float *depths = read_depth(&depth);
    for (uint32_t i = 0; i < PIXELS; i++)
        TEST_CHECK(seen[i] == 0.75F && depths[i] == 0, "pixel %u saw %g and left %g", i, seen[i], depths[i]);
}

DriverTest(depth_range, a_feedback_loop_samples_the_depth_from_before_its_write,
           .extensions = VKX_NAMES("VK_EXT_attachment_feedback_loop_layout"))
{
    check_feedback_loop(false);
}

DriverTest(depth_range, a_command_can_allow_a_feedback_loop,
           .extensions = VKX_NAMES("VK_EXT_attachment_feedback_loop_layout",
                                   "VK_EXT_attachment_feedback_loop_dynamic_state"),
           .is_recent = true)
{
    check_feedback_loop(true);
}
