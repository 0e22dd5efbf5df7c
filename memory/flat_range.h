/* For --translate mmu: a sparse resource as one range of addresses, in which the host's MMU maps what is bound. Its
 * holes are anonymous memory. */
#pragma once

#include "memory/allocation.h"

/* All zero, there is none. */
struct lc_flat_range {
    uint8_t *data;
    uint64_t size_B;
};

/* False: out of address space. */
bool lc_flat_range_init(struct lc_flat_range *range, uint64_t size_B);
void lc_flat_range_finish(struct lc_flat_range *range);

/* Maps whole pages to `allocation`, or if that is NULL makes them holes. A failure is logged, and leaves only holes. */
bool lc_flat_range_bind(const struct lc_flat_range *range, uint64_t offset_B, uint64_t size_B,
                        const struct lc_allocation *allocation, uint64_t allocation_offset_B);
