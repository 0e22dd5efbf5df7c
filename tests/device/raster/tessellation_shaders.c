/* Tessellation from end to end: control shaders, the tessellator's modes, and evaluation shaders. */
#include "tests/support/image_model.h"
#include "tests/support/picture.h"

#include <math.h>
#include <string.h>

/* A patch has a cell of 32 by 32 pixels, and its four vertices at the cell's corners. */
static const char cell_corners[] = TEST_PICTURE_GLSL GLSL(
    layout(location = 0) out vec2 place;
    void main() { place = 32 * (vec2(gl_VertexIndex / 4 % 4, gl_VertexIndex / 16) + corner(gl_VertexIndex % 4)); });

/* Three invocations pass on three corners. After the barrier, one reads what another wrote. Patch 5 is discarded. */
static const char uneven_levels[] = GLSL(
    layout(vertices = 3) out;
    layout(location = 0) in vec2 place[];
    layout(location = 0) out vec2 corners[];
    layout(location = 1) patch out float base;
    void main() {
        corners[gl_InvocationID] = place[gl_InvocationID];
        barrier();
        if (gl_InvocationID == 0)
            base = corners[2].y + gl_PatchVerticesIn + 1000 * gl_PrimitiveID;
        float level = 1 + 0.43 * gl_PrimitiveID * gl_PrimitiveID;
        gl_TessLevelOuter[gl_InvocationID] = gl_PrimitiveID == 5 && gl_InvocationID == 1 ? 0 : level + gl_InvocationID;
        gl_TessLevelOuter[3] = 2.5;
        gl_TessLevelInner = float[](level, 1 + gl_PrimitiveID % 4);
    });

static const char *fill_cell(const char *layout)
{
    static const char source[] = TEST_PICTURE_GLSL GLSL(
        layout(location = 0) in vec2 corners[];
        layout(location = 1) patch in float base;
        layout(location = 0) out float value;
        void main() {
            vec2 at = corners[0] + gl_TessCoord.x * (corners[1] - corners[0]) + gl_TessCoord.y * (corners[2] - corners[0]);
            gl_Position = at_pixel(at);
            value = base + at.x + 2 * at.y;
        });
    return test_text("layout(%s) in;\n%s", layout, source);
}

static double quads(int32_t x, int32_t y)
{
    int32_t patch = y / 32 * 4 + x / 32, base = y / 32 * 32 + 32 + 4 + 1000 * patch;
    return patch == 5 ? 0 : base + x + 0.5 + 2 * (y + 0.5);
}

static double triangles(int32_t x, int32_t y)
{
    int32_t across = x % 32 + y % 32;
    if (across == 31)
        return NAN;
    return across < 31 ? quads(x, y) : 0;
}

DriverTest(tessellation, each_domain_and_spacing_covers_its_patch_once)
{
    static const char *const spacings[] = {"equal_spacing", "fractional_even_spacing", "fractional_odd_spacing"};
    for (size_t i = 0; i < 2 * LC_COUNT(spacings); i++) {
        const char *layout = test_text("%s, %s", i % 2 ? "triangles" : "quads", spacings[i / 2]);
        struct test_draw_info draw = {cell_corners, .control = uneven_levels, .evaluation = fill_cell(layout),
                                      .state.patch_size = 4, .vertex_count = 64};
        test_check_picture(&draw, i % 2 ? triangles : quads, layout);
    }
}

static const char pushed_level[] = GLSL(
    layout(vertices = 1) out;
    layout(push_constant) uniform Push { float level; };
    void main() {
        gl_TessLevelOuter = float[](level, level, level, level);
        gl_TessLevelInner = float[](level, level);
    });

static const char *span_picture(const char *layout)
{
    return test_text("layout(%s) in; void main() { gl_Position = vec4(2 * gl_TessCoord.xy - 1, 0, 1); %s }", layout,
                     strstr(layout, "point_mode") ? "gl_PointSize = 1;" : "");
}

enum { PATCHES = 37 };

static void draw_in_query(VkCommandBuffer commands, const void *pool)
{
    vkCmdBeginQuery(commands, *(const VkQueryPool *)pool, 0, 0);
    vkCmdDraw(commands, 2 * PATCHES + 1, 1, 0, 0);
    vkCmdEndQuery(commands, *(const VkQueryPool *)pool, 0);
}

