/* The optional state of clipping and rasterization. */
#include "tests/support/picture.h"

#include <math.h>
#include <stdlib.h>

/* A vertex shader whose `body` gets the vertex's index as i, and may change `value` from 1. */
#define VERTEX(...) \
    TEST_PICTURE_GLSL GLSL(layout(location = 0) out float value; void main() { int i = gl_VertexIndex; value = gl_PointSize = 1; __VA_ARGS__ })

static double square_points(int32_t x, int32_t y)
{
    bool left = abs(x - 20) <= 2, top = abs(y - 30) <= 2;
    return (left && top) || (top && abs(x - 100) <= 2) || (left && abs(y - 110) <= 2);
}

/* Near the corners and the slanted edge, lines may be drawn in several ways. */
static double wide_edges(int32_t x, int32_t y)
{
    if (abs(x + y - 130) < 8 || (abs(x - 20) < 4 && abs(y - 30) < 4))
        return NAN;
    return x + y < 130 && ((abs(x - 20) <= 1 && y > 30) || (abs(y - 30) <= 1 && x > 20));
}

static double nothing(int32_t x, int32_t y)
{
    return 0;
}

DriverTest(options, polygon_modes_draw_the_corners_or_the_edges_of_what_is_not_culled)
{
    struct test_draw_info draw = {
        VERTEX(gl_Position = at_pixel(vec2(20.5, 30.5) + 80 * corner(i)); gl_PointSize = 5;),
        .state.raster = {.polygonMode = VK_POLYGON_MODE_POINT, .lineWidth = 3}
    };
    test_check_picture(&draw, square_points, "points");
    draw.state.raster.polygonMode = VK_POLYGON_MODE_LINE;
    test_check_picture(&draw, wide_edges, "lines");
    draw.state.raster.cullMode = VK_CULL_MODE_BACK_BIT;
    test_check_picture(&draw, nothing, "culled lines");
}

enum { STIPPLE_FACTOR = 3, STIPPLE_PATTERN = 0x3a5d };

/* The line runs from (4.5, 10.5) by one down in three across. It does not leave the diamond of its last pixel. */
static double stippled_line(int32_t x, int32_t y)
{
    int32_t step = x - 4;
    return step >= 0 && step < 120 && abs(y - 10 - (step + 1) / 3) <= 1 &&
           STIPPLE_PATTERN >> step / STIPPLE_FACTOR % 16 & 1;
}

DriverTest(options, a_wide_bresenham_line_is_stippled_by_its_columns,
           .extensions = VKX_NAMES("VK_EXT_line_rasterization"))
{
    VkPipelineRasterizationLineStateCreateInfoEXT line = {
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT,
        NULL,
        VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT,
        VK_TRUE,
        STIPPLE_FACTOR,
        STIPPLE_PATTERN};
    struct test_draw_info draw = {
        VERTEX(gl_Position = at_pixel(vec2(4.5, 10.5) + i * vec2(30, 10));),
        .state = {TEST_TOPOLOGY(LINE_STRIP), .raster = {.pNext = &line, .lineWidth = 3}},
        .vertex_count = 5
    };
    test_check_picture(&draw, stippled_line, "a strip of four lines");
}

/* Of three bands, the first has one distance negative at all vertices, and the second has each at some. */
static double culled_and_clipped(int32_t x, int32_t y)
{
    return y >= 40 && y < 120 && x >= 32;
}

DriverTest(options, a_cull_distance_drops_whole_primitives_and_a_clip_distance_cuts_them)
{
    struct test_draw_info draw = {
        VERTEX(int band = gl_InstanceIndex; gl_Position = at_pixel(vec2(128, 40) * (corner(i) + vec2(0, band)));
               gl_CullDistance[0] = band == 1 ? corner(i).x - 0.5 : 0;
               gl_CullDistance[1] = band == 1 ? 0.5 - corner(i).x : band - 1;
               gl_ClipDistance[0] = 4 * corner(i).x - 1;),
        .state = {TEST_TOPOLOGY(TRIANGLE_STRIP)},
        .vertex_count = 4,
        .instance_count = 3
    };
    test_check_picture(&draw, culled_and_clipped, "bands");
}

/* Triangle n of a strip across the picture. No pixel's centre lies on an edge. */
static double first_vertex(int32_t x, int32_t y)
{
    int32_t triangle = y / 32 * 2 + (2 * x + 1 + 4 * (2 * (y % 32) + 1) > 256);
    return triangle;
}

static double last_vertex(int32_t x, int32_t y)
{
    return first_vertex(x, y) + 2;
}

