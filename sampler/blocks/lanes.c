#include "sampler/blocks/lanes.h"

#include "sampler/blocks/pick.h"

lc_value lc_block_value(struct lc_builder *b, const struct lc_block_texel *at, lc_value value)
{
    return at->lane ? lc_permute(b, value, NULL, at->lane) : value;
}

lc_value lc_block_choice(struct lc_builder *b, const struct lc_block_texel *at, const lc_value *values, uint32_t count,
                         lc_value which)
{
    if (at->lane)
        return lc_pick(b, values, count, lc_or(b, at->lane, lc_mul_imm(b, which, LC_LANES)));
    lc_value chosen = values[0];
    for (uint32_t i = 1; i < count; i++)
        chosen = lc_select(b, lc_eq_imm(b, which, i), values[i], chosen);
    return chosen;
}

void lc_join_channels(struct lc_builder *b, const lc_value pairs[4], lc_value colors[2])
{
    lc_value red_green = lc_bitcast(b, LC_I32, lc_or(b, pairs[0], lc_shl_imm(b, pairs[1], 8)));
    lc_value blue_alpha = lc_bitcast(b, LC_I32, lc_or(b, pairs[2], lc_shl_imm(b, pairs[3], 8)));
    colors[0] = lc_or(b, lc_and_imm(b, red_green, UINT16_MAX), lc_shl_imm(b, blue_alpha, 16));
    colors[1] = lc_or(b, lc_ushr_imm(b, red_green, 16), lc_and_imm(b, blue_alpha, 0xffff0000));
}
