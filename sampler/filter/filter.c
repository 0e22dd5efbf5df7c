#include "sampler/filter/filter.h"

enum { FULL_WEIGHT = 1 << LC_SUBTEXEL_BITS };

static bool has_channel(const struct lc_operation *o, uint32_t c)
{
    return o->source.format->channels[c].numeric != LC_NUMERIC_NONE;
}

static bool averages(const struct lc_operation *o)
{
    return o->sampler_class.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
}

/* A single texel comes out of either arithmetic with the same bits, so the one with less work is used for that. */
static bool is_fixed_point(const struct lc_operation *o)
{
    const struct lc_sampler_class *sampler = &o->sampler_class;
    for (uint32_t c = 0; c < 4; c++) {
        const struct lc_channel *channel = &o->source.format->channels[c];
        if (has_channel(o, c) && (channel->numeric != LC_UNORM || channel->bits != 8))
            return false;
    }
    return (sampler->linear_mag || sampler->linear_min || sampler->linear_mip) && averages(o) && !o->op.compare;
}

/* ---- Fixed point ---- */

static uint32_t pair_count(const struct lc_operation *o)
{
    return o->source.format->element_B > 2 ? 2 : 1;
}

static lc_value halves(struct lc_builder *b, lc_value word, const int8_t sources[4])
{
    return lc_bitcast(b, LC_I16X2, lc_shuffle_bytes(b, word, sources));
}

/* Of two pairs, the first has the even bytes: that needs no shuffle. */
static lc_value pair_of(const struct lc_operation *o, lc_value word, uint32_t pair)
{
    if (pair_count(o) == 1)
        return halves(o->b, word, (int8_t[]){0, -1, 1, -1});
    lc_value both = lc_bitcast(o->b, LC_I16X2, word);
    return pair ? lc_ushr_imm(o->b, both, 8) : lc_and_imm(o->b, both, UINT8_MAX);
}

static lc_value bytes_or_border(const struct lc_operation *o, const struct lc_element_bits *bits, lc_value on_border)
{
    if (!on_border)
        return bits->words[0];
    int8_t sources[4] = {-1, -1, -1, -1};
    for (uint32_t c = 0; c < 4; c++) {
        if (has_channel(o, c))
            sources[o->source.format->channels[c].first_bit / 8] = (int8_t)c;
    }
    lc_value border = lc_shuffle_bytes(o->b, LC_SAMPLER_FIELD(o, LC_I32, border_unorm8), sources);
    return lc_select(o->b, on_border, border, bits->words[0]);
}

static lc_value blend_fixed(struct lc_builder *b, lc_value first, lc_value second, lc_value weight)
{
    lc_value fraction = halves(b, weight, (int8_t[]){-1, 0, -1, 0});
    return lc_add(b, lc_sub(b, first, lc_umul_high(b, first, fraction)), lc_umul_high(b, second, fraction));
}

/* Of texels, which have no fraction. It is rounded down: 256 / 3 is 85 and a third. */
static lc_value mean_fixed(struct lc_builder *b, const lc_value texels[3])
{
    lc_value sum = lc_like(b, texels[0], 0);
    for (uint32_t i = 0; i < 3; i++)
        sum = lc_add(b, sum, lc_ushr_imm(b, texels[i], LC_SUBTEXEL_BITS));
    const uint32_t whole = FULL_WEIGHT / 3, third = UINT16_MAX / 3 + 1;
    return lc_add(b, lc_mul_imm(b, sum, whole), lc_umul_high_imm(b, sum, third));
}

static lc_value fixed_channel(const struct lc_operation *o, const struct lc_color *color, uint32_t c)
{
    struct lc_builder *b = o->b;
    uint32_t byte = o->source.format->channels[c].first_bit / 8U;
    lc_value pair = lc_bitcast(b, LC_I32, color->parts[byte % pair_count(o)]);
    lc_value fixed = byte / pair_count(o) ? lc_ushr_imm(b, pair, 16) : lc_and_imm(b, pair, UINT16_MAX);
    return lc_mul_imm(b, lc_convert(b, LC_F32, fixed), 1.0F / (UINT8_MAX * FULL_WEIGHT));
}

/* ---- Channels: floats, or integers that are only reduced ---- */

