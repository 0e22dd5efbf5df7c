/* Coordinates to texels, by the address modes. */
#include "sampler/fetch/footprint.h"

enum { ONE_TEXEL = 1 << LC_SUBTEXEL_BITS };

/* What repeats: its length in texels, and in normalised coordinates. */
struct period {
    lc_value size_px;
    double length;
};

static struct period period_of(const struct lc_operation *o, VkSamplerAddressMode mode, lc_value size_px)
{
    if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
        return (struct period){lc_shl_imm(o->b, size_px, 1), 2};
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT && !o->view_class.power_of_two)
        return (struct period){size_px, 1};
    return (struct period){0};
}

static lc_value float_modulo(struct lc_builder *b, lc_value x, double length)
{
    return lc_sub(b, x, lc_mul_imm(b, lc_floor(b, lc_mul_imm(b, x, 1 / length)), length));
}

/* Exact for any offset within the limits, and far cheaper than an integer division. */
static lc_value offset_modulo(struct lc_builder *b, lc_value offset, lc_value size)
{
    lc_value quotient = lc_floor(b, lc_div(b, lc_convert(b, LC_F32, offset), lc_convert(b, LC_F32, size)));
    return lc_sub(b, offset, lc_mul(b, lc_trunc_to_i32(b, quotient), size));
}

/* For `x` from -size up to 2 * size. */
static lc_value near_modulo(struct lc_builder *b, lc_value x, lc_value size)
{
    return lc_umin(b, lc_umin(b, x, lc_add(b, x, size)), lc_sub(b, x, size));
}

/* The result is inside the level whatever `texel` is: coordinates may be NaN. */
static lc_value wrap(const struct lc_operation *o, VkSamplerAddressMode mode, lc_value size_px, lc_value texel)
{
    struct lc_builder *b = o->b;
    lc_value last = lc_sub_imm(b, size_px, 1), period_px = period_of(o, mode, size_px).size_px;
    switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT:
        return period_px ? lc_umin(b, near_modulo(b, texel, period_px), last) : lc_and(b, texel, last);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
        texel = near_modulo(b, texel, period_px);
        return lc_umin(b, lc_umin(b, texel, lc_sub(b, lc_sub_imm(b, period_px, 1), texel)), last);
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
        return lc_umin(b, lc_xor(b, texel, lc_shr_imm(b, texel, 31)), last);
    default: return lc_clamp(b, texel, lc_i32(b, 0), last);
    }
}

/* The first texel, with the second one's weight as its fraction. Too large a number would convert to a negative one,
 * which matters only where the far side is clamped. */
static lc_value fixed_position(struct lc_builder *b, lc_value coordinate, lc_value subtexels, lc_value linear,
                               bool clamps)
{
    lc_value between = lc_fma(b, coordinate, subtexels, lc_f32(b, -0.5F * ONE_TEXEL));
    lc_value on = lc_floor(b, lc_mul(b, coordinate, subtexels));
    lc_value position = linear ? lc_select(b, linear, between, on) : on;
    lc_value fixed = lc_round_to_i32(b, clamps ? lc_min_imm(b, position, 0x1p30) : position);
    return linear ? lc_select(b, linear, fixed, lc_and_imm(b, fixed, -ONE_TEXEL)) : fixed;
}

struct lc_axis lc_locate_axis(const struct lc_operation *o, lc_value level, uint32_t axis, lc_value coordinate,
                              lc_value linear)
{
    struct lc_builder *b = o->b;
    VkSamplerAddressMode mode = o->sampler_class.address_modes[axis];
    lc_value size_px = LC_LEVEL_FIELD(o, LC_I32, level, extent_px[axis]);
    lc_value subtexels =
        o->sampler_class.unnormalized ? lc_f32(b, ONE_TEXEL) : LC_LEVEL_FIELD(o, LC_F32, level, subtexels[axis]);
    lc_value offset = o->op.has_offset ? o->operands[LC_OPERAND_OFFSET + axis] : NULL;

    struct period period = period_of(o, mode, size_px);
    if (period.size_px) {
        coordinate = float_modulo(b, coordinate, period.length);
        offset = offset ? offset_modulo(b, offset, period.size_px) : NULL;
    }
    struct lc_axis result = {
        .count = linear ? 2 : 1,
        .is_periodic = mode == VK_SAMPLER_ADDRESS_MODE_REPEAT && !period.size_px,
    };
    result.weight = fixed_position(b, coordinate, subtexels, linear, !result.is_periodic && !period.size_px);
    lc_value first = lc_shr_imm(b, result.weight, LC_SUBTEXEL_BITS);
    result.unwrapped[0] = first = offset ? lc_add(b, first, offset) : first;
    result.unwrapped[1] = linear ? lc_select(b, linear, lc_add_imm(b, first, 1), first) : first;
    for (uint32_t i = 0; i < 2; i++) {
        result.texels[i] = wrap(o, mode, size_px, result.unwrapped[i]);
        if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
            result.on_border[i] = lc_ule(b, size_px, result.unwrapped[i]);
    }
    return result;
}
