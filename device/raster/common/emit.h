/* Pieces of generated code that both halves of the rasterizer use. */
#pragma once

#include "device/raster/common/bins.h"
#include "sampler/blocks/micro_tile.h"

/* One place for all lanes. */
static inline struct lc_address lc_scalar_at(lc_value base, size_t offset_B)
{
    return (struct lc_address){.base = base, .displacement_B = (int32_t)offset_B};
}

/* An array with an element for each lane. */
static inline struct lc_address lc_row_at(struct lc_builder *b, lc_value base, size_t offset_B, uint32_t stride_B)
{
    return (struct lc_address){
        .base = base,
        .offset = lc_mul_imm(b, lc_lane_index(b), stride_B),
        .displacement_B = (int32_t)offset_B,
        .flags = LC_ACCESS_ALL_LANES,
    };
}

static inline lc_value lc_load_at(struct lc_builder *b, enum lc_type type, struct lc_address at)
{
    return lc_load(b, &at, type);
}

static inline void lc_store_at(struct lc_builder *b, struct lc_address at, lc_value value)
{
    lc_store(b, &at, value);
}

/* The address of element `index`, an LC_I32, of the array at `base`. */
static inline lc_value lc_element_at(struct lc_builder *b, lc_value base, lc_value index, size_t size_B)
{
    return lc_add(b, base, lc_mul_imm(b, lc_uconvert(b, LC_I64, index), (double)size_B));
}

static inline lc_value lc_bit_is_set(struct lc_builder *b, lc_value bits, lc_value index)
{
    return lc_ne_imm(b, lc_and(b, bits, lc_shl(b, lc_i32(b, 1), index)), 0);
}

/* for (index = 0; index < end; index++) */
static inline struct lc_for lc_repeat(struct lc_builder *b, lc_value end)
{
    return lc_for(b, lc_i32(b, 0), end, lc_i32(b, 1));
}

/* Opens a loop over the set bits of a uniform LC_I32, lowest first, and returns the bit's index. lc_end closes it. */
lc_value lc_for_each_bit(struct lc_builder *b, lc_value bits);

/* The corners of a triangle for each lane, in subpixels: [axis][corner]. */
struct lc_corners {
    lc_value at[2][3];
};

/* Twice the area, as an exact LC_F64; positive if the corners run clockwise on the screen. */
lc_value lc_emit_area(struct lc_builder *b, const struct lc_corners *corners);

/* The first and the last pixel, in x and y, of which a triangle may cover a sample. */
struct lc_bounds {
    lc_value first[2], last[2];
};

/* `bin_state` points to an lc_bin_state, whose scissor applies. */
struct lc_bounds lc_emit_bounds(struct lc_builder *b, const struct lc_corners *corners, lc_value bin_state);
lc_value lc_bounds_hold_pixels(struct lc_builder *b, const struct lc_bounds *bounds);
