/* The constant depth bias: one unit tells any two depths apart, and is no larger than it must be. */
#include "tests/support/harness.h"

#include <math.h>

enum { SIDE = 96, PIXELS = SIDE * SIDE, TRIANGLES = 24 };

/* Each triangle is drawn with the bias `first`, and then with one unit more in the `direction` that passes the test. */
static const struct range {
    float low, high;
    float direction, first, slope;
} ranges[] = {
    {0.01F, 0.99F, -1},
    {0.01F, 0.99F, 1},
    {0.3F, 0.3F, -1},
    {0.999F, 0.999F, -1},
    {0.4999995F, 0.49999997F, 1},
    {0.9999995F, 1, -1},
    {0, 0, 1},
    {0, 1e-35F, 1},
    {0.4999F, 0.49999F, -1, .slope = 200},
    {0.55F, 0.95F, -1, .first = 0.5F},
    {0.55F, 0.95F, 1, .first = -3000},
};

static void draw_each_twice(VkCommandBuffer commands, const void *data)
{
    const struct range *range = data;
    VkCompareOp nearer = range->direction < 0 ? VK_COMPARE_OP_LESS : VK_COMPARE_OP_GREATER;
    for (uint32_t i = 0; i < 2 * TRIANGLES; i++) {
        bool again = i % 2;
        vkCmdSetDepthCompareOp(commands, again ? nearer : VK_COMPARE_OP_ALWAYS);
        vkCmdSetDepthWriteEnable(commands, !again);
        vkCmdSetDepthBias(commands, range->first + (again ? range->direction : 0), 0, range->slope);
        vkCmdDraw(commands, 3, 1, i / 2 * 3, again);
    }
}

static void place_triangles(float (*positions)[4], const struct range *range, struct test_random *random)
{
    for (uint32_t i = 0; i < 3 * TRIANGLES; i++) {
        for (uint32_t axis = 0; axis < 2; axis++)
            positions[i][axis] = test_random_float(random, -1, 1);
        positions[i][2] = test_random_float(random, range->low, range->high);
        positions[i][3] = 1;
    }
}

struct setting {
    VkFormat format;
    VkPolygonMode mode;
    VkSampleCountFlagBits samples;
    bool through_shader; /* which writes the depth that it is given */
};

static struct vkx_image create_target(VkFormat format, VkImageUsageFlags usage, VkSampleCountFlagBits samples)
{
    return vkx_create_image(vk, &(struct vkx_image_info){format, {SIDE, SIDE}, usage, .samples = samples});
}

/* The first draw makes a sample red and green, and the second one takes the red away. */
static struct vkx_pipeline create_pipeline(const struct setting *setting, VkBuffer positions)
{
    const char *vertex = GLSL(
        layout(binding = 0) readonly buffer In { vec4 positions[]; };
        layout(location = 0) flat out float red;
        void main() { red = 1 - gl_InstanceIndex; gl_Position = positions[gl_VertexIndex]; gl_PointSize = 9; });
    const char *fragment = GLSL(
        layout(location = 0) flat in float red;
        layout(location = 0) out vec4 color;
        void main() { color = vec4(red, 1, 0, 0); %s });
    return test_draw_pipeline(&(struct test_draw_info){
        .vertex = vertex,
        .fragment = test_text(fragment, setting->through_shader ? "gl_FragDepth = gl_FragCoord.z;" : ""),
        .bindings = {VKX_STORAGE_BUFFER(positions)},
        .state = {.raster = {.polygonMode = setting->mode, .depthBiasEnable = VK_TRUE, .lineWidth = 3},
                  .multisample.rasterizationSamples = setting->samples,
                  .depth_stencil = VKX_DEPTH_LESS,
                  .colors = {VK_FORMAT_R8G8_UNORM},
                  .depth = setting->format,
                  TEST_DYNAMIC(VK_DYNAMIC_STATE_DEPTH_BIAS, VK_DYNAMIC_STATE_DEPTH_COMPARE_OP,
                               VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE)},
    });
}