lc_value lc_emit_reduction(const struct lc_operation *o, lc_value x, lc_value y)
{
    bool is_unsigned = o->source.format->channels[0].numeric == LC_UINT;
    if (o->sampler_class.reduction == VK_SAMPLER_REDUCTION_MODE_MIN)
        return (is_unsigned ? lc_umin : lc_min)(o->b, x, y);
    return (is_unsigned ? lc_umax : lc_max)(o->b, x, y);
}

/* A texel of weight 0 has no say, even if it is infinite or the extreme. */
static lc_value blend_channel(const struct lc_operation *o, lc_value first, lc_value second, lc_value weight)
{
    struct lc_builder *b = o->b;
    lc_value steps = lc_and_imm(b, weight, FULL_WEIGHT - 1);
    lc_value fraction = lc_mul_imm(b, lc_convert(b, LC_F32, steps), 1.0 / FULL_WEIGHT);
    enum lc_numeric numeric = o->source.format->channels[0].numeric;
    bool is_finite = o->op.compare || (numeric != LC_SFLOAT && numeric != LC_UFLOAT);
    lc_value blend =
        averages(o) ? lc_fma(b, lc_sub(b, second, first), fraction, first) : lc_emit_reduction(o, first, second);
    return averages(o) && is_finite ? blend : lc_select(b, lc_eq_imm(b, steps, 0), first, blend);
}

/* Equal texels must give their own value. */
static lc_value mean_channel(struct lc_builder *b, const lc_value texels[3])
{
    lc_value third = lc_like(b, texels[0], 1.0 / 3);
    lc_value mean = lc_fma(b, texels[2], third, lc_fma(b, texels[1], third, lc_mul(b, texels[0], third)));
    lc_value all_equal = lc_and(b, lc_eq(b, texels[0], texels[1]), lc_eq(b, texels[0], texels[2]));
    return lc_select(b, all_equal, texels[0], mean);
}

static lc_value border_channel(const struct lc_operation *o, uint32_t c, enum lc_type type)
{
    struct lc_builder *b = o->b;
    const struct lc_channel *channel = &o->source.format->channels[c];
    lc_value value = LC_SAMPLER_FIELD(o, lc_type_is_float(type) ? LC_F32 : LC_I32, border.uint32[c]);
    value = channel->numeric == LC_UINT ? lc_uconvert(b, type, value) : lc_convert(b, type, value);
    return lc_channel_clamp(b, channel, value);
}

static lc_value compare_depth(const struct lc_operation *o, lc_value depth)
{
    struct lc_builder *b = o->b;
    if (lc_type_of(depth) != LC_F32)
        return depth;
    lc_value reference = lc_channel_clamp(b, &o->source.format->channels[0], o->operands[LC_OPERAND_REFERENCE]);
    return lc_select(b, lc_emit_compare(b, o->sampler_class.compare_op, reference, depth), lc_f32(b, 1), lc_f32(b, 0));
}

/* ---- Either ---- */

static struct lc_color decode(const struct lc_operation *o, const struct lc_element_bits *bits, lc_value on_border)
{
    struct lc_color color = {0};
    if (is_fixed_point(o)) {
        for (uint32_t i = 0; i < pair_count(o); i++)
            color.parts[i] = lc_shl_imm(o->b, pair_of(o, bytes_or_border(o, bits, on_border), i), LC_SUBTEXEL_BITS);
        return color;
    }
    struct lc_texel texel = lc_texel_unpack(o->b, o->source.format, bits);
    for (uint32_t c = 0; c < 4; c++) {
        lc_value value = texel.channels[c];
        if (has_channel(o, c))
            color.parts[c] =
                on_border ? lc_select(o->b, on_border, border_channel(o, c, lc_type_of(value)), value) : value;
    }
    return color;
}

static struct lc_color compare_if_asked(const struct lc_operation *o, struct lc_color color)
{
    if (o->op.compare && color.parts[0])
        color.parts[0] = compare_depth(o, color.parts[0]);
    return color;
}

struct lc_color lc_color_of(const struct lc_operation *o, const struct lc_element_bits *bits, lc_value on_border)
{
    return compare_if_asked(o, decode(o, bits, on_border));
}

bool lc_color_has_mean(const struct lc_operation *o)
{
    return !lc_format_is_integer(o->source.format) && (averages(o) || o->op.kind == LC_IMAGE_GATHER);
}

