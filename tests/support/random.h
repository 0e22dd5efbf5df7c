/* A seeded generator (SplitMix64), so that a failure repeats. Start one with `struct test_random random = {seed}`. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct test_random {
    uint64_t state;
};

static inline uint64_t test_random_u64(struct test_random *random)
{
    uint64_t bits = random->state += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
}

static inline uint32_t test_random_u32(struct test_random *random)
{
    return (uint32_t)(test_random_u64(random) >> 32);
}

static inline uint32_t test_random_below(struct test_random *random, uint32_t limit)
{
    return (uint32_t)((uint64_t)test_random_u32(random) * limit >> 32);
}

/* Both ends are included. */
static inline int32_t test_random_between(struct test_random *random, int32_t low, int32_t high)
{
    return low + (int32_t)test_random_below(random, (uint32_t)(high - low) + 1);
}

static inline bool test_random_one_in(struct test_random *random, uint32_t count)
{
    return test_random_below(random, count) == 0;
}

static inline float test_random_float(struct test_random *random, float low, float high)
{
    return low + (high - low) * (float)test_random_below(random, 1 << 24) / (1 << 24);
}

static inline void test_random_fill(struct test_random *random, void *data, size_t size_B)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < size_B; i++, bits >>= 8) {
        if (i % sizeof(bits) == 0)
            bits = test_random_u64(random);
        ((uint8_t *)data)[i] = (uint8_t)bits;
    }
}
