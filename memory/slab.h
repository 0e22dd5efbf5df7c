/* Address ranges for private allocations. Small ones share mappings, of which a process may have only so many. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { LC_SLAB_CLASSES = 4 };

/* Zero-initialised, it is empty and ready. Not thread-safe. */
struct lc_slabs {
    struct lc_slab *with_room[LC_SLAB_CLASSES];
};

/* Whole 64 KiB pages that belong to one allocation alone, so that a page which it covers in part is safe to bind. */
struct lc_host_range {
    uint8_t *data;
    uint64_t size_B;
    struct lc_slab *slab; /* NULL: it is a mapping of its own */
};

/* At least `size_B` zero bytes. With no `slabs`, the range is a mapping of its own. */
bool lc_host_range_take(struct lc_slabs *slabs, uint64_t size_B, struct lc_host_range *range);
void lc_host_range_give_back(struct lc_slabs *slabs, const struct lc_host_range *range);

void lc_slabs_finish(struct lc_slabs *slabs);
