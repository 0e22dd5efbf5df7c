#include "memory/bitmap.h"

#include "base/util.h"

enum { WORD_SHIFT = 6, WORD_BITS = 1 << WORD_SHIFT };

uint64_t lc_bitmap_word_count(uint64_t last)
{
    uint64_t count = 0;
    do {
        last >>= WORD_SHIFT;
        count += last + 1;
    } while (last);
    return count;
}

void lc_bitmap_init(struct lc_bitmap *bitmap, uint64_t last, _Atomic uint64_t *words)
{
    bitmap->level_count = 0;
    do {
        assert(bitmap->level_count < LC_BITMAP_MAX_LEVELS);
        bitmap->levels[bitmap->level_count++] = words;
        last >>= WORD_SHIFT;
        words += last + 1;
    } while (last);
}

void lc_bitmap_add(struct lc_bitmap *bitmap, uint64_t number)
{
    for (uint32_t level = 0; level < bitmap->level_count; level++, number >>= WORD_SHIFT) {
        _Atomic uint64_t *word = &bitmap->levels[level][number >> WORD_SHIFT];
        uint64_t before = atomic_load_explicit(word, memory_order_relaxed);
        atomic_store_explicit(word, before | UINT64_C(1) << number % WORD_BITS, memory_order_relaxed);
        if (before)
            return;
    }
}

void lc_bitmap_remove(struct lc_bitmap *bitmap, uint64_t number)
{
    for (uint32_t level = 0; level < bitmap->level_count; level++, number >>= WORD_SHIFT) {
        _Atomic uint64_t *word = &bitmap->levels[level][number >> WORD_SHIFT];
        uint64_t after = atomic_load_explicit(word, memory_order_relaxed) & ~(UINT64_C(1) << number % WORD_BITS);
        atomic_store_explicit(word, after, memory_order_relaxed);
        if (after)
            return;
    }
}

uint64_t lc_bitmap_next(const struct lc_bitmap *bitmap, uint64_t first, uint64_t end)
{
    uint32_t level = 0;
    uint64_t bit = first;
    while (level < bitmap->level_count && bit << level * WORD_SHIFT < end) {
        uint64_t word = atomic_load_explicit(&bitmap->levels[level][bit >> WORD_SHIFT], memory_order_relaxed);
        uint64_t rest = word >> bit % WORD_BITS;
        if (!rest) {
            bit = (bit >> WORD_SHIFT) + 1;
            level++;
            continue;
        }
        bit += (uint64_t)__builtin_ctzll(rest);
        if (level == 0)
            return LC_MIN(bit, end);
        bit <<= WORD_SHIFT;
        level--;
    }
    return end;
}
