/* Copies and halving blits between every pair of layouts, against doing one element at a time. */
#include "device/surface/move.h"
#include "device/surface/stream.h"
#include "device/transfer/halve.h"
#include "tests/device/device_fixture.h"
#include "tests/support/random.h"

#include <string.h>

TestSuite(move, .init = create_device, .fini = destroy_device);

struct subject {
    struct lc_image image;
    struct lc_page_table table;
    struct lc_allocation *memory;
    uint32_t level;
    struct lc_surface surface;
};

static struct test_random seed = {11};

static void bind_with_holes(struct subject *subject, uint64_t size_B)
{
    uint64_t count_pg = size_B / LC_PAGE_B;
    uint32_t odds = 2 + test_random_below(&seed, 6);
    bool mostly_holes = test_random_one_in(&seed, 2);
    cr_assert(lc_page_table_init_sparse(&subject->table, device.heap, size_B));
    for (uint64_t page = 0; page < count_pg; page++) {
        struct lc_page_bind bind = {page, 1, subject->memory, (count_pg - 1 - page) * LC_PAGE_B};
        if (test_random_one_in(&seed, odds) == mostly_holes)
            lc_page_table_bind(&subject->table, &bind);
    }
}

static void create_subject_as(struct subject *subject, struct lc_plane_info info)
{
    subject->image = (struct lc_image){.type = info.dimensions == 3 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D};
    subject->image.planes[0].table = &subject->table;
    lc_plane_layout_init(&subject->image.planes[0].layout, &info);

    uint64_t size_B = subject->image.planes[0].layout.size_B;
    cr_assert_eq(lc_allocation_create(device.heap, &(struct lc_allocation_info){.size_B = size_B}, &subject->memory),
                 LC_MEMORY_OK);
    uint64_t *words = (uint64_t *)lc_allocation_data(subject->memory);
    for (uint64_t i = 0; i < size_B / sizeof(*words); i++)
        words[i] = test_random_u64(&seed);
    if (info.sparse) {
        bind_with_holes(subject, size_B);
    } else {
        lc_page_table_init_ordinary(&subject->table, size_B);
        lc_page_table_bind_whole(&subject->table, subject->memory, 0);
    }
    subject->level = test_random_one_in(&seed, 4) ? info.levels - 1 : 0;
    subject->surface = lc_image_surface(&subject->image, 0, subject->level);
}

static void create_subject(struct subject *subject, uint32_t element_B, uint32_t samples)
{
    bool is_3d = samples == 1 && test_random_one_in(&seed, 3), is_strip = !is_3d && test_random_one_in(&seed, 5);
    uint32_t side = (is_3d ? 72 : 400) / (samples * element_B > 16 ? 3 : 1);
    struct lc_plane_info info = {
        .dimensions = is_3d ? 3 : 2,
        .extent_px = {test_random_between(&seed, side / 3, is_strip ? 5000 : side),
                      is_strip ? test_random_between(&seed, 1, 9) : test_random_between(&seed, side / 3, side),
                      is_3d ? test_random_between(&seed, 12, 40) : 1},
        .element_width_px = 1,
        .element_height_px = 1,
        .element_B = element_B,
        .levels = samples == 1 ? 2 : 1,
        .layers = is_3d ? 1 : 3,
        .samples = samples,
        .linear = samples == 1 && test_random_one_in(&seed, 3),
        .sparse = !test_random_one_in(&seed, 3),
    };
    create_subject_as(subject, info);
}

static void destroy_subject(struct subject *subject)
{
    lc_page_table_finish(&subject->table);
    lc_allocation_free(subject->memory);
}

static uint64_t offset_of(const struct subject *subject, struct lc_place place, uint32_t sample)
{
    bool is_3d = subject->image.type == VK_IMAGE_TYPE_3D;
    struct lc_point at = place.at;
    return lc_element_offset_B(
        &subject->image.planes[0].layout,
        (struct lc_element){at.x, at.y, is_3d ? at.z : 0, is_3d ? 0 : at.z, subject->level, sample});
}

static struct lc_place random_place(const struct subject *subject, uint32_t multiple)
{
    const uint32_t *extent = subject->surface.extent_el;
    return (struct lc_place){&subject->surface,
                             {test_random_below(&seed, extent[0] / 2) / multiple * multiple,
                              test_random_below(&seed, extent[1] / 2) / multiple * multiple,
                              test_random_below(&seed, extent[2] / 2 + 1)}};
}

/* Frees `expected`. */
static void expect_where_bound(const struct subject *target, uint8_t *expected, struct lc_extent size)
{
    uint64_t size_B = target->table.size_B;
    for (uint64_t at_B = 0; target->table.sparse && at_B < size_B; at_B += LC_PAGE_B) {
        if (!lc_page_table_span(&target->table, at_B, 1).data)
            memset(expected + at_B, 0, LC_PAGE_B);
    }
    uint8_t *found = malloc(size_B);
    lc_page_table_read(&target->table, 0, found, size_B);
    cr_assert(memcmp(found, expected, size_B) == 0, "%u x %u x %u elements of %u bytes", size.width, size.height,
              size.depth, target->surface.element_B);
    free(expected);
    free(found);
}

static void check_move(struct lc_runner *runner, const struct subject *target, const struct subject *source,
                       struct lc_place to, struct lc_place from, struct lc_extent asked)
{
    struct lc_extent size = lc_place_clip(to, lc_place_clip(from, asked));

