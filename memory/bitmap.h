/* A set of numbers in which the next member is found without walking the gap before it. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

enum { LC_BITMAP_MAX_LEVELS = 6 };

/* A bit of one level says whether a word of the level below is not 0; the last level is one word. One thread may
 * change it while others search it. */
struct lc_bitmap {
    _Atomic uint64_t *levels[LC_BITMAP_MAX_LEVELS];
    uint32_t level_count;
};

/* For the numbers up to and including `last`, which is below 2^36. The words are the caller's, and start as zero. */
uint64_t lc_bitmap_word_count(uint64_t last);
void lc_bitmap_init(struct lc_bitmap *bitmap, uint64_t last, _Atomic uint64_t *words);

void lc_bitmap_add(struct lc_bitmap *bitmap, uint64_t number);
void lc_bitmap_remove(struct lc_bitmap *bitmap, uint64_t number);

static inline bool lc_bitmap_has(const struct lc_bitmap *bitmap, uint64_t number)
{
    return atomic_load_explicit(&bitmap->levels[0][number / 64], memory_order_relaxed) >> number % 64 & 1;
}

/* The first member in [first, end), or `end`. */
uint64_t lc_bitmap_next(const struct lc_bitmap *bitmap, uint64_t first, uint64_t end);
