/* The decoders of compressed formats. */
#pragma once

#include "sampler/format/format.h"

enum { LC_BLOCK_TEXELS = 16 };

/* A block's bits, and which 4x4 of its texels are wanted. */
struct lc_block {
    const struct lc_format *format;
    uint64_t bits[2];
    uint32_t first_x, first_y;
};

/* The uncompressed format of a format's decoded texels, which has the same channels. An uncompressed format
 * is its own, and one without a decoder has none. */
const struct lc_format *lc_decoded_format(const struct lc_format *format);

/* `texels` gets elements of the decoded format: by word, then in row order. */
typedef void lc_block_decoder(const struct lc_block *block, uint32_t texels[2][LC_BLOCK_TEXELS]);

/* For formats that have no decoder in lanes.h. */
lc_block_decoder lc_decode_block;
lc_block_decoder lc_decode_bc6h, lc_decode_etc2, lc_decode_etc2_eac, lc_decode_eac, lc_decode_astc;

/* A block's bits, from the lowest up. */
struct lc_bit_reader {
    unsigned __int128 bits;
};

static inline struct lc_bit_reader lc_block_bits(const struct lc_block *block)
{
    return (struct lc_bit_reader){(unsigned __int128)block->bits[1] << 64 | block->bits[0]};
}

/* `count` is below 32. */
static inline uint32_t lc_read_bits(struct lc_bit_reader *reader, uint32_t count)
{
    uint32_t value = (uint32_t)reader->bits & ((1U << count) - 1);
    reader->bits >>= count & 31;
    return value;
}

/* Widens `bits` bits, at least 4, to 8 by repeating them. */
static inline uint32_t lc_widen_to_byte(uint32_t value, uint32_t bits)
{
    return value << (8 - bits) | value >> (2 * bits - 8);
}

static inline uint32_t lc_rgba8(uint32_t r, uint32_t g, uint32_t b, uint32_t a)
{
    return r | g << 8 | b << 16 | a << 24;
}