static void check_setting(const struct setting *setting, struct test_random *random)
{
    struct vkx_buffer positions = test_buffer(NULL, sizeof(float[3 * TRIANGLES][4]));
    struct vkx_pipeline pipeline = create_pipeline(setting, positions.handle);
    struct vkx_image color = create_target(VK_FORMAT_R8G8_UNORM, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, setting->samples);
    struct vkx_image result =
        setting->samples > 1 ? create_target(color.format, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, 1) : color;
    const struct vkx_rendering_info targets = {
        .extent_px = {SIDE, SIDE},
        .colors = {{color.view, VK_ATTACHMENT_LOAD_OP_CLEAR, .resolve = setting->samples > 1 ? result.view : NULL}},
        .depth = {create_target(setting->format, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, setting->samples).view,
                  VK_ATTACHMENT_LOAD_OP_CLEAR},
    };
    for (const struct range *range = ranges; range < ranges + LC_COUNT(ranges); range++) {
        place_triangles(positions.data, range, random);
        VkCommandBuffer commands = vkx_begin(vk);
        vkx_begin_rendering(commands, &targets);
        vkx_bind(commands, &pipeline);
        draw_each_twice(commands, range);
        vkCmdEndRendering(commands);
        vkx_finish(vk, commands);

        uint8_t pixels[PIXELS][2];
        vkx_read_image(vk, &result, &(struct vkx_texels){pixels, sizeof pixels});
        uint32_t failed = 0, drawn = 0;
        for (uint32_t i = 0; i < PIXELS; i++) {
            failed += pixels[i][0] != 0;
            drawn += pixels[i][1] != 0;
        }
        cr_assert_gt(drawn, PIXELS / 8);
        cr_expect_eq(failed, 0, "%u pixels fail in range %td: format %d, mode %d, %d samples", failed, range - ranges,
                     setting->format, setting->mode, setting->samples);
    }
}

DriverTest(depth_bias, one_unit_wins_the_test)
{
    static const VkFormat formats[] = {VK_FORMAT_D16_UNORM, VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_D32_SFLOAT};
    struct test_random random = {1};
    for (const VkFormat *format = formats; format < formats + LC_COUNT(formats); format++) {
        for (VkPolygonMode mode = VK_POLYGON_MODE_FILL; mode <= VK_POLYGON_MODE_POINT; mode++)
            check_setting(&(struct setting){*format, mode, 1}, &random);
        check_setting(&(struct setting){*format, VK_POLYGON_MODE_FILL, 4}, &random);
        check_setting(&(struct setting){*format, VK_POLYGON_MODE_FILL, 1, .through_shader = true}, &random);
    }
}

/* All of it lies between the depths 0.5 and 1. */
static void *draw_slope(VkFormat format, VkPipelineRasterizationStateCreateInfo raster)
{
    const char *vertex = GLSL(
        void main() {
            vec2 at = vec2(gl_VertexIndex % 2, gl_VertexIndex / 2);
            gl_Position = vec4(at * 4 - 1, 0.6 + dot(at, vec2(0.173, 0.291)), 1);
        });
    struct vkx_image depth = create_target(format, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, 1);
    test_draw(&(struct test_draw_info){
        .vertex = vertex,
        .state = {.raster = raster, .depth_stencil = VKX_DEPTH_LESS, .depth = format},
        .targets = {{SIDE, SIDE}, .depth = {depth.view, VK_ATTACHMENT_LOAD_OP_CLEAR, .clear.depthStencil.depth = 1}},
    });
    struct vkx_texels texels = {test_alloc(sizeof(float[PIXELS])), sizeof(float[PIXELS])};
    vkx_read_image(vk, &depth, &texels);
    return texels.data;
}

DriverTest(depth_bias, units_add_up_to_the_clamp)
{
    VkPipelineRasterizationStateCreateInfo none = {0};
    VkPipelineRasterizationStateCreateInfo bias = {.depthBiasEnable = VK_TRUE, .depthBiasConstantFactor = 1000};
    const uint16_t *steps = draw_slope(VK_FORMAT_D16_UNORM, none), *more_steps = draw_slope(VK_FORMAT_D16_UNORM, bias);
    const float *floats = draw_slope(VK_FORMAT_D32_SFLOAT, none), *more_floats = draw_slope(VK_FORMAT_D32_SFLOAT, bias);
    bias.depthBiasClamp = 1e-5F;
    const float *clamped = draw_slope(VK_FORMAT_D32_SFLOAT, bias);
    for (uint32_t i = 0; i < PIXELS; i++) {
        TEST_CHECK(more_steps[i] - steps[i] == 1000, "pixel %u has moved by %d steps", i, more_steps[i] - steps[i]);
        TEST_CHECK(more_floats[i] - floats[i] == 1000 * 0x1p-24F, "pixel %u has moved by %g", i,
                   more_floats[i] - floats[i]);
        TEST_CHECK(fabsf(clamped[i] - floats[i] - bias.depthBiasClamp) < 0x1p-22F, "pixel %u is not clamped", i);
    }
}

