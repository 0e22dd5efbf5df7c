#include "sampler/format/texel.h"

#include "base/util.h"
#include "jit/math/single.h"

enum {
    F32_MANTISSA_BITS = 23,
    F32_BIAS = 127,
    HALF_MANTISSA_BITS = 10,
    SMALL_EXPONENT_BITS = 5, /* of halves, unsigned floats and the shared exponent */
    SMALL_BIAS = 15,
    SHARED_MANTISSA_BITS = 9,
    SHARED_EXPONENT_FIRST_BIT = 27,
};

/* ---- sRGB: minimax polynomials, lowest power first ---- */

/* Within 1.1e-4, relatively, and exact at 0 and 1. */
static lc_value srgb_to_linear(struct lc_builder *b, lc_value x)
{
    static const float curve[] = {0.000860782748F, 0.034947861F, 0.492409885F, 0.801197767F,
                                  -0.608070791F,   0.391487956F, -0.112833478F};
    return lc_select(b, lc_le_imm(b, x, 0.04045), lc_mul_imm(b, x, 1 / 12.92), LC_POLYNOMIAL(b, x, curve));
}

/* Within 0.02 of an 8-bit step. */
static lc_value linear_to_srgb(struct lc_builder *b, lc_value x)
{
    static const float curve[] = {-0.0437333547F, 1.62227166F, -2.40657663F, 6.42477417F,
                                  -11.5237379F,   12.4138689F, -7.23475361F, 1.74788713F};
    return lc_select(b, lc_le_imm(b, x, 0.0031308), lc_mul_imm(b, x, 12.92), LC_POLYNOMIAL(b, lc_sqrt(b, x), curve));
}

/* ---- Floats of fewer than 32 bits ---- */

static lc_value power_of_two(struct lc_builder *b, lc_value exponent)
{
    return lc_bitcast(b, LC_F32, lc_shl_imm(b, lc_add_imm(b, exponent, F32_BIAS), F32_MANTISSA_BITS));
}

static lc_value half_to_float(struct lc_builder *b, lc_value bits)
{
    return lc_convert(b, LC_F32, lc_bitcast(b, LC_F16, lc_uconvert(b, LC_I16, bits)));
}

static lc_value float_to_half(struct lc_builder *b, lc_value x)
{
    return lc_uconvert(b, LC_I32, lc_bitcast(b, LC_I16, lc_convert(b, LC_F16, x)));
}

/* Rounds to even. Negative numbers become 0, and large finite ones the largest. */
static lc_value float_to_ufloat(struct lc_builder *b, lc_value x, uint32_t bits)
{
    uint32_t mantissa_bits = bits - SMALL_EXPONENT_BITS, dropped = F32_MANTISSA_BITS - mantissa_bits;
    uint32_t infinity = (uint32_t)lc_low_bits(SMALL_EXPONENT_BITS) << mantissa_bits;
    lc_value positive = lc_max_imm(b, x, 0);

    lc_value rebiased = lc_sub_imm(b, lc_bitcast(b, LC_I32, positive), (F32_BIAS - SMALL_BIAS) << F32_MANTISSA_BITS);
    lc_value half_step = lc_add_imm(b, lc_and_imm(b, lc_shr_imm(b, rebiased, dropped), 1), (1U << (dropped - 1)) - 1);
    lc_value normal = lc_min_imm(b, lc_shr_imm(b, lc_add(b, rebiased, half_step), dropped), infinity - 1);
    lc_value denormal = lc_round_to_i32(b, lc_mul_imm(b, positive, 1U << (SMALL_BIAS - 1 + mantissa_bits)));

    lc_value result = lc_select(b, lc_lt_imm(b, positive, 1.0 / (1 << (SMALL_BIAS - 1))), denormal, normal);
    result = lc_select(b, lc_eq_imm(b, x, __builtin_inf()), lc_i32(b, infinity), result);
    return lc_select(b, lc_ne(b, x, x), lc_i32(b, (int64_t)lc_low_bits(bits)), result);
}

static bool has_shared_exponent(const struct lc_format *format)
{
    return format->format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32;
}

static lc_value shared_mantissa(struct lc_builder *b, lc_value x, lc_value exponent)
{
    lc_value scale = power_of_two(b, lc_sub(b, lc_i32(b, SMALL_BIAS + SHARED_MANTISSA_BITS), exponent));
    return lc_trunc_to_i32(b, lc_add_imm(b, lc_mul(b, x, scale), 0.5));
}

