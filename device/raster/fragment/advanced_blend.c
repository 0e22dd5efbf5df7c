/* The operations of VK_EXT_blend_operation_advanced, in floating point. */
#include "device/raster/fragment/advanced_blend.h"

enum { ALPHA = 3 };

static lc_value one_minus(struct lc_builder *b, lc_value x)
{
    return lc_sub(b, lc_f32(b, 1), x);
}

static lc_value twice(struct lc_builder *b, lc_value x)
{
    return lc_add(b, x, x);
}

static lc_value saturate(struct lc_builder *b, lc_value x)
{
    return lc_clamp(b, x, lc_f32(b, 0), lc_f32(b, 1));
}

/* ---- The colour where source `s` and destination `d` overlap, a channel at a time ---- */

static lc_value hard_light(struct lc_builder *b, lc_value s, lc_value d)
{
    return lc_select(b, lc_le_imm(b, s, 0.5), twice(b, lc_mul(b, s, d)),
                     one_minus(b, twice(b, lc_mul(b, one_minus(b, s), one_minus(b, d)))));
}

static lc_value soft_light(struct lc_builder *b, lc_value s, lc_value d)
{
    lc_value cubic = lc_mul(b, d, lc_add_imm(b, lc_mul(b, lc_sub_imm(b, lc_mul_imm(b, d, 16), 12), d), 3));
    lc_value lighter = lc_select(b, lc_le_imm(b, d, 0.25), cubic, lc_sub(b, lc_sqrt(b, d), d));
    lc_value change = lc_select(b, lc_le_imm(b, s, 0.5), lc_mul(b, d, one_minus(b, d)), lighter);
    return lc_fma(b, lc_sub_imm(b, twice(b, s), 1), change, d);
}

static lc_value dodge(struct lc_builder *b, lc_value s, lc_value d)
{
    return lc_select(b, lc_lt_imm(b, s, 1), lc_min_imm(b, lc_div(b, d, one_minus(b, s)), 1), lc_f32(b, 1));
}

static lc_value burn(struct lc_builder *b, lc_value s, lc_value d)
{
    return lc_select(b, lc_le_imm(b, s, 0), lc_f32(b, 0),
                     one_minus(b, lc_min_imm(b, lc_div(b, one_minus(b, d), s), 1)));
}

static lc_value pin_light(struct lc_builder *b, lc_value s, lc_value d)
{
    lc_value floor = lc_sub_imm(b, twice(b, s), 1);
    return lc_select(b, lc_gt(b, floor, d), lc_max_imm(b, floor, 0), lc_min(b, twice(b, s), d));
}

