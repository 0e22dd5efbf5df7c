#include "examples/virtual_texture/cache.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>

/* Levels of 4x8, 2x4 and 1x2 blocks. */
enum { LEVELS = 3, BLOCKS = 32 + 8 + 2, SLOTS = 12 };

static struct cache small_cache(void)
{
    return cache_create(&(struct vkx_image){.extent_px = {1024, 512, 1}}, (VkExtent3D){256, 64, 1}, LEVELS, SLOTS);
}

Test(cache, loads_the_coarser_blocks_over_a_wanted_one_first)
{
    struct cache cache = small_cache();
    uint32_t feedback[BLOCKS] = {[5 * 4 + 3] = 1};
    struct cache_load loads[SLOTS];
    cr_assert_eq(cache_plan(&cache, feedback, loads, SLOTS), 3);

    const struct block_place expected[] = {{2, {0, 1}}, {1, {1, 2}}, {0, {3, 5}}};
    for (size_t i = 0; i < VKX_COUNT(expected); i++) {
        struct block_place place = cache_place(&cache, loads[i].block);
        cr_assert_arr_eq(&place, &expected[i], sizeof(place));
    }
    cache_destroy(&cache);
}

Test(cache, keeps_what_is_wanted_and_gives_a_slot_to_one_block_at_a_time)
{
    struct cache cache = small_cache();
    struct test_random random = {1};
    int32_t slots[SLOTS];
    for (size_t slot = 0; slot < SLOTS; slot++)
        slots[slot] = CACHE_NONE;

    for (int frame = 0; frame < 1000; frame++) {
        /* Four blocks and those over them always fit. */
        uint32_t feedback[BLOCKS] = {0};
        int32_t wanted[4];
        for (size_t i = 0; i < VKX_COUNT(wanted); i++) {
            wanted[i] = test_random_between(&random, 0, BLOCKS - 1);
            feedback[wanted[i]] = 1;
        }

        struct cache_load loads[SLOTS];
        uint32_t count = cache_plan(&cache, feedback, loads, SLOTS);
        for (uint32_t i = 0; i < count; i++) {
            cr_assert_eq(loads[i].evicted_block, slots[loads[i].slot]);
            slots[loads[i].slot] = loads[i].block;
        }
        for (size_t i = 0; i < VKX_COUNT(wanted); i++) {
            int copies = 0;
            for (size_t slot = 0; slot < SLOTS; slot++)
                copies += slots[slot] == wanted[i];
            cr_assert_eq(copies, 1, "frame %d has block %d in %d slots", frame, wanted[i], copies);
        }
    }
    cache_destroy(&cache);
}

Test(cache, stops_loading_when_every_slot_is_wanted)
{
    struct cache cache = small_cache();
    for (int frame = 0; frame < 2; frame++) {
        uint32_t feedback[BLOCKS];
        for (size_t block = 0; block < BLOCKS; block++)
            feedback[block] = 1;
        struct cache_load loads[BLOCKS];
        cr_assert_eq(cache_plan(&cache, feedback, loads, BLOCKS), frame == 0 ? SLOTS : 0);
    }
    cache_destroy(&cache);
}