static lc_value pack_shared_exponent(struct lc_builder *b, const struct lc_texel *texel)
{
    const float limit = 65408;
    lc_value clamped[3], largest = lc_f32(b, 0);
    for (uint32_t c = 0; c < 3; c++) {
        clamped[c] = lc_clamp(b, texel->channels[c], lc_f32(b, 0), lc_f32(b, limit));
        largest = lc_max(b, largest, clamped[c]);
    }
    lc_value exponent = lc_shr_imm(b, lc_bitcast(b, LC_I32, largest), F32_MANTISSA_BITS);
    exponent = lc_max_imm(b, lc_sub_imm(b, exponent, F32_BIAS - SMALL_BIAS - 1), 0);
    exponent = lc_add(b, exponent, lc_shr_imm(b, shared_mantissa(b, largest, exponent), SHARED_MANTISSA_BITS));

    lc_value word = lc_shl_imm(b, exponent, SHARED_EXPONENT_FIRST_BIT);
    for (uint32_t c = 0; c < 3; c++)
        word = lc_or(b, word, lc_shl_imm(b, shared_mantissa(b, clamped[c], exponent), c * SHARED_MANTISSA_BITS));
    return word;
}

/* ---- Channels ---- */

static bool is_signed(const struct lc_channel *channel)
{
    return channel->numeric == LC_SNORM || channel->numeric == LC_SSCALED || channel->numeric == LC_SINT;
}

/* Padding counts as a fraction, so an element survives a read and a write whatever it holds there. */
static double largest_integer(const struct lc_channel *channel)
{
    return (double)(lc_low_bits(channel->bits - is_signed(channel)) << channel->padding_bits);
}

static double smallest_integer(const struct lc_channel *channel)
{
    return is_signed(channel) ? -largest_integer(channel) - 1 : 0;
}

enum lc_type lc_texel_type(const struct lc_format *format)
{
    uint32_t bits = LC_MAX(format->channels[0].bits, 32);
    return lc_format_is_integer(format) ? lc_int_type(bits) : lc_float_type(bits);
}

static lc_value extract_field(struct lc_builder *b, const struct lc_channel *channel,
                              const struct lc_element_bits *bits)
{
    const lc_value *word = &bits->words[channel->first_bit / 32];
    if (channel->bits == 64)
        return lc_join_words(b, word[0], word[1]);
    uint32_t width = channel->bits + channel->padding_bits;
    uint32_t below = channel->first_bit % 32 - channel->padding_bits, above = 32 - below - width;
    if (is_signed(channel))
        return lc_shr_imm(b, lc_shl_imm(b, *word, above), above + below);
    lc_value field = lc_ushr_imm(b, *word, below);
    return above ? lc_and_imm(b, field, (double)lc_low_bits(width)) : field;
}

/* A reciprocal serves unless it would miss 1, or be too coarse for the value to pack to the same bits. */
static lc_value normalize(struct lc_builder *b, const struct lc_channel *channel, lc_value field)
{
    float largest = (float)largest_integer(channel), reciprocal = 1 / largest;
    lc_value x = lc_convert(b, LC_F32, field);
    return channel->bits <= 16 && largest * reciprocal == 1 ? lc_mul_imm(b, x, reciprocal) : lc_div_imm(b, x, largest);
}

static lc_value decode_field(struct lc_builder *b, const struct lc_channel *channel, lc_value field)
{
    switch (channel->numeric) {
    case LC_UNORM:
        return normalize(b, channel, channel->padding_bits ? lc_min_imm(b, field, largest_integer(channel)) : field);
    case LC_SNORM: return lc_max_imm(b, normalize(b, channel, field), -1);
    case LC_SRGB: return srgb_to_linear(b, normalize(b, channel, field));
    case LC_USCALED:
    case LC_SSCALED: return lc_convert(b, LC_F32, field);
    case LC_UFLOAT:
        return half_to_float(b, lc_shl_imm(b, field, HALF_MANTISSA_BITS + SMALL_EXPONENT_BITS - channel->bits));
    case LC_SFLOAT:
        return channel->bits == 16 ? half_to_float(b, field) : lc_bitcast(b, lc_float_type(channel->bits), field);
    default: return field;
    }
}

