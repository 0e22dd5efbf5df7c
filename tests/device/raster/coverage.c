/* Which pixels a triangle covers, in what order triangles land, and how vertices become triangles. */
#include "tests/support/harness.h"

#include <math.h>
#include <string.h>

/* Several tiles, with a part of one along each edge. Vertices lie on a grid of SUBPIXELS to the pixel. */
enum { WIDTH = 203, HEIGHT = 141, PIXELS = WIDTH * HEIGHT, SUBPIXELS = 16 };

struct vertex {
    int32_t x, y; /* in subpixels */
    uint32_t id;
};

/* Each fragment adds 1 to red and replaces alpha with the id of its provoking vertex, negated on back faces. */
struct pixel {
    float count, unused[2], id;
};

static struct test_draw_info counting_draw(const struct vertex *vertices, uint32_t count)
{
    const char *vertex = GLSL(
        layout(location = 0) in ivec2 position;
        layout(location = 1) in uint id;
        layout(location = 0) flat out uint out_id;
        void main() {
            gl_Position = vec4(vec2(position + gl_InstanceIndex * 100) / (vec2(203, 141) * 8) - 1, 0.5, 1);
            out_id = id;
        });
    const char *fragment = GLSL(
        layout(location = 0) flat in uint id;
        layout(location = 0) out vec4 color;
        void main() { color = vec4(1, 0, 0, gl_FrontFacing ? float(id) : -float(id)); });
    return (struct test_draw_info){
        .vertex = vertex,
        .fragment = fragment,
        .state.attributes = {{0, 0, VK_FORMAT_R32G32_SINT}, {1, 0, VK_FORMAT_R32_UINT, offsetof(struct vertex, id)}},
        .state.vertex_buffers = {{0, sizeof(struct vertex)}},
        .state.blend = {{VK_TRUE, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE,
                         .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE}},
        .vertices = test_buffer(vertices, count * sizeof(*vertices)).handle,
        .vertex_count = count,
    };
}

/* ---- The model ---- */

struct canvas {
    VkPipelineRasterizationStateCreateInfo raster;
    VkRect2D scissor;
    struct pixel pixels[PIXELS];
};

static struct canvas *new_canvas(void)
{
    struct canvas *canvas = test_alloc(sizeof(*canvas));
    canvas->scissor.extent = (VkExtent2D){WIDTH, HEIGHT};
    return canvas;
}

/* Positive to the right of the edge, with y down. */
static int64_t side(struct vertex from, struct vertex to, int64_t x, int64_t y)
{
    return (int64_t)(to.x - from.x) * (y - from.y) - (int64_t)(to.y - from.y) * (x - from.x);
}

/* For the edges of a clockwise triangle, which owns the samples on its top and left edges. */
static bool is_inside(struct vertex from, struct vertex to, int32_t x_px, int32_t y_px)
{
    bool top_or_left = to.y < from.y || (to.y == from.y && to.x > from.x);
    return side(from, to, x_px * SUBPIXELS + SUBPIXELS / 2, y_px * SUBPIXELS + SUBPIXELS / 2) + top_or_left > 0;
}

/* `a` is the provoking vertex. */
static void paint(struct canvas *canvas, struct vertex a, struct vertex b, struct vertex c)
{
    int64_t area = side(a, b, c.x, c.y);
    bool front = (area > 0) == (canvas->raster.frontFace == VK_FRONT_FACE_CLOCKWISE);
    if (area == 0 || canvas->raster.cullMode & (front ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT))
        return;
    struct vertex second = area > 0 ? b : c, third = area > 0 ? c : b;

    VkRect2D scissor = canvas->scissor;
    int32_t left = LC_MAX(LC_MIN(a.x, LC_MIN(b.x, c.x)) / SUBPIXELS, scissor.offset.x);
    int32_t top = LC_MAX(LC_MIN(a.y, LC_MIN(b.y, c.y)) / SUBPIXELS, scissor.offset.y);
    int32_t right =
        LC_MIN(LC_MAX(a.x, LC_MAX(b.x, c.x)) / SUBPIXELS + 1, scissor.offset.x + (int32_t)scissor.extent.width);
    int32_t bottom =
        LC_MIN(LC_MAX(a.y, LC_MAX(b.y, c.y)) / SUBPIXELS + 1, scissor.offset.y + (int32_t)scissor.extent.height);
    for (int32_t y = top; y < bottom; y++) {
        for (int32_t x = left; x < right; x++) {
            if (!is_inside(a, second, x, y) || !is_inside(second, third, x, y) || !is_inside(third, a, x, y))
                continue;
            canvas->pixels[y * WIDTH + x].count++;
            canvas->pixels[y * WIDTH + x].id = front ? (float)a.id : -(float)a.id;
        }
    }
}

