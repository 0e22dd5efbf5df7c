/* What reaches the shaders of a draw: attributes, clipped and interpolated outputs, derivatives. */
#include "tests/support/format_model.h"

#include <math.h>
#include <string.h>

enum { WIDTH = 96, HEIGHT = 80, PIXELS = WIDTH * HEIGHT };

struct vertex {
    float position[4];
    float value, clip_distance;
};

/* What the fragment shader writes. */
struct fragment {
    float value, screen_value, depth, inverse_w;
};

static const VkViewport viewports[] = {{0, 0, WIDTH, HEIGHT, 0, 1}, {10, 70, 70, -64, 0.75F, 0.25F}};

static void draw_in_viewport(VkCommandBuffer commands, const void *viewport)
{
    vkCmdSetViewport(commands, 0, 1, viewport);
    vkCmdDraw(commands, 3, 1, 0, 0);
}

/* Finds the point of the triangle's plane that projects to (x, y), by Cramer's rule, which needs no clipping. Returns
 * whether it is in the triangle and in all half-spaces. */
static bool trace(const struct vertex *triangle, const VkViewport *viewport, double x_px, double y_px,
                  struct fragment *fragment)
{
    double x = (x_px - viewport->x) / viewport->width * 2 - 1, y = (y_px - viewport->y) / viewport->height * 2 - 1;
    double weights[3];
    for (uint32_t i = 0; i < 3; i++) {
        const float *a = triangle[(i + 1) % 3].position, *b = triangle[(i + 2) % 3].position;
        weights[i] = (a[0] - x * a[3]) * (b[1] - y * b[3]) - (a[1] - y * a[3]) * (b[0] - x * b[3]);
    }
    bool inside = fabs(x) < 1 && fabs(y) < 1;
    double z = 0, w = 0, value = 0, screen_value = 0, clip_distance = 0;
    for (uint32_t i = 0; i < 3; i++) {
        double weight = weights[i] / (weights[0] + weights[1] + weights[2]);
        inside &= weight > 0;
        z += weight * triangle[i].position[2];
        w += weight * triangle[i].position[3];
        value += weight * triangle[i].value;
        screen_value += weight * triangle[i].position[3] * triangle[i].value;
        clip_distance += weight * triangle[i].clip_distance;
    }
    double depth = viewport->minDepth + z / w * (viewport->maxDepth - viewport->minDepth);
    *fragment = (struct fragment){(float)value, (float)(screen_value / w), (float)depth, (float)(1 / w)};
    return inside && z > 0 && z < w && clip_distance > 0;
}

/* Vertices snap to a grid, so a value may be that of any point this near. Returns whether the pixel was compared. */
static bool check_pixel(const struct vertex *triangle, const VkViewport *viewport, uint32_t pixel, const float *actual,
                        uint32_t number)
{
    const double near_px = 1.0 / 32;
    uint32_t x = pixel % WIDTH, y = pixel / WIDTH, inside = 0;
    float values[4][4];
    for (uint32_t i = 0; i < 4; i++) {
        struct fragment fragment;
        inside += trace(triangle, viewport, x + 0.5 + (i & 1 ? near_px : -near_px),
                        y + 0.5 + (i & 2 ? near_px : -near_px), &fragment);
        memcpy(values[i], &fragment, sizeof(fragment));
    }
    bool covered = actual[3] != 0;
    TEST_CHECK(inside != (covered ? 0 : 4), "triangle %u should%s cover (%u, %u)", number, covered ? " not" : "", x, y);
    bool on_screen = triangle[0].position[3] > 0 && triangle[1].position[3] > 0 && triangle[2].position[3] > 0;
    for (uint32_t c = 0; inside == 4 && c < 4; c++) {
        /* A vertex behind the eye has no place on the screen to interpolate from without perspective. */
        if (c == offsetof(struct fragment, screen_value) / sizeof(float) && !on_screen)
            continue;
        float low = fminf(fminf(values[0][c], values[1][c]), fminf(values[2][c], values[3][c]));
        float high = fmaxf(fmaxf(values[0][c], values[1][c]), fmaxf(values[2][c], values[3][c]));
        float slack = 1e-4F * fmaxf(1, fabsf(high));
        TEST_CHECK(actual[c] > low - slack && actual[c] < high + slack,
                   "triangle %u: value %u at (%u, %u) is %g, not in [%g, %g]", number, c, x, y, actual[c], low, high);
    }
    return inside == 4;
}

