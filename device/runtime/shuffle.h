/* The random choices of LACUNA_SEED. */
#pragma once

#include <stdint.h>

/* For one thread at a time. */
struct lc_random {
    uint64_t state;
};

struct lc_random lc_random_from(uint64_t seed);
uint64_t lc_random_next(struct lc_random *random);

/* An order of the numbers below `count`. */
struct lc_shuffle {
    uint32_t count;
    uint64_t key;
};

uint32_t lc_shuffle_at(const struct lc_shuffle *shuffle, uint32_t index);
