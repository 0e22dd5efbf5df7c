/* Emits lookups in tables that are held in vectors, sixteen entries each. */
#pragma once

#include "jit/ir/builder.h"

/* Entry `index % 16` of vector `index / 16`. The index's bits above those that can name a vector do not count. */
lc_value lc_pick(struct lc_builder *b, const lc_value *vectors, uint32_t count, lc_value index);

enum { LC_MAX_TABLE_ENTRIES = 8 * LC_LANES };

/* `table[index % count]`, for a `count` that is a power of two. */
lc_value lc_look_up(struct lc_builder *b, const int32_t *table, uint32_t count, lc_value index);

/* Where texel `position` along axis x or y is, in a row or column of micro-tiles that are `pitch_el` apart. Positions
 * are below `size_px`. */
lc_value lc_tiled_index(struct lc_builder *b, uint32_t axis, lc_value position, uint32_t size_px, uint32_t pitch_el);
