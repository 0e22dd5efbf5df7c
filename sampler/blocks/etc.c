/* ETC2 and EAC. Their blocks are big-endian, and number their texels column by column. */
#include "base/util.h"
#include "sampler/blocks/decode.h"

struct rgb {
    int32_t channels[3];
};

static int32_t field(uint64_t bits, uint32_t first, uint32_t count)
{
    return (int32_t)(bits >> first & lc_low_bits(count));
}

static uint32_t by_columns(uint32_t texel)
{
    return texel % 4 * 4 + texel / 4;
}

static struct rgb widened(int32_t r, int32_t g, int32_t b, uint32_t bits)
{
    return (struct rgb){{(int32_t)lc_widen_to_byte((uint32_t)r, bits), (int32_t)lc_widen_to_byte((uint32_t)g, bits),
                         (int32_t)lc_widen_to_byte((uint32_t)b, bits)}};
}

static uint32_t brightened(struct rgb color, int32_t by)
{
    uint32_t bytes[3];
    for (uint32_t c = 0; c < 3; c++)
        bytes[c] = (uint32_t)LC_CLAMP(color.channels[c] + by, 0, UINT8_MAX);
    return lc_rgba8(bytes[0], bytes[1], bytes[2], UINT8_MAX);
}

/* ---- Colour. All modes but the planar one give each half of the block four colours. ---- */

static void paint_halves(uint64_t bits, const struct rgb bases[2], bool is_opaque, uint32_t palettes[2][4])
{
    static const uint8_t steps[8][2] = {{2, 8}, {5, 17}, {9, 29}, {13, 42}, {18, 60}, {24, 80}, {33, 106}, {47, 183}};
    for (uint32_t half = 0; half < 2; half++) {
        const uint8_t *step = steps[field(bits, half ? 34 : 37, 3)];
        const int32_t changes[4] = {is_opaque ? step[0] : 0, step[1], -step[0], -step[1]};
        for (uint32_t i = 0; i < 4; i++)
            palettes[half][i] = brightened(bases[half], changes[i]);
    }
}

static const uint8_t distances[8] = {3, 6, 11, 16, 23, 32, 41, 64};

static void paint_t(uint64_t bits, uint32_t palettes[2][4])
{
    struct rgb lone = widened(field(bits, 59, 2) << 2 | field(bits, 56, 2), field(bits, 52, 4), field(bits, 48, 4), 4);
    struct rgb middle = widened(field(bits, 44, 4), field(bits, 40, 4), field(bits, 36, 4), 4);
    int32_t distance = distances[field(bits, 34, 2) << 1 | field(bits, 32, 1)];
    for (int32_t i = 0; i < 4; i++)
        palettes[0][i] = palettes[1][i] = i ? brightened(middle, (2 - i) * distance) : brightened(lone, 0);
}

static void paint_h(uint64_t bits, uint32_t palettes[2][4])
{
    const int32_t packed[2] = {
        field(bits, 56, 7) << 5 | field(bits, 51, 2) << 3 | field(bits, 47, 3),
        field(bits, 35, 12),
    };
    int32_t distance = distances[field(bits, 34, 1) << 2 | field(bits, 32, 1) << 1 | (packed[0] >= packed[1])];
    for (uint32_t i = 0; i < 4; i++) {
        struct rgb base = widened(packed[i / 2] >> 8, packed[i / 2] >> 4 & 15, packed[i / 2] & 15, 4);
        palettes[0][i] = palettes[1][i] = brightened(base, i % 2 ? -distance : distance);
    }
}

static struct rgb widened_676(int32_t packed)
{
    struct rgb color = widened(packed >> 13, 0, packed & 63, 6);
    color.channels[1] = (int32_t)lc_widen_to_byte(packed >> 6 & 127, 7);
    return color;
}

static void decode_planar(uint64_t bits, uint32_t texels[LC_BLOCK_TEXELS])
{
    struct rgb origin =
        widened_676(field(bits, 56, 7) << 12 | field(bits, 48, 7) << 5 | field(bits, 43, 2) << 3 | field(bits, 39, 3));
    struct rgb right = widened_676(field(bits, 34, 5) << 14 | field(bits, 19, 14));
    struct rgb below = widened_676(field(bits, 0, 19));
    for (int32_t i = 0; i < LC_BLOCK_TEXELS; i++) {
        int32_t x = i % 4, y = i / 4;
        struct rgb color;
        for (uint32_t c = 0; c < 3; c++)
            color.channels[c] =
                (origin.channels[c] * (4 - x - y) + right.channels[c] * x + below.channels[c] * y + 2) >> 2;
        texels[i] = brightened(color, 0);
    }
}

/* One bit says "differential", or "opaque" where the format has punch-through alpha. A differential block whose red,
 * green or blue overflows is in another mode. */
