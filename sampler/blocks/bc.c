/* BC1 to BC5: blocks of two endpoints, and an index per texel into the values between them. */
#include "base/util.h"
#include "sampler/blocks/lanes.h"
#include "sampler/blocks/pick.h"

static lc_value swap_halves(struct lc_builder *b, lc_value pair)
{
    return lc_bitcast(b, LC_I16X2, lc_shuffle_bytes(b, lc_bitcast(b, LC_I32, pair), (int8_t[]){2, 3, 0, 1}));
}

/* ---- Colours. Each channel of two colours is worked on in one LC_I16X2. ---- */

/* The products repeat a channel's bits until they fill a byte. */
static void widen_565(struct lc_builder *b, lc_value endpoints, lc_value channels[3])
{
    lc_value packed = lc_bitcast(b, LC_I16X2, endpoints);
    channels[0] = lc_umul_high_imm(b, lc_and_imm(b, packed, 0xf800), 33 << 3);
    channels[1] = lc_umul_high_imm(b, lc_and_imm(b, packed, 0x07e0), 65 << 7);
    channels[2] = lc_umul_high_imm(b, lc_shl_imm(b, packed, 11), 33 << 3);
}

/* `words` are the endpoints and the indices. Alpha is 0, unless the block is all of BC1's. */
static lc_value color(struct lc_builder *b, const struct lc_block_texel *at, const lc_value words[2], bool is_bc1)
{
    const uint32_t thirds = 21846 * 0x10001, half_and_none = 32768;
    lc_value has_thirds =
        is_bc1 ? lc_lt(b, lc_ushr_imm(b, words[0], 16), lc_and_imm(b, words[0], UINT16_MAX)) : lc_bool(b, true);
    lc_value factors = lc_select(b, has_thirds, lc_const(b, LC_I16X2, thirds), lc_const(b, LC_I16X2, half_and_none));
    lc_value ends[4], between[4], palette[4];
    widen_565(b, words[0], ends);
    for (uint32_t c = 0; c < 3; c++) {
        lc_value sum = lc_add_imm(b, lc_add(b, ends[c], swap_halves(b, ends[c])), 1);
        between[c] = lc_umul_high(b, lc_select(b, has_thirds, lc_add(b, sum, ends[c]), sum), factors);
    }
    bool has_alpha = is_bc1 && at->format->channels[3].numeric != LC_NUMERIC_NONE;
    ends[3] = lc_like(b, factors, has_alpha ? UINT8_MAX : 0);
    between[3] = lc_select(b, has_thirds, ends[3], lc_const(b, LC_I16X2, has_alpha ? UINT8_MAX : 0));
    lc_join_channels(b, ends, &palette[0]);
    lc_join_channels(b, between, &palette[2]);
    lc_value index = lc_ushr(b, lc_block_value(b, at, words[1]), lc_shl_imm(b, at->index, 1));
    return lc_block_choice(b, at, palette, 4, lc_and_imm(b, index, 3));
}

/* ---- Single channels ---- */

enum {
    PARTS = 5 * 7,  /* of the way between the endpoints, whether a block steps by fifths or by sevenths */
    IN_FIFTHS = 8,  /* is added to such a block's indices */
    INDEX_BITS = 3, /* eight of them take a word, and IN_FIFTHS is kept in its top bits */
    FLAG_SHIFT = 28,
};

/* The two bytes as LC_I32. */
static void read_endpoints(struct lc_builder *b, lc_value word, bool is_signed, lc_value ends[2])
{
    for (uint32_t i = 0; i < 2; i++)
        ends[i] = is_signed ? lc_shr_imm(b, lc_shl_imm(b, word, 24 - 8 * i), 24)
                            : lc_and_imm(b, lc_ushr_imm(b, word, 8 * i), UINT8_MAX);
}

