/* What patches and windows share: both are rectangles of cells, laid over the taps of all lanes. */
#pragma once

#include "sampler/fetch/footprint.h"

/* The first of `cells` cells, of 2^`shift` texels each, that are centred on a stamp's `taps` taps from `texels` on. The
 * first and the last lane are opposite corners of a stamp. Where they are not, the taps just may not fit. */
lc_value lc_centre_cells(struct lc_builder *b, lc_value texels, uint32_t taps, uint32_t shift, uint32_t cells);

/* The first lane's slice, or another that exists. */
lc_value lc_common_slice(const struct lc_operation *o, const struct lc_footprint *footprint);

/* Whether `fits` holds in all lanes that want taps, and those are in `slice`, and not over the edge of a cube's face.
 */
lc_value lc_all_fit(const struct lc_operation *o, const struct lc_footprint *footprint, lc_value slice, lc_value fits);

/* Fetches what will be to a later stamp as the `size_B` bytes at `address` are to the one that is at `texels`. */
void lc_prefetch_ahead(const struct lc_operation *o, lc_value level, const lc_value texels[2], lc_value address,
                       uint32_t size_B);
