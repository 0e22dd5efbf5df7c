/* Long draws that are cut into segments, points and lines, vertices that are no numbers, and hidden triangles. */
#include "tests/support/harness.h"

#include <math.h>
#include <string.h>

/* ---- Assembly, as transform feedback sees it ---- */

enum { INDICES = 15000, INSTANCES = 2, RESTART = UINT16_MAX };

struct capture {
    uint16_t indices[INDICES];
    VkBuffer index_buffer, captured;
};

static void draw_and_capture(VkCommandBuffer commands, const void *data)
{
    const struct capture *capture = data;
    vkCmdBindIndexBuffer(commands, capture->index_buffer, 0, VK_INDEX_TYPE_UINT16);
    TEST_FUNCTION(vkCmdBindTransformFeedbackBuffersEXT)(commands, 0, 1, &capture->captured, &(VkDeviceSize){0}, NULL);
    TEST_FUNCTION(vkCmdBeginTransformFeedbackEXT)(commands, 0, 0, NULL, NULL);
    vkCmdDrawIndexed(commands, INDICES, INSTANCES, 0, 0, 0);
    TEST_FUNCTION(vkCmdEndTransformFeedbackEXT)(commands, 0, 0, NULL, NULL);
}

/* The primitive that a strip's vertex `n` completes, if any: returns how many vertices it has. */
static uint32_t completed_by(VkPrimitiveTopology topology, uint32_t n, uint32_t at[3])
{
    uint32_t odd = n % 2, odd_pair = (n - 1) / 2 % 2;
    const struct {
        uint32_t count, at[3];
    } primitives[] = {
        [VK_PRIMITIVE_TOPOLOGY_LINE_STRIP] = {n >= 1 ? 2 : 0, {n - 1, n}},
        [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP] = {n >= 2 ? 3 : 0, {n - 2, n - 1 + odd, n - odd}},
        [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN] = {n >= 2 ? 3 : 0, {n - 1, n, 0}},
        [VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY] = {n >= 3 ? 2 : 0, {n - 2, n - 1}},
        [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY] = {n >= 5 && odd ? 3 : 0,
                                                                 {n - 5, n - 3 + 2 * odd_pair, n - 1 - 2 * odd_pair}},
    };
    memcpy(at, primitives[topology].at, sizeof primitives[topology].at);
    return primitives[topology].count;
}

static void assemble(VkPrimitiveTopology topology, const uint16_t *indices, uint32_t *words)
{
    for (uint32_t instance = 0; instance < INSTANCES; instance++) {
        for (uint32_t i = 0, start = 0, at[3]; i < INDICES; i++) {
            if (indices[i] == RESTART) {
                start = i + 1;
                continue;
            }
            for (uint32_t corner = 0, count = completed_by(topology, i - start, at); corner < count; corner++)
                *words++ = instance << 16 | indices[start + at[corner]];
        }
    }
}

DriverTest(primitives, long_strips_with_restarts_assemble_in_order,
           .extensions = VKX_NAMES("VK_EXT_transform_feedback"))
{
    static const VkPrimitiveTopology topologies[] = {
        VK_PRIMITIVE_TOPOLOGY_LINE_STRIP,
        VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
        VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN,
        VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY,
        VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY,
    };
    enum { WORDS = 3 * INDICES * INSTANCES };
    struct test_random random = {1};
    for (uint32_t round = 0; round < 3 * LC_COUNT(topologies); round++) {
        struct capture *capture = test_alloc(sizeof *capture);
        uint32_t strip_length = (uint32_t[]){3, 40, 5000}[round % 3];
        for (uint32_t i = 0; i < INDICES; i++)
            capture->indices[i] =
                test_random_one_in(&random, strip_length) ? RESTART : (uint16_t)test_random_below(&random, 9000);
        struct vkx_buffer captured = vkx_create_buffer(
            vk, &(struct vkx_buffer_info){4 * (size_t)WORDS, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT});
        capture->index_buffer = test_buffer(capture->indices, sizeof capture->indices).handle;
        capture->captured = captured.handle;
        VkPipelineInputAssemblyStateCreateInfo assembly = {.topology = topologies[round / 3],
                                                           .primitiveRestartEnable = VK_TRUE};
        const char *vertex = GLSL(
            layout(location = 0, xfb_buffer = 0, xfb_offset = 0, xfb_stride = 4) out int captured;
            void main() { captured = gl_InstanceIndex << 16 | gl_VertexIndex; gl_Position = vec4(0); });
        test_draw(&(struct test_draw_info){
            .vertex = vertex,
            .state = {.assembly = &assembly, .raster.rasterizerDiscardEnable = VK_TRUE},
            .targets.extent_px = {1, 1},
            .record = draw_and_capture,
            .data = capture,
        });
        uint32_t *expected = test_alloc(4 * (size_t)WORDS);
        assemble(assembly.topology, capture->indices, expected);
        test_check_words(captured.data, expected, WORDS,
                         test_text("topology %d, strips of %u", assembly.topology, strip_length));
    }
}

