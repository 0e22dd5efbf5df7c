/* BC6H: half floats, from one or two pairs of endpoints whose bits are scattered differently in each mode. */
#include "sampler/blocks/bptc.h"

/* The channels of the four endpoints. */
enum { R0, G0, B0, R1, G1, B1, R2, G2, B2, R3, G3, B3, FIELD_COUNT };

enum { MAX_RUNS = 24, PARTITION_BITS = 5, HALF_SIGN = 0x8000 };

/* The next `count` bits of the block are those of `field` from `first_bit` up. */
struct run {
    uint8_t field, first_bit, count;
};

struct mode {
    uint8_t endpoint_bits; /* 0: the mode is reserved */
    uint8_t other_bits[3]; /* of all but the first endpoint; if they are fewer, they hold a difference from it */
    struct run runs[MAX_RUNS];
};

/* By the block's first two bits, or five if those make 2 or 3. */
static const struct mode modes[32] = {
    [0] = {10,
           {5, 5, 5},
           {{G2, 4, 1},
            {B2, 4, 1},
            {B3, 4, 1},
            {R0, 0, 10},
            {G0, 0, 10},
            {B0, 0, 10},
            {R1, 0, 5},
            {G3, 4, 1},
            {G2, 0, 4},
            {G1, 0, 5},
            {B3, 0, 1},
            {G3, 0, 4},
            {B1, 0, 5},
            {B3, 1, 1},
            {B2, 0, 4},
            {R2, 0, 5},
            {B3, 2, 1},
            {R3, 0, 5},
            {B3, 3, 1}}},
    [1] = {7, {6, 6, 6}, {{G2, 5, 1}, {G3, 4, 1}, {G3, 5, 1}, {R0, 0, 7}, {B3, 0, 1}, {B3, 1, 1},
                          {B2, 4, 1}, {G0, 0, 7}, {B2, 5, 1}, {B3, 2, 1}, {G2, 4, 1}, {B0, 0, 7},
                          {B3, 3, 1}, {B3, 5, 1}, {B3, 4, 1}, {R1, 0, 6}, {G2, 0, 4}, {G1, 0, 6},
                          {G3, 0, 4}, {B1, 0, 6}, {B2, 0, 4}, {R2, 0, 6}, {R3, 0, 6}}},
    [2] = {11,
           {5, 4, 4},
           {{R0, 0, 10},
            {G0, 0, 10},
            {B0, 0, 10},
            {R1, 0, 5},
            {R0, 10, 1},
            {G2, 0, 4},
            {G1, 0, 4},
            {G0, 10, 1},
            {B3, 0, 1},
            {G3, 0, 4},
            {B1, 0, 4},
            {B0, 10, 1},
            {B3, 1, 1},
            {B2, 0, 4},
            {R2, 0, 5},
            {B3, 2, 1},
            {R3, 0, 5},
            {B3, 3, 1}}},
    [6] = {11, {4, 5, 4}, {{R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 4}, {R0, 10, 1}, {G3, 4, 1}, {G2, 0, 4},
                           {G1, 0, 5},  {G0, 10, 1}, {G3, 0, 4},  {B1, 0, 4}, {B0, 10, 1}, {B3, 1, 1}, {B2, 0, 4},
                           {R2, 0, 4},  {B3, 0, 1},  {B3, 2, 1},  {R3, 0, 4}, {G2, 4, 1},  {B3, 3, 1}}},
    [10] = {11, {4, 4, 5}, {{R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 4}, {R0, 10, 1}, {B2, 4, 1},  {G2, 0, 4},
                            {G1, 0, 4},  {G0, 10, 1}, {B3, 0, 1},  {G3, 0, 4}, {B1, 0, 5},  {B0, 10, 1}, {B2, 0, 4},
                            {R2, 0, 4},  {B3, 1, 1},  {B3, 2, 1},  {R3, 0, 4}, {B3, 4, 1},  {B3, 3, 1}}},
    [14] = {9,
            {5, 5, 5},
            {{R0, 0, 9},
             {B2, 4, 1},
             {G0, 0, 9},
             {G2, 4, 1},
             {B0, 0, 9},
             {B3, 4, 1},
             {R1, 0, 5},
             {G3, 4, 1},
             {G2, 0, 4},
             {G1, 0, 5},
             {B3, 0, 1},
             {G3, 0, 4},
             {B1, 0, 5},
             {B3, 1, 1},
             {B2, 0, 4},
             {R2, 0, 5},
             {B3, 2, 1},
             {R3, 0, 5},
             {B3, 3, 1}}},
    [18] = {8,
            {6, 5, 5},
            {{R0, 0, 8},
             {G3, 4, 1},
             {B2, 4, 1},
             {G0, 0, 8},
             {B3, 2, 1},
             {G2, 4, 1},
             {B0, 0, 8},
             {B3, 3, 1},
             {B3, 4, 1},
             {R1, 0, 6},
             {G2, 0, 4},
             {G1, 0, 5},
             {B3, 0, 1},
             {G3, 0, 4},
             {B1, 0, 5},
             {B3, 1, 1},
             {B2, 0, 4},
             {R2, 0, 6},
             {R3, 0, 6}}},
    [22] = {8, {5, 6, 5}, {{R0, 0, 8}, {B3, 0, 1}, {B2, 4, 1}, {G0, 0, 8}, {G2, 5, 1}, {G2, 4, 1}, {B0, 0, 8},
                           {G3, 5, 1}, {B3, 4, 1}, {R1, 0, 5}, {G3, 4, 1}, {G2, 0, 4}, {G1, 0, 6}, {G3, 0, 4},
                           {B1, 0, 5}, {B3, 1, 1}, {B2, 0, 4}, {R2, 0, 5}, {B3, 2, 1}, {R3, 0, 5}, {B3, 3, 1}}},
    [26] = {8, {5, 5, 6}, {{R0, 0, 8}, {B3, 1, 1}, {B2, 4, 1}, {G0, 0, 8}, {B2, 5, 1}, {G2, 4, 1}, {B0, 0, 8},
                           {B3, 5, 1}, {B3, 4, 1}, {R1, 0, 5}, {G3, 4, 1}, {G2, 0, 4}, {G1, 0, 5}, {B3, 0, 1},
                           {G3, 0, 4}, {B1, 0, 6}, {B2, 0, 4}, {R2, 0, 5}, {B3, 2, 1}, {R3, 0, 5}, {B3, 3, 1}}},
    [30] = {6, {6, 6, 6}, {{R0, 0, 6}, {G3, 4, 1}, {B3, 0, 2}, {B2, 4, 1}, {G0, 0, 6}, {G2, 5, 1},
                           {B2, 5, 1}, {B3, 2, 1}, {G2, 4, 1}, {B0, 0, 6}, {G3, 5, 1}, {B3, 3, 1},
                           {B3, 5, 1}, {B3, 4, 1}, {R1, 0, 6}, {G2, 0, 4}, {G1, 0, 6}, {G3, 0, 4},
                           {B1, 0, 6}, {B2, 0, 4}, {R2, 0, 6}, {R3, 0, 6}}},
    [3] = {10, {10, 10, 10}, {{R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 10}, {G1, 0, 10}, {B1, 0, 10}}},
    [7] = {11,
           {9, 9, 9},
           {{R0, 0, 10},
            {G0, 0, 10},
            {B0, 0, 10},
            {R1, 0, 9},
            {R0, 10, 1},
            {G1, 0, 9},
            {G0, 10, 1},
            {B1, 0, 9},
            {B0, 10, 1}}},
    [11] = {12,
            {8, 8, 8},
            {{R0, 0, 10},
             {G0, 0, 10},
             {B0, 0, 10},
             {R1, 0, 8},
             {R0, 11, 1},
             {R0, 10, 1},
             {G1, 0, 8},
             {G0, 11, 1},
             {G0, 10, 1},
             {B1, 0, 8},
             {B0, 11, 1},
             {B0, 10, 1}}},
    [15] = {16, {4, 4, 4}, {{R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 4},  {R0, 15, 1}, {R0, 14, 1},
                            {R0, 13, 1}, {R0, 12, 1}, {R0, 11, 1}, {R0, 10, 1}, {G1, 0, 4},  {G0, 15, 1},
                            {G0, 14, 1}, {G0, 13, 1}, {G0, 12, 1}, {G0, 11, 1}, {G0, 10, 1}, {B1, 0, 4},
                            {B0, 15, 1}, {B0, 14, 1}, {B0, 13, 1}, {B0, 12, 1}, {B0, 11, 1}, {B0, 10, 1}}},
};