DriverTest(interpolation, clipped_triangles_match_a_ray_tracer)
{
    struct test_random random = {1};
    struct vkx_buffer vertices = test_buffer(NULL, sizeof(struct vertex[3]));
    const char *vertex_glsl = GLSL(
        layout(location = 0) in vec4 position;
        layout(location = 1) in vec2 values;
        layout(location = 0) out float value;
        layout(location = 3, component = 2) noperspective out float screen_value;
        out float gl_ClipDistance[1];
        void main() { gl_Position = position; value = screen_value = values.x; gl_ClipDistance[0] = values.y; });
    const char *fragment =
        GLSL(
        layout(location = 0) in float value;
        layout(location = 3, component = 2) noperspective in float screen_value;
        layout(location = 0) out vec4 color;
        void main() { color = vec4(value, screen_value, gl_FragCoord.zw); });
    struct test_draw_info draw = {
        .vertex = vertex_glsl,
        .fragment = fragment,
        .state.attributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT},
                             {1, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(struct vertex, value)}},
        .state.vertex_buffers = {{0, sizeof(struct vertex)}},
        .vertices = vertices.handle,
        .record = draw_in_viewport,
    };

    uint32_t compared = 0;
    struct vertex *triangle = vertices.data;
    for (uint32_t number = 0; number < 40; number++) {
        for (uint32_t i = 0; i < 3; i++) {
            /* Every fourth triangle has a vertex behind the eye. */
            float w = test_random_float(&random, 0.5F, 3) * (number % 4 == 3 && i == number % 3 ? -1.0F : 1);
            triangle[i] = (struct vertex){{test_random_float(&random, -3, 3), test_random_float(&random, -3, 3),
                                           w * test_random_float(&random, -0.5F, 1.5F), w},
                                          test_random_float(&random, -1, 1),
                                          test_random_float(&random, -1, 4)};
        }
        draw.data = &viewports[number / 4 % LC_COUNT(viewports)];
        const float *pixels = test_render(VK_FORMAT_R32G32B32A32_SFLOAT, (VkExtent2D){WIDTH, HEIGHT}, &draw);
        for (uint32_t i = 0; i < PIXELS; i++)
            compared += check_pixel(triangle, draw.data, i, &pixels[4 * i], number);
    }
    cr_assert_gt(compared, PIXELS);
}

/* One small triangle in each cell of 3x3 pixels, so that quads of different triangles come side by side. */
DriverTest(interpolation, derivatives_use_helpers_outside_the_triangle_and_after_demotion)
{
    enum { CELL = 3, COLUMNS = WIDTH / CELL, ROWS = HEIGHT / CELL };
    const char *vertex = GLSL(
        layout(location = 0) out float value;
        void main() {
            vec2 corner = vec2(gl_VertexIndex % 2, gl_VertexIndex / 2) * 2.5;
            vec2 at = vec2(gl_InstanceIndex % 32, gl_InstanceIndex / 32) * 3 + corner;
            gl_Position = vec4(at / vec2(48, 40) - 1, 0, 1);
            value = corner.x * (gl_InstanceIndex % 7) - corner.y * (gl_InstanceIndex % 5);
        });
    const char *fragment = "#extension GL_EXT_demote_to_helper_invocation : enable\n" GLSL(
        layout(location = 0) in float value;
        layout(location = 0) out vec4 color;
        void main() {
            if (int(gl_FragCoord.x) % 4 == 1)
                demote;
            color = vec4(dFdx(value), dFdyFine(value), fwidth(value), dFdxFine(gl_FragCoord.x * gl_FragCoord.y));
            if (int(gl_FragCoord.y) % 5 == 2)
                discard;
        });
    const float(*pixels)[4] = test_render(VK_FORMAT_R32G32B32A32_SFLOAT, (VkExtent2D){WIDTH, HEIGHT},
                                          &(struct test_draw_info){
                                              .vertex = vertex,
                                              .fragment = fragment,
                                              .instance_count = COLUMNS * ROWS,
                                          });

    for (uint32_t i = 0; i < PIXELS; i++) {
        uint32_t x = i % WIDTH, y = i / WIDTH, instance = y / CELL * COLUMNS + x / CELL;
        bool drawn = y / CELL < ROWS && x % CELL + y % CELL < 2 && x % 4 != 1 && y % 5 != 2;
        const double expected[] = {instance % 7, -(double)(instance % 5), instance % 7 + instance % 5, y + 0.5};
        for (uint32_t c = 0; c < 4; c++) {
            TEST_CHECK(fabs(pixels[i][c] - (drawn ? expected[c] : 0)) < 1e-3, "value %u at (%u, %u) is %g, not %g", c,
                       x, y, pixels[i][c], drawn ? expected[c] : 0);
        }
    }
}

