/* Small arithmetic that every layer uses. */
#pragma once

#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { LC_SECOND_NS = 1000 * 1000 * 1000 };

#define LC_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define LC_MIN(a, b) ((a) < (b) ? (a) : (b))
#define LC_MAX(a, b) ((a) > (b) ? (a) : (b))
#define LC_CLAMP(value, low, high) LC_MIN(LC_MAX(value, low), high)
#define LC_CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))
#define LC_PRINTF(format_index, first_index) __attribute__((format(printf, format_index, first_index)))
#define LC_EXPORT __attribute__((visibility("default")))

#define LC_ASSERT_SIZE(tag, size_B) static_assert(sizeof(struct tag) == (size_B), "the size of " #tag)
#define LC_ASSERT_OFFSET(tag, member, offset_B) \
    static_assert(offsetof(struct tag, member) == (offset_B), "the offset of " #member " in " #tag)

/* Visits the index of each set bit of `mask`, lowest first. */
#define LC_FOREACH_BIT(index, mask)                 \
    for (uint64_t index##_rest = (mask), index = 0; \
         index##_rest && ((index) = (uint64_t)__builtin_ctzll(index##_rest), true); index##_rest &= index##_rest - 1)

enum { LC_CACHE_LINE_B = 64 };

static inline uint64_t lc_div_round_up(uint64_t value, uint64_t divisor)
{
    return value / divisor + (value % divisor != 0);
}

static inline uint64_t lc_round_up(uint64_t value, uint64_t multiple)
{
    return lc_div_round_up(value, multiple) * multiple;
}

static inline bool lc_is_pow2(uint64_t value)
{
    return value && !(value & (value - 1));
}

/* Rounds down. `value` is not 0. */
static inline uint32_t lc_log2(uint64_t value)
{
    return 63 - (uint32_t)__builtin_clzll(value);
}

/* The lowest `count` bits, up to all 64. */
static inline uint64_t lc_low_bits(uint32_t count)
{
    return count >= 64 ? UINT64_MAX : (UINT64_C(1) << count) - 1;
}

/* The size of mip level `level` along one axis. */
static inline uint32_t lc_minify(uint32_t size, uint32_t level)
{
    return LC_MAX(size >> level, 1U);
}