static int32_t sign_extend(int32_t value, uint32_t bits)
{
    return (int32_t)((uint32_t)value << (32 - bits)) >> (32 - bits);
}

/* To 16 bits, or to 15 and a sign. */
static int32_t widen(int32_t value, uint32_t bits, bool is_signed)
{
    int32_t magnitude = value < 0 ? -value : value;
    if (bits == 16 || magnitude == 0)
        return value;
    if (magnitude >= (1 << (bits - is_signed)) - 1)
        magnitude = is_signed ? INT16_MAX : UINT16_MAX;
    else
        magnitude = ((magnitude << 16) + (1 << 15)) >> bits;
    return value < 0 ? -magnitude : magnitude;
}

static void read_endpoints(struct lc_bit_reader *reader, const struct mode *mode, bool is_signed,
                           int32_t fields[FIELD_COUNT])
{
    for (const struct run *run = mode->runs; run < mode->runs + MAX_RUNS && run->count; run++)
        fields[run->field] |= (int32_t)(lc_read_bits(reader, run->count) << run->first_bit);
    uint32_t bits = mode->endpoint_bits;
    for (uint32_t i = R1; i < FIELD_COUNT && mode->other_bits[0] < bits; i++)
        fields[i] = (fields[i % 3] + sign_extend(fields[i], mode->other_bits[i % 3])) & ((1 << bits) - 1);
    for (uint32_t i = 0; i < FIELD_COUNT; i++)
        fields[i] = widen(is_signed ? sign_extend(fields[i], bits) : fields[i], bits, is_signed);
}

