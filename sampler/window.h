/* The fast way to load taps. Neighbouring lanes mostly read neighbouring texels, so a square of a few micro-tiles holds
 * all their footprints. Each micro-tile takes one scalar address and one vector load, and lanes pick their texels by
 * permutes. A compressed block of 4x4 texels serves as a micro-tile once it is decoded. */
#pragma once

#include "sampler/footprint.h"

/* The side of the window in micro-tiles, or 0 if a window does not suit. */
uint32_t lc_window_side(const struct lc_operation *o, const struct lc_footprint *footprint);

struct lc_window {
    uint32_t side;
    lc_value fits;                 /* uniform; nothing else may be used unless it holds */
    lc_value first_tile[2], slice; /* uniform; the window may reach past the level */
    lc_value diagonal_px[2];       /* uniform; from the first lane to the last */
    lc_value texels[2][2];         /* by axis, the footprint's texels within the window */
};

struct lc_window lc_place_window(const struct lc_operation *o, const struct lc_footprint *footprint, uint32_t side);
struct lc_taps lc_read_window(const struct lc_operation *o, const struct lc_footprint *footprint,
                              const struct lc_window *window);