static void check_draw(const struct canvas *canvas, const struct test_draw_info *draw, const char *what)
{
    const struct pixel *actual = test_render(VK_FORMAT_R32G32B32A32_SFLOAT, (VkExtent2D){WIDTH, HEIGHT}, draw);
    for (uint32_t i = 0; i < PIXELS; i++) {
        const struct pixel *expected = &canvas->pixels[i];
        TEST_CHECK(actual[i].count == expected->count && actual[i].id == expected->id,
                   "%s: (%u, %u) was hit %g times and last by %g, not %g times and last by %g", what, i % WIDTH,
                   i / WIDTH, actual[i].count, actual[i].id, expected->count, expected->id);
    }
}

/* ---- Tests ---- */

/* The vertices of each triangle are up to `reach_px` from its centre, and multiples of `grid` subpixels. */
static struct vertex *random_triangles(uint32_t count, int32_t reach_px, int32_t grid, struct test_random *random)
{
    struct vertex *vertices = test_alloc(count * sizeof(struct vertex[3]));
    int32_t reach = reach_px * SUBPIXELS;
    for (uint32_t i = 0; i < 3 * count; i += 3) {
        int32_t x = test_random_between(random, 0, WIDTH * SUBPIXELS),
                y = test_random_between(random, 0, HEIGHT * SUBPIXELS);
        for (uint32_t n = i; n < i + 3; n++) {
            vertices[n] = (struct vertex){(x + test_random_between(random, -reach, reach)) / grid * grid,
                                          (y + test_random_between(random, -reach, reach)) / grid * grid, n + 1};
        }
    }
    return vertices;
}

static void paint_list(struct canvas *canvas, const struct vertex *vertices, uint32_t count)
{
    for (uint32_t i = 0; i < 3 * count; i += 3)
        paint(canvas, vertices[i], vertices[i + 1], vertices[i + 2]);
}

/* On a grid of half pixels, many edges and vertices run through the centres of pixels. */
DriverTest(coverage, triangles_of_all_sizes_follow_the_top_left_rule_in_order)
{
    static const struct {
        uint32_t count;
        int32_t reach_px, grid;
    } cases[] = {
        {60000, 1, 1}, {20000, 2, SUBPIXELS / 2}, {3000, 9, SUBPIXELS / 2}, {500, 40, 1}, {60, 150, SUBPIXELS / 2}};
    struct test_random random = {1};
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        struct vertex *vertices = random_triangles(cases[i].count, cases[i].reach_px, cases[i].grid, &random);
        struct canvas *canvas = new_canvas();
        paint_list(canvas, vertices, cases[i].count);
        struct test_draw_info draw = counting_draw(vertices, 3 * cases[i].count);
        check_draw(canvas, &draw, test_text("reach %d", cases[i].reach_px));
    }
}

enum { MIXED_TRIANGLES = 200 };

static void draw_in_scissor(VkCommandBuffer commands, const void *data)
{
    vkCmdSetScissor(commands, 0, 1, &((const struct canvas *)data)->scissor);
    vkCmdDraw(commands, 3 * MIXED_TRIANGLES, 1, 0, 0);
}