/* ---- Counting the fragments of each pixel ---- */

enum { SIDE = 128, PIXELS = SIDE * SIDE };

struct vertex {
    float position[4], size;
};

static struct vertex at_pixel(float x, float y, float z)
{
    return (struct vertex){{x * 2 / SIDE - 1, y * 2 / SIDE - 1, z, 1}, 1};
}

static struct test_draw_info counting_draw(const struct vertex *vertices, uint32_t count)
{
    const char *vertex_glsl = GLSL(
        layout(location = 0) in vec4 position;
        layout(location = 1) in float size;
        void main() { gl_Position = position; gl_PointSize = size; });
    const char *fragment = GLSL(
        layout(location = 0) out vec4 color;
        void main() { color = vec4(1); });
    return (struct test_draw_info){
        .vertex = vertex_glsl,
        .fragment = fragment,
        .state.attributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT},
                             {1, 0, VK_FORMAT_R32_SFLOAT, offsetof(struct vertex, size)}},
        .state.vertex_buffers = {{0, sizeof(struct vertex)}},
        .state.blend = {{VK_TRUE, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE}},
        .vertices = test_buffer(vertices, count * sizeof *vertices).handle,
        .vertex_count = count,
    };
}

static void check_counts(const struct test_draw_info *draw, const float *expected, const char *what)
{
    const float *actual = test_render(VK_FORMAT_R32_SFLOAT, (VkExtent2D){SIDE, SIDE}, draw);
    for (uint32_t i = 0; i < PIXELS; i++)
        TEST_CHECK(actual[i] == expected[i], "%s: (%u, %u) has %g fragments, not %g", what, i % SIDE, i / SIDE,
                   actual[i], expected[i]);
}

static bool holds_centre(uint32_t pixel, float left, float top, float width, float height)
{
    uint32_t row = pixel / SIDE;
    float x = (float)(pixel % SIDE) + 0.5F, y = (float)row + 0.5F;
    return x >= left && x < left + width && y >= top && y < top + height;
}

static float random_quarters(struct test_random *random, int32_t low, int32_t high)
{
    return (float)test_random_between(random, 4 * low, 4 * high) / 4;
}

DriverTest(primitives, a_point_is_a_square_if_its_centre_is_in_view)
{
    struct test_random random = {2};
    struct vertex points[400];
    float *expected = test_alloc(PIXELS * sizeof(float));
    for (uint32_t i = 0; i < LC_COUNT(points); i++) {
        float x = random_quarters(&random, -8, SIDE + 8), y = random_quarters(&random, -8, SIDE + 8);
        float size = random_quarters(&random, 1, i % 8 ? 5 : 70);
        points[i] = at_pixel(x, y, 0);
        points[i].size = size;
        for (uint32_t pixel = 0; pixel < PIXELS && x >= 0 && x <= SIDE && y >= 0 && y <= SIDE; pixel++)
            expected[pixel] += holds_centre(pixel, x - size / 2, y - size / 2, size, size);
    }
    struct test_draw_info draw = counting_draw(points, LC_COUNT(points));
    draw.state.assembly = &(VkPipelineInputAssemblyStateCreateInfo){.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST};
    check_counts(&draw, expected, "points");
}

DriverTest(primitives, a_line_is_a_rectangle_between_its_ends)
{
    const float width = 3.5F;
    struct test_random random = {3};
    struct vertex ends[200];
    float *expected = test_alloc(PIXELS * sizeof(float));
    for (uint32_t i = 0; i < LC_COUNT(ends); i += 2) {
        float from = random_quarters(&random, -50, SIDE + 50), to = random_quarters(&random, -50, SIDE + 50);
        float across = random_quarters(&random, 1, SIDE - 1), first = fminf(from, to), length = fabsf(to - from);
        bool upright = test_random_one_in(&random, 2);
        ends[i] = upright ? at_pixel(across, from, 0) : at_pixel(from, across, 0);
        ends[i + 1] = upright ? at_pixel(across, to, 0) : at_pixel(to, across, 0);
        for (uint32_t pixel = 0; pixel < PIXELS; pixel++)
            expected[pixel] += upright ? holds_centre(pixel, across - width / 2, first, width, length)
                                       : holds_centre(pixel, first, across - width / 2, length, width);
    }
    struct test_draw_info draw = counting_draw(ends, LC_COUNT(ends));
    draw.state.assembly = &(VkPipelineInputAssemblyStateCreateInfo){.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST};
    draw.state.raster.lineWidth = width;
    check_counts(&draw, expected, "lines");
}