static lc_value mix_channel(struct lc_builder *b, VkBlendOp op, lc_value s, lc_value d)
{
    lc_value zero = lc_f32(b, 0), one = lc_f32(b, 1), sum = lc_add(b, s, d), product = lc_mul(b, s, d);
    switch (op) {
    case VK_BLEND_OP_SRC_EXT:
    case VK_BLEND_OP_SRC_OVER_EXT:
    case VK_BLEND_OP_SRC_IN_EXT:
    case VK_BLEND_OP_SRC_ATOP_EXT: return s;
    case VK_BLEND_OP_DST_EXT:
    case VK_BLEND_OP_DST_OVER_EXT:
    case VK_BLEND_OP_DST_IN_EXT:
    case VK_BLEND_OP_DST_ATOP_EXT: return d;
    case VK_BLEND_OP_MULTIPLY_EXT: return product;
    case VK_BLEND_OP_SCREEN_EXT: return lc_sub(b, sum, product);
    case VK_BLEND_OP_OVERLAY_EXT: return hard_light(b, d, s);
    case VK_BLEND_OP_DARKEN_EXT: return lc_min(b, s, d);
    case VK_BLEND_OP_LIGHTEN_EXT: return lc_max(b, s, d);
    case VK_BLEND_OP_COLORDODGE_EXT: return lc_select(b, lc_le(b, d, zero), zero, dodge(b, s, d));
    case VK_BLEND_OP_COLORBURN_EXT: return lc_select(b, lc_ge(b, d, one), one, burn(b, s, d));
    case VK_BLEND_OP_HARDLIGHT_EXT: return hard_light(b, s, d);
    case VK_BLEND_OP_SOFTLIGHT_EXT: return soft_light(b, s, d);
    case VK_BLEND_OP_DIFFERENCE_EXT: return lc_abs(b, lc_sub(b, d, s));
    case VK_BLEND_OP_EXCLUSION_EXT: return lc_sub(b, sum, twice(b, product));
    case VK_BLEND_OP_INVERT_EXT: return one_minus(b, d);
    case VK_BLEND_OP_INVERT_RGB_EXT: return lc_mul(b, s, one_minus(b, d));
    case VK_BLEND_OP_LINEARDODGE_EXT: return lc_min(b, sum, one);
    case VK_BLEND_OP_LINEARBURN_EXT: return lc_max(b, lc_sub(b, sum, one), zero);
    case VK_BLEND_OP_VIVIDLIGHT_EXT:
        return lc_select(b, lc_lt_imm(b, s, 0.5), burn(b, twice(b, s), d), dodge(b, lc_sub(b, twice(b, s), one), d));
    case VK_BLEND_OP_LINEARLIGHT_EXT: return saturate(b, lc_sub(b, lc_add(b, twice(b, s), d), one));
    case VK_BLEND_OP_PINLIGHT_EXT: return pin_light(b, s, d);
    case VK_BLEND_OP_HARDMIX_EXT: return lc_select(b, lc_lt(b, sum, one), zero, one);
    default: return zero;
    }
}

/* ---- The same by hue, saturation and luminosity ---- */

static lc_value extreme(struct lc_builder *b, enum lc_op op, struct lc_texel color)
{
    return lc_binary(b, op, lc_binary(b, op, color.channels[0], color.channels[1]), color.channels[2]);
}

static lc_value saturation(struct lc_builder *b, struct lc_texel color)
{
    return lc_sub(b, extreme(b, LC_OP_MAX, color), extreme(b, LC_OP_MIN, color));
}

static lc_value luminosity(struct lc_builder *b, struct lc_texel color)
{
    lc_value red_green = lc_add(b, lc_mul_imm(b, color.channels[0], 0.30), lc_mul_imm(b, color.channels[1], 0.59));
    return lc_add(b, red_green, lc_mul_imm(b, color.channels[2], 0.11));
}

static struct lc_texel with_saturation(struct lc_builder *b, struct lc_texel color, struct lc_texel model)
{
    lc_value least = extreme(b, LC_OP_MIN, color), old = saturation(b, color);
    for (uint32_t i = 0; i < ALPHA; i++) {
        lc_value scaled = lc_div(b, lc_mul(b, lc_sub(b, color.channels[i], least), saturation(b, model)), old);
        color.channels[i] = lc_select(b, lc_le_imm(b, old, 0), lc_f32(b, 0), scaled);
    }
    return color;
}

/* Where `applies`, moves a channel towards `grey` by the factor that takes `reach` to `limit`. */
static lc_value pull_in(struct lc_builder *b, lc_value channel, lc_value applies, lc_value grey, lc_value reach,
                        float limit)
{
    lc_value room = lc_sub(b, lc_f32(b, limit), grey);
    lc_value offset = lc_div(b, lc_mul(b, lc_sub(b, channel, grey), room), lc_sub(b, reach, grey));
    return lc_select(b, applies, lc_add(b, grey, offset), channel);
}

