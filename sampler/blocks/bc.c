/* BC1 to BC5: blocks of two endpoints, and an index per texel into the values between them. */
#include "base/util.h"
#include "sampler/blocks/decode.h"

/* Colours are worked on with each channel in 16 bits of one number. */
static uint64_t spread_565(uint32_t packed)
{
    return lc_widen_to_byte(packed >> 11, 5) | lc_widen_to_byte(packed >> 5 & 63, 6) << 16 |
           (uint64_t)lc_widen_to_byte(packed & 31, 5) << 32;
}

static uint32_t opaque_quotient(uint64_t sum, uint32_t divisor)
{
    uint32_t half = divisor / 2;
    return lc_rgba8(((uint16_t)sum + half) / divisor, ((uint16_t)(sum >> 16) + half) / divisor,
                    ((uint16_t)(sum >> 32) + half) / divisor, UINT8_MAX);
}

static void decode_colors(uint64_t bits, bool may_be_transparent, uint32_t texels[LC_BLOCK_TEXELS])
{
    uint16_t packed[2] = {(uint16_t)bits, (uint16_t)(bits >> 16)};
    uint64_t first = spread_565(packed[0]), second = spread_565(packed[1]);
    bool has_thirds = !may_be_transparent || packed[0] > packed[1];
    const uint32_t palette[4] = {
        opaque_quotient(first, 1),
        opaque_quotient(second, 1),
        has_thirds ? opaque_quotient(2 * first + second, 3) : opaque_quotient(first + second, 2),
        has_thirds ? opaque_quotient(first + 2 * second, 3) : 0,
    };
#pragma GCC unroll 16
    for (uint32_t i = 0; i < LC_BLOCK_TEXELS; i++)
        texels[i] = palette[bits >> (32 + 2 * i) & 3];
}

/* How the 8-bit endpoints of one channel are read, and the value that 1.0 decodes to. */
struct scale {
    bool is_signed;
    int32_t one;
};

static inline int32_t between(struct scale scale, int32_t first, int32_t second, int32_t step, int32_t steps)
{
    int32_t sum = (first * (steps - step) + second * step) * scale.one;
    int32_t divisor = steps * (scale.is_signed ? INT8_MAX : UINT8_MAX);
    return (sum + (sum < 0 ? -divisor : divisor) / 2) / divisor;
}

/* Replaces the bits of each texel from `first_bit` up. Inlining makes the divisors constant. */
__attribute__((always_inline)) static inline void decode_channel(uint64_t bits, struct scale scale, uint32_t first_bit,
                                                                 uint32_t texels[LC_BLOCK_TEXELS])
{
    int32_t first = scale.is_signed ? (int8_t)bits : (uint8_t)bits;
    int32_t second = scale.is_signed ? (int8_t)(bits >> 8) : (uint8_t)(bits >> 8);
    bool has_sevenths = first > second;
    first = LC_MAX(first, -INT8_MAX);
    second = LC_MAX(second, -INT8_MAX);

    int32_t palette[8] = {between(scale, first, second, 0, 1), between(scale, first, second, 1, 1)};
    for (int32_t step = 1; step <= 6; step++)
        palette[step + 1] =
            has_sevenths ? between(scale, first, second, step, 7) : between(scale, first, second, step, 5);
    if (!has_sevenths) {
        palette[6] = scale.is_signed ? -scale.one : 0;
        palette[7] = scale.one;
    }
#pragma GCC unroll 16
    for (uint32_t i = 0; i < LC_BLOCK_TEXELS; i++)
        texels[i] = (texels[i] & ((1U << first_bit) - 1)) | (uint32_t)palette[bits >> (16 + 3 * i) & 7] << first_bit;
}

void lc_decode_bc1(const struct lc_block *block, uint32_t texels[2][LC_BLOCK_TEXELS])
{
    decode_colors(block->bits[0], true, texels[0]);
}

void lc_decode_bc2(const struct lc_block *block, uint32_t texels[2][LC_BLOCK_TEXELS])
{
    decode_colors(block->bits[1], false, texels[0]);
    for (uint32_t i = 0; i < LC_BLOCK_TEXELS; i++)
        texels[0][i] = (texels[0][i] & 0xffffff) | lc_widen_to_byte(block->bits[0] >> 4 * i & 15, 4) << 24;
}

void lc_decode_bc3(const struct lc_block *block, uint32_t texels[2][LC_BLOCK_TEXELS])
{
    decode_colors(block->bits[1], false, texels[0]);
    decode_channel(block->bits[0], (struct scale){false, UINT8_MAX}, 24, texels[0]);
}

void lc_decode_bc4_bc5(const struct lc_block *block, uint32_t texels[2][LC_BLOCK_TEXELS])
{
    for (uint32_t c = 0; c < block->format->element_B / sizeof block->bits[0]; c++) {
        if (block->format->channels[0].numeric == LC_SNORM)
            decode_channel(block->bits[c], (struct scale){true, INT16_MAX}, 16 * c, texels[0]);
        else
            decode_channel(block->bits[c], (struct scale){false, UINT16_MAX}, 16 * c, texels[0]);
    }
}
