/* Queries around draws that are gathered, and run together. */
#include "tests/support/harness.h"

/* More queries than one batch holds. */
enum { SIDE = 200, DRAWS = 3000, DRAWS_PER_SPAN = 7, SPANS = DRAWS / DRAWS_PER_SPAN };

struct scene {
    VkQueryPool samples, statistics;
    uint32_t points[DRAWS];
};

/* Two draws in three have an occlusion query. Each span but its last draw has a query of statistics. */
static void draw_scene(VkCommandBuffer commands, const void *data)
{
    const struct scene *scene = data;
    for (uint32_t i = 0; i < SPANS * DRAWS_PER_SPAN; i++) {
        if (i % DRAWS_PER_SPAN == 0)
            vkCmdBeginQuery(commands, scene->statistics, i / DRAWS_PER_SPAN, 0);
        if (i % DRAWS_PER_SPAN == DRAWS_PER_SPAN - 1)
            vkCmdEndQuery(commands, scene->statistics, i / DRAWS_PER_SPAN);
        if (i % 3)
            vkCmdBeginQuery(commands, scene->samples, i, VK_QUERY_CONTROL_PRECISE_BIT);
        vkCmdDraw(commands, scene->points[i], 1, i, 0);
        if (i % 3)
            vkCmdEndQuery(commands, scene->samples, i);
    }
}

DriverTest(queries, each_counts_its_own_draws)
{
    const VkQueryPipelineStatisticFlags statistics = VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_PRIMITIVES_BIT |
                                                     VK_QUERY_PIPELINE_STATISTIC_FRAGMENT_SHADER_INVOCATIONS_BIT;
    struct scene scene = {test_query_pool(VK_QUERY_TYPE_OCCLUSION, DRAWS, 0),
                          test_query_pool(VK_QUERY_TYPE_PIPELINE_STATISTICS, SPANS, statistics)};
    struct test_random random = {1};
    for (uint32_t i = 0; i < DRAWS; i++)
        scene.points[i] = test_random_below(&random, test_random_one_in(&random, 100) ? 5000 : 20);
    test_render(
        VK_FORMAT_R8_UNORM, (VkExtent2D){SIDE, SIDE}, &(struct test_draw_info) {
            .vertex = GLSL(
            void main() {
                gl_Position = vec4((gl_VertexIndex * ivec2(37, 11) % 190 + 5) / 100.0 - 1, 0, 1);
                gl_PointSize = 2;
            }),
        .fragment = GLSL(layout(location = 0) out float color; void main() { color = 1; }),
        .state = {TEST_TOPOLOGY(POINT_LIST)},
        .record = draw_scene,
        .data = &scene,
        });
    for (uint32_t i = 0, in_span = 0; i < SPANS * DRAWS_PER_SPAN; i++) {
        TEST_CHECK(i % 3 == 0 || *test_query_result(scene.samples, i) == 4 * scene.points[i], "draw %u", i);
        in_span += scene.points[i];
        if (i % DRAWS_PER_SPAN < DRAWS_PER_SPAN - 1)
            continue;
        in_span -= scene.points[i];
        test_check_words(test_query_result(scene.statistics, i / DRAWS_PER_SPAN), (uint32_t[]){in_span, 4 * in_span}, 2,
                         "a span");
        in_span = 0;
    }
}

static void draw_in_a_query(VkCommandBuffer commands, const void *pool)
{
    vkCmdBeginQuery(commands, *(const VkQueryPool *)pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndQuery(commands, *(const VkQueryPool *)pool, 0);
}

DriverTest(queries, early_tests_count_what_the_shader_then_drops)
{
    /* Each of the first three columns is dropped in another way. */
    static const char body[] = GLSL(
        layout(location = 0) out vec4 color;
        void main() {
            int x = int(gl_FragCoord.x);
            if (x == 0)
                discard;
            gl_SampleMask[0] = int(x != 1);
            color = vec4(1, 1, 1, x != 2);
        });
    for (uint32_t early = 0; early < 2; early++) {
        VkQueryPool pool = test_query_pool(VK_QUERY_TYPE_OCCLUSION, 1, 0);
        const struct test_draw_info draw = {
            .fragment = test_text("%s%s", early ? "layout(early_fragment_tests) in;" : "", body),
            .state.multisample.alphaToCoverageEnable = VK_TRUE,
            .record = draw_in_a_query,
            .data = &pool,
        };
        const uint32_t *pixels = test_render(VK_FORMAT_R8G8B8A8_UNORM, (VkExtent2D){4, 1}, &draw);
        test_check_words(pixels, (uint32_t[]){0, 0, 0, UINT32_MAX}, 4, "the pixels");
        cr_assert_eq(*test_query_result(pool, 0), early ? 4 : 1);
    }
}

static void draw_in_two_queries(VkCommandBuffer commands, const void *pool)
{
    for (uint32_t i = 0; i < 2; i++) {
        vkCmdBeginQuery(commands, *(const VkQueryPool *)pool, i, 0);
        vkCmdDraw(commands, 3, 1, 0, 0);
        vkCmdEndQuery(commands, *(const VkQueryPool *)pool, i);
    }
}

/* Draws that are gathered shade all their vertices before any fragment. */
DriverTest(queries, do_not_end_the_gathering)
{
    VkQueryPool pool = test_query_pool(VK_QUERY_TYPE_OCCLUSION, 2, 0);
    struct vkx_buffer counts = test_buffer(NULL, sizeof(uint32_t[2]));
    test_draw(&(struct test_draw_info) {
        .vertex = GLSL(
            layout(binding = 0) buffer Counts { uint fragments, seen; };
            void main() {
                atomicMax(seen, atomicOr(fragments, 0));
                gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, 0, 1);
            }),
        .fragment = GLSL(layout(binding = 0) buffer Counts { uint fragments; }; void main() { atomicAdd(fragments, 1); }),
        .bindings = {VKX_STORAGE_BUFFER(counts.handle)},
        .targets.extent_px = {1, 1},
        .record = draw_in_two_queries,
        .data = &pool,
    });
    test_check_words(counts.data, (uint32_t[]){2, 0}, 2, "the fragments, and those that a vertex saw");
}
