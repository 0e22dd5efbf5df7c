/* Conservative rasterization: which pixels a triangle touches or fills, and what their fragments are given. */
#include "tests/support/picture.h"

#define CONSERVATIVE \
    .extensions = VKX_NAMES("VK_EXT_conservative_rasterization", "VK_EXT_extended_dynamic_state3"), .is_recent = true
#define MODE(name) VK_CONSERVATIVE_RASTERIZATION_MODE_##name##_EXT

/* Vertices lie on a grid of SUBPIXELS to the pixel, which is the rasterizer's. */
enum { SIDE = 256, PIXELS = SIDE * SIDE, SUBPIXELS = 256 };

struct point {
    int32_t x, y;
};

struct scene {
    VkConservativeRasterizationModeEXT mode;
    int32_t extra; /* subpixels */
    VkCullModeFlags cull;
    uint32_t count;
    struct point (*triangles)[3];
};

/* Sums over a pixel's fragments, but for the last one's primitive, which counts from 1. */
struct pixel {
    float count, full, front, primitive;
};

/* ---- The model, in half subpixels ---- */

static int64_t side(struct point from, struct point to, struct point at)
{
    return (int64_t)(to.x - from.x) * (at.y - from.y) - (int64_t)(to.y - from.y) * (at.x - from.x);
}

static void find_square(struct point pixel, int32_t growth, struct point corners[4])
{
    for (int32_t i = 0; i < 4; i++)
        corners[i] = (struct point){pixel.x * 2 * SUBPIXELS + (i & 1 ? 2 * SUBPIXELS + growth : -growth),
                                    pixel.y * 2 * SUBPIXELS + (i & 2 ? 2 * SUBPIXELS + growth : -growth)};
}

static uint32_t count_outside(struct point from, struct point to, const struct point *points, uint32_t count)
{
    uint32_t outside = 0;
    for (uint32_t i = 0; i < count; i++)
        outside += side(from, to, points[i]) < 0;
    return outside;
}

/* Two convex shapes meet unless an edge of one has all of the other outside. Both run clockwise. */
static bool touches(const struct point triangle[3], struct point pixel, int32_t growth)
{
    static const uint32_t next_corner[4] = {1, 3, 0, 2};
    struct point square[4];
    find_square(pixel, growth, square);
    for (uint32_t i = 0; i < 4; i++)
        if (count_outside(square[i], square[next_corner[i]], triangle, 3) == 3 ||
            count_outside(triangle[i % 3], triangle[(i + 1) % 3], square, 4) == 4)
            return false;
    return true;
}

static bool fills(const struct point triangle[3], struct point pixel)
{
    struct point square[4];
    find_square(pixel, 0, square);
    for (uint32_t i = 0; i < 3; i++)
        if (count_outside(triangle[(i + 1) % 3], triangle[i], square, 4) < 4)
            return false;
    return true;
}

static void paint(struct pixel *pixels, const struct scene *scene, uint32_t index)
{
    const struct point *given = scene->triangles[index];
    bool front = side(given[0], given[1], given[2]) < 0;
    if (scene->cull & (front ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT))
        return;
    struct point triangle[3], low = {SIDE, SIDE}, high = {0, 0};
    int32_t reach_px = scene->extra / SUBPIXELS + 2;
    for (uint32_t i = 0; i < 3; i++) {
        triangle[front ? 2 - i : i] = (struct point){2 * given[i].x, 2 * given[i].y};
        low = (struct point){LC_MIN(low.x, given[i].x / SUBPIXELS), LC_MIN(low.y, given[i].y / SUBPIXELS)};
        high = (struct point){LC_MAX(high.x, given[i].x / SUBPIXELS), LC_MAX(high.y, given[i].y / SUBPIXELS)};
    }
    for (int32_t y = LC_MAX(low.y - reach_px, 0); y < LC_MIN(high.y + reach_px, SIDE); y++) {
        for (int32_t x = LC_MAX(low.x - reach_px, 0); x < LC_MIN(high.x + reach_px, SIDE); x++) {
            struct point at = {x, y};
            bool full = fills(triangle, at);
            if (scene->mode == MODE(UNDERESTIMATE) ? !full : !touches(triangle, at, 1 + 2 * scene->extra))
                continue;
            struct pixel *pixel = &pixels[y * SIDE + x];
            *pixel = (struct pixel){pixel->count + 1, pixel->full + (float)full, pixel->front + (float)front,
                                    (float)index + 1};
        }
    }
}

/* ---- Drawing ---- */

static const char *with_full_coverage(const char *source)
{
    return test_text("#version 460\n#extension GL_NV_conservative_raster_underestimation : require\n%s", source);
}

