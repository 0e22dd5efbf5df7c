/* Emits the addressing of one level. All lanes are in the same level at a time, so its data is scalar. */
#pragma once

#include "sampler/fetch/operation.h"

/* The address of the source's struct lc_view_level, for a uniform `index`. */
lc_value lc_level(const struct lc_operation *o, lc_value index);

#define LC_LEVEL_FIELD(operation, type, level, member) \
    LC_FIELD((operation)->b, type, level, struct lc_view_level, member)

/* These two, and the functions of sites, also serve texel buffers, which have no struct lc_view_level. */
lc_value lc_level_size_px(const struct lc_operation *o, lc_value level, uint32_t axis);
struct lc_region lc_level_region(const struct lc_operation *o, lc_value level);

/* An element's offset in the level's region is the sum of these over the axes. `type` is LC_I32 or LC_I64. */
lc_value lc_axis_offset_B(const struct lc_operation *o, lc_value level, uint32_t axis, lc_value position_el,
                          enum lc_type type);

/* Of a tiled level's axis x or y: the same, for the first element of a micro-tile. */
lc_value lc_micro_tile_offset_B(const struct lc_operation *o, lc_value level, uint32_t axis, lc_value tile,
                                enum lc_type type);

/* Along the same axes, the distance between micro-tiles within a block. */
lc_value lc_micro_tile_step_B(const struct lc_operation *o, lc_value level, uint32_t axis, enum lc_type type);

/* Along the same axes, how many micro-tiles a block has; 0 if that is not known when compiling. */
uint32_t lc_block_micro_tiles(const struct lc_operation *o, uint32_t axis);

/* Along the same axes, the index of the 64 KiB block that holds a micro-tile. */
lc_value lc_block_of_micro_tile(const struct lc_operation *o, lc_value level, uint32_t axis, lc_value tile);

/* One texel per lane. Where `mask` holds, it is inside the level. */
struct lc_texel_site {
    lc_value level;
    lc_value position_px[3];
    lc_value sample; /* or NULL */
    lc_value mask;   /* or NULL */
};

struct lc_region_access lc_site_access(const struct lc_operation *o, const struct lc_texel_site *site);

/* Gives bits of the source's `format`, zero outside the mask. Returns whether the texel is resident. */
lc_value lc_site_load(const struct lc_operation *o, const struct lc_texel_site *site, struct lc_element_bits *bits);

/* Goes through the levels from the lowest of the lanes' `first` to the highest of their `last`. The body runs once,
 * for level 0, if the view has no other. */
struct lc_level_loop {
    lc_value index, last;
    lc_label label;
    struct lc_local *counter;
};

struct lc_level_loop lc_for_levels(const struct lc_operation *o, lc_value first, lc_value last);
void lc_end_for_levels(const struct lc_operation *o, const struct lc_level_loop *loop);
