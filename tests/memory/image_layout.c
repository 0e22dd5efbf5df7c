#include "memory/image_layout.h"
#include "base/util.h"
#include "memory/page_table.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <stdlib.h>

Test(image_layout, block_shapes_are_the_specifications)
{
    /* By the element's size: 2D with 1, 2, 4, 8 and 16 samples, then 3D. */
    static const struct lc_extent shapes[5][6] = {
        {{256, 256, 1}, {128, 256, 1}, {128, 128, 1}, {64, 128, 1}, {64, 64, 1}, {64, 32, 32}},
        {{256, 128, 1}, {128, 128, 1}, {128, 64, 1}, {64, 64, 1}, {64, 32, 1}, {32, 32, 32}},
        {{128, 128, 1}, {64, 128, 1}, {64, 64, 1}, {32, 64, 1}, {32, 32, 1}, {32, 32, 16}},
        {{128, 64, 1}, {64, 64, 1}, {64, 32, 1}, {32, 32, 1}, {32, 16, 1}, {32, 16, 16}},
        {{64, 64, 1}, {32, 64, 1}, {32, 32, 1}, {16, 32, 1}, {16, 16, 1}, {16, 16, 16}},
    };
    for (uint32_t size = 0; size < 5; size++) {
        for (uint32_t i = 0; i < 6; i++) {
            struct lc_extent shape = lc_block_extent_el(i < 5 ? 2 : 3, 1U << size, i < 5 ? 1U << i : 1);
            cr_assert_arr_eq(&shape, &shapes[size][i], sizeof(shape), "row %u, column %u", size, i);
        }
    }
}

static struct lc_plane_info random_info(struct test_random *random)
{
    static const uint32_t sizes_B[] = {1, 2, 3, 4, 8, 12, 16, 16};
    struct lc_plane_info info = {
        .dimensions = 2 + test_random_one_in(random, 3),
        .element_B = sizes_B[test_random_below(random, LC_COUNT(sizes_B))],
        .linear = test_random_one_in(random, 6),
        .sparse = !test_random_one_in(random, 3),
        .offset_B = (uint64_t)test_random_below(random, 3) * LC_PAGE_B,
        .options = {{0}, test_random_one_in(random, 3), test_random_one_in(random, 4), test_random_one_in(random, 3)},
    };
    bool is_3d = info.dimensions == 3, can_tile = !info.linear && lc_is_pow2(info.element_B);
    info.element_width_px = info.element_height_px = info.element_B >= 8 && test_random_one_in(random, 3) ? 4 : 1;
    info.samples = can_tile && !is_3d && test_random_one_in(random, 3) ? 1U << test_random_below(random, 5) : 1;
    info.layers = is_3d ? 1 : 1 + test_random_below(random, 3);
    struct lc_extent block = lc_block_extent_el(info.dimensions, info.element_B, info.samples);
    if (test_random_one_in(random, 4))
        info.options.block_el = block = (struct lc_extent){block.width / 2, block.height * 2, block.depth};
    uint32_t quarters = 4U << test_random_one_in(random, 2) | (test_random_one_in(random, 2) ? 0 : 1);
    info.extent_px = (struct lc_extent){
        block.width * info.element_width_px * quarters / 4 - test_random_one_in(random, 4),
        block.height * info.element_height_px * (1 + test_random_below(random, 2)),
        is_3d ? block.depth * quarters / 4 : 1,
    };
    info.levels = info.samples > 1 ? 1 : 1 + test_random_below(random, lc_log2(info.extent_px.width) + 1);
    return info;
}

struct survey {
    const struct lc_plane_info *info;
    struct lc_plane_layout layout;
    bool *taken;           /* by element */
    uint64_t page, used_B; /* the last that was asked about */
};

/* A block's elements share the page of its corner, and a tail's lie in the region that is reported. */
static bool is_where_it_is_bound(const struct survey *survey, struct lc_element at, uint64_t offset_B)
{
    const struct lc_plane_layout *layout = &survey->layout;
    if (!layout->tiled || !survey->info->sparse)
        return true;
    uint64_t tail_B = layout->tail_offset_B + at.layer * layout->tail_pitch_B;
    bool in_tail = offset_B >= tail_B && offset_B < tail_B + layout->tail_size_B;
    if (at.level >= layout->tail_first_level)
        return in_tail && (tail_B | layout->tail_size_B) % LC_PAGE_B == 0;
    const uint32_t *shift = layout->block_shift;
    struct lc_element corner = {at.x >> shift[0] << shift[0], at.y >> shift[1] << shift[1],
                                at.z >> shift[2] << shift[2], at.layer, at.level};
    return !in_tail && lc_element_offset_B(layout, corner) == offset_B - offset_B % LC_PAGE_B;
}

