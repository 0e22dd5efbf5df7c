/* The fragment half: one worker takes one tile through its clears and its bins. */
#pragma once

#include "device/raster/fragment/target.h"

struct lc_clear {
    uint32_t target;
    struct lc_rect rect;
    uint32_t first_layer, end_layer;
    VkClearValue value;
    struct lc_packed_element element; /* the same, once its gathering runs */
};

/* What is to be done to all tiles. The clears come before every bin. */
struct lc_tile_work {
    const struct lc_framebuffer *framebuffer;
    const struct lc_clear *clears;
    uint32_t clear_count;
    const struct lc_bin_ref *bins; /* sorted by tile, and within one by age */
    uint32_t bin_count;
    const uint8_t *const *memories; /* by worker */

    /* A bit for each target that is resolved at the end, and for each that is cleared and then needed no longer. */
    uint32_t resolved, transient;
    const struct lc_attachment_resolve *resolves; /* by target */
};

/* One worker's scratch memory. Most of it is seldom touched. */
struct lc_painter;

struct lc_painter *lc_painter_create(bool fast_paths);
void lc_painter_destroy(struct lc_painter *painter);

/* Does all the work of the tile whose bins start at `first_bin`. */
void lc_paint_tile(struct lc_painter *painter, struct lc_thread_context *context, const struct lc_tile_work *work,
                   uint32_t first_bin);

/* The rows (axis 1) or the columns (axis 0) of `area` where clears or resolves may have something to do. */
struct lc_tile_set lc_tiles_to_visit(const struct lc_tile_work *work, const struct lc_tile_area *area, uint32_t axis);

/* Clears and resolves the tiles that have no bins, in the row that starts with `first_tile`. */
void lc_paint_empty_tiles(struct lc_painter *painter, struct lc_thread_context *context,
                          const struct lc_tile_work *work, uint32_t first_tile);
