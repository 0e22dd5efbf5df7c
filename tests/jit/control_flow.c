/* Random shaders with divergent control flow, against an interpreter that runs one invocation at a time.
 * TEST_SEEDS=N makes a longer search, and TEST_FIRST_SEED=N another one. */
#include "tests/jit/random/program.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SEEDS = 12, SIZE_PG = AREAS + 2, ROW_PX = 48 };

struct trial {
    struct test_sparse_buffer *buffer;
    struct vkx_buffer hashes;
    bool optimize;
};

/* An ordinary buffer has the model of a sparse one whose pages are all bound, in order. */
static struct test_sparse_buffer *create_ordinary_buffer(struct test_random *random)
{
    struct test_pool *pool = test_alloc(sizeof *pool);
    *pool = (struct test_pool){.size_pg = SIZE_PG, .expected = test_alloc(SIZE_PG * TEST_PAGE_B)};
    test_random_fill(random, pool->expected, SIZE_PG * TEST_PAGE_B);

    struct test_sparse_buffer *buffer = test_alloc(sizeof *buffer);
    *buffer = (struct test_sparse_buffer){test_buffer(pool->expected, SIZE_PG * TEST_PAGE_B), pool,
                                          test_alloc(SIZE_PG * sizeof *buffer->pages)};
    pool->memory.data = buffer->buffer.data;
    for (uint32_t page = 0; page < SIZE_PG; page++)
        buffer->pages[page] = pool->expected + page * TEST_PAGE_B;
    return buffer;
}

static struct test_sparse_buffer *create_sparse_buffer(struct test_random *random)
{
    static const char pattern[SIZE_PG + 1] = "###.####.####..#####";
    return test_buffer_with_holes(pattern, 0, random);
}

static void check_results(const struct trial *trial, const struct program *program, const char *text)
{
    uint32_t hashes[MAX_INVOCATIONS] = {0};
    for (uint32_t i = 0; i < INVOCATIONS; i++)
        hashes[i] = run_invocation(program, trial->buffer, i);

    const struct test_pool *pool = trial->buffer->pool;
    size_t size_B = pool->size_pg * TEST_PAGE_B;
    if (memcmp(trial->hashes.data, hashes, sizeof hashes) != 0 ||
        memcmp(pool->memory.data, pool->expected, size_B) != 0) {
        fputs(text, stderr);
        test_check_words(trial->hashes.data, hashes, MAX_INVOCATIONS, test_text("hashes of seed %u", program->seed));
        test_check_bytes(pool->memory.data, pool->expected, size_B, test_text("memory of seed %u", program->seed));
    }
}

/* A subgroup is whole or not, and is one row of its workgroup or several. */
static void check_compute(const struct trial *trial, uint32_t seed)
{
    static const VkExtent2D shapes[] = {{48, 1}, {40, 1}, {8, 6}, {16, 1}, {8, 5}, {16, 5}, {12, 4}};
    VkExtent2D shape = shapes[seed % LC_COUNT(shapes)];
    struct program program = random_program(seed, shape.width * shape.height);
    const char *entry =
        test_text("#define GROUP gl_WorkGroupID.x\n"
                  "#define INVOCATION (GROUP * %uu + gl_LocalInvocationID.y * %uu + gl_LocalInvocationID.x)\n"
                  "layout(local_size_x = %u, local_size_y = %u) in; void main() { run(); }\n",
                  program.group_size, shape.width, shape.width, shape.height);
    const char *text = program_text(&program, entry);
    struct vkx_shader shader = test_glsl("comp", text);
    test_compute(&(struct test_compute_info){
        .shader = trial->optimize ? test_optimize(shader) : shader,
        .bindings = {VKX_STORAGE_BUFFER(trial->hashes.handle), VKX_STORAGE_BUFFER(trial->buffer->buffer.handle)},
        .push = &seed,
        .push_B = sizeof(seed),
        .groups = {INVOCATIONS / program.group_size},
    });
    check_results(trial, &program, text);
}

/* The target's odd height leaves helper invocations, whose stores must not happen. */
static void check_fragment(const struct trial *trial, uint32_t seed)
{
    struct program program = random_program(seed, ROW_PX);
    const char *text = program_text(&program, test_text("#define GROUP uint(gl_FragCoord.y)\n"
                                                        "#define INVOCATION (GROUP * %uu + uint(gl_FragCoord.x))\n"
                                                        "void main() { run(); }\n",
                                                        ROW_PX));
    test_draw(&(struct test_draw_info){
        .fragment = text,
        .bindings = {VKX_STORAGE_BUFFER(trial->hashes.handle), VKX_STORAGE_BUFFER(trial->buffer->buffer.handle)},
        .targets.extent_px = {ROW_PX, INVOCATIONS / ROW_PX},
        .push = &seed,
        .push_B = sizeof(seed),
    });
    check_results(trial, &program, text);
}

static uint32_t number_in(const char *variable, uint32_t otherwise)
{
    return getenv(variable) ? strtoul(getenv(variable), NULL, 10) : otherwise;
}

static uint32_t seed_count(void)
{
    return number_in("TEST_SEEDS", SEEDS);
}

/* Each search has seeds of its own. */
static void search(uint32_t which, void (*check)(const struct trial *trial, uint32_t seed),
                   struct test_sparse_buffer *(*create_buffer)(struct test_random *random), bool optimize)
{
    struct trial trial = {create_buffer(&(struct test_random){1}),
                          test_buffer(NULL, MAX_INVOCATIONS * sizeof(uint32_t)), optimize};
    uint32_t first = number_in("TEST_FIRST_SEED", which * 1000000);
    for (uint32_t seed = first; seed < first + seed_count(); seed++) {
        memset(trial.hashes.data, 0, trial.hashes.size_B);
        check(&trial, seed);
    }
}

DriverTest(control_flow, random_shaders_match_the_interpreter, .timeout_s = 10 * seed_count())
{
    search(0, check_compute, create_ordinary_buffer, false);
}

DriverTest(control_flow, optimized_robust_shaders_match_it, .robust = true, .timeout_s = 10 * seed_count())
{
    search(1, check_compute, create_ordinary_buffer, true);
}

DriverTest(control_flow, shaders_on_a_sparse_buffer_match_it, .timeout_s = 10 * seed_count())
{
    search(2, check_compute, create_sparse_buffer, false);
}

DriverTest(control_flow, fragment_shaders_match_it, .timeout_s = 10 * seed_count())
{
    search(3, check_fragment, create_ordinary_buffer, false);
}
