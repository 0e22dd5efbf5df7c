/* The way to load taps where a patch will not do. A window is a square of a few tiles, each with a scalar address of
 * its own, so it can wrap, and cross blocks and pages. Lanes pick their texels from it by permutes. A tile is
 *
 * - a micro-tile; or
 * - a compressed block of 4x4 texels, which serves as one once the thread's cache has decoded it; or
 * - 2x2 blocks that lanes decode. Such a window has a block for each lane. */
#pragma once

#include "sampler/fetch/footprint.h"

bool lc_window_suits(const struct lc_operation *o, const struct lc_footprint *footprint);

/* Opens an lc_if for the case that a window holds all the taps, and loads them there. */
struct lc_taps lc_if_in_window(const struct lc_operation *o, const struct lc_footprint *footprint);
