/* The order of elements in a micro-tile, for generated code. */
#pragma once

#include "jit/ir/builder.h"
#include "memory/image_layout.h"

/* A lane's column (axis 0) or row (axis 1) in a stamp: 4x4 pixels, in the order of a micro-tile. */
static inline lc_value lc_lane_in_stamp(struct lc_builder *b, uint32_t axis)
{
    int32_t positions[LC_LANES];
    for (uint32_t y = 0; y < LC_MICRO_TILE_SIDE_EL; y++)
        for (uint32_t x = 0; x < LC_MICRO_TILE_SIDE_EL; x++)
            positions[lc_micro_tile_index(x, y)] = (int32_t)(axis ? y : x);
    return lc_lanes(b, positions);
}

/* lc_micro_tile_index(x, 0), which is half of lc_micro_tile_index(0, x). Adding bit 1 to itself moves it to bit 2. */
static inline lc_value lc_emit_micro_tile_index(struct lc_builder *b, lc_value x)
{
    return lc_add(b, lc_and_imm(b, x, 3), lc_and_imm(b, x, 2));
}