struct lc_texel lc_texel_unpack(struct lc_builder *b, const struct lc_format *format,
                                const struct lc_element_bits *bits)
{
    struct lc_texel texel;
    for (uint32_t c = 0; c < 4; c++) {
        const struct lc_channel *channel = &format->channels[c];
        if (channel->numeric == LC_NUMERIC_NONE) {
            texel.channels[c] = lc_like(b, lc_const(b, lc_texel_type(format), 0), c == 3);
        } else if (has_shared_exponent(format)) {
            lc_value exponent = lc_ushr_imm(b, bits->words[0], SHARED_EXPONENT_FIRST_BIT);
            lc_value scale = power_of_two(b, lc_sub_imm(b, exponent, SMALL_BIAS + SHARED_MANTISSA_BITS));
            texel.channels[c] = lc_mul(b, lc_convert(b, LC_F32, extract_field(b, channel, bits)), scale);
        } else {
            texel.channels[c] = decode_field(b, channel, extract_field(b, channel, bits));
        }
    }
    return texel;
}

static lc_value clamp_between(struct lc_builder *b, lc_value x, double low, double high)
{
    return lc_clamp(b, x, lc_like(b, x, low), lc_like(b, x, high));
}

lc_value lc_channel_clamp(struct lc_builder *b, const struct lc_channel *channel, lc_value x)
{
    switch (channel->numeric) {
    case LC_UNORM:
    case LC_SRGB: return clamp_between(b, x, 0, 1);
    case LC_SNORM: return lc_select(b, lc_eq(b, x, x), clamp_between(b, x, -1, 1), lc_f32(b, 0));
    case LC_USCALED:
    case LC_SSCALED: return clamp_between(b, x, smallest_integer(channel), largest_integer(channel));
    case LC_UINT: return channel->bits < 32 ? lc_umin_imm(b, x, largest_integer(channel)) : x;
    case LC_SINT:
        return channel->bits < 32 ? clamp_between(b, x, smallest_integer(channel), largest_integer(channel)) : x;
    default: return x;
    }
}

/* The field of a signed channel is sign-extended. */
static lc_value encode_field(struct lc_builder *b, const struct lc_channel *channel, lc_value value)
{
    lc_value x = lc_channel_clamp(b, channel, value);
    switch (channel->numeric) {
    case LC_UNORM:
    case LC_SNORM: return lc_round_to_i32(b, lc_mul_imm(b, x, largest_integer(channel)));
    case LC_SRGB: return lc_round_to_i32(b, lc_mul_imm(b, linear_to_srgb(b, x), largest_integer(channel)));
    case LC_USCALED:
    case LC_SSCALED: return lc_round_to_i32(b, x);
    case LC_UFLOAT: return float_to_ufloat(b, x, channel->bits);
    case LC_SFLOAT: return channel->bits == 16 ? float_to_half(b, x) : lc_bitcast(b, lc_int_type(channel->bits), x);
    default: return x;
    }
}

static void insert_field(struct lc_builder *b, const struct lc_channel *channel, lc_value field,
                         struct lc_element_bits *bits)
{
    lc_value *word = &bits->words[channel->first_bit / 32];
    if (channel->bits == 64) {
        lc_split_words(b, field, word);
        return;
    }
    if (is_signed(channel))
        field = lc_and_imm(b, field, (double)lc_low_bits(channel->bits));
    *word = lc_or(b, *word, lc_shl_imm(b, field, channel->first_bit % 32 - channel->padding_bits));
}

struct lc_element_bits lc_texel_pack(struct lc_builder *b, const struct lc_format *format, const struct lc_texel *texel)
{
    if (has_shared_exponent(format))
        return (struct lc_element_bits){{pack_shared_exponent(b, texel)}};
    struct lc_element_bits bits = {0};
    for (uint32_t i = 0; i < lc_element_words(format); i++)
        bits.words[i] = lc_i32(b, 0);
    for (uint32_t c = 0; c < 4; c++) {
        const struct lc_channel *channel = &format->channels[c];
        if (channel->numeric != LC_NUMERIC_NONE)
            insert_field(b, channel, encode_field(b, channel, texel->channels[c]), &bits);
    }
    return bits;
}

lc_value lc_emit_compare(struct lc_builder *b, VkCompareOp op, lc_value x, lc_value y)
{
    switch (op) {
    case VK_COMPARE_OP_NEVER: return lc_bool(b, false);
    case VK_COMPARE_OP_LESS: return lc_lt(b, x, y);
    case VK_COMPARE_OP_EQUAL: return lc_eq(b, x, y);
    case VK_COMPARE_OP_LESS_OR_EQUAL: return lc_le(b, x, y);
    case VK_COMPARE_OP_GREATER: return lc_gt(b, x, y);
    case VK_COMPARE_OP_NOT_EQUAL: return lc_ne(b, x, y);
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return lc_ge(b, x, y);
    default: return lc_bool(b, true);
    }
}