DriverTest(options, flat_inputs_come_from_the_provoking_vertex, .extensions = VKX_NAMES("VK_EXT_provoking_vertex"))
{
    VkPipelineRasterizationProvokingVertexStateCreateInfoEXT provoking = {
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT};
    const char *fragment =
        GLSL(
        layout(location = 0) flat in float value; layout(location = 0) out float color;
        void main() { color = value; });
    struct test_draw_info draw = {
        VERTEX(gl_Position = at_pixel(vec2(128, 32) * corner(i)); value = i;),
        fragment,
        .state = {TEST_TOPOLOGY(TRIANGLE_STRIP), .raster.pNext = &provoking},
        .vertex_count = 10
    };
    test_check_picture(&draw, first_vertex, "first");
    provoking.provokingVertexMode = VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
    test_check_picture(&draw, last_vertex, "last");
}

static const struct depth_mode {
    VkBool32 clamp, clip, from_minus_one;
} depth_modes[] = {{0, 1, 0}, {0, 1, 1}, {1, 0, 0}, {1, 0, 1}, {1, 1, 1}};

static void draw_in_depth_mode(VkCommandBuffer commands, const void *data)
{
    const struct depth_mode *mode = data;
    TEST_FUNCTION(vkCmdSetDepthClampEnableEXT)(commands, mode->clamp);
    TEST_FUNCTION(vkCmdSetDepthClipEnableEXT)(commands, mode->clip);
    TEST_FUNCTION(vkCmdSetDepthClipNegativeOneToOneEXT)(commands, mode->from_minus_one);
    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, TEST_PICTURE_PX, 1, 0.25F, 0.75F});
    vkCmdDraw(commands, 3, 1, 0, 0);
}

/* A row of depths, cleared to 1, after a draw whose z runs from -2 to 2 along it. */
static const float *draw_ramp(struct test_draw_info draw)
{
    struct vkx_image depth = vkx_create_image(
        vk, &(struct vkx_image_info){
                VK_FORMAT_D32_SFLOAT, {TEST_PICTURE_PX, 1}, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT});
    draw.vertex = VERTEX(gl_Position = vec4(4 * corner(i) - 1, 8 * corner(i).x - 2, 1););
    draw.state.depth = depth.format;
    draw.state.depth_stencil = (VkPipelineDepthStencilStateCreateInfo)VKX_DEPTH_LESS;
    draw.targets = (struct vkx_rendering_info){
        {TEST_PICTURE_PX, 1}, .depth = {depth.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.depthStencil = {1}}}};
    test_draw(&draw);
    float *row = test_alloc(sizeof(float[TEST_PICTURE_PX]));
    vkx_read_image(vk, &depth, &(struct vkx_texels){row, sizeof(float[TEST_PICTURE_PX])});
    return row;
}

static double ramp_z(uint32_t x)
{
    return (x + 0.5) / 32 - 2;
}

DriverTest(options, depth_is_clipped_and_clamped_in_either_range,
           .extensions = VKX_NAMES("VK_EXT_depth_clip_enable", "VK_EXT_depth_clip_control",
                                   "VK_EXT_extended_dynamic_state3"))
{
    for (size_t i = 0; i < LC_COUNT(depth_modes); i++) {
        const struct depth_mode *mode = &depth_modes[i];
        const float *row = draw_ramp((struct test_draw_info){
            .state = {TEST_DYNAMIC(VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT, VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT,
                                   VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT)},
            .record = draw_in_depth_mode,
            .data = mode});
        for (uint32_t x = 0; x < TEST_PICTURE_PX; x++) {
            double z = mode->from_minus_one ? (ramp_z(x) + 1) / 2 : ramp_z(x);
            double expected = mode->clip && (z < 0 || z > 1) ? 1 : 0.25 + LC_CLAMP(z, 0, 1) / 2;
            TEST_CHECK(fabs(row[x] - expected) < 1e-5, "mode %zu: depth %u is %g, not %g", i, x, row[x], expected);
        }
    }
}

DriverTest(options, depth_bias_follows_the_slope_up_to_its_clamp)
{
    static const struct {
        float factor, clamp, bias;
    } cases[] = {
        {0.25F, 0, 0.25F / 32}, {0.25F, 0.001F, 0.001F}, {-0.25F, 0.001F, -0.25F / 32}, {-0.25F, -0.001F, -0.001F}};
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        const float *row =
            draw_ramp((struct test_draw_info){.state.raster = {.depthBiasEnable = VK_TRUE,
                                                               .depthBiasClamp = cases[i].clamp,
                                                               .depthBiasSlopeFactor = cases[i].factor}});
        for (uint32_t x = 0; x < TEST_PICTURE_PX; x++) {
            double expected = ramp_z(x) < 0 || ramp_z(x) > 1 ? 1 : ramp_z(x) + cases[i].bias;
            TEST_CHECK(fabs(row[x] - expected) < 1e-5, "case %zu: depth %u is %g, not %g", i, x, row[x], expected);
        }
    }
}
