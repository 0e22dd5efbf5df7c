/* The parts that need no device: the order of a seed's tasks, sets of bind batches, and the way from a page back to its
 * texels. */
#include "base/suppressions.h"
#include "device/check/finding.h"
#include "device/check/number_set.h"
#include "device/check/observer.h"
#include "device/queue/schedule.h"

#include <criterion/criterion.h>

Test(findings, each_kind_can_be_suppressed)
{
    for (int mistake = LC_MISTAKE_NONE + 1; mistake < LC_MISTAKE_COUNT; mistake++) {
        const struct lc_setting kinds = {.type = &lc_choice_setting, lc_finding_kinds};
        cr_expect(lc_setting_parse(&kinds, "the kind", lc_mistake_facts(mistake)->kind, &(uint32_t){0}));
    }
}

Test(shuffle, visits_each_task_once)
{
    enum { MOST = 300 };
    for (uint32_t count = 1; count <= MOST; count++) {
        const struct lc_shuffle shuffle = {count, count * UINT64_C(0x9e3779b97f4a7c15)};
        bool visited[MOST] = {false};
        uint32_t distinct = 0;
        for (uint32_t i = 0; i < count; i++) {
            uint32_t task = lc_shuffle_at(&shuffle, i);
            if (task < count && !visited[task])
                distinct += visited[task] = true;
        }
        cr_assert_eq(distinct, count);
    }
}

/* Runs of numbers come in, so that parts of the sets fill up. */
Test(number_set, agrees_with_arrays_of_flags)
{
    enum { SETS = 4, NUMBERS = 700 };
    struct lc_number_set *sets[SETS] = {NULL};
    bool flags[SETS][NUMBERS] = {{false}};
    struct lc_random random = lc_random_from(1);
    for (int round = 0; round < 2000; round++) {
        uint64_t a = lc_random_next(&random) % SETS, b = lc_random_next(&random) % SETS;
        uint64_t step = lc_random_next(&random) % 16, first = lc_random_next(&random) % NUMBERS / (step + 1);
        if (step == 15) {
            lc_number_set_unref(sets[a]);
            sets[a] = NULL;
        }
        bool joins = step % 2, covers = true, agrees = !joins || lc_number_set_join(&sets[a], sets[b]);
        for (uint64_t i = 0; i < NUMBERS; i++) {
            bool adds = !joins && i - first <= step * step;
            agrees &= !adds || lc_number_set_add(&sets[a], i);
            flags[a][i] &= step != 15;
            flags[a][i] |= adds || (joins && flags[b][i]);
        }
        for (uint64_t i = 0; i < NUMBERS; i++) {
            agrees &= lc_number_set_has(sets[a], i) == flags[a][i] && lc_number_set_has(sets[b], i) == flags[b][i];
            covers &= flags[b][i] || !flags[a][i];
        }
        cr_assert(agrees && lc_number_set_covers(sets[b], sets[a]) == covers, "round %d", round);
    }
    for (int i = 0; i < SETS; i++)
        lc_number_set_unref(sets[i]);
}

static void check_places(struct lc_plane_info info)
{
    struct lc_image image = {.format = lc_format(VK_FORMAT_R8G8B8A8_UNORM)};
    struct lc_plane_layout *layout = &image.planes[0].layout;
    image.planes[0] = (struct lc_image_plane){image.format, info.extent_px};
    info.element_width_px = info.element_height_px = info.samples = 1;
    info.element_B = 4;
    info.sparse = true;
    lc_plane_layout_init(layout, &info);

    for (struct lc_element at = {0}; at.layer < info.layers; at.layer++) {
        for (at.level = 0; at.level < info.levels; at.level++) {
            struct lc_extent size = layout->levels[at.level].extent_el;
            at = (struct lc_element){size.width - 1, size.height / 2, size.depth - 1, at.layer, at.level};
            struct lc_block_place place = lc_locate_block(&image, lc_element_offset_B(layout, at) / LC_PAGE_B);
            struct lc_element texel;
            cr_assert(lc_locate_texel(&image, lc_element_offset_B(layout, at) + 1, &(uint32_t){0}, &texel));
            cr_assert_arr_eq(&texel, &at, sizeof at);
            bool in_tail = at.level >= layout->tail_first_level;
            cr_assert_eq(place.kind, in_tail ? LC_PLACE_TAIL : LC_PLACE_BLOCK);
            cr_assert_eq(place.layer, in_tail && info.options.single_tail ? 0 : at.layer);
            cr_assert_eq(place.level, LC_MIN(at.level, layout->tail_first_level));
            cr_assert(in_tail || (place.offset_px[0] + place.extent_px[0] == size.width &&
                                  at.y - place.offset_px[1] < place.extent_px[1] &&
                                  place.offset_px[2] + place.extent_px[2] == size.depth));
        }
    }
}

Test(place, holds_the_texel_whose_page_it_came_from)
{
    check_places((struct lc_plane_info){2, {1000, 700, 1}, .levels = 10, .layers = 3});
    check_places((struct lc_plane_info){2, {1000, 700, 1}, .levels = 10, .layers = 3, .options.single_tail = true});
    check_places((struct lc_plane_info){3, {200, 100, 70}, .levels = 8, .layers = 1});
}
