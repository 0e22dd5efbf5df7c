/* BC7: 8-bit RGBA, from up to three pairs of endpoints. */
#include "sampler/blocks/bptc.h"

#include <string.h>

enum { MAX_ENDPOINTS = 6, ALPHA = 3 };

struct mode {
    uint8_t subset_count, partition_bits, rotation_bits, selector_bits;
    uint8_t color_bits, alpha_bits;
    uint8_t endpoints_per_low_bit; /* how many share one more bit below all their channels; 0: there is none */
    uint8_t index_bits[2];
};

/* By the number of zeros that the block starts with. */
static const struct mode modes[8] = {
    {3, 4, 0, 0, 4, 0, 1, {3}}, {2, 6, 0, 0, 6, 0, 2, {3}},    {3, 6, 0, 0, 5, 0, 0, {2}},
    {2, 6, 0, 0, 7, 0, 1, {2}}, {1, 0, 2, 1, 5, 6, 0, {2, 3}}, {1, 0, 2, 0, 7, 8, 0, {2, 2}},
    {1, 0, 0, 0, 7, 7, 1, {4}}, {2, 6, 0, 0, 5, 5, 1, {2}},
};

/* Each endpoint has a channel in each 16 bits, so that one product weighs all four. */
static void read_endpoints(struct lc_bit_reader *reader, const struct mode *mode, uint64_t endpoints[MAX_ENDPOINTS])
{
    uint32_t count = 2U * mode->subset_count, fields[4][MAX_ENDPOINTS];
    for (uint32_t c = 0; c < 4; c++) {
        for (uint32_t i = 0; i < count; i++)
            fields[c][i] = lc_read_bits(reader, c == ALPHA ? mode->alpha_bits : mode->color_bits);
    }
    uint32_t extra = mode->endpoints_per_low_bit != 0, low_bit = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (extra && (mode->endpoints_per_low_bit == 1 || i % 2 == 0))
            low_bit = lc_read_bits(reader, 1);
        endpoints[i] = 0;
        for (uint32_t c = 0; c < 4; c++) {
            uint32_t bits = c == ALPHA ? mode->alpha_bits : mode->color_bits;
            uint64_t byte = bits ? lc_widen_to_byte(fields[c][i] << extra | low_bit, bits + extra) : UINT8_MAX;
            endpoints[i] |= byte << 16 * c;
        }
    }
}

static uint32_t interpolate(const uint64_t ends[2], uint32_t weight)
{
    const uint64_t each = 0x0001000100010001;
    uint64_t spread = (ends[0] * (64 - weight) + ends[1] * weight + 32 * each) >> 6 & UINT8_MAX * each;
    spread |= spread >> 8;
    return (uint32_t)(spread & 0xffff) | (uint32_t)(spread >> 16 & 0xffff0000);
}

static uint32_t swap_with_alpha(uint32_t texel, uint32_t channel)
{
    uint32_t difference = (texel >> 24 ^ texel >> 8 * channel) & UINT8_MAX;
    return texel ^ difference << 24 ^ difference << 8 * channel;
}

void lc_decode_bc7(const struct lc_block *block, uint32_t texels[2][LC_BLOCK_TEXELS])
{
    if (!(uint8_t)block->bits[0]) {
        memset(texels[0], 0, sizeof texels[0]);
        return;
    }
    struct lc_bit_reader reader = lc_block_bits(block);
    uint32_t zeros = (uint32_t)__builtin_ctzll(block->bits[0]);
    const struct mode *mode = &modes[zeros];
    lc_read_bits(&reader, zeros + 1);
    struct lc_partition partition = lc_bptc_partition(mode->subset_count, lc_read_bits(&reader, mode->partition_bits));
    uint32_t rotation = lc_read_bits(&reader, mode->rotation_bits);
    uint32_t color_set = lc_read_bits(&reader, mode->selector_bits);
    uint64_t endpoints[MAX_ENDPOINTS];
    read_endpoints(&reader, mode, endpoints);
    uint8_t weights[2][LC_BLOCK_TEXELS];
    for (uint32_t set = 0; set < 2 && mode->index_bits[set]; set++)
        lc_bptc_read_weights(&reader, mode->index_bits[set], partition.anchors, weights[set]);

    for (uint32_t i = 0; i < LC_BLOCK_TEXELS; i++)
        texels[0][i] = interpolate(&endpoints[2 * (partition.subsets >> 2 * i & 3)], weights[color_set][i]);
    for (uint32_t i = 0; i < LC_BLOCK_TEXELS && mode->index_bits[1]; i++) {
        uint32_t texel = (texels[0][i] & 0xffffff) | (interpolate(endpoints, weights[!color_set][i]) & 0xff000000);
        texels[0][i] = rotation ? swap_with_alpha(texel, rotation - 1) : texel;
    }
}
