#include "device/runtime/shuffle.h"

#include "base/util.h"

/* The finaliser of SplitMix64. */
static uint64_t mix(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
}

struct lc_random lc_random_from(uint64_t seed)
{
    return (struct lc_random){mix(seed)};
}

uint64_t lc_random_next(struct lc_random *random)
{
    return mix(random->state += 0x9e3779b97f4a7c15);
}

/* A Feistel network permutes the next power of four, and is applied again while the result is too large. */
uint32_t lc_shuffle_at(const struct lc_shuffle *shuffle, uint32_t index)
{
    enum { ROUNDS = 4 };
    uint32_t half_bits = lc_log2(shuffle->count) / 2 + 1, mask = (uint32_t)lc_low_bits(half_bits);
    do {
        uint32_t high = index >> half_bits, low = index & mask;
        for (uint64_t round = 0; round < ROUNDS; round++) {
            uint32_t mixed = high ^ ((uint32_t)mix(shuffle->key + (round << 32 | low)) & mask);
            high = low;
            low = mixed;
        }
        index = high << half_bits | low;
    } while (index >= shuffle->count);
    return index;
}
