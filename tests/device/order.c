/* The sanitizer's sets of bytes, footprints and frontiers, against plain models. */
#include "device/order/footprint.h"
#include "device/order/frontier.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <string.h>

static struct test_random generator = {1};

static uint32_t below(uint32_t limit)
{
    return test_random_below(&generator, limit);
}

static bool has(const struct lc_byte_set *set, uint32_t byte)
{
    return byte >= set->first_B && byte < set->end_B && (!set->words || set->words[byte / 64] >> byte % 64 & 1);
}

static struct lc_byte_set random_set(uint64_t words[LC_SHEET_WORDS])
{
    for (uint32_t i = 0; i < LC_SHEET_WORDS; i++)
        words[i] = below(3) ? -(uint64_t)below(2) : (uint64_t)below(UINT32_MAX) << below(34);
    uint32_t first_B = below(2) * below(LC_SHEET_B);
    return lc_byte_set_part(&(struct lc_byte_set){0, LC_SHEET_B, below(2) ? words : NULL}, first_B,
                            first_B + 1 + below(below(2) ? 100 : 2 * LC_SHEET_B));
}

Test(byte_set, overlap_and_removal_agree_with_each_byte)
{
    for (int round = 0; round < 2000; round++) {
        uint64_t words[2][LC_SHEET_WORDS];
        struct lc_byte_set a = random_set(words[0]), b = random_set(words[1]), rest;
        cr_assert(lc_byte_set_copy(&rest, &a) && lc_byte_set_remove(&rest, &b));
        struct lc_overlap expected = {0}, overlap = lc_byte_set_overlap(&a, &b);
        bool agrees = true, is_empty = true;
        for (uint32_t byte = 0; byte < LC_SHEET_B; byte++) {
            agrees &= has(&rest, byte) == (has(&a, byte) && !has(&b, byte));
            is_empty &= !has(&rest, byte);
            if (!has(&a, byte) || !has(&b, byte))
                continue;
            if (!expected.size_B++)
                expected.first_B = expected.end_B = byte;
            expected.end_B += expected.end_B == byte;
        }
        cr_assert(agrees && is_empty == lc_byte_set_is_empty(&rest), "round %d", round);
        cr_assert(memcmp(&overlap, &expected, sizeof overlap) == 0, "round %d", round);
        cr_assert_eq(lc_byte_sets_meet(&a, &b), expected.size_B != 0);
        lc_byte_set_finish(&rest);
    }
}

enum { RESOURCE_B = 5 * LC_SHEET_B - 7, SKEW_B = 272 };

/* `model` has a bit for each effect on each byte. */
static void add_random_event(struct lc_footprint *footprint, struct lc_page_watch *watch, uint8_t *model)
{
    enum lc_effect effect = below(2) ? LC_EFFECT_READ : LC_EFFECT_WRITE;
    bool is_range = !below(10);
    uint32_t lanes = is_range ? 1 : below(2) ? 0xffff : below(1 << 16);
    struct lc_access_event event = {watch, 1 + below(is_range ? 3 * LC_SHEET_B : 32), lanes};
    event.shader_lanes = &(struct lc_shader_lanes){0};
    uint64_t first_B = below(RESOURCE_B), stride_B = below(2) ? below(2) * event.size_B : below(300);
    LC_FOREACH_BIT (lane, event.lanes) {
        event.offsets_B[lane] = first_B + lane * stride_B;
        for (uint64_t byte = event.offsets_B[lane]; byte < LC_MIN(event.offsets_B[lane] + event.size_B, RESOURCE_B);
             byte++)
            model[byte] |= 1U << effect;
    }
    lc_footprint_add_event(footprint, lc_manner(below(2), LC_PIPE_COMPUTE, effect, true), &event);
}