DriverTest(tessellation, levels_round_by_their_spacing_and_give_the_primitives_of_their_mode)
{
    static const struct {
        const char *layout;
        float level;
        uint32_t primitives;
    } cases[] = {
        {"quads", 0.1F, 2},
        {"quads", 4.2F, 2 * 5 * 5},
        {"quads", INFINITY, 2 * 64 * 64},
        {"quads", NAN, 0},
        {"quads, fractional_even_spacing", 4.2F, 2 * 6 * 6},
        {"quads, fractional_odd_spacing", 5.1F, 2 * 7 * 7},
        {"quads, fractional_odd_spacing", 1000, 2 * 63 * 63},
        {"quads, point_mode", 3, 4 * 4},
        {"triangles", 1, 1},
        {"triangles", 5, 3 * 5 * 5 / 2},
        {"triangles", -1, 0},
        {"triangles, point_mode", 4, 12 + 6 + 1},
        {"isolines", 2.5F, 3 * 3},
        {"isolines, fractional_even_spacing", 2.5F, 3 * 4},
        {"isolines, point_mode", 3, 3 * 4},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        VkQueryPool pool = test_query_pool(VK_QUERY_TYPE_PIPELINE_STATISTICS, 1,
                                           VK_QUERY_PIPELINE_STATISTIC_CLIPPING_INVOCATIONS_BIT |
                                               VK_QUERY_PIPELINE_STATISTIC_TESSELLATION_CONTROL_SHADER_PATCHES_BIT);
        test_draw(&(struct test_draw_info){
            .control = pushed_level,
            .evaluation = span_picture(cases[i].layout),
            .state.patch_size = 2,
            .targets.extent_px = {1, 1},
            .push = &cases[i].level,
            .push_B = sizeof(float),
            .record = draw_in_query,
            .data = &pool,
        });
        test_check_words(test_query_result(pool, 0), (uint32_t[]){PATCHES * cases[i].primitives, PATCHES}, 2,
                         test_text("%s at level %g", cases[i].layout, cases[i].level));
    }
}

static void draw_with_origin(VkCommandBuffer commands, const void *origin)
{
    TEST_FUNCTION(vkCmdSetTessellationDomainOriginEXT)(commands, *(const VkTessellationDomainOrigin *)origin);
    TEST_FUNCTION(vkCmdSetPatchControlPointsEXT)(commands, 3);
    vkCmdDraw(commands, 3, 1, 0, 0);
}

/* With the origin at the upper left, the domain lies as the framebuffer does. */
DriverTest(tessellation, the_origin_of_the_domain_reverses_the_winding,
           .extensions = VKX_NAMES("VK_EXT_extended_dynamic_state2", "VK_EXT_extended_dynamic_state3"))
{
    for (uint32_t i = 0; i < 4; i++) {
        VkTessellationDomainOrigin origin = i / 2;
        bool clockwise = i % 2;
        const char *fragment = GLSL(
            layout(location = 0) out uint color;
            void main() { color = gl_FrontFacing ? 1 : 2; });
        const uint32_t *facing = test_render(VK_FORMAT_R32_UINT, (VkExtent2D){8, 8},
                                             &(struct test_draw_info){
                                                 .control = pushed_level,
                                                 .evaluation = span_picture(clockwise ? "quads, cw" : "quads, ccw"),
                                                 .fragment = fragment,
                                                 .state = {.patch_size = 1,
                                                           TEST_DYNAMIC(VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT,
                                                                        VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT)},
                                                 .push = &(float){3},
                                                 .push_B = sizeof(float),
                                                 .record = draw_with_origin,
                                                 .data = &origin,
                                             });
        bool front = clockwise == (origin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT);
        for (uint32_t pixel = 0; pixel < 8 * 8; pixel++)
            TEST_CHECK(facing[pixel] == (front ? 1 : 2), "case %u: pixel %u has %u", i, pixel, facing[pixel]);
    }
}