static void set_state_and_draw(VkCommandBuffer commands, const void *data)
{
    const struct scene *scene = data;
    TEST_FUNCTION(vkCmdSetConservativeRasterizationModeEXT)(commands, scene->mode);
    TEST_FUNCTION(vkCmdSetExtraPrimitiveOverestimationSizeEXT)(commands, (float)scene->extra / SUBPIXELS);
    vkCmdSetCullMode(commands, scene->cull);
    vkCmdDraw(commands, 3 * scene->count, 1, 0, 0);
}

static void check_scene(const struct scene *scene, const char *what)
{
    struct test_draw_info draw =
    {.vertex = GLSL(
            layout(location = 0) in ivec2 position;
            void main() { gl_Position = vec4(vec2(position) / (128 * 256) - 1, 0.5, 1); }),
                    .fragment = with_full_coverage(
                        GLSL(
            layout(location = 0) out vec4 color;
            void main() { color = vec4(1, gl_FragFullyCoveredNV, gl_FrontFacing, gl_PrimitiveID + 1); })),
                        .state =
                            {
                                .attributes = {{0, 0, VK_FORMAT_R32G32_SINT}},
                                .vertex_buffers = {{0, sizeof(struct point)}},
                                .blend = {{VK_TRUE, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE,
                                           .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE}},
                                TEST_DYNAMIC(VK_DYNAMIC_STATE_CONSERVATIVE_RASTERIZATION_MODE_EXT,
                                             VK_DYNAMIC_STATE_EXTRA_PRIMITIVE_OVERESTIMATION_SIZE_EXT,
                                             VK_DYNAMIC_STATE_CULL_MODE),
                            },
                        .vertices = test_buffer(scene->triangles, scene->count * sizeof *scene->triangles).handle,
                        .record = set_state_and_draw, .data = scene,
                    };
    const struct pixel *actual = test_render(VK_FORMAT_R32G32B32A32_SFLOAT, (VkExtent2D){SIDE, SIDE}, &draw);
    struct pixel *expected = test_alloc(PIXELS * sizeof *expected);
    for (uint32_t i = 0; i < scene->count; i++)
        paint(expected, scene, i);
    test_check_words((const uint32_t *)actual, (const uint32_t *)expected, (size_t)PIXELS * 4, what);
}

/* The vertices of each triangle are up to `reach_px` from its centre, and multiples of `grid` subpixels. On a grid of
 * whole pixels, many touch a pixel only at its edge, and many small ones have no area. */
static void check_random_scenes(struct scene scene)
{
    static const struct {
        uint32_t count;
        int32_t reach_px, grid;
    } sizes[] = {{2000, 1, SUBPIXELS}, {2000, 2, 1}, {300, 12, SUBPIXELS / 2}, {40, 70, SUBPIXELS}, {6, 2000, 1}};
    struct test_random random = {1};
    for (uint32_t size = 0; size < LC_COUNT(sizes); size++) {
        int32_t reach = sizes[size].reach_px * SUBPIXELS, grid = sizes[size].grid;
        scene.count = sizes[size].count;
        scene.triangles = test_alloc(scene.count * sizeof *scene.triangles);
        for (uint32_t i = 0; i < scene.count; i++) {
            int32_t x = test_random_between(&random, 0, SIDE * SUBPIXELS);
            int32_t y = test_random_between(&random, 0, SIDE * SUBPIXELS);
            for (uint32_t k = 0; k < 3; k++) {
                scene.triangles[i][k].x = (x + test_random_between(&random, -reach, reach)) / grid * grid;
                scene.triangles[i][k].y = (y + test_random_between(&random, -reach, reach)) / grid * grid;
            }
        }
        check_scene(&scene, test_text("a reach of %d", sizes[size].reach_px));
    }
}

/* ---- Tests ---- */

DriverTest(conservative, overestimation_gives_each_pixel_that_is_touched, CONSERVATIVE)
{
    check_random_scenes((struct scene){MODE(OVERESTIMATE)});
}

DriverTest(conservative, the_extra_size_grows_triangles_in_x_and_y, CONSERVATIVE)
{
    check_random_scenes((struct scene){MODE(OVERESTIMATE), 3 * SUBPIXELS / 2, VK_CULL_MODE_FRONT_BIT});
}

DriverTest(conservative, triangles_without_area_are_culled_as_back_faces, CONSERVATIVE)
{
    check_random_scenes((struct scene){MODE(OVERESTIMATE), .cull = VK_CULL_MODE_BACK_BIT});
}

DriverTest(conservative, underestimation_gives_each_pixel_that_is_filled, CONSERVATIVE)
{
    check_random_scenes((struct scene){MODE(UNDERESTIMATE), .extra = SUBPIXELS});
}

