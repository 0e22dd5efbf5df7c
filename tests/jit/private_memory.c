/* Threads have small stacks, so a shader's large private data is in memory that they reserve when it is needed. */
#include "tests/support/harness.h"
#include "tests/support/shell.h"

#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

TestSuite(private_memory, .init = scratch_enter, .fini = scratch_leave);

/* Each subgroup takes 4 MiB. work(n) sets word n to 65,535 + n, if word 4 is 0. */
#define WORK \
    GLSL(                                                     \
        layout(binding = 0) buffer Data { uint words[]; };    \
        uint large[65536];                                    \
        void work(uint n) {                                   \
            for (uint i = 0; i < 65536; i++)                  \
                large[i] = i + n;                             \
            words[n] = large[65535 - words[4]];               \
        })

static const char *const stages[] = {"vertex", "control", "evaluation", "geometry", "fragment"};

/* One patch that covers a pixel. `stage` does the work, or none if it is NULL. */
static struct test_draw_info describe_draw(const char *stage, VkBuffer words)
{
    static const char *const heads[LC_COUNT(stages)] = {
        "", "layout(vertices = 3) out;", "layout(triangles) in;",
        "layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;", ""};
    static const char *const bodies[LC_COUNT(stages)] = {
        "gl_Position = vec4(0);",
        "for (int i = 0; i < 3; i++) gl_TessLevelOuter[i] = 1; gl_TessLevelInner[0] = 1;",
        "gl_Position = vec4(4 * gl_TessCoord.xy - 1, 0, 1);",
        "for (int i = 0; i < 3; i++) { gl_Position = gl_in[i].gl_Position; EmitVertex(); }",
        "",
    };
    const char *glsl[LC_COUNT(stages)];
    for (size_t i = 0; i < LC_COUNT(stages); i++)
        glsl[i] =
            test_text("%s " WORK "void main() { %s %s }", heads[i], stage == stages[i] ? "work(1);" : "", bodies[i]);
    return (struct test_draw_info){
        .vertex = glsl[0],
        .control = glsl[1],
        .evaluation = glsl[2],
        .geometry = glsl[3],
        .fragment = glsl[4],
        .bindings = {VKX_STORAGE_BUFFER(words)},
        .state = {.patch_size = 3},
        .targets.extent_px = {1, 1},
    };
}

static void draw_and_check(const char *stage)
{
    struct vkx_buffer words = test_buffer(NULL, sizeof(uint32_t[5]));
    struct test_draw_info draw = describe_draw(stage, words.handle);
    test_draw(&draw);
    cr_expect_eq(((uint32_t *)words.data)[1], stage ? 65536 : 0, "%s", stage ? stage : "no work");
}

DriverTest(private_memory, each_stage_can_have_large_arrays)
{
    for (size_t i = 0; i < LC_COUNT(stages); i++)
        draw_and_check(stages[i]);
}

/* The first of them still fit on the stack. Each dispatch needs more than the one before. */
DriverTest(private_memory, many_values_outlast_a_barrier)
{
    enum { INVOCATIONS = 1024, GROUPS = 4 };
    for (uint32_t count = 20; count <= 30; count += 10) {
        uint32_t size = GROUPS * INVOCATIONS * count * 4, *words = test_alloc(size * sizeof *words);
        for (uint32_t i = 0; i < size; i++)
            words[i] = i;
        struct vkx_buffer data = test_buffer(words, size * sizeof *words);
        test_compute(&(struct test_compute_info) {
            test_text(GLSL(
                layout(local_size_x = 1024) in;
                layout(binding = 0) buffer Data { uvec4 rows[][%u]; };
                void main() {
                    uvec4 row[%u] = rows[gl_GlobalInvocationID.x];
                    barrier();
                    rows[gl_GlobalInvocationID.x ^ 1023] = row;
                }), count, count),
            .bindings = {VKX_STORAGE_BUFFER(data.handle)}, .groups = {GROUPS}
        });
        for (uint32_t i = 0; i < size; i++)
            words[i] = (i / (4 * count) ^ 1023) * 4 * count + i % (4 * count);
        test_check_words(data.data, words, size, test_text("%u vectors", count));
    }
}