DriverTest(coverage, culling_and_the_scissor_remove_what_they_should)
{
    struct test_random random = {2};
    struct vertex *vertices = random_triangles(MIXED_TRIANGLES, 30, 1, &random);
    struct test_draw_info draw = counting_draw(vertices, 3 * MIXED_TRIANGLES);
    for (uint32_t i = 0; i < 8; i++) {
        struct canvas *canvas = new_canvas();
        canvas->raster = (VkPipelineRasterizationStateCreateInfo){.cullMode = i % 4, .frontFace = i / 4};
        canvas->scissor = (VkRect2D){{test_random_between(&random, 0, 70), test_random_between(&random, 0, 70)},
                                     {test_random_between(&random, 1, 130), test_random_between(&random, 1, 70)}};
        paint_list(canvas, vertices, MIXED_TRIANGLES);
        draw.state.raster = canvas->raster;
        draw.record = draw_in_scissor;
        draw.data = canvas;
        check_draw(canvas, &draw, test_text("state %u", i));
    }
}

enum { FIRST_INDEX = 3, INDICES = 700, VERTEX_OFFSET = 5, FIRST_INSTANCE = 1, INSTANCES = 2, RESTART = -1 };

struct indexed_draw {
    VkPipelineInputAssemblyStateCreateInfo assembly;
    VkIndexType type;
    VkBuffer buffer;
    int32_t indices[FIRST_INDEX + INDICES];
};

static void draw_indexed(VkCommandBuffer commands, const void *data)
{
    const struct indexed_draw *draw = data;
    vkCmdBindIndexBuffer(commands, draw->buffer, 0, draw->type);
    vkCmdDrawIndexed(commands, INDICES, INSTANCES, FIRST_INDEX, VERTEX_OFFSET, FIRST_INSTANCE);
}

static void paint_instance(struct canvas *canvas, const struct indexed_draw *draw, const struct vertex *vertices,
                           int32_t instance)
{
    struct vertex run[INDICES];
    uint32_t length = 0;
    for (uint32_t i = FIRST_INDEX; i < FIRST_INDEX + INDICES; i++) {
        if (draw->indices[i] == RESTART) {
            length = 0;
            continue;
        }
        struct vertex next = vertices[draw->indices[i] + VERTEX_OFFSET];
        uint32_t n = length++;
        run[n] = (struct vertex){next.x + 100 * instance, next.y + 100 * instance, next.id};
        if (n < 2)
            continue;
        if (draw->assembly.topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN)
            paint(canvas, run[n - 1], run[n], run[0]);
        else if (draw->assembly.topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP)
            paint(canvas, run[n - 2], run[n - 1 + n % 2], run[n - n % 2]);
        else if (n % 3 == 2)
            paint(canvas, run[n - 2], run[n - 1], run[n]);
    }
}

static void choose_indices(struct indexed_draw *draw, int32_t vertex_count, struct test_random *random)
{
    uint16_t narrow[LC_COUNT(draw->indices)];
    for (size_t i = 0; i < LC_COUNT(narrow); i++) {
        bool restart = draw->assembly.primitiveRestartEnable && test_random_one_in(random, i < 200 ? 6 : 200);
        draw->indices[i] = restart ? RESTART : test_random_between(random, 0, vertex_count - 1);
        narrow[i] = (uint16_t)draw->indices[i];
    }
    draw->buffer = draw->type == VK_INDEX_TYPE_UINT16 ? test_buffer(narrow, sizeof(narrow)).handle
                                                      : test_buffer(draw->indices, sizeof(draw->indices)).handle;
}

DriverTest(coverage, indexed_instances_of_lists_strips_and_fans_assemble)
{
    enum { TRIANGLES = 40 };
    struct test_random random = {3};
    struct vertex *vertices = random_triangles(TRIANGLES, 1, 1, &random);
    struct test_draw_info draw = counting_draw(vertices, 3 * TRIANGLES);
    for (uint32_t i = 0; i < 6; i++) {
        struct indexed_draw indexed = {
            .assembly = {.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST + i / 2, .primitiveRestartEnable = i >= 2},
            .type = i % 2 ? VK_INDEX_TYPE_UINT32 : VK_INDEX_TYPE_UINT16,
        };
        choose_indices(&indexed, 3 * TRIANGLES - VERTEX_OFFSET, &random);
        struct canvas *canvas = new_canvas();
        for (int32_t instance = FIRST_INSTANCE; instance < FIRST_INSTANCE + INSTANCES; instance++)
            paint_instance(canvas, &indexed, vertices, instance);
        draw.state.assembly = &indexed.assembly;
        draw.record = draw_indexed;
        draw.data = &indexed;
        check_draw(canvas, &draw, test_text("topology %d, index type %d", indexed.assembly.topology, indexed.type));
    }
}