static void survey_subresource(struct survey *survey, uint32_t layer, uint32_t level)
{
    const struct lc_plane_layout *layout = &survey->layout;
    struct lc_extent extent = layout->levels[level].extent_el;
    uint64_t end_B = layout->offset_B + layout->size_B - layout->metadata_size_B;
    uint32_t count = extent.width * extent.height * extent.depth * layout->samples;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t row = i / extent.width, slice = row / extent.height;
        struct lc_element at = {i % extent.width,    row % extent.height, slice % extent.depth, layer, level,
                                slice / extent.depth};
        uint64_t offset_B = lc_element_offset_B(layout, at), index = (offset_B - layout->offset_B) / layout->element_B;
        if (offset_B < layout->offset_B || offset_B + layout->element_B > end_B || survey->taken[index] ||
            !is_where_it_is_bound(survey, at, offset_B))
            cr_assert_fail("(%u, %u, %u) of level %u, layer %u is misplaced", at.x, at.y, at.z, level, layer);
        survey->taken[index] = true;
        uint64_t last_B = offset_B + layout->element_B - 1;
        if (last_B / LC_PAGE_B != survey->page) {
            survey->page = last_B / LC_PAGE_B;
            survey->used_B = lc_plane_used_in_page_B(layout, survey->page);
        }
        if (last_B % LC_PAGE_B >= survey->used_B)
            cr_assert_fail("(%u, %u, %u) of level %u, layer %u counts as padding", at.x, at.y, at.z, level, layer);
    }
}

Test(image_layout, every_element_has_its_own_place_in_its_own_block)
{
    struct test_random random = {5};
    for (int round = 0; round < 200; round++) {
        struct lc_plane_info info = random_info(&random);
        struct survey survey = {&info, .page = UINT64_MAX};
        lc_plane_layout_init(&survey.layout, &info);
        survey.taken = calloc(survey.layout.size_B / info.element_B + 1, sizeof(bool));
        for (uint32_t layer = 0; layer < info.layers; layer++) {
            for (uint32_t level = 0; level < info.levels; level++)
                survey_subresource(&survey, layer, level);
        }
        free(survey.taken);
    }
}

static struct lc_plane_layout rgba8_layout(uint32_t side_px, uint32_t layers, struct lc_layout_options options)
{
    struct lc_plane_layout layout;
    struct lc_plane_info info = {
        2, {side_px, side_px, 1}, 1, 1, 4, lc_log2(side_px) + 1, layers, 1, .sparse = true, .options = options};
    lc_plane_layout_init(&layout, &info);
    return layout;
}

Test(image_layout, options_move_the_tail)
{
    /* 768, 384, 192 and then 96, against a block of 128. */
    struct lc_plane_layout usual = rgba8_layout(768, 4, (struct lc_layout_options){0});
    cr_assert_eq(usual.tail_first_level, 3);
    cr_assert_eq(usual.tail_offset_B, (36 + 9 + 4) * LC_PAGE_B);
    cr_assert_eq(usual.tail_pitch_B, 50 * LC_PAGE_B);
    cr_assert_eq(rgba8_layout(768, 4, (struct lc_layout_options){.aligned_mip_size = true}).tail_first_level, 2);

    struct lc_plane_layout single =
        rgba8_layout(16, 8, (struct lc_layout_options){.single_tail = true, .metadata = true});
    cr_assert(single.tail_first_level == 0 && single.tail_size_B == LC_PAGE_B && single.tail_pitch_B == 0);
    cr_assert(single.metadata_offset_B == LC_PAGE_B && single.size_B == UINT64_C(2) * LC_PAGE_B);
}

Test(image_layout, largest_image_does_not_overflow)
{
    struct lc_plane_layout layout = rgba8_layout(16384, 2048, (struct lc_layout_options){0});
    const uint64_t layer_pg = 16384 + 4096 + 1024 + 256 + 64 + 16 + 4 + 1 + 1;
    cr_assert_eq(layout.size_B, 2048 * layer_pg * LC_PAGE_B);
    cr_assert_eq(lc_element_offset_B(&layout, (struct lc_element){16383, 16383, .layer = 2047}),
                 (2047 * layer_pg + 16384) * LC_PAGE_B - 4);
}
