/* The storage of a sparse page table. It costs memory by the pages that are bound, not by those that ever were. */
#pragma once

#include "memory/bitmap.h"

/* One thread may change it while others read `entries` and search `bound`. */
struct lc_page_arrays {
    uint64_t size_pg;
    /* One more at the end, always a hole, lets code look up the offset at which the resource ends. One before the first
     * is for the watch. */
    _Atomic(uint8_t *) *entries;
    struct lc_bitmap bound;
    uint32_t *owners; /* the ids of allocations; 0 in a hole */

    void *memory; /* all the arrays are one piece */
    uint64_t memory_B;
    struct lc_bitmap written; /* the chunks of pages whose part of it may be resident */
    uint64_t written_count, written_limit;
};

/* All pages start as holes. False: out of memory. */
bool lc_page_arrays_init(struct lc_page_arrays *arrays, uint64_t size_pg);
void lc_page_arrays_finish(struct lc_page_arrays *arrays);

/* Returns the page's last owner. With no `data` and no `owner`, it unbinds a page that is bound. */
uint32_t lc_page_arrays_set(struct lc_page_arrays *arrays, uint64_t page, uint8_t *data, uint32_t owner);