static const VkPipelineRasterizationConservativeStateCreateInfoEXT overestimate = {
    VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_CONSERVATIVE_STATE_CREATE_INFO_EXT,
    .conservativeRasterizationMode = MODE(OVERESTIMATE),
};

/* The rectangle from (20.25, 10.25) to (100.75, 90.75), with x + 2 y at each place. */
static const char clipped_to_rectangle[] = TEST_PICTURE_GLSL GLSL(
    layout(location = 0) out float value;
    out float gl_ClipDistance[4];
    void main() {
        vec2 at = 256 * corner(gl_VertexIndex);
        gl_Position = at_pixel(at);
        gl_ClipDistance = float[](at.x - 20.25, at.y - 10.25, 100.75 - at.x, 90.75 - at.y);
        value = at.x + 2 * at.y;
    });

static double touched_rectangle(int32_t x, int32_t y)
{
    if (x < 20 || x > 100 || y < 10 || y > 90)
        return 0;
    return x + 2 * y + 1.5 + (x > 20 && x < 100 && y > 10 && y < 90 ? 1000 : 0);
}

DriverTest(conservative, a_clipped_triangle_has_no_seam_and_its_inputs_are_extrapolated, CONSERVATIVE)
{
    const char *fragment =
        with_full_coverage(GLSL(
        layout(location = 0) in float value;
        layout(location = 0) out float color;
        void main() { color = round(2 * value) / 2 + (gl_FragFullyCoveredNV ? 1000 : 0); }));
    test_check_picture(&(struct test_draw_info){clipped_to_rectangle, fragment, .state.raster.pNext = &overestimate},
                       touched_rectangle, "the rectangle");
}

static double sampled_rectangle(int32_t x, int32_t y)
{
    return touched_rectangle(x, y) != 0;
}

DriverTest(conservative, no_pixel_is_fully_covered_while_it_is_off, CONSERVATIVE)
{
    const char *fragment =
        with_full_coverage(GLSL(
        layout(location = 0) out float color;
        void main() { color = gl_FragFullyCoveredNV ? 2 : 1; }));
    test_check_picture(&(struct test_draw_info){clipped_to_rectangle, fragment}, sampled_rectangle, "the rectangle");
}

static double first_vertex_along_row(int32_t x, int32_t y)
{
    return y == 7 && x >= 10 && x <= 90 ? 100.25 : 0;
}

static double last_vertex_along_row(int32_t x, int32_t y)
{
    return first_vertex_along_row(x, y) != 0 ? 300.75 : 0;
}

DriverTest(conservative, a_triangle_without_area_has_the_provoking_vertex_s_values,
           .extensions = VKX_NAMES("VK_EXT_conservative_rasterization", "VK_EXT_provoking_vertex"))
{
    static const char vertex[] = TEST_PICTURE_GLSL GLSL(
        layout(location = 0) out float value;
        void main() {
            gl_Position = at_pixel(vec2(10.5 + 40 * gl_VertexIndex, 7.25 + 0.0005 * (gl_VertexIndex % 2)));
            gl_Position.z = 0.25 * (gl_VertexIndex + 1);
            value = 100 * (gl_VertexIndex + 1);
        });
    static const char fragment[] = GLSL(
        layout(location = 0) in float value;
        layout(location = 0) out float color;
        void main() { color = value + gl_FragCoord.z; });
    for (uint32_t last = 0; last < 2; last++) {
        const VkPipelineRasterizationProvokingVertexStateCreateInfoEXT provoking = {
            VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT, &overestimate,
            last ? VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT : VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT};
        test_check_picture(&(struct test_draw_info){vertex, fragment, .state.raster.pNext = &provoking},
                           last ? last_vertex_along_row : first_vertex_along_row, last ? "last" : "first");
    }
}

static void draw_in_query(VkCommandBuffer commands, const void *pool)
{
    vkCmdBeginQuery(commands, *(const VkQueryPool *)pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndQuery(commands, *(const VkQueryPool *)pool, 0);
}

DriverTest(conservative, a_pixel_has_all_the_samples_of_the_mask, CONSERVATIVE)
{
    VkQueryPool pool = test_query_pool(VK_QUERY_TYPE_OCCLUSION, 1, 0);
    test_draw(&(struct test_draw_info){
        clipped_to_rectangle,
        .state.raster.pNext = &overestimate,
        .state.multisample = {.rasterizationSamples = 16, .pSampleMask = &(VkSampleMask){0xfffd}},
        .targets.extent_px = {TEST_PICTURE_PX, TEST_PICTURE_PX},
        .record = draw_in_query,
        .data = &pool,
    });
    cr_assert_eq(*test_query_result(pool, 0), 81 * 81 * 15);
}