/* Each stage gives a digit of the value. */
ImageTest(tessellation, every_stage_knows_its_view)
{
    enum { VIEW_MASK = 0xd };
    struct test_image *image = test_random_image(
        &(struct vkx_image_info){
            VK_FORMAT_R32_UINT, {140, 130}, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, flags, .layers = 4},
        &(struct test_random){1});
    const char *vertex = "#extension GL_EXT_multiview : enable\n" GLSL(
        layout(location = 0) out int digits;
        void main() { digits = 10 + gl_ViewIndex; });
    const char *fragment =
        "#extension GL_EXT_multiview : enable\n" GLSL(
        layout(location = 0) flat in int before;
        layout(location = 0) out uint digits;
        void main() { digits = 10 * before + gl_ViewIndex; });
    const char *control = GLSL(
        layout(vertices = 1) out;
        layout(location = 0) out int digits[];
        void main() {
            digits[gl_InvocationID] = 10 * before[2] + gl_ViewIndex;
            gl_TessLevelOuter = float[](1, 2, 3, 4);
            gl_TessLevelInner = float[](5, 1 + gl_ViewIndex);
        });
    const char *evaluation = GLSL(
        layout(quads) in;
        layout(location = 0) out int digits;
        void main() {
            digits = 10 * before[0] + gl_ViewIndex;
            gl_Position = vec4(2 * gl_TessCoord.xy - 1, 0, 1);
        });
    const char *geometry = GLSL(
        layout(triangles) in;
        layout(triangle_strip, max_vertices = 3) out;
        layout(location = 0) out int digits;
        void main() {
            for (int i = 0; i < 3; i++) {
                digits = 10 * before[i] + gl_ViewIndex;
                gl_Position = gl_in[i].gl_Position;
                EmitVertex();
            }
        });
    const char *start = "#extension GL_EXT_multiview : enable\nlayout(location = 0) in int before[];";
    test_draw(&(struct test_draw_info){
        .vertex = vertex,
        .control = test_text("%s%s", start, control),
        .evaluation = test_text("%s%s", start, evaluation),
        .geometry = test_text("%s%s", start, geometry),
        .fragment = fragment,
        .state = {.colors = {image->image.format}, .view_mask = VIEW_MASK, .patch_size = 3},
        .targets = {{140, 130}, .colors = {{image->image.view}}, .view_mask = VIEW_MASK},
    });
    TEST_FOREACH_ELEMENT (at, image, 0) {
        if (VIEW_MASK >> at.z & 1)
            test_store(image, at, (double[4]){100000 + 11111 * at.z});
    }
    test_check_image(image, "after the draw");
}

static void draw_with_restarts(VkCommandBuffer commands, const void *data)
{
    static const uint16_t indices[] = {0, 1, 2, 3, 4, UINT16_MAX, 5, 6, 7, UINT16_MAX, 8, 9};
    vkCmdBindIndexBuffer(commands, test_buffer(indices, sizeof(indices)).handle, 0, VK_INDEX_TYPE_UINT16);
    vkCmdBeginQuery(commands, *(const VkQueryPool *)data, 0, 0);
    vkCmdDrawIndexed(commands, LC_COUNT(indices), 5, 0, 0, 0);
    vkCmdEndQuery(commands, *(const VkQueryPool *)data, 0);
}

/* Each of five instances has two whole patches. A patch is 2 by 2 cells, and each of their triangles gives
 * three, of which the first has a vertex that is infinite or NaN. */
DriverTest(tessellation, statistics_follow_whole_patches_through_the_stages,
           .extensions = VKX_NAMES("VK_EXT_primitive_topology_list_restart"))
{
    enum { WHOLE = 5 * 2, TRIANGLES = WHOLE * 8 };
    VkQueryPool pool = test_query_pool(VK_QUERY_TYPE_PIPELINE_STATISTICS, 1,
                                       VK_QUERY_PIPELINE_STATISTIC_GEOMETRY_SHADER_INVOCATIONS_BIT |
                                           VK_QUERY_PIPELINE_STATISTIC_GEOMETRY_SHADER_PRIMITIVES_BIT |
                                           VK_QUERY_PIPELINE_STATISTIC_CLIPPING_INVOCATIONS_BIT |
                                           VK_QUERY_PIPELINE_STATISTIC_TESSELLATION_CONTROL_SHADER_PATCHES_BIT);
    const char *geometry = GLSL(
        layout(triangles) in;
        layout(triangle_strip, max_vertices = 5) out;
        void main() {
            for (int i = 0; i < 5; i++) {
                gl_Position = gl_in[i % 3].gl_Position / i;
                EmitVertex();
            }
        });
    test_draw(&(struct test_draw_info){
        .control = pushed_level,
        .evaluation = span_picture("quads"),
        .geometry = geometry,
        .state = {.assembly = &(VkPipelineInputAssemblyStateCreateInfo){.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                                                                        .primitiveRestartEnable = VK_TRUE},
                  .patch_size = 3},
        .targets.extent_px = {8, 8},
        .push = &(float){2},
        .push_B = sizeof(float),
        .record = draw_with_restarts,
        .data = &pool,
    });
    test_check_words(test_query_result(pool, 0), (uint32_t[]){TRIANGLES, 3 * TRIANGLES, 3 * TRIANGLES, WHOLE}, 4,
                     "statistics");
}