static lc_value channel_index(struct lc_builder *b, const struct lc_block_texel *at, const lc_value words[2],
                              lc_value has_sevenths)
{
    lc_value flag = lc_select(b, has_sevenths, lc_i32(b, 0), lc_i32(b, (uint32_t)IN_FIFTHS << FLAG_SHIFT));
    lc_value first = lc_or(b, lc_ushr_imm(b, words[0], 16), lc_shuffle_bytes(b, words[1], (int8_t[]){-1, -1, 0, -1}));
    const lc_value halves[] = {lc_or(b, first, flag), lc_or(b, lc_ushr_imm(b, words[1], 8), flag)};
    lc_value half = lc_block_choice(b, at, halves, 2, lc_ushr_imm(b, at->index, 3));
    int32_t shifts[8];
    for (int32_t i = 0; i < 8; i++)
        shifts[i] = i * INDEX_BITS;
    lc_value index = lc_and_imm(b, lc_ushr(b, half, lc_look_up(b, shifts, 8, at->index)), 7);
    return lc_or(b, index, lc_ushr_imm(b, half, FLAG_SHIFT));
}

/* The value rounded to the nearest integer, on a scale where 1.0 is `one`. */
static lc_value channel(struct lc_builder *b, const struct lc_block_texel *at, const lc_value words[2], int32_t one)
{
    bool is_signed = at->format->channels[0].numeric == LC_SNORM;
    int32_t whole = PARTS * (is_signed ? INT8_MAX : UINT8_MAX);
    int32_t weights[2 * IN_FIFTHS] = {0};
    for (int32_t i = 0; i < IN_FIFTHS + 6; i++) {
        int32_t step = i % IN_FIFTHS, second = step < 2 ? step * PARTS : (step - 1) * (i < IN_FIFTHS ? 5 : 7);
        weights[i] = (PARTS - second) | second << 16;
    }
    const int32_t extremes[2 * IN_FIFTHS] = {[IN_FIFTHS + 6] = is_signed ? -whole : 0, [IN_FIFTHS + 7] = whole};

    lc_value ends[2];
    read_endpoints(b, words[0], is_signed, ends);
    lc_value index = channel_index(b, at, words, lc_gt(b, ends[0], ends[1]));
    lc_value pair = lc_bitcast(b, LC_I16X2, lc_or(b, lc_and_imm(b, ends[0], UINT16_MAX), lc_shl_imm(b, ends[1], 16)));
    pair = lc_block_value(b, at, is_signed ? lc_max_imm(b, pair, -INT8_MAX) : pair);
    lc_value sum = lc_dot_pairs(b, pair, lc_bitcast(b, LC_I16X2, lc_look_up(b, weights, LC_COUNT(weights), index)));
    sum = lc_add(b, sum, lc_look_up(b, extremes, LC_COUNT(extremes), index));
    if (!is_signed)
        return lc_round_to_i32(b, lc_mul_imm(b, lc_convert(b, LC_F32, sum), (double)one / whole));
    /* Some of these come too near a tie for one product. The scale's whole part is taken apart, as that is exact. */
    lc_value rest = lc_mul_imm(b, lc_convert(b, LC_F32, lc_mul_imm(b, sum, one % whole)), 1.0 / whole);
    return lc_and_imm(b, lc_add(b, lc_mul(b, sum, lc_i32(b, one / whole)), lc_round_to_i32(b, rest)), UINT16_MAX);
}

/* ---- The formats ---- */

lc_value lc_emit_bc1(struct lc_builder *b, const struct lc_block_texel *at)
{
    return color(b, at, at->words, true);
}

lc_value lc_emit_bc2(struct lc_builder *b, const struct lc_block_texel *at)
{
    lc_value half = lc_block_choice(b, at, at->words, 2, lc_ushr_imm(b, at->index, 3));
    lc_value alpha = lc_shl_imm(b, lc_ushr(b, half, lc_shl_imm(b, at->index, 2)), 28);
    return lc_or(b, color(b, at, &at->words[2], false), lc_or(b, alpha, lc_ushr_imm(b, alpha, 4)));
}

lc_value lc_emit_bc3(struct lc_builder *b, const struct lc_block_texel *at)
{
    lc_value alpha = channel(b, at, at->words, UINT8_MAX);
    return lc_or(b, color(b, at, &at->words[2], false), lc_shl_imm(b, alpha, 24));
}

lc_value lc_emit_bc4_bc5(struct lc_builder *b, const struct lc_block_texel *at)
{
    int32_t one = at->format->channels[0].numeric == LC_SNORM ? INT16_MAX : UINT16_MAX;
    lc_value red = channel(b, at, at->words, one);
    return lc_element_words(at->format) == 2 ? red
                                             : lc_or(b, red, lc_shl_imm(b, channel(b, at, &at->words[2], one), 16));
}
