/* Draws whose triangles do not fit in the bins at once. Each later primitive is nearer, so the count of samples that
 * pass shows one that is out of order, as well as one that is lost or drawn twice. */
#include "tests/support/harness.h"

#include <sys/resource.h>

#define NEARER_GLSL GLSL(float nearer(int index) { return 0.9 - index / 65536.0; })

struct counted {
    VkQueryPool pool;
    uint32_t vertices;
};

static void draw_counted(VkCommandBuffer commands, const void *data)
{
    const struct counted *counted = data;
    vkCmdBeginQuery(commands, counted->pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    vkCmdDraw(commands, counted->vertices, 1, 0, 0);
    vkCmdEndQuery(commands, counted->pool, 0);
}

/* `draw` has the extent and the layers of its targets. */
static uint32_t count_samples(struct test_draw_info draw)
{
    VkExtent2D extent_px = draw.targets.extent_px;
    struct vkx_image depth = vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_D16_UNORM,
                                                                           {extent_px.width, extent_px.height},
                                                                           VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT,
                                                                           .layers = draw.targets.layers});
    const struct counted counted = {test_query_pool(VK_QUERY_TYPE_OCCLUSION, 1, 0), draw.vertex_count};
    draw.state.depth = depth.format;
    draw.state.depth_stencil = (VkPipelineDepthStencilStateCreateInfo)VKX_DEPTH_LESS;
    draw.state.depth_stencil.depthCompareOp = VK_COMPARE_OP_LESS_OR_EQUAL;
    draw.targets.depth =
        (struct vkx_attachment){depth.view, VK_ATTACHMENT_LOAD_OP_CLEAR, .clear.depthStencil.depth = 1};
    draw.record = draw_counted;
    draw.data = &counted;
    test_draw(&draw);
    return *test_query_result(counted.pool, 0);
}

/* A bin holds triangles of one tile and one layer. Every third triangle is clipped. */
DriverTest(bins, triangles_across_many_tiles_and_layers_stay_in_order)
{
    enum { WIDTH = 16384, LAYERS = 384, TRIANGLES = 2560 };
    const char *vertex = "#version 460\n#extension GL_ARB_shader_viewport_layer_array : require\n" NEARER_GLSL GLSL(
        void main() {
            int triangle = gl_VertexIndex / 3;
            vec2 corners[] = {vec2(-1, -0.5), vec2(triangle % 3 == 0 ? 9 : 1, -0.5), vec2(0, 12000)};
            gl_Position = vec4(corners[gl_VertexIndex % 3], nearer(triangle), 1);
            gl_Layer = triangle % 384;
        });
    cr_assert_eq(
        count_samples((struct test_draw_info){vertex, .targets = {{WIDTH, 1}, LAYERS}, .vertex_count = 3 * TRIANGLES}),
        WIDTH * TRIANGLES);
}

static VkPipelineRasterizationLineStateCreateInfoEXT stipple(uint32_t factor, uint16_t pattern)
{
    return (VkPipelineRasterizationLineStateCreateInfoEXT){
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT,
        .lineRasterizationMode = VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT, VK_TRUE, factor, pattern};
}

/* Each vertex is in the middle of the first or of the last pixel. A line leaves out the pixel at its end. */
static const char *to_and_fro(uint32_t width_px)
{
    return test_text(NEARER_GLSL GLSL(
        void main() { gl_Position = vec4((gl_VertexIndex %% 2 * 2 - 1) * (1 - 1.0 / %u), 0, nearer(gl_VertexIndex / 2), 1); }), width_px);
}

DriverTest(bins, each_of_many_dashes_is_drawn, .extensions = VKX_NAMES("VK_EXT_line_rasterization"))
{
    enum { LENGTH = 512, LINES = 1024 };
    VkPipelineRasterizationLineStateCreateInfoEXT line = stipple(1, 0x5555);
    const struct test_draw_info draw = {to_and_fro(LENGTH + 1),
                                        .state = {TEST_TOPOLOGY(LINE_LIST), .raster.pNext = &line},
                                        .targets.extent_px = {LENGTH + 1, 1}, .vertex_count = 2 * LINES};
    cr_assert_eq(count_samples(draw), LINES * LENGTH / 2);
}

DriverTest(bins, a_stipple_pattern_runs_on_along_a_long_strip, .extensions = VKX_NAMES("VK_EXT_line_rasterization"))
{
    enum { LENGTH = 3, LINES = 40000, FACTOR = 7 };
    VkPipelineRasterizationLineStateCreateInfoEXT line = stipple(FACTOR, 1);
    const struct test_draw_info draw = {to_and_fro(LENGTH + 1),
                                        .state = {TEST_TOPOLOGY(LINE_STRIP), .raster.pNext = &line},
                                        .targets.extent_px = {LENGTH + 1, 1}, .vertex_count = LINES + 1};
    uint32_t expected = 0;
    for (uint32_t pixel = 0; pixel < LINES * LENGTH; pixel++)
        expected += pixel / FACTOR % 16 == 0;
    cr_assert_eq(count_samples(draw), expected);
}

#ifdef __SANITIZE_THREAD__
enum { MEMORY_FACTOR = 6 }; /* for the shadow of each byte */
#else
enum { MEMORY_FACTOR = 1 };
#endif

static long peak_memory_B(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss << 10;
}

/* A patch has 8192 triangles at level 64. Of the 512 vertices that each becomes, 12 cover the pixel four times. */
static uint32_t count_amplified(uint32_t level, uint32_t patches)
{
    const char *control = GLSL(
        layout(vertices = 1) out;
        layout(push_constant) uniform Push { uint level; };
        void main() {
            gl_TessLevelOuter = float[](level, level, level, level);
            gl_TessLevelInner = float[](level, level);
        });
    const char *evaluation =
        NEARER_GLSL GLSL(
        layout(quads) in;
        void main() { gl_Position = vec4(0, 0, nearer(100 * gl_PrimitiveID), 1); });
    const char *geometry = GLSL(
        layout(triangles, invocations = 4) in;
        layout(triangle_strip, max_vertices = 128) out;
        void main() {
            for (int i = 0; i < 128; i++) {
                gl_Position = vec4(i == 1 ? 3 : -1, i == 2 ? 3 : -1, gl_in[0].gl_Position.zw);
                EmitVertex();
                if (i == 2)
                    EndPrimitive();
            }
        });
    return count_samples((struct test_draw_info){
        .vertex = GLSL(void main() {}), .control = control, .evaluation = evaluation, .geometry = geometry,
                       .state.patch_size = 1, .targets.extent_px = {1, 1}, .push = &level, .push_B = sizeof level,
                       .vertex_count = patches,
        });
}

/* The vertices of one patch take 128 MiB. The first draw compiles the code. */
DriverTest(bins, amplified_vertices_take_bounded_memory, .measures_memory = true)
{
    test_reopen(VKX_NAMES("LACUNA_THREADS=2"));
    cr_assert_eq(count_amplified(1, 1), 2 * 4);
    long before_B = peak_memory_B();
    cr_assert_eq(count_amplified(64, 2), 2 * 8192 * 4);
    cr_assert_lt(peak_memory_B() - before_B, MEMORY_FACTOR * (100L << 20));
}
