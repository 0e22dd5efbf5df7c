#include "memory/bitmap.h"
#include "base/util.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static void compare_with_flags(uint32_t last)
{
    struct test_random random = {last};
    bool *flags = calloc(last + 1, sizeof(*flags));
    _Atomic uint64_t *words = calloc(lc_bitmap_word_count(last), sizeof(*words));
    struct lc_bitmap bitmap;
    lc_bitmap_init(&bitmap, last, words);
    uint32_t recent[8] = {0, last};
    for (int step = 0; step < 1000; step++) {
        uint32_t *number = &recent[test_random_below(&random, LC_COUNT(recent))];
        flags[*number] = false;
        lc_bitmap_remove(&bitmap, *number);
        *number = test_random_one_in(&random, 8) ? last : test_random_below(&random, last + 1);
        flags[*number] = true;
        lc_bitmap_add(&bitmap, *number);

        uint32_t end = test_random_one_in(&random, 2) ? last + 1 : test_random_below(&random, last + 2);
        uint32_t first = test_random_below(&random, end + 1), expected = first;
        while (expected < end && !flags[expected])
            expected++;
        cr_assert_eq(lc_bitmap_next(&bitmap, first, end), expected, "in [%u, %u) of %u", first, end, last);
    }
    free(flags);
    free((void *)words);
}

Test(bitmap, finds_the_next_member_as_a_scan_does)
{
    static const uint32_t lasts[] = {0, 1, 63, 64, 65, 4095, 4096, 262143, 262144, 300000};
    for (size_t i = 0; i < LC_COUNT(lasts); i++)
        compare_with_flags(lasts[i]);
}