static void draw_with_bias(VkCommandBuffer commands, const void *bias)
{
    TEST_FUNCTION(vkCmdSetDepthBias2EXT)(commands, bias);
    vkCmdDraw(commands, 3, 1, 0, 0);
}

/* What a triangle at depth 2^-4 leaves. */
static double biased_depth(VkFormat format, const VkDepthBiasInfoEXT *bias, bool is_dynamic)
{
    struct vkx_image depth = create_target(format, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, 1);
    struct test_draw_info draw = {
        .vertex =
            GLSL(void main() { gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, 0.0625, 1); }),
                 .state = {.raster.depthBiasEnable = VK_TRUE,
                           .depth_stencil = VKX_DEPTH_LESS,
                           .depth = format,
                           TEST_DYNAMIC(VK_DYNAMIC_STATE_DEPTH_BIAS)},
                 .targets = {{SIDE, SIDE},
                             .depth = {depth.view, VK_ATTACHMENT_LOAD_OP_CLEAR, .clear.depthStencil.depth = 1}},
                 .record = is_dynamic ? draw_with_bias : NULL, .data = bias,
        };
    if (!is_dynamic) {
        draw.state.dynamic_count = 0;
        draw.state.raster.pNext = bias->pNext;
        draw.state.raster.depthBiasConstantFactor = bias->depthBiasConstantFactor;
    }
    test_draw(&draw);
    struct vkx_texels texels = {test_alloc(sizeof(float[PIXELS])), sizeof(float[PIXELS])};
    vkx_read_image(vk, &depth, &texels);
    if (format == VK_FORMAT_D32_SFLOAT)
        return *(const float *)texels.data;
    return format == VK_FORMAT_D16_UNORM ? *(const uint16_t *)texels.data / (0x1p16 - 1)
                                         : (*(const uint32_t *)texels.data & 0xffffff) / (0x1p24 - 1);
}

#define LEAST(KIND) VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_##KIND##_EXT

DriverTest(depth_bias, an_exact_unit_is_that_of_its_representation,
           .extensions = VKX_NAMES("VK_EXT_depth_bias_control"), .is_recent = true)
{
    static const struct {
        VkFormat format;
        VkDepthBiasRepresentationEXT representation;
        float factor;
        double unit, step;
        bool may_be_inexact;
    } cases[] = {
        {VK_FORMAT_D16_UNORM, LEAST(FORMAT), 60000, 0x1p-16, 0x1p-16},
        {VK_FORMAT_D16_UNORM, VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT, 0.25F, 1, 0x1p-16},
        {VK_FORMAT_X8_D24_UNORM_PACK32, LEAST(FORCE_UNORM), 1000, 0x1p-24, 0x1p-24},
        {VK_FORMAT_D32_SFLOAT, LEAST(FORMAT), 1000, 0x1p-27, 0},
        {VK_FORMAT_D32_SFLOAT, LEAST(FORCE_UNORM), -1000, 0x1p-24, 0},
        {VK_FORMAT_D32_SFLOAT, LEAST(FORCE_UNORM), 1000, 0x1p-24, 0, true},
        {VK_FORMAT_D32_SFLOAT, VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT, -0x1p-27F, 1, 0},
    };
    for (uint32_t i = 0; i < 2 * LC_COUNT(cases); i++) {
        VkDepthBiasRepresentationInfoEXT unit = {VK_STRUCTURE_TYPE_DEPTH_BIAS_REPRESENTATION_INFO_EXT, NULL,
                                                 cases[i / 2].representation, !cases[i / 2].may_be_inexact};
        VkDepthBiasInfoEXT bias = {VK_STRUCTURE_TYPE_DEPTH_BIAS_INFO_EXT, &unit, cases[i / 2].factor};
        double expected = 0x1p-4 + cases[i / 2].factor * cases[i / 2].unit;
        double depth = biased_depth(cases[i / 2].format, &bias, i % 2);
        cr_expect_leq(fabs(depth - expected), 0.6 * cases[i / 2].step, "case %u: %a, not %a", i, depth, expected);
    }
}
