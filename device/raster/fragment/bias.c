#include "device/raster/fragment/bias.h"

#define BIAS_FIELD(member) LC_FIELD(b, LC_F32, bias, struct lc_depth_bias, member)

struct lc_bias_parts lc_emit_bias_parts(struct lc_builder *b, lc_value bias, const lc_value z[3],
                                        const lc_value slopes[2])
{
    lc_value greatest = lc_max(b, lc_max(b, lc_abs(b, z[0]), lc_abs(b, z[1])), lc_abs(b, z[2]));
    lc_value power = lc_bitcast(b, LC_F32, lc_and_imm(b, lc_bitcast(b, LC_I32, greatest), 0x7f800000));
    lc_value unit =
        lc_add(b, lc_mul(b, lc_max_imm(b, power, LC_LEAST_BIAS_POWER), BIAS_FIELD(float_unit)), BIAS_FIELD(unit));
    lc_value steepest = lc_max(b, lc_abs(b, slopes[0]), lc_abs(b, slopes[1]));
    lc_value rest = lc_add(b, lc_mul(b, unit, BIAS_FIELD(fraction)), lc_mul(b, steepest, BIAS_FIELD(slope)));
    lc_value whole = lc_mul(b, unit, BIAS_FIELD(whole)), sum = lc_add(b, rest, whole);
    lc_value clamped = lc_clamp(b, sum, BIAS_FIELD(low), BIAS_FIELD(high)), stands = lc_eq(b, clamped, sum);
    return (struct lc_bias_parts){lc_select(b, stands, rest, clamped), lc_select(b, stands, whole, lc_f32(b, 0))};
}

/* A unit of 16 bits is one step. From halfway between two steps, the sum's rounding error would decide whether the
 * stored depth moves by one, two or none. So the depth first moves out of reach of that error. */
static lc_value add_steps(struct lc_builder *b, lc_value depth, lc_value amount)
{
    const float step = 1.0F / UINT16_MAX, reach = (0.5F - 0x1p-5F) * step;
    lc_value nearest = lc_round_even(b, lc_mul_imm(b, depth, UINT16_MAX));
    lc_value low = lc_fma(b, nearest, lc_f32(b, step), lc_f32(b, -reach));
    lc_value high = lc_fma(b, nearest, lc_f32(b, step), lc_f32(b, reach));
    return lc_add(b, lc_clamp(b, depth, low, high), amount);
}

/* A float's unit follows the vertices, and rounding or the slope's bias can give a sample a greater exponent than
 * theirs. A sum that loses the amount becomes the next float: just over half its spacing rounds to that. */
static lc_value add_at_least_one_float(struct lc_builder *b, lc_value depth, lc_value amount)
{
    const float half_spacing = 0x1.01p-24F;
    lc_value toward = lc_clamp(b, lc_mul_imm(b, amount, 0x1p110), lc_f32(b, -half_spacing), lc_f32(b, half_spacing));
    lc_value sum = lc_add(b, depth, amount);
    return lc_select(b, lc_eq(b, sum, depth), lc_fma(b, lc_abs(b, depth), toward, depth), sum);
}

lc_value lc_add_whole_bias(struct lc_builder *b, const struct lc_format *format, lc_value depth,
                           const struct lc_whole_bias *bias)
{
    depth = lc_clamp(b, depth, bias->low, bias->high);
    if (!format || format->channels[0].numeric == LC_SFLOAT)
        return add_at_least_one_float(b, depth, bias->amount);
    return format->channels[0].bits == 16 ? add_steps(b, depth, bias->amount) : lc_add(b, depth, bias->amount);
}