static void decode_colors(uint64_t bits, bool has_punch_through, uint32_t texels[LC_BLOCK_TEXELS])
{
    bool is_differential = has_punch_through || field(bits, 33, 1),
         is_opaque = !has_punch_through || field(bits, 33, 1);
    uint32_t base_bits = is_differential ? 5 : 4, overflows = 0;
    int32_t first[3], second[3];
    for (uint32_t c = 0; c < 3; c++) {
        uint32_t byte = 56 - 8 * c;
        first[c] = field(bits, byte + 8 - base_bits, base_bits);
        second[c] = is_differential ? first[c] + (field(bits, byte, 3) ^ 4) - 4 : field(bits, byte, 4);
        overflows |= (uint32_t)(second[c] < 0 || second[c] > 31) << c;
    }
    uint32_t palettes[2][4];
    if (overflows & 1) {
        paint_t(bits, palettes);
    } else if (overflows & 2) {
        paint_h(bits, palettes);
    } else if (overflows) {
        decode_planar(bits, texels);
        return;
    } else {
        const struct rgb bases[2] = {widened(first[0], first[1], first[2], base_bits),
                                     widened(second[0], second[1], second[2], base_bits)};
        paint_halves(bits, bases, is_opaque, palettes);
    }
    if (!is_opaque)
        palettes[0][2] = palettes[1][2] = 0;
    for (uint32_t i = 0; i < LC_BLOCK_TEXELS; i++) {
        uint32_t at = by_columns(i), half = (field(bits, 32, 1) ? i : at) / 8;
        texels[i] = palettes[half][field(bits, 16 + at, 1) << 1 | field(bits, at, 1)];
    }
}

/* ---- EAC ---- */

static int32_t modifier(uint64_t bits, uint32_t texel)
{
    /* Indices 4 to 7. Index i below those is -1 minus index i + 4. */
    static const uint8_t tables[16][4] = {
        {2, 5, 8, 14}, {2, 6, 9, 12}, {1, 4, 7, 12}, {1, 3, 5, 12}, {2, 5, 7, 11}, {2, 6, 8, 10},
        {3, 6, 7, 10}, {2, 4, 7, 10}, {1, 5, 7, 9},  {1, 4, 7, 9},  {1, 3, 7, 9},  {1, 4, 6, 9},
        {2, 3, 6, 9},  {0, 1, 2, 9},  {3, 5, 7, 8},  {2, 4, 6, 8},
    };
    int32_t index = field(bits, 45 - 3 * by_columns(texel), 3), size = tables[field(bits, 48, 4)][index & 3];
    return index & 4 ? size : -1 - size;
}

/* Of 11 bits, widened to 16. */
static uint16_t eac_value(uint64_t bits, bool is_signed, uint32_t texel)
{
    int32_t change = modifier(bits, texel) * LC_MAX(field(bits, 52, 4) * 8, 1);
    if (!is_signed) {
        int32_t value = LC_CLAMP(field(bits, 56, 8) * 8 + 4 + change, 0, 2047);
        return (uint16_t)(value << 5 | value >> 6);
    }
    int32_t value = LC_MAX((int8_t)field(bits, 56, 8), -INT8_MAX) * 8 + change;
    int32_t magnitude = LC_MIN(value < 0 ? -value : value, 1023);
    magnitude = magnitude << 5 | magnitude >> 5;
    return (uint16_t)(value < 0 ? -magnitude : magnitude);
}

void lc_decode_etc2(const struct lc_block *block, uint32_t texels[2][LC_BLOCK_TEXELS])
{
    bool has_alpha = block->format->channels[3].numeric != LC_NUMERIC_NONE;
    decode_colors(__builtin_bswap64(block->bits[0]), has_alpha, texels[0]);
}

void lc_decode_etc2_eac(const struct lc_block *block, uint32_t texels[2][LC_BLOCK_TEXELS])
{
    decode_colors(__builtin_bswap64(block->bits[1]), false, texels[0]);
    uint64_t bits = __builtin_bswap64(block->bits[0]);
    for (uint32_t i = 0; i < LC_BLOCK_TEXELS; i++) {
        int32_t alpha = field(bits, 56, 8) + field(bits, 52, 4) * modifier(bits, i);
        texels[0][i] = (texels[0][i] & 0xffffff) | (uint32_t)LC_CLAMP(alpha, 0, UINT8_MAX) << 24;
    }
}

void lc_decode_eac(const struct lc_block *block, uint32_t texels[2][LC_BLOCK_TEXELS])
{
    bool is_signed = block->format->channels[0].numeric == LC_SNORM;
    for (uint32_t i = 0; i < LC_BLOCK_TEXELS; i++) {
        texels[0][i] = eac_value(__builtin_bswap64(block->bits[0]), is_signed, i);
        if (block->format->element_B == sizeof block->bits)
            texels[0][i] |= (uint32_t)eac_value(__builtin_bswap64(block->bits[1]), is_signed, i) << 16;
    }
}