static struct lc_texel with_luminosity(struct lc_builder *b, struct lc_texel color, struct lc_texel model)
{
    lc_value shift = lc_sub(b, luminosity(b, model), luminosity(b, color));
    for (uint32_t i = 0; i < ALPHA; i++)
        color.channels[i] = lc_add(b, color.channels[i], shift);
    lc_value grey = luminosity(b, color), least = extreme(b, LC_OP_MIN, color), most = extreme(b, LC_OP_MAX, color);
    for (uint32_t i = 0; i < ALPHA; i++) {
        lc_value raised = pull_in(b, color.channels[i], lc_lt_imm(b, least, 0), grey, least, 0);
        color.channels[i] = pull_in(b, raised, lc_gt(b, most, lc_f32(b, 1)), grey, most, 1);
    }
    return color;
}

static struct lc_texel mix_colors(struct lc_builder *b, VkBlendOp op, struct lc_texel s, struct lc_texel d)
{
    switch (op) {
    case VK_BLEND_OP_HSL_HUE_EXT: return with_luminosity(b, with_saturation(b, s, d), d);
    case VK_BLEND_OP_HSL_SATURATION_EXT: return with_luminosity(b, with_saturation(b, d, s), d);
    case VK_BLEND_OP_HSL_COLOR_EXT: return with_luminosity(b, s, d);
    case VK_BLEND_OP_HSL_LUMINOSITY_EXT: return with_luminosity(b, d, s);
    default:
        for (uint32_t i = 0; i < ALPHA; i++)
            s.channels[i] = mix_channel(b, op, s.channels[i], d.channels[i]);
        return s;
    }
}

/* ---- Operations that weigh the parts of a pixel, by what covers them ---- */

enum part { BOTH, SOURCE_ONLY, DESTINATION_ONLY, PART_COUNT };

/* A bit for each part that stays empty. */
static uint32_t empty_parts(VkBlendOp op)
{
    switch (op) {
    case VK_BLEND_OP_ZERO_EXT: return 1 << BOTH | 1 << SOURCE_ONLY | 1 << DESTINATION_ONLY;
    case VK_BLEND_OP_SRC_EXT:
    case VK_BLEND_OP_DST_ATOP_EXT: return 1 << DESTINATION_ONLY;
    case VK_BLEND_OP_DST_EXT:
    case VK_BLEND_OP_SRC_ATOP_EXT:
    case VK_BLEND_OP_INVERT_EXT:
    case VK_BLEND_OP_INVERT_RGB_EXT: return 1 << SOURCE_ONLY;
    case VK_BLEND_OP_SRC_IN_EXT:
    case VK_BLEND_OP_DST_IN_EXT: return 1 << SOURCE_ONLY | 1 << DESTINATION_ONLY;
    case VK_BLEND_OP_SRC_OUT_EXT: return 1 << BOTH | 1 << DESTINATION_ONLY;
    case VK_BLEND_OP_DST_OUT_EXT: return 1 << BOTH | 1 << SOURCE_ONLY;
    case VK_BLEND_OP_XOR_EXT: return 1 << BOTH;
    default: return 0;
    }
}

static lc_value overlap_area(struct lc_builder *b, VkBlendOverlapEXT overlap, lc_value s, lc_value d)
{
    if (overlap == VK_BLEND_OVERLAP_DISJOINT_EXT)
        return lc_max_imm(b, lc_sub_imm(b, lc_add(b, s, d), 1), 0);
    return overlap == VK_BLEND_OVERLAP_CONJOINT_EXT ? lc_min(b, s, d) : lc_mul(b, s, d);
}

/* From straight colours to a premultiplied one. */
static struct lc_texel blend_parts(struct lc_builder *b, VkBlendOp op, VkBlendOverlapEXT overlap, struct lc_texel s,
                                   struct lc_texel d)
{
    lc_value both = overlap_area(b, overlap, s.channels[ALPHA], d.channels[ALPHA]);
    const lc_value areas[] = {both, lc_sub(b, s.channels[ALPHA], both), lc_sub(b, d.channels[ALPHA], both)};
    const struct lc_texel colors[] = {mix_colors(b, op, s, d), s, d};
    struct lc_texel result;
    for (uint32_t i = 0; i <= ALPHA; i++) {
        result.channels[i] = lc_f32(b, 0);
        LC_FOREACH_BIT (part, ~empty_parts(op) & lc_low_bits(PART_COUNT)) {
            lc_value value = i == ALPHA ? lc_f32(b, 1) : colors[part].channels[i];
            result.channels[i] = lc_fma(b, value, areas[part], result.channels[i]);
        }
    }
    return result;
}

