/* Moves elements between surfaces, unchanged. */
#pragma once

#include "device/surface/surface.h"

/* The surfaces have the same element size and sample count. The piece gives only the size. */
void lc_move_piece(struct lc_place to, struct lc_place from, const struct lc_piece *piece, bool fast_paths);

/* Any region, cut down to both surfaces. */
void lc_move_region(struct lc_runner *runner, struct lc_place to, struct lc_place from, struct lc_extent extent_el);
