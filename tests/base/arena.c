#include "base/arena.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <stdalign.h>
#include <stdint.h>
#include <string.h>

static bool is_filled_with(const uint8_t *data, size_t size_B, uint8_t value)
{
    for (size_t i = 0; i < size_B; i++)
        if (data[i] != value)
            return false;
    return true;
}

Test(arena, pieces_are_zeroed_aligned_and_apart)
{
    enum { PIECES = 255 };
    struct lc_arena arena = {0};
    struct test_random random = {1};
    for (int round = 0; round < 3; round++) {
        uint8_t *pieces[PIECES];
        size_t sizes_B[PIECES];
        for (int i = 0; i < PIECES; i++) {
            sizes_B[i] = test_random_below(&random, i % 50 == 49 ? 600000 : 300);
            pieces[i] = lc_arena_alloc(&arena, sizes_B[i]);
            cr_assert(pieces[i] && (uintptr_t)pieces[i] % alignof(max_align_t) == 0);
            cr_assert(is_filled_with(pieces[i], sizes_B[i], 0));
            memset(pieces[i], i + 1, sizes_B[i]);
        }
        for (int i = 0; i < PIECES; i++)
            cr_assert(is_filled_with(pieces[i], sizes_B[i], (uint8_t)(i + 1)), "piece %d was overwritten", i);
        lc_arena_finish(&arena);
    }
}

Test(arena, arrays_that_grow_side_by_side_keep_their_items)
{
    struct lc_arena arena = {0};
    int *evens = NULL, *odds = NULL;
    size_t even_count = 0, odd_count = 0;
    for (int i = 0; i < 1000; i++) {
        LC_ARENA_PUSH(&arena, evens, even_count, 2 * i);
        LC_ARENA_PUSH(&arena, odds, odd_count, 2 * i + 1);
    }
    for (int i = 0; i < 1000; i++)
        cr_assert(evens[i] == 2 * i && odds[i] == 2 * i + 1);
    lc_arena_finish(&arena);
}

Test(arena, impossible_size_gives_null_and_loses_nothing)
{
    struct lc_arena arena = {0};
    const char *kept = lc_arena_copy(&arena, "kept", sizeof "kept");
    cr_expect_null(lc_arena_alloc(&arena, SIZE_MAX));
    cr_expect_null(lc_arena_alloc(&arena, SIZE_MAX - 20));
    cr_expect_str_eq(kept, "kept");
    cr_expect_not_null(lc_arena_alloc(&arena, 1));
    lc_arena_finish(&arena);
}

Test(arena, failure_takes_the_escape)
{
    jmp_buf escape;
    struct lc_arena arena = {.escape = &escape};
    if (setjmp(escape) == 0) {
        lc_arena_alloc(&arena, SIZE_MAX);
        cr_assert_fail("the allocation returned");
    }
}