void lc_colors_at_corner(const struct lc_operation *o, const struct lc_element_bits bits[4],
                         const lc_value is_missing[4], struct lc_color colors[4])
{
    struct lc_builder *b = o->b;
    for (uint32_t tap = 0; tap < 4; tap++)
        colors[tap] = decode(o, &bits[tap], NULL);
    for (uint32_t i = 0; i < 4; i++) {
        if (!colors[0].parts[i])
            continue;
        lc_value others[3];
        for (uint32_t tap = 0; tap < 3; tap++)
            others[tap] = lc_select(b, is_missing[tap], colors[3].parts[i], colors[tap].parts[i]);
        lc_value mean = is_fixed_point(o) ? mean_fixed(b, others) : mean_channel(b, others);
        for (uint32_t tap = 0; tap < 4; tap++)
            colors[tap].parts[i] = lc_select(b, is_missing[tap], mean, colors[tap].parts[i]);
    }
    for (uint32_t tap = 0; tap < 4; tap++)
        colors[tap] = compare_if_asked(o, colors[tap]);
}

struct lc_color lc_color_blend(const struct lc_operation *o, const struct lc_color *first,
                               const struct lc_color *second, lc_value weight)
{
    struct lc_color color = {0};
    for (uint32_t i = 0; i < 4; i++) {
        if (first->parts[i])
            color.parts[i] = is_fixed_point(o) ? blend_fixed(o->b, first->parts[i], second->parts[i], weight)
                                               : blend_channel(o, first->parts[i], second->parts[i], weight);
    }
    return color;
}

struct lc_color lc_color_between(const struct lc_operation *o, const struct lc_element_bits bits[2],
                                 const lc_value on_border[2], lc_value weight)
{
    struct lc_builder *b = o->b;
    if (!is_fixed_point(o)) {
        struct lc_color first = lc_color_of(o, &bits[0], on_border[0]), second = lc_color_of(o, &bits[1], on_border[1]);
        return lc_color_blend(o, &first, &second, weight);
    }
    lc_value second_weight = halves(b, weight, (int8_t[]){0, -1, 0, -1});
    lc_value first_weight = lc_sub(b, lc_like(b, second_weight, FULL_WEIGHT), second_weight);
    lc_value first = bytes_or_border(o, &bits[0], on_border[0]), second = bytes_or_border(o, &bits[1], on_border[1]);
    struct lc_color color = {0};
    for (uint32_t i = 0; i < pair_count(o); i++)
        color.parts[i] =
            lc_add(b, lc_mul(b, pair_of(o, first, i), first_weight), lc_mul(b, pair_of(o, second, i), second_weight));
    return color;
}

struct lc_texel lc_color_to_texel(const struct lc_operation *o, const struct lc_color *color)
{
    struct lc_texel texel;
    for (uint32_t c = 0; c < 4; c++) {
        if (!has_channel(o, c))
            texel.channels[c] = lc_like(o->b, lc_const(o->b, lc_texel_type(o->source.format), 0), c == 3);
        else
            texel.channels[c] = is_fixed_point(o) ? fixed_channel(o, color, c) : color->parts[c];
    }
    return texel;
}

struct lc_color_variable lc_color_declare(const struct lc_operation *o)
{
    struct lc_color_variable variable = {0};
    enum lc_type type = is_fixed_point(o) ? LC_I16X2 : lc_texel_type(o->source.format);
    for (uint32_t i = 0; i < 4; i++) {
        if (is_fixed_point(o) ? i < pair_count(o) : has_channel(o, i))
            variable.parts[i] = lc_variable(o->b, lc_const(o->b, type, 0));
    }
    return variable;
}

struct lc_color lc_color_get(struct lc_builder *b, const struct lc_color_variable *variable)
{
    struct lc_color color;
    for (uint32_t i = 0; i < 4; i++)
        color.parts[i] = variable->parts[i] ? lc_get(b, variable->parts[i]) : NULL;
    return color;
}

void lc_color_set_if(struct lc_builder *b, const struct lc_color_variable *variable, lc_value condition,
                     const struct lc_color *color)
{
    for (uint32_t i = 0; i < 4; i++) {
        if (variable->parts[i])
            lc_set(b, variable->parts[i], lc_select(b, condition, color->parts[i], lc_get(b, variable->parts[i])));
    }
}
