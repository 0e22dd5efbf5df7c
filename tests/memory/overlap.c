#include "memory/overlap.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>

enum { MEMORY_B = 1024 };

static struct lc_plane_layout random_plane(struct test_random *random, uint32_t layers, uint32_t layer_pitch_B)
{
    uint32_t width = 1 + test_random_below(random, 3), element_B = 1 + test_random_below(random, 2);
    const struct lc_plane_info info = {
        2,
        {width, 1 + test_random_below(random, 4), 1},
        1,
        1,
        element_B,
        1,
        layers,
        1,
        .linear = true,
        .offset_B = test_random_below(random, 40),
        .row_pitch_B = width * element_B + test_random_below(random, 30),
        .layer_pitch_B = layer_pitch_B,
    };
    struct lc_plane_layout plane;
    lc_plane_layout_init(&plane, &info);
    return plane;
}

/* Counts the texels on each byte. True if one has several. */
static bool paint(const struct lc_plane_layout *plane, uint8_t uses[MEMORY_B])
{
    const struct lc_level_layout *level = &plane->levels[0];
    uint32_t row_B = level->extent_el.width * plane->element_B, rows = level->extent_el.height;
    uint64_t at_B = 0;
    bool is_shared = false;
    for (uint32_t i = 0; i < row_B * rows * plane->layer_count; i++) {
        at_B =
            plane->offset_B + i / row_B / rows * level->layer_pitch_B + i / row_B % rows * level->step_B[1] + i % row_B;
        is_shared |= uses[at_B]++ > 0;
    }
    if (plane->offset_B + plane->size_B != at_B + 1)
        cr_assert_fail("the plane does not end with its last texel");
    return is_shared;
}

Test(overlap, random_layouts_overlap_just_if_they_share_a_byte)
{
    struct test_random random = {1};
    uint32_t counts[2] = {0};
    for (int round = 0; round < 20000; round++) {
        uint32_t layers = 1 + test_random_below(&random, 4), pitch_B = 1 + test_random_below(&random, 80);
        struct lc_plane_layout planes[2];
        uint8_t uses[2][MEMORY_B] = {0};
        for (int i = 0; i < 2; i++) {
            planes[i] = random_plane(&random, layers,
                                     test_random_one_in(&random, 4) ? 1 + test_random_below(&random, 80) : pitch_B);
            if (lc_layers_overlap(&planes[i]) != paint(&planes[i], uses[i]))
                cr_assert_fail("wrong about the layers in round %d", round);
        }
        bool is_shared = false;
        for (int i = 0; i < MEMORY_B; i++)
            is_shared |= uses[0][i] && uses[1][i];
        if (lc_planes_overlap(&planes[0], &planes[1]) != is_shared)
            cr_assert_fail("wrong about the planes in round %d", round);
        counts[is_shared]++;
    }
    cr_expect(counts[false] > 1000 && counts[true] > 1000);
}