/* How much of the pixel from `low` to `low + 1` lies between two places. */
static float overlap(uint32_t low, float from, float to)
{
    return fmaxf(fminf((float)low + 1, fmaxf(from, to)) - fmaxf((float)low, fminf(from, to)), 0);
}

DriverTest(primitives, a_smooth_line_scales_alpha_by_the_area_that_it_covers,
           .extensions = VKX_NAMES("VK_EXT_line_rasterization"))
{
    const float width = 2.5F;
    struct test_random random = {5};
    struct vertex ends[60];
    float *expected = test_alloc(PIXELS * sizeof(float));
    for (uint32_t i = 0; i < LC_COUNT(ends); i += 2) {
        float from = random_quarters(&random, -20, SIDE + 20), to = random_quarters(&random, -20, SIDE + 20);
        float across = random_quarters(&random, 1, SIDE - 1);
        bool upright = test_random_one_in(&random, 2);
        ends[i] = upright ? at_pixel(across, from, 0) : at_pixel(from, across, 0);
        ends[i + 1] = upright ? at_pixel(across, to, 0) : at_pixel(to, across, 0);
        for (uint32_t pixel = 0; pixel < PIXELS; pixel++) {
            uint32_t at[2] = {pixel % SIDE, pixel / SIDE};
            expected[pixel] +=
                overlap(at[upright], from, to) * overlap(at[!upright], across - width / 2, across + width / 2);
        }
    }
    struct test_draw_info draw = counting_draw(ends, LC_COUNT(ends));
    draw.state.assembly = &(VkPipelineInputAssemblyStateCreateInfo){.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST};
    draw.state.blend[0].srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA;
    draw.state.raster.lineWidth = width;
    draw.state.raster.pNext = &(VkPipelineRasterizationLineStateCreateInfoEXT){
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT,
        .lineRasterizationMode = VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT};
    const float *actual = test_render(VK_FORMAT_R32_SFLOAT, (VkExtent2D){SIDE, SIDE}, &draw);
    for (uint32_t i = 0; i < PIXELS; i++)
        TEST_CHECK(fabsf(actual[i] - expected[i]) < 1e-3F, "(%u, %u) is covered by %g, not %g", i % SIDE, i / SIDE,
                   actual[i], expected[i]);
}

/* Any of them may cover anything, but none a pixel twice, and the draw must go on after them. */
DriverTest(primitives, extreme_coordinates_are_harmless)
{
    const float values[] = {NAN,    INFINITY, -INFINITY, 3e38F, -3e38F, 1e20F, -1e10F, 1e-38F,
                            1e-44F, 0,        -0.0F,     0.5F,  1,      -1,    1,      300};
    struct test_random random = {4};
    struct vertex vertices[6000];
    for (uint32_t i = 0; i < LC_COUNT(vertices); i++) {
        vertices[i] = at_pixel(random_quarters(&random, 0, SIDE), random_quarters(&random, 0, SIDE), 0.5F);
        vertices[i].size = values[test_random_below(&random, LC_COUNT(values))];
        while (test_random_one_in(&random, 2))
            vertices[i].position[test_random_below(&random, 4)] = values[test_random_below(&random, LC_COUNT(values))];
    }
    for (uint32_t corners = 1; corners <= 3; corners++) {
        struct test_draw_info draw = counting_draw(vertices, LC_COUNT(vertices));
        draw.state.assembly = &(VkPipelineInputAssemblyStateCreateInfo){
            .topology = corners == 3 ? VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST : corners - 1};
        draw.state.raster.depthClampEnable = corners != 2;
        const float *counts = test_render(VK_FORMAT_R32_SFLOAT, (VkExtent2D){SIDE, SIDE}, &draw);
        size_t vertex_count = LC_COUNT(vertices);
        float total = 0;
        for (uint32_t i = 0; i < PIXELS; i++) {
            TEST_CHECK(counts[i] * (float)corners <= (float)vertex_count, "pixel %u has %g fragments", i, counts[i]);
            total += counts[i];
        }
        cr_assert(total > PIXELS / 2.0F, "the ordinary primitives among those of %u corners are missing", corners);
    }
}