Test(footprint, has_exactly_the_bytes_of_its_events)
{
    struct lc_page_table table = {.size_B = RESOURCE_B};
    struct lc_page_watch watch = {.skew_B = SKEW_B, .table = &table};
    table.watch = &watch;
    struct lc_footprint *footprint = lc_footprint_create();
    for (int round = 0; round < 200; round++) {
        uint8_t model[RESOURCE_B] = {0}, found[RESOURCE_B] = {0};
        for (uint32_t i = below(30); i--;)
            add_random_event(footprint, &watch, model);
        const struct lc_print *const *prints;
        size_t count;
        cr_assert(lc_footprint_list(footprint, &prints, &count));
        for (const struct lc_print *const *print = prints; count--; print++) {
            for (uint64_t byte = 0; byte < (*print)->sheet_count * LC_SHEET_B; byte++) {
                if (has(&(*print)->bytes, byte % LC_SHEET_B))
                    found[(*print)->sheet * LC_SHEET_B + byte - SKEW_B] |= 1U << (*print)->manner.effect;
            }
        }
        cr_assert(memcmp(found, model, sizeof model) == 0, "round %d", round);
        lc_footprint_clear(footprint);
    }
    lc_footprint_destroy(footprint);
}

enum { CHAIN_LENGTH = 8 };

static uint32_t random_stages(void)
{
    return 1U << (LC_PIPE_INDIRECT + below(4)) | 1U << (LC_PIPE_INDIRECT + below(8));
}

/* The specification's chains, followed barrier by barrier from a write that has tick 1. */
Test(frontier, follows_chains_of_dependencies)
{
    for (int round = 0; round < 2000; round++) {
        struct lc_queue_order order = {0};
        uint32_t writer = LC_PIPE_INDIRECT + below(4), after_write = 0, after_flush = 0, seeing = 0;
        for (int i = 0; i < CHAIN_LENGTH; i++) {
            struct lc_side first = {random_stages()}, second = {random_stages()};
            first.accesses = first.executes & random_stages();
            second.accesses = second.executes & random_stages();
            struct lc_frontier frontier = {0};
            cr_assert(lc_queue_order_first(&order, first.executes, 1, &frontier));
            lc_frontier_flush(&frontier, first.accesses);
            cr_assert(lc_queue_order_second(&order, &frontier, second));

            bool is_available = first.accesses >> writer & 1 || first.executes & after_flush;
            after_write |= first.executes & (1U << writer | after_write) ? second.executes : 0;
            after_flush |= is_available ? second.executes : 0;
            seeing |= is_available ? second.accesses : 0;
        }
        bool agrees = true;
        for (uint32_t stage = 0; stage < LC_PIPE_STAGE_COUNT; stage++) {
            agrees &= order.before[stage].own.executed[writer] == (after_write >> stage & 1) &&
                      order.before[stage].own.available[writer] == (after_flush >> stage & 1) &&
                      order.visible[stage].available[writer] == (seeing >> stage & 1);
        }
        cr_assert(agrees, "round %d", round);
    }
}

Test(stages, only_the_synchronization_scope_has_logically_earlier_and_later_stages)
{
    const struct lc_masks fragment = {VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT,
                                      VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT};
    const uint32_t own = 1U << LC_PIPE_FRAGMENT;
    const uint32_t probes = 1U << LC_PIPE_VERTEX | own | 1U << LC_PIPE_COLOR | 1U << LC_PIPE_COMPUTE;
    cr_expect_eq(lc_first_side(fragment).executes & probes, 1U << LC_PIPE_VERTEX | own);
    cr_expect_eq(lc_second_side(fragment).executes & probes, own | 1U << LC_PIPE_COLOR);
    cr_expect_eq(lc_first_side(fragment).accesses, own);
    cr_expect_eq(lc_second_side(fragment).accesses, own);

    const struct lc_masks bottom = {VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT, fragment.accesses};
    cr_expect_eq(lc_first_side(bottom).executes & probes, probes);
    cr_expect_eq((lc_first_side(bottom).accesses | lc_second_side(bottom).executes) & probes, 0);
}
