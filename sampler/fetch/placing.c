#include "sampler/fetch/placing.h"

#include "base/util.h"

lc_value lc_centre_cells(struct lc_builder *b, lc_value texels, uint32_t taps, uint32_t shift, uint32_t cells)
{
    lc_value first = lc_read_lane(b, texels, lc_i32(b, 0)), last = lc_read_lane(b, texels, lc_i32(b, LC_LANES - 1));
    int32_t margins_px = (int32_t)((cells - 1) << shift) - (int32_t)(taps - 1);
    return lc_shr_imm(b, lc_sub_imm(b, lc_add(b, first, last), margins_px), shift + 1);
}

lc_value lc_common_slice(const struct lc_operation *o, const struct lc_footprint *footprint)
{
    lc_value slice = lc_read_first(o->b, footprint->slice);
    if (lc_image_op_uses_sampler(o->op))
        return slice;
    return lc_umin(o->b, slice, lc_sub_imm(o->b, LC_LEVEL_FIELD(o, LC_I32, footprint->level, extent_px[2]), 1));
}

lc_value lc_all_fit(const struct lc_operation *o, const struct lc_footprint *footprint, lc_value slice, lc_value fits)
{
    struct lc_builder *b = o->b;
    fits = lc_and(b, fits, lc_eq(b, footprint->slice, slice));
    if (footprint->face) {
        lc_value farthest = lc_i32(b, 0);
        for (uint32_t i = 0; i < 4; i++)
            farthest = lc_umax(b, farthest, footprint->axes[i / 2].unwrapped[i % 2]);
        fits = lc_and(b, fits, lc_ult(b, farthest, LC_LEVEL_FIELD(o, LC_I32, footprint->level, extent_px[0])));
    }
    return lc_not(b, lc_any(b, footprint->mask ? lc_and(b, footprint->mask, lc_not(b, fits)) : lc_not(b, fits)));
}

/* A texture that is turned defeats the processor's own prefetching. Stamps come in rows, so what lies two diagonals on
 * is needed about a row later. The guess ignores block boundaries, and so needs no lookup. */
void lc_prefetch_ahead(const struct lc_operation *o, lc_value level, const lc_value texels[2], lc_value address,
                       uint32_t size_B)
{
    struct lc_builder *b = o->b;
    lc_value ahead_B = lc_i64(b, 0);
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value diagonal_px = lc_sub(b, lc_read_lane(b, texels[axis], lc_i32(b, LC_LANES - 1)),
                                      lc_read_lane(b, texels[axis], lc_i32(b, 0)));
        lc_value tiles = lc_shr_imm(b, lc_add_imm(b, diagonal_px, 1), LC_MICRO_TILE_SHIFT - 1);
        ahead_B =
            lc_add(b, ahead_B, lc_mul(b, lc_convert(b, LC_I64, tiles), lc_micro_tile_step_B(o, level, axis, LC_I64)));
    }
    for (uint32_t at_B = 0; at_B < size_B; at_B += LC_CACHE_LINE_B)
        lc_prefetch(b, lc_add_imm(b, lc_add(b, address, ahead_B), at_B));
}
