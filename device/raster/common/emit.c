#include "device/raster/common/emit.h"

lc_value lc_for_each_bit(struct lc_builder *b, lc_value bits)
{
    struct lc_local *rest = lc_variable(b, bits);
    lc_label loop = lc_loop(b);
    lc_value left = lc_get(b, rest);
    lc_break_if(b, loop, lc_eq_imm(b, left, 0));
    lc_set(b, rest, lc_and(b, left, lc_sub_imm(b, left, 1)));
    return lc_trailing_zeros(b, left);
}

lc_value lc_emit_area(struct lc_builder *b, const struct lc_corners *corners)
{
    lc_value sides[2][2];
    for (uint32_t axis = 0; axis < 2; axis++)
        for (uint32_t side = 0; side < 2; side++)
            sides[axis][side] = lc_convert(b, LC_F64, lc_sub(b, corners->at[axis][side + 1], corners->at[axis][0]));
    return lc_sub(b, lc_mul(b, sides[0][0], sides[1][1]), lc_mul(b, sides[0][1], sides[1][0]));
}

struct lc_bounds lc_emit_bounds(struct lc_builder *b, const struct lc_corners *corners, lc_value bin_state)
{
    lc_value draw = LC_FIELD(b, LC_I64, bin_state, struct lc_bin_state, draw);
    lc_value samples = LC_FIELD(b, LC_I64, draw, struct lc_draw_state, samples);
    lc_value round_up =
        lc_sub(b, lc_i32(b, LC_SUBPIXELS - 1), LC_FIELD(b, LC_I32, samples, struct lc_sample_pattern, high));
    /* By the top-left rule, a sample at the greatest x or y is outside. */
    lc_value round_down = lc_add_imm(b, LC_FIELD(b, LC_I32, samples, struct lc_sample_pattern, low), 1);

    struct lc_bounds bounds;
    for (uint32_t axis = 0; axis < 2; axis++) {
        const lc_value *at = corners->at[axis];
        lc_value least = lc_min(b, lc_min(b, at[0], at[1]), at[2]);
        lc_value greatest = lc_max(b, lc_max(b, at[0], at[1]), at[2]);
        lc_value low = LC_FIELD(b, LC_I32, bin_state, struct lc_bin_state, scissor.low[axis]);
        lc_value high = LC_FIELD(b, LC_I32, bin_state, struct lc_bin_state, scissor.high[axis]);
        bounds.first[axis] = lc_max(b, lc_shr_imm(b, lc_add(b, least, round_up), LC_SUBPIXEL_BITS), low);
        bounds.last[axis] =
            lc_min(b, lc_shr_imm(b, lc_sub(b, greatest, round_down), LC_SUBPIXEL_BITS), lc_sub_imm(b, high, 1));
    }
    return bounds;
}

lc_value lc_bounds_hold_pixels(struct lc_builder *b, const struct lc_bounds *bounds)
{
    return lc_and(b, lc_le(b, bounds->first[0], bounds->last[0]), lc_le(b, bounds->first[1], bounds->last[1]));
}