/* A sanitizer reserves address space of its own, and cannot do without. */
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)

static uint64_t address_space_B(void)
{
    char text[32];
    FILE *file = fopen("/proc/self/statm", "r");
    cr_assert(file && fgets(text, sizeof text, file));
    fclose(file);
    return strtoull(text, NULL, 10) * (uint64_t)getpagesize();
}

DriverTest(private_memory, a_worker_takes_little_address_space, .measures_memory = true)
{
    test_reopen(VKX_NAMES("LACUNA_THREADS=33"));
    struct test_compute_info info = {"void main() {}"};
    test_compute(&info);
    uint64_t before_B = address_space_B();
    info.groups[0] = 1000;
    test_compute(&info);
    uint64_t each_MiB = (address_space_B() - before_B) / 32 >> 20;
    cr_expect(each_MiB >= 1 && each_MiB <= 9, "%lu MiB", each_MiB);
}

static void expect_loss_without_room(VkCommandBuffer commands)
{
    VKX_CHECK(vkEndCommandBuffer(commands));
    struct rlimit usual;
    cr_assert_eq(getrlimit(RLIMIT_AS, &usual), 0);
    cr_assert_eq(setrlimit(RLIMIT_AS, &(struct rlimit){address_space_B() + (3 << 20), usual.rlim_max}), 0);
    vkx_submit(vk, commands, &(struct vkx_sync){0});
    cr_expect_eq(vkQueueWaitIdle(vk->queue->handle), VK_ERROR_DEVICE_LOST);
    cr_assert_eq(setrlimit(RLIMIT_AS, &usual), 0);
    vk->is_lost = true;
    test_expect_log("no memory for a shader's private variables");
}

/* The first device leaves the code in the cache, since there will be no room to compile. */
#define SETTINGS VKX_NAMES("LACUNA_THREADS=1", "LACUNA_CACHE=./cache")

DriverTest(private_memory, a_draw_that_gets_none_loses_the_device, .measures_memory = true)
{
    test_mute_log();
    for (size_t i = 0; i < LC_COUNT(stages); i++) {
        test_reopen(SETTINGS);
        draw_and_check(stages[i]);
        test_reopen(SETTINGS);
        draw_and_check(NULL);

        struct test_draw_info draw = describe_draw(stages[i], test_buffer(NULL, sizeof(uint32_t[5])).handle);
        struct vkx_pipeline pipeline = test_draw_pipeline(&draw);
        VkCommandBuffer commands = vkx_begin(vk);
        vkx_begin_rendering(commands, &draw.targets);
        vkx_bind(commands, &pipeline);
        vkCmdDraw(commands, 3, 1, 0, 0);
        vkCmdEndRendering(commands);
        expect_loss_without_room(commands);
    }
}

DriverTest(private_memory, a_dispatch_that_gets_none_loses_the_device, .measures_memory = true)
{
    test_mute_log();
    for (int run = 0; run < 2; run++) {
        test_reopen(SETTINGS);
        test_compute(&(struct test_compute_info){"void main() {}"});
        struct vkx_buffer words = test_buffer(NULL, sizeof(uint32_t[5]));
        struct vkx_pipeline pipeline = test_compute_pipeline(&(struct test_compute_info){
            WORK "void main() { work(1); }", .bindings = {VKX_STORAGE_BUFFER(words.handle)}});
        VkCommandBuffer commands = vkx_begin(vk);
        vkx_bind(commands, &pipeline);
        vkCmdDispatch(commands, 1, 1, 1);
        if (run == 0)
            vkx_finish(vk, commands);
        else
            expect_loss_without_room(commands);
        cr_expect_eq(((uint32_t *)words.data)[1], run == 0 ? 65536 : 0);
    }
}

#endif