    uint64_t size_B = target->table.size_B;
    uint32_t element_B = target->surface.element_B;
    uint8_t *expected = malloc(size_B);
    lc_page_table_read(&target->table, 0, expected, size_B);
    for (uint32_t i = 0; i < size.width * size.height * size.depth; i++) {
        struct lc_point at = {i % size.width, i / size.width % size.height, i / size.width / size.height};
        for (uint32_t sample = 0; sample < target->surface.samples; sample++)
            lc_page_table_read(&source->table, offset_of(source, lc_place_moved(from, at), sample),
                               expected + offset_of(target, lc_place_moved(to, at), sample), element_B);
    }
    lc_move_region(runner, to, from, asked);
    expect_where_bound(target, expected, size);
}

static void move_and_compare(struct lc_runner *runner, const struct subject *target, const struct subject *source)
{
    uint32_t multiple = test_random_one_in(&seed, 2) ? LC_MICRO_TILE_SIDE_EL : 1;
    struct lc_place to = random_place(target, multiple), from = random_place(source, multiple);
    struct lc_extent asked = {(1 + test_random_below(&seed, 3000 / multiple)) * multiple,
                              (1 + test_random_below(&seed, 300 / multiple)) * multiple,
                              1 + test_random_below(&seed, 30)};
    check_move(runner, target, source, to, from, asked);
}

Test(move, changes_the_bound_elements_of_its_region_and_nothing_else)
{
    static const uint32_t sizes_B[] = {1, 2, 3, 4, 4, 8, 12, 16};
    static struct lc_runner runner;
    lc_runner_init(&runner, &device.runtime);
    for (int round = 0; round < 300; round++) {
        uint32_t element_B = sizes_B[test_random_below(&seed, LC_COUNT(sizes_B))];
        uint32_t samples =
            lc_is_pow2(element_B) && test_random_one_in(&seed, 5) ? 2U << test_random_below(&seed, 3) : 1;
        struct subject target, source;
        create_subject(&target, element_B, samples);
        create_subject(&source, element_B, samples);
        move_and_compare(&runner, &target, &source);
        destroy_subject(&target);
        destroy_subject(&source);
    }
}

Test(move, streams_a_large_region_to_the_same_places)
{
    static struct lc_runner runner;
    lc_runner_init(&runner, &device.runtime);
    for (uint32_t element_B = 2; element_B <= 32; element_B *= 2) {
        struct lc_extent size = {1021, LC_STREAMED_TRANSFER_B / 1021 / element_B + 1, 1};
        struct lc_plane_info info = {
            .dimensions = 2,
            .extent_px = {size.width + 9, size.height + 9, 1},
            .element_width_px = 1,
            .element_height_px = 1,
            .element_B = element_B,
            .levels = 1,
            .layers = 1,
            .samples = 1,
            .linear = true,
        };
        struct subject target, source;
        create_subject_as(&source, info);
        info.linear = false;
        info.sparse = element_B >= 8;
        create_subject_as(&target, info);
        check_move(&runner, &target, &source, (struct lc_place){&target.surface, {5, 2}},
                   (struct lc_place){&source.surface, {3, 7}}, size);
        destroy_subject(&target);
        destroy_subject(&source);
    }
}

static void mean_of_four(const struct subject *source, struct lc_place corner, uint8_t *mean)
{
    uint8_t elements[4][4];
    for (uint32_t i = 0; i < 4; i++) {
        uint64_t offset_B = offset_of(source, lc_place_moved(corner, (struct lc_point){i % 2, i / 2}), 0);
        lc_page_table_read(&source->table, offset_B, elements[i], source->surface.element_B);
    }
    for (uint32_t c = 0; c < source->surface.element_B; c++)
        mean[c] = (uint8_t)((elements[0][c] + elements[1][c] + elements[2][c] + elements[3][c] + 2) / 4);
}

static void halve_and_compare(struct lc_runner *runner, const struct lc_format *format, const struct subject *target,
                              const struct subject *source)
{
    uint32_t multiple = test_random_one_in(&seed, 4) ? 1 : LC_MICRO_TILE_SIDE_EL;
    struct lc_place to = random_place(target, multiple), from = random_place(source, multiple);
    struct lc_extent room = lc_place_clip(from, (struct lc_extent){UINT32_MAX, UINT32_MAX, 2});
    struct lc_extent size = lc_place_clip(to, (struct lc_extent){room.width / 2, room.height / 2, room.depth});

    uint8_t *expected = malloc(target->table.size_B);
    lc_page_table_read(&target->table, 0, expected, target->table.size_B);
    for (uint32_t i = 0; i < size.width * size.height * size.depth; i++) {
        struct lc_point at = {i % size.width, i / size.width % size.height, i / size.width / size.height};
        mean_of_four(source, lc_place_moved(from, (struct lc_point){2 * at.x, 2 * at.y, at.z}),
                     expected + offset_of(target, lc_place_moved(to, at), 0));
    }
    lc_halve_region(runner, format, to, from, size);
    expect_where_bound(target, expected, size);
}

Test(move, halving_gives_the_mean_of_four_in_its_region_and_changes_nothing_else)
{
    static const VkFormat formats[] = {VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8_UNORM, VK_FORMAT_R8G8B8A8_UNORM};
    static struct lc_runner runner;
    lc_runner_init(&runner, &device.runtime);
    for (uint32_t round = 0; round < 300; round++) {
        const struct lc_format *format = lc_format(formats[round % LC_COUNT(formats)]);
        struct subject target, source;
        create_subject(&target, format->element_B, 1);
        create_subject(&source, format->element_B, 1);
        halve_and_compare(&runner, format, &target, &source);
        destroy_subject(&target);
        destroy_subject(&source);
    }
}