/* ---- Operations on premultiplied colours ---- */

static lc_value combine_channel(struct lc_builder *b, VkBlendOp op, struct lc_texel source, struct lc_texel destination,
                                uint32_t channel)
{
    lc_value s = source.channels[channel], d = destination.channels[channel];
    lc_value s_alpha = source.channels[ALPHA], d_alpha = destination.channels[ALPHA];
    lc_value covered = lc_min_imm(b, lc_add(b, s_alpha, d_alpha), 1);
    lc_value s_half = lc_mul_imm(b, s_alpha, 0.5), d_half = lc_mul_imm(b, d_alpha, 0.5);
    switch (op) {
    case VK_BLEND_OP_PLUS_EXT: return lc_add(b, s, d);
    case VK_BLEND_OP_PLUS_CLAMPED_EXT: return lc_min_imm(b, lc_add(b, s, d), 1);
    case VK_BLEND_OP_PLUS_CLAMPED_ALPHA_EXT: return lc_min(b, lc_add(b, s, d), covered);
    case VK_BLEND_OP_PLUS_DARKER_EXT:
        return lc_max_imm(b, lc_sub(b, covered, lc_add(b, lc_sub(b, s_alpha, s), lc_sub(b, d_alpha, d))), 0);
    case VK_BLEND_OP_MINUS_EXT: return lc_sub(b, d, s);
    case VK_BLEND_OP_MINUS_CLAMPED_EXT: return lc_max_imm(b, lc_sub(b, d, s), 0);
    case VK_BLEND_OP_CONTRAST_EXT:
        return channel == ALPHA ? d : lc_fma(b, twice(b, lc_sub(b, d, d_half)), lc_sub(b, s, s_half), d_half);
    case VK_BLEND_OP_INVERT_OVG_EXT: return lc_fma(b, s_alpha, one_minus(b, channel == ALPHA ? d : twice(b, d)), d);
    default: return op == VK_BLEND_OP_RED_EXT + channel ? s : d;
    }
}

static struct lc_texel premultiply(struct lc_builder *b, struct lc_texel color)
{
    for (uint32_t i = 0; i < ALPHA; i++)
        color.channels[i] = lc_mul(b, color.channels[i], color.channels[ALPHA]);
    return color;
}

static struct lc_texel straighten(struct lc_builder *b, struct lc_texel color)
{
    lc_value alpha = color.channels[ALPHA];
    for (uint32_t i = 0; i < ALPHA; i++)
        color.channels[i] = lc_select(b, lc_eq_imm(b, alpha, 0), lc_f32(b, 0), lc_div(b, color.channels[i], alpha));
    return color;
}

struct lc_texel lc_emit_advanced_blend(struct lc_builder *b, VkBlendOp op, const struct lc_advanced_blend *options,
                                       struct lc_texel source, struct lc_texel destination)
{
    struct lc_texel result;
    if (op < VK_BLEND_OP_PLUS_EXT) {
        result = blend_parts(b, op, options->overlap, options->straight_source ? source : straighten(b, source),
                             options->straight_destination ? destination : straighten(b, destination));
    } else {
        source = options->straight_source ? premultiply(b, source) : source;
        destination = options->straight_destination ? premultiply(b, destination) : destination;
        for (uint32_t i = 0; i <= ALPHA; i++)
            result.channels[i] = combine_channel(b, op, source, destination, i);
    }
    if (options->straight_destination)
        result = straighten(b, result);
    for (uint32_t channel = 0; options->clamps && channel < 4; channel++)
        result.channels[channel] = lc_clamp(b, result.channels[channel], lc_f32(b, 0), lc_f32(b, 1));
    return result;
}
