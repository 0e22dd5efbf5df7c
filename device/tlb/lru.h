/* Sets of pages, each of which gives up the page that was used longest ago. */
#pragma once

#include "base/settings.h"
#include "memory/page_log.h"

/* A page's depth is its place in its set, from 1 for the one used last. Band 0 is depth 1, band 1 is depth 2, band 2 is
 * depths 3 and 4, and so on. */
enum { LC_DEPTH_BANDS = 21 };
static_assert(LC_MAX_TLB_ENTRIES == 1 << (LC_DEPTH_BANDS - 1), "the last band ends with the largest TLB");

/* All zero, it can be finished. It costs memory by the pages that it holds. */
struct lc_lru {
    uint32_t set_count, ways;
    uint32_t page_count;
    uint32_t bucket_bits;
    uint64_t memory_B;
    struct lc_lru_node *nodes; /* from 1 */
    struct lc_lru_set *sets;
    uint32_t *buckets;
    uint32_t band_ends[LC_DEPTH_BANDS]; /* the deepest node of each band that is full */
};

/* False: out of memory. */
bool lc_lru_init(struct lc_lru *lru, struct lc_tlb_level shape);
void lc_lru_finish(struct lc_lru *lru);

/* An LRU serves one of the next two for all its life. */

/* Looks the pages up, and returns how many missed. Those are listed in `missed`, which may be `uses`, with a count
 * of 1. A page's set is the sum of its number and its resource's, modulo the number of sets. */
size_t lc_lru_filter(struct lc_lru *lru, const struct lc_page_use *uses, size_t count, struct lc_page_use *missed);

/* With one set, looks the pages up, and counts each hit for the band that it was found in. A smaller LRU would hold
 * just the upper bands, so this gives the hits of all sizes at once. */
void lc_lru_measure(struct lc_lru *lru, const struct lc_page_use *uses, size_t count, uint64_t hits[LC_DEPTH_BANDS]);
