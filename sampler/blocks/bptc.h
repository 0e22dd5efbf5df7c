/* What BC6H and BC7 share. */
#pragma once

#include "sampler/blocks/decode.h"

/* How a block's texels are divided among its subsets, each of which has its own endpoints. */
struct lc_partition {
    uint32_t subsets; /* two bits per texel */
    uint32_t anchors; /* a bit for each texel whose index omits its top bit, which is 0 */
};

struct lc_partition lc_bptc_partition(uint32_t subset_count, uint32_t index);

/* The second endpoint's weight, out of 64, for an index of 2 to 4 `bits`. */
uint32_t lc_bptc_weight(uint32_t bits, uint32_t index);

/* Reads the texels' indices of `bits` bits, and gives the weight for each. */
void lc_bptc_read_weights(struct lc_bit_reader *reader, uint32_t bits, uint32_t anchors,
                          uint8_t weights[LC_BLOCK_TEXELS]);