/* Scaling by 31/32 keeps the result finite. */
static uint32_t to_half(int32_t value, bool is_signed)
{
    uint32_t magnitude = (uint32_t)(value < 0 ? -value : value) * 31 >> (is_signed ? 5 : 6);
    return value < 0 ? magnitude | HALF_SIGN : magnitude;
}

void lc_decode_bc6h(const struct lc_block *block, uint32_t texels[2][LC_BLOCK_TEXELS])
{
    struct lc_bit_reader reader = lc_block_bits(block);
    uint32_t code = lc_read_bits(&reader, block->bits[0] & 2 ? 5 : 2), subset_count = (code & 3) == 3 ? 1 : 2;
    bool is_signed = block->format->channels[0].numeric == LC_SFLOAT;
    int32_t fields[FIELD_COUNT] = {0};
    if (modes[code].endpoint_bits)
        read_endpoints(&reader, &modes[code], is_signed, fields);
    struct lc_partition partition =
        lc_bptc_partition(subset_count, lc_read_bits(&reader, subset_count == 2 ? PARTITION_BITS : 0));
    uint8_t weights[LC_BLOCK_TEXELS];
    lc_bptc_read_weights(&reader, subset_count == 2 ? 3 : 4, partition.anchors, weights);

    for (uint32_t i = 0; i < LC_BLOCK_TEXELS; i++) {
        const int32_t *ends = &fields[partition.subsets >> 2 * i & 1 ? R2 : R0];
        uint32_t halves[3];
        for (uint32_t c = 0; c < 3; c++)
            halves[c] = to_half((ends[R0 + c] * (64 - weights[i]) + ends[R1 + c] * weights[i] + 32) >> 6, is_signed);
        texels[0][i] = halves[0] | halves[1] << 16;
        texels[1][i] = halves[2];
    }
}
