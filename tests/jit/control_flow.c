/* Random shaders with divergent control flow, against an interpreter that runs one invocation at a time.
 * TEST_SEEDS=N makes a longer search, and TEST_FIRST_SEED=N another one. */
#include "tests/jit/random/program.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SEEDS = 16, SEEDS_PER_MODULE = 16, SIZE_PG = AREAS + 2, ROW_PX = 48 };

struct search {
    uint32_t first_seed;
    bool is_optimized, is_sparse, is_fragment;
    struct test_sparse_buffer *buffer;
    struct vkx_buffer hashes;
};

static const char compute_entry[] = "layout(local_size_x_id = 1, local_size_y_id = 2) in; void main() { run(); }\n"
                                    "#define GROUP gl_WorkGroupID.x\n"
                                    "#define ROW (GROUP * gl_WorkGroupSize.y + gl_LocalInvocationID.y)\n"
                                    "#define INVOCATION (ROW * gl_WorkGroupSize.x + gl_LocalInvocationID.x)\n";

static const char fragment_entry[] = "layout(constant_id = 1) const uint WIDTH = 1; void main() { run(); }\n"
                                     "#define GROUP uint(gl_FragCoord.y)\n"
                                     "#define INVOCATION (GROUP * WIDTH + uint(gl_FragCoord.x))\n";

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

static const char *text_of(const struct search *search, const struct program *programs, uint32_t count)
{
    return programs_text(programs, count, search->is_fragment ? fragment_entry : compute_entry);
}

static void check_results(const struct search *search, const struct program *program)
{
    uint32_t hashes[MAX_INVOCATIONS] = {0};
    for (uint32_t i = 0; i < INVOCATIONS; i++)
        hashes[i] = run_invocation(program, search->buffer, i);

    const struct test_pool *pool = search->buffer->pool;
    size_t size_B = pool->size_pg * TEST_PAGE_B;
    if (memcmp(search->hashes.data, hashes, sizeof hashes) != 0 ||
        memcmp(pool->memory.data, pool->expected, size_B) != 0) {
        fputs(text_of(search, program, 1), stderr);
        test_check_words(search->hashes.data, hashes, MAX_INVOCATIONS, test_text("hashes of seed %u", program->seed));
        test_check_bytes(pool->memory.data, pool->expected, size_B, test_text("memory of seed %u", program->seed));
    }
}

static void run_program(const struct search *search, struct vkx_shader shader, const struct program *program,
                        uint32_t which)
{
    struct program_constants constants = {which, program->group.width, program->group.height, program->local_size};
    memcpy(constants.first_elements, program->first_elements, sizeof constants.first_elements);
    shader.constants = (const uint32_t *)&constants;
    shader.constant_count = sizeof constants / sizeof(uint32_t);
    memset(search->hashes.data, 0, search->hashes.size_B);

    uint32_t groups = INVOCATIONS / (program->group.width * program->group.height);
    struct vkx_binding hashes = VKX_STORAGE_BUFFER(search->hashes.handle);
    struct vkx_binding buffer = VKX_STORAGE_BUFFER(search->buffer->buffer.handle);
    if (search->is_fragment)
        test_draw(&(struct test_draw_info){.state.fragment = shader,
                                           .bindings = {hashes, buffer},
                                           .targets.extent_px = {ROW_PX, groups},
                                           .push = &program->seed,
                                           .push_B = sizeof program->seed});
    else
        test_compute(&(struct test_compute_info){.shader = shader,
                                                 .bindings = {hashes, buffer},
                                                 .push = &program->seed,
                                                 .push_B = sizeof program->seed,
                                                 .groups = {groups}});
}

static void check_module(const struct search *search, uint32_t first_seed, uint32_t count)
{
    struct program programs[SEEDS_PER_MODULE];
    for (uint32_t i = 0; i < count; i++) {
        programs[i] = random_program(first_seed + i);
        /* The target's odd height leaves helper invocations, whose stores must not happen. */
        if (search->is_fragment)
            programs[i].group = (VkExtent2D){ROW_PX, 1};
    }
    struct vkx_shader shader = test_glsl(search->is_fragment ? "frag" : "comp", text_of(search, programs, count));
    if (search->is_optimized)
        shader = test_optimize(shader);
    for (uint32_t i = 0; i < count; i++) {
        run_program(search, shader, &programs[i], i);
        check_results(search, &programs[i]);
    }
}

static uint32_t number_in(const char *variable, uint32_t otherwise)
{
    return getenv(variable) ? strtoul(getenv(variable), NULL, 10) : otherwise;
}

static uint32_t seed_count(void)
{
    return number_in("TEST_SEEDS", SEEDS);
}

static void search(struct search search)
{
    search.buffer = (search.is_sparse ? create_sparse_buffer : create_ordinary_buffer)(&(struct test_random){1});
    search.hashes = test_buffer(NULL, MAX_INVOCATIONS * sizeof(uint32_t));
    uint32_t first_seed = number_in("TEST_FIRST_SEED", search.first_seed), count = seed_count();
    for (uint32_t done = 0; done < count; done += SEEDS_PER_MODULE)
        check_module(&search, first_seed + done, LC_MIN(count - done, SEEDS_PER_MODULE));
}

/* The validation layer would specialise and check the whole module again for each seed. */
#define SearchTest(name, ...) \
    DriverTest(control_flow, name, .measures_memory = true, .timeout_s = 20 * seed_count(), __VA_ARGS__)

SearchTest(random_shaders_match_the_interpreter)
{
    search((struct search){0});
}

SearchTest(optimized_robust_shaders_match_it, .robust = true)
{
    search((struct search){1000000, .is_optimized = true});
}

SearchTest(shaders_on_a_sparse_buffer_match_it)
{
    search((struct search){2000000, .is_sparse = true});
}

SearchTest(fragment_shaders_match_it)
{
    search((struct search){3000000, .is_fragment = true});
}
