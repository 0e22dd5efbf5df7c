/* The search for races against a model that compares all pairs of accesses, on random workgroups. */
#include "device/race/races.h"
#include "jit/access/abi.h"
#include "jit/access/watch.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>

enum { GROUPS = 2, PHASES = 3, SUBGROUPS = 2, STEPS = 3, LANES = LC_EVENT_LANES, LARGEST_B = 16 };
enum { INVOCATIONS = SUBGROUPS * LANES, MEMORY_B = (GROUPS * INVOCATIONS + LANES) * LARGEST_B };

struct made {
    uint32_t group, phase, joins, local, site;
    uint64_t offset_B, size_B;
    bool writes, is_atomic;
};

static struct trial {
    struct test_random random;
    struct lc_races *races;
    struct lc_thread_context context;
    struct lc_page_table table;
    struct lc_page_watch watch;
    bool in_shared, has_atomics, has_found;
    uint32_t stride_B, made_count, site_count;
    struct made at, made[GROUPS * PHASES * STEPS * INVOCATIONS];
    _Alignas(LARGEST_B) uint8_t memory[MEMORY_B];
} t;

static bool race(const struct made *x, const struct made *y)
{
    bool overlap = x->offset_B < y->offset_B + y->size_B && y->offset_B < x->offset_B + x->size_B;
    bool is_ordered = x->group != y->group ? t.in_shared
                                           : x->phase != y->phase || x->local == y->local ||
                                                 (x->local / LANES == y->local / LANES && x->joins != y->joins);
    return overlap && (x->writes || y->writes) && !(x->is_atomic && y->is_atomic) && !is_ordered;
}

static const struct made *find(const struct lc_race_side *side)
{
    for (const struct made *made = t.made; made < t.made + t.made_count; made++) {
        if (made->site == side->site && made->group == side->invocation.words[0] &&
            made->local == side->invocation.words[3])
            return made;
    }
    cr_assert_fail("no invocation made such an access");
    return NULL;
}

static void hear(void *data, const struct lc_race *found)
{
    if (found->kind == LC_RACE_UNWRITTEN)
        return;
    if (found->kind != LC_RACE_OF_ACCESSES || !race(find(&found->work), find(&found->other)))
        cr_assert_fail("the two do not race");
    t.has_found = true;
}

/* Each store changes all of its bytes, and gives no two lanes the same. */
static void make_access(void)
{
    bool strays = test_random_one_in(&t.random, 24), writes = test_random_one_in(&t.random, 2);
    uint32_t size_B = test_random_one_in(&t.random, 6) ? 1 + test_random_below(&t.random, t.stride_B) : t.stride_B;
    uint32_t step_B = strays && test_random_one_in(&t.random, 3) ? 0 : t.stride_B;
    uint32_t first =
        strays ? test_random_below(&t.random, GROUPS * INVOCATIONS)
               : (t.in_shared ? 0 : t.at.group * INVOCATIONS) + (t.at.local + t.at.phase * LANES) % INVOCATIONS;
    union lc_site_code site = {.in_shader = true, .stage = LC_STAGE_COMPUTE, .line = ++t.site_count};
    struct lc_access_event event = {
        .resource = &t.watch,
        .size_B = size_B,
        .lanes = test_random_one_in(&t.random, 3) ? test_random_below(&t.random, 1 << LANES) : (1 << LANES) - 1,
        .kind = writes ? LC_TOUCH_WRITE : LC_TOUCH_READ,
        .site = site.bits,
        .is_atomic = writes && t.has_atomics && test_random_one_in(&t.random, 2),
        .shader_lanes = &t.context.shader_lanes,
    };
    LC_FOREACH_BIT (lane, event.lanes) {
        event.offsets_B[lane] = t.context.probing.offsets_B[lane] = first * t.stride_B + (uint32_t)lane * step_B;
        t.context.shader_lanes.written[lane] = (uint32_t)lane;
        t.made[t.made_count++] = (struct made){
            t.at.group, t.at.phase, t.at.joins,     t.at.local + (uint32_t)lane, site.bits, event.offsets_B[lane],
            size_B,     writes,     event.is_atomic};
    }
    union lc_probed_access probed = {.size_B = (uint8_t)size_B, .kind = event.kind, .is_atomic = event.is_atomic};
    if (t.in_shared)
        lc_races_probe(t.races, LC_PROBE_SHARED, &t.context, site.bits, event.lanes, probed.bits);
    else
        lc_races_access(t.races, &event);
    LC_FOREACH_BIT (lane, writes ? event.lanes : 0)
        memset(&t.memory[event.offsets_B[lane]], (int)t.site_count, size_B);
}

static void probe(enum lc_probe_kind kind, uint32_t detail)
{
    lc_races_probe(t.races, kind, &t.context, (union lc_site_code){.in_shader = true, .stage = LC_STAGE_COMPUTE}.bits,
                   (1 << LANES) - 1, detail);
}

static void run_subgroup(uint32_t group, uint32_t phase, uint32_t subgroup)
{
    t.at = (struct made){group, phase, .local = subgroup * LANES};
    for (uint32_t lane = 0; lane < LANES; lane++) {
        t.context.shader_lanes.invocations[0][lane] = group;
        t.context.shader_lanes.invocations[3][lane] = t.at.local + lane;
    }
    probe(phase ? LC_PROBE_RESUME : LC_PROBE_BEGIN, subgroup);
    for (uint32_t step = 0; step < STEPS; step++) {
        make_access();
        if (test_random_one_in(&t.random, 4)) {
            probe(LC_PROBE_FENCE, LC_FENCE_JOINS_LANES);
            t.at.joins++;
        }
    }
    probe(phase + 1 < PHASES ? LC_PROBE_ARRIVE : LC_PROBE_END, 0);
}

static bool model_finds_race(void)
{
    for (uint32_t i = 0; i < t.made_count; i++)
        for (uint32_t j = 0; j < i; j++)
            if (race(&t.made[i], &t.made[j]))
                return true;
    return false;
}

/* Of several atomic writes only the last is kept, so with those a race may be missed. */
Test(races, are_those_of_the_model)
{
    enum { TRIALS = 600 };
    t.races = lc_races_create();
    lc_page_table_init_over(&t.table, t.memory, MEMORY_B);
    t.watch = (struct lc_page_watch){.id = 1, .table = &t.table};
    t.context.probing.operands[0][0] = (uintptr_t)t.memory;
    uint32_t racy_count = 0;
    for (uint32_t seed = 0; seed < TRIALS; seed++) {
        t.random = (struct test_random){seed};
        t.in_shared = seed & 1;
        t.context.fast_paths = seed & 6;
        t.has_atomics = seed % 5 == 0;
        t.stride_B = 1U << test_random_below(&t.random, 5);
        t.made_count = t.site_count = t.has_found = 0;
        memset(t.memory, 0, sizeof t.memory);
        lc_races_begin_command(t.races, hear, NULL);
        for (uint32_t i = 0; i < GROUPS * PHASES * SUBGROUPS; i++)
            run_subgroup(i / SUBGROUPS / PHASES, i / SUBGROUPS % PHASES, i % SUBGROUPS);
        cr_assert(lc_races_end_command(t.races, false));
        cr_assert(t.has_atomics || t.has_found == model_finds_race(), "seed %u", seed);
        racy_count += t.has_found;
    }
    cr_assert(racy_count > TRIALS / 5 && racy_count < TRIALS * 4 / 5, "%u", racy_count);
    lc_races_destroy(t.races);
}
