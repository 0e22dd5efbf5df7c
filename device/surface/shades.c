#include "device/surface/shades.h"

#include "sampler/blocks/decode.h"
#include "sampler/blocks/lanes.h"

#include <string.h>

/* It makes the shade of an 8-bit number. Being odd, it also keeps all numbers of 16 bits apart. */
enum { BYTE_TO_SHADE = 257 };

static lc_value shade_of_integer(struct lc_builder *b, lc_value x, uint32_t bits)
{
    if (bits == 64) {
        lc_value words[2];
        lc_split_words(b, x, words);
        x = lc_xor(b, words[0], words[1]);
    }
    x = bits > 16 ? lc_xor(b, x, lc_ushr_imm(b, x, 16)) : lc_and_imm(b, x, (double)lc_low_bits(bits));
    return lc_and_imm(b, lc_mul_imm(b, x, BYTE_TO_SHADE), LC_WHITE);
}

static lc_value shade_of(struct lc_builder *b, const struct lc_channel *channel, lc_value x)
{
    if (channel->numeric == LC_NUMERIC_NONE)
        return lc_i32(b, 0);
    if (channel->numeric == LC_UINT || channel->numeric == LC_SINT)
        return shade_of_integer(b, x, channel->bits);
    if (channel->numeric == LC_SNORM)
        x = lc_fma(b, x, lc_f32(b, 0.5F), lc_f32(b, 0.5F));
    lc_value scaled = lc_fma(b, lc_clamp(b, x, lc_f32(b, 0), lc_f32(b, 1)), lc_f32(b, LC_WHITE), lc_f32(b, 0.5F));
    return lc_select(b, lc_eq(b, x, x), lc_convert(b, LC_I32, scaled), lc_i32(b, LC_SHADE_OF_NAN));
}

/* A picture shows what is stored. */
static struct lc_format without_conversions(const struct lc_format *format)
{
    struct lc_format plain = *format;
    for (struct lc_channel *channel = plain.channels; channel < plain.channels + 4; channel++) {
        if (channel->numeric == LC_SRGB)
            channel->numeric = LC_UNORM;
        else if (channel->numeric == LC_USCALED || channel->numeric == LC_SSCALED)
            channel->numeric = LC_UINT;
    }
    return plain;
}

static struct lc_address lanes_at(struct lc_builder *b, lc_value lanes, size_t array_B, uint32_t row)
{
    return (struct lc_address){lanes, lc_mul_imm(b, lc_lane_index(b), sizeof(uint32_t)),
                               (int32_t)(array_B + sizeof(uint32_t[LC_LANES]) * row)};
}

static lc_value load_lanes(struct lc_builder *b, lc_value lanes, size_t array_B, uint32_t row)
{
    const struct lc_address at = lanes_at(b, lanes, array_B, row);
    return lc_load(b, &at, LC_I32);
}

static void emit_shades(struct lc_builder *b, const void *data)
{
    const struct lc_format *stored = data;
    lc_value lanes = lc_uniform_param(b, LC_I64);
    lc_value index = load_lanes(b, lanes, offsetof(struct lc_shaded_lanes, index), 0);
    struct lc_element_bits bits;
    for (uint32_t i = 0; i < LC_MAX_ELEMENT_WORDS; i++)
        bits.words[i] = load_lanes(b, lanes, offsetof(struct lc_shaded_lanes, words), i);
    if (lc_lane_decoder_of(stored))
        bits.words[0] = lc_lane_decoder_of(stored)(b, &(struct lc_block_texel){stored, bits.words, .index = index});

    struct lc_format format = without_conversions(lc_decoded_format(stored));
    struct lc_texel texel = lc_texel_unpack(b, &format, &bits);
    /* The second half of a 4:2:2 element has the luma of its second texel. */
    if (format.element_width_px == 2) {
        format.channels[1].first_bit += format.element_B * CHAR_BIT / 2;
        texel.channels[1] =
            lc_select(b, lc_eq_imm(b, index, 0), texel.channels[1], lc_texel_unpack(b, &format, &bits).channels[1]);
    }
    for (uint32_t c = 0; c < 4; c++) {
        const struct lc_address at = lanes_at(b, lanes, offsetof(struct lc_shaded_lanes, shades), c);
        lc_store(b, &at, shade_of(b, &format.channels[c], texel.channels[c]));
    }
}

lc_shade_function *lc_shade_function_for(const struct lc_runtime *runtime, const struct lc_format *format)
{
    const struct lc_code_request request = {"shades", lc_hash(format->name, strlen(format->name)), emit_shades, format};
    return (lc_shade_function *)lc_require_code(runtime, runtime->code, &request);
}
