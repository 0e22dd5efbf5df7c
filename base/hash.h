/* Content hashes, wide enough to stand for the content. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct lc_hash {
    uint64_t low, high;
};

/* Padding is hashed too: clear a key with memset before filling it. */
struct lc_hash lc_hash(const void *data, size_t size_B);

/* The hash of what `earlier` stands for, followed by `data`. */
struct lc_hash lc_hash_more(struct lc_hash earlier, const void *data, size_t size_B);

static inline bool lc_hash_equal(struct lc_hash a, struct lc_hash b)
{
    return a.low == b.low && a.high == b.high;
}