/* Large rectangles lower the tiles' depth bound, and each of the others lies just before or behind it. */
static void check_occlusion(VkFormat format, VkCompareOp compare, struct test_random *random)
{
    enum { RECTANGLES = 600, LEVELS = 1024 };
    bool reversed = compare == VK_COMPARE_OP_GREATER || compare == VK_COMPARE_OP_GREATER_OR_EQUAL;
    bool equal_passes = compare == VK_COMPARE_OP_LESS_OR_EQUAL || compare == VK_COMPARE_OP_GREATER_OR_EQUAL;
    struct vertex *vertices = test_alloc(RECTANGLES * sizeof(struct vertex[6]));
    float *expected = test_alloc(PIXELS * sizeof(float));
    int32_t *nearness = test_alloc(PIXELS * sizeof(int32_t));
    for (int32_t i = 0; i < RECTANGLES; i++) {
        int32_t level = i / 100 + test_random_between(random, 1, 2);
        float side = i % 100 < 5 ? 3 * SIDE : random_quarters(random, 1, i / 24 % 2 ? 6 : 60);
        float left = random_quarters(random, 0, SIDE) - side / 2, top = random_quarters(random, 0, SIDE) - side / 2;
        float z = (float)(reversed ? level : LEVELS - level) / LEVELS;
        for (int32_t n = 0; n < 6; n++)
            vertices[6 * i + n] = at_pixel(left + (n % 2 ? side : 0), top + (n >= 2 && n <= 4 ? side : 0), z);
        for (uint32_t pixel = 0; pixel < PIXELS; pixel++) {
            if (holds_centre(pixel, left, top, side, side) && level + equal_passes > nearness[pixel]) {
                nearness[pixel] = level;
                expected[pixel]++;
            }
        }
    }
    struct vkx_image depth = vkx_create_image(
        vk, &(struct vkx_image_info){format, {SIDE, SIDE}, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT});
    struct test_draw_info draw = counting_draw(vertices, 6 * RECTANGLES);
    draw.state.depth = format;
    draw.state.depth_stencil = (VkPipelineDepthStencilStateCreateInfo)VKX_DEPTH_LESS;
    draw.state.depth_stencil.depthCompareOp = compare;
    draw.targets.depth =
        (struct vkx_attachment){depth.view, VK_ATTACHMENT_LOAD_OP_CLEAR, .clear.depthStencil.depth = reversed ? 0 : 1};
    check_counts(&draw, expected, test_text("format %d, comparison %d", format, compare));
}

DriverTest(primitives, only_hidden_triangles_are_dropped)
{
    static const VkFormat formats[] = {VK_FORMAT_D16_UNORM, VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_D32_SFLOAT};
    static const VkCompareOp compares[] = {VK_COMPARE_OP_LESS, VK_COMPARE_OP_LESS_OR_EQUAL, VK_COMPARE_OP_GREATER,
                                           VK_COMPARE_OP_GREATER_OR_EQUAL};
    struct test_random random = {5};
    for (uint32_t i = 0; i < LC_COUNT(formats) * LC_COUNT(compares); i++)
        check_occlusion(formats[i % LC_COUNT(formats)], compares[i / LC_COUNT(formats)], &random);
}

enum { MANY_INSTANCES = 1500000 };

/* The vertices and bins of this draw do not fit in one batch. */
DriverTest(primitives, a_huge_draw_stays_in_order)
{
    const char *vertex = GLSL(
        layout(location = 0) flat out int id;
        void main() {
            id = gl_InstanceIndex;
            vec2 corner = vec2(id % 128, id / 128 % 128) + 1.25 * vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
            gl_Position = vec4(corner / 64 - 1, 0, 1);
        });
    const char *fragment = GLSL(
        layout(location = 0) flat in int id;
        layout(location = 0) out uint color;
        void main() { color = id; });
    const uint32_t *actual = test_render(VK_FORMAT_R32_UINT, (VkExtent2D){SIDE, SIDE},
                                         &(struct test_draw_info){
                                             .vertex = vertex,
                                             .fragment = fragment,
                                             .instance_count = MANY_INSTANCES,
                                         });
    for (uint32_t i = 0; i < PIXELS; i++)
        TEST_CHECK(actual[i] == (MANY_INSTANCES - 1 - i) / PIXELS * PIXELS + i, "pixel %u has %u", i, actual[i]);
}