static void check_attribute(const struct test_format *format, VkVertexInputRate rate, struct test_random *random)
{
    enum { COUNT = 39, OFFSET_B = 4 };
    static const char source[] = GLSL(
        layout(location = 2) in COLOR attribute_value;
        layout(binding = 0) buffer Out { COLOR values[]; };
        void main() { values[gl_VertexIndex + 39 * gl_InstanceIndex] = attribute_value; gl_Position = vec4(0); });

    uint32_t stride_B = lc_round_up(format->element_B, 4) + 8;
    struct vkx_buffer vertices = test_buffer(NULL, (size_t)COUNT * stride_B);
    uint8_t *elements = (uint8_t *)vertices.data + OFFSET_B;
    for (size_t i = 0; i < COUNT; i++)
        test_random_element(format, random, elements + i * stride_B);
    struct vkx_buffer out = test_buffer(NULL, sizeof(VkClearColorValue[2][COUNT]));
    test_draw(&(struct test_draw_info){
        .vertex = test_text("#define COLOR %svec4\n%s", test_format_prefix(format), source),
        .bindings = {VKX_STORAGE_BUFFER(out.handle)},
        .state = {.attributes = {{2, 0, format->format, OFFSET_B}}, .vertex_buffers = {{0, stride_B, rate}}},
        .targets.extent_px = {1, 1},
        .vertices = vertices.handle,
        .vertex_count = COUNT,
        .instance_count = 2,
    });

    for (size_t i = 0; i < 2 * (size_t)COUNT; i++) {
        double actual[4];
        double expected[4];
        test_color_from_shader(format, (VkClearColorValue *)out.data + i, actual);
        test_decode(format, elements + (rate == VK_VERTEX_INPUT_RATE_VERTEX ? i % COUNT : i / COUNT) * stride_B,
                    expected);
        for (uint32_t c = 0; c < 4; c++)
            TEST_CHECK(fabs(actual[c] - expected[c]) < 1e-6, "%s: channel %u of %zu is %g, not %g", format->name, c, i,
                       actual[c], expected[c]);
    }
}

DriverTest(interpolation, attributes_of_every_format_are_fetched_by_vertex_and_by_instance)
{
    struct test_random random = {2};
    uint32_t checked = 0;
    for (const struct test_format *format = test_formats; format->name; format++) {
        VkFormatProperties properties;
        vkGetPhysicalDeviceFormatProperties(vk->physical, format->format, &properties);
        if (!(properties.bufferFeatures & VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT) || format->bits[0] == 64 ||
            format->numeric == TEST_SRGB)
            continue;
        check_attribute(format, checked++ % 4 ? VK_VERTEX_INPUT_RATE_VERTEX : VK_VERTEX_INPUT_RATE_INSTANCE, &random);
    }
    cr_assert_geq(checked, 39);
}
