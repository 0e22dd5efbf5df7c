/* Emits accesses to a resource's memory, through its page table. Holes read as zero, and swallow writes and atomics.
 * Nothing here makes an access event: see jit/access/watch.h. */
#pragma once

#include "jit/ir/builder.h"

/* A resource's bytes from some offset on. The values may vary by lane. */
struct lc_region {
    /* Set where the code is known to run on ordinary resources only: the region's first byte. Only a watch looks
     * further. */
    lc_value host;
    lc_value entries;    /* LC_I64 */
    lc_value page_shift; /* LC_I32 */
    lc_value start_B;    /* LC_I64: the region's offset in the table */
    /* Optional, LC_I32: offsets from 0 up to this can be looked up even for a lane that takes no part. */
    lc_value safe_B;

    /* Optional: the address of a `struct lc_recent_page` that serves this one access, whose region never changes. Then
     * the members above are left to `describe`, so that they cost nothing while the page stays the same. */
    lc_value recent_page;
    struct lc_region (*describe)(struct lc_builder *b, lc_value source);
    lc_value source;
};

/* The region of the `struct lc_located_buffer` at `located`. Unless `paged`, the buffer must be ordinary. */
struct lc_region lc_buffer_region(struct lc_builder *b, lc_value located, bool paged);

/* Whether `size_B` bytes at an offset, which may be any number, end by `limit_B`. */
lc_value lc_fits(struct lc_builder *b, lc_value offset_B, uint32_t size_B, lc_value limit_B);

struct lc_region_access {
    lc_value offset_B; /* LC_I32 up to INT32_MAX, or LC_I64, which is slower; inside the resource, if `mask` holds */
    lc_value mask;     /* as in struct lc_address */
    uint32_t flags;    /* enum lc_access_flag, without ALL_LANES */
    /* The region may start at any word, so a 64-bit value may lie in two pages. An atomic that does is left out. */
    bool starts_at_any_word;
};

/* As lc_load_many, lc_store_many and lc_atomic. The values of one access may lie in different pages, but each in one.
 * When all lanes fall in one page there is one lookup. The load returns whether all that the lane read is bound (true
 * if it is masked off, or has a `recent_page`). */
lc_value lc_region_load(struct lc_builder *b, const struct lc_region *region, const struct lc_region_access *access,
                        enum lc_type type, uint32_t count, lc_value *values);
void lc_region_store(struct lc_builder *b, const struct lc_region *region, const struct lc_region_access *access,
                     uint32_t count, const lc_value *values);
lc_value lc_region_atomic(struct lc_builder *b, const struct lc_region *region, const struct lc_region_access *access,
                          enum lc_atomic_op op, lc_value value, lc_value comparator);

struct lc_translation {
    lc_value address; /* in a hole, the same place in the read-only hole page */
    lc_value bound;
};

/* The bare lookup, for emitters that know their own access patterns. It is scalar code if `offset_B` is uniform. Lanes
 * outside `mask` (which may be NULL) look nothing up, and get a hole. */
struct lc_translation lc_region_translate(struct lc_builder *b, const struct lc_region *region, lc_value offset_B,
                                          lc_value mask);