/* A jittered grid with a different w at each vertex. Its border lies `reach` viewports away, to be clipped. */
static void check_watertight(uint32_t cells, float reach, struct test_random *random)
{
    uint32_t side_count = cells + 1;
    float(*grid)[4] = test_alloc(sizeof(float[4]) * side_count * side_count);
    for (uint32_t i = 0; i < side_count * side_count; i++) {
        float w = test_random_float(random, 0.3F, 5);
        for (uint32_t axis = 0; axis < 2; axis++) {
            uint32_t line = axis ? i / side_count : i % side_count;
            float position = ((float)line + test_random_float(random, -0.2F, 0.2F)) / (float)cells * 3 - 1.5F;
            grid[i][axis] = (line % cells ? position : copysignf(reach, position)) * w;
        }
        grid[i][2] = w / 2;
        grid[i][3] = w;
    }

    struct test_draw_info draw = counting_draw(&(struct vertex){0}, 1);
    draw.vertex = GLSL(
        layout(push_constant) uniform Push { int cells; };
        layout(binding = 0) readonly buffer Grid { vec4 grid[]; };
        layout(location = 0) flat out uint id;
        void main() {
            int cell = gl_VertexIndex / 6, corner = int[](0, 1, 2, 2, 1, 3)[gl_VertexIndex % 6];
            gl_Position = grid[(cell / cells + corner / 2) * (cells + 1) + cell % cells + corner % 2];
            id = 1;
        });
    draw.state.attributes[0].format = VK_FORMAT_UNDEFINED;
    draw.state.raster.frontFace = VK_FRONT_FACE_CLOCKWISE;
    draw.bindings[0] =
        (struct vkx_binding)VKX_STORAGE_BUFFER(test_buffer(grid, sizeof(float[4]) * side_count * side_count).handle);
    draw.push = &cells;
    draw.push_B = sizeof(cells);
    draw.vertex_count = 6 * cells * cells;

    struct canvas *canvas = new_canvas();
    for (uint32_t i = 0; i < PIXELS; i++)
        canvas->pixels[i] = (struct pixel){.count = 1, .id = 1};
    check_draw(canvas, &draw, test_text("%u cells", cells));
}

DriverTest(coverage, a_mesh_covers_each_pixel_once)
{
    struct test_random random = {4};
    check_watertight(200, 2, &random);
    check_watertight(17, 2, &random);
    check_watertight(2, 30, &random);
    check_watertight(2, 1e5F, &random);
}

/* Far more triangles than the rasterizer holds at a time. Each covers the centre of one pixel. */
DriverTest(coverage, two_million_triangles_land_in_order)
{
    enum { TRIANGLES = 2000000 };
    struct test_draw_info draw = counting_draw(&(struct vertex){0}, 1);
    draw.vertex = GLSL(
        layout(location = 0) flat out uint id;
        void main() {
            id = gl_VertexIndex / 3 + 1;
            uint pixel = (id * 2654435761u >> 8) % (203 * 141), corner = gl_VertexIndex % 3;
            vec2 at = vec2(pixel % 203, pixel / 203) + 1.5 * vec2(corner / 2, corner % 2);
            gl_Position = vec4(at / vec2(203, 141) * 2 - 1, 0, 1);
        });
    draw.state.attributes[0].format = VK_FORMAT_UNDEFINED;
    draw.vertex_count = 3 * TRIANGLES;

    struct canvas *canvas = new_canvas();
    for (uint32_t id = 1; id <= TRIANGLES; id++) {
        struct pixel *pixel = &canvas->pixels[(id * 2654435761U >> 8) % PIXELS];
        *pixel = (struct pixel){.count = pixel->count + 1, .id = (float)id};
    }
    check_draw(canvas, &draw, "one draw");
}
