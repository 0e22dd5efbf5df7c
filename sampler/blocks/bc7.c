/* BC7: 8-bit RGBA, from up to three pairs of endpoints. Lanes may be in any mode, so what differs by mode is looked up.
 */
#include "base/util.h"
#include "sampler/blocks/bptc.h"
#include "sampler/blocks/lanes.h"
#include "sampler/blocks/pick.h"

enum { MODE_COUNT = 8, MAX_SUBSETS = 3, PARTITION_COUNT = 64, ALPHA = 3 };

struct mode {
    int32_t subset_count, partition_bits, rotation_bits, selector_bits;
    int32_t color_bits, alpha_bits;
    int32_t low_bits_per_subset; /* one more bit below all channels: of each endpoint, or of both */
    int32_t index_bits;          /* of the indices that end the block */
    bool has_extra_indices;      /* of two bits each, before those */
};

/* By the number of zeros that the block starts with. */
static const struct mode modes[MODE_COUNT] = {
    {3, 4, 0, 0, 4, 0, 2, 3},       {2, 6, 0, 0, 6, 0, 1, 3},       {3, 6, 0, 0, 5, 0, 0, 2}, {2, 6, 0, 0, 7, 0, 2, 2},
    {1, 0, 2, 1, 5, 6, 0, 3, true}, {1, 0, 2, 0, 7, 8, 0, 2, true}, {1, 0, 0, 0, 7, 7, 2, 4}, {2, 6, 0, 0, 5, 5, 2, 2},
};

/* Each lane's block. */
struct block {
    struct lc_builder *b;
    const lc_value *words;
    lc_value mode, is_valid;
    lc_value header; /* the bits after the mode */
};

/* ---- Facts about modes ---- */

typedef int32_t mode_fact(const struct mode *mode, uint32_t which);

static lc_value by_mode(const struct block *block, mode_fact *fact, uint32_t which)
{
    int32_t table[MODE_COUNT];
    for (uint32_t i = 0; i < MODE_COUNT; i++)
        table[i] = fact(&modes[i], which);
    return lc_look_up(block->b, table, MODE_COUNT, block->mode);
}

static int32_t in_both_halves(uint32_t half)
{
    return (int32_t)(half * 0x10001);
}

static int32_t channel_bits(const struct mode *mode, uint32_t is_alpha)
{
    return is_alpha ? mode->alpha_bits : mode->color_bits;
}

/* A channel's top bits in 16. */
static int32_t channel_mask(const struct mode *mode, uint32_t is_alpha)
{
    return (int32_t)(0xffff0000U >> channel_bits(mode, is_alpha) & UINT16_MAX);
}

static int32_t low_bit_place(const struct mode *mode, uint32_t unused)
{
    (void)unused;
    return mode->low_bits_per_subset ? in_both_halves(0x8000U >> mode->color_bits) : 0;
}

/* The high half of a product with this is a byte that repeats those top bits. */
static int32_t widening_factor(const struct mode *mode, uint32_t is_alpha)
{
    int32_t bits = channel_bits(mode, is_alpha);
    return bits ? in_both_halves(256 + (256U >> (bits + (mode->low_bits_per_subset != 0)))) : 0;
}

/* After the fields of R, G, B and A. */
enum { LOW_BITS = 4, EXTRA_INDICES, INDICES };

static int32_t field_start(const struct mode *mode, uint32_t field)
{
    int32_t start = (int32_t)(mode - modes) + 1 + mode->partition_bits + mode->rotation_bits + mode->selector_bits;
    for (uint32_t c = 0; c < LC_MIN(field, 4U); c++)
        start += 2 * mode->subset_count * channel_bits(mode, c == ALPHA);
    start += field > LOW_BITS ? mode->subset_count * mode->low_bits_per_subset : 0;
    return start + (field > EXTRA_INDICES && mode->has_extra_indices ? 2 * LC_BLOCK_TEXELS - 1 : 0);
}

enum simple_fact {
    SUBSETS,
    PARTITION_MASK,
    ROTATION_MASK,
    SELECTOR_MASK,
    LOW_BIT_STEP,
    INDEX_BITS,
    EXTRA_MASK,
    OPAQUE
};

static int32_t simple_fact(const struct mode *mode, uint32_t which)
{
    const int32_t facts[] = {
        [SUBSETS] = mode->subset_count,
        [PARTITION_MASK] = (1 << mode->partition_bits) - 1,
        [ROTATION_MASK] = (1 << mode->rotation_bits) - 1,
        [SELECTOR_MASK] = mode->selector_bits << mode->rotation_bits,
        [LOW_BIT_STEP] = mode->low_bits_per_subset,
        [INDEX_BITS] = mode->index_bits,
        [EXTRA_MASK] = mode->has_extra_indices ? -1 : 0,
        [OPAQUE] = mode->alpha_bits ? 0 : in_both_halves(UINT8_MAX),
    };
    return facts[which];
}

/* The 32 bits from the field's start on. */
static lc_value read_field(const struct block *block, uint32_t field)
{
    struct lc_builder *b = block->b;
    int32_t first_word = LC_COUNT(modes), last_word = 0;
    for (uint32_t i = 0; i < MODE_COUNT; i++) {
        first_word = LC_MIN(first_word, field_start(&modes[i], field) / 32);
        last_word = LC_MAX(last_word, field_start(&modes[i], field) / 32);
    }
    lc_value start = by_mode(block, field_start, field);
    lc_value low = block->words[first_word], high = block->words[first_word + 1];
    for (int32_t word = first_word + 1; word <= last_word; word++) {
        lc_value reached = lc_ge(b, start, lc_i32(b, (int64_t)word * 32));
        low = lc_select(b, reached, block->words[word], low);
        high = lc_select(b, reached, block->words[LC_MIN(word + 1, 3)], high);
    }
    return lc_or(b, lc_ushr(b, low, start), lc_shl(b, lc_shl_imm(b, high, 1), lc_not(b, start)));
}

static lc_value header_field(const struct block *block, enum simple_fact mask)
{
    return lc_and(block->b, block->header, by_mode(block, simple_fact, mask));
}

/* ---- Endpoints. One channel of a subset's two is worked on in one LC_I16X2. ---- */

/* Each at its place below the channels' top bits. */
static lc_value low_bits(const struct block *block, uint32_t subset)
{
    struct lc_builder *b = block->b;
    lc_value step = by_mode(block, simple_fact, LOW_BIT_STEP), bits = read_field(block, LOW_BITS);
    for (uint32_t i = 0; i < subset; i++)
        bits = lc_ushr(b, bits, step);
    lc_value second = lc_shl(b, bits, lc_sub(b, lc_i32(b, 17), step));
    lc_value pair = lc_or(b, lc_and_imm(b, bits, 1), lc_and_imm(b, second, 1 << 16));
    return lc_mul(b, lc_bitcast(b, LC_I16X2, pair), lc_bitcast(b, LC_I16X2, by_mode(block, low_bit_place, 0)));
}

/* A block of no mode is all zeros. */
static lc_value if_valid(const struct block *block, lc_value pair)
{
    return lc_bitcast(block->b, LC_I16X2, lc_select(block->b, block->is_valid, pair, lc_i32(block->b, 0)));
}

static lc_value endpoint_channel(const struct block *block, uint32_t subset, uint32_t c)
{
    struct lc_builder *b = block->b;
    /* No mode has both three subsets and alpha. */
    if (c == ALPHA && subset == 2)
        return if_valid(block, by_mode(block, simple_fact, OPAQUE));
    lc_value bits = by_mode(block, channel_bits, c == ALPHA), mask = by_mode(block, channel_mask, c == ALPHA);
    lc_value field = read_field(block, c), twice = lc_add(b, bits, bits);
    for (uint32_t i = 0; i < subset; i++)
        field = lc_ushr(b, field, twice);
    lc_value first = lc_and(b, lc_shl(b, field, lc_sub(b, lc_i32(b, 16), bits)), mask);
    lc_value second = lc_and(b, lc_shl(b, field, lc_neg(b, twice)), lc_shl_imm(b, mask, 16));
    lc_value tops = lc_or(b, lc_bitcast(b, LC_I16X2, lc_or(b, first, second)), low_bits(block, subset));
    lc_value bytes = lc_umul_high(b, tops, if_valid(block, by_mode(block, widening_factor, c == ALPHA)));
    return c == ALPHA ? lc_or(b, bytes, if_valid(block, by_mode(block, simple_fact, OPAQUE))) : bytes;
}

/* Rotating the endpoints does the same as rotating every texel. Only modes of one subset rotate. */
static void read_endpoints(const struct block *block, uint32_t subset, lc_value colors[2])
{
    struct lc_builder *b = block->b;
    lc_value channels[4];
    for (uint32_t c = 0; c < 4; c++)
        channels[c] = endpoint_channel(block, subset, c);
    for (uint32_t c = 0; c < ALPHA && subset == 0; c++) {
        lc_value swaps = lc_eq_imm(b, header_field(block, ROTATION_MASK), c + 1), channel = channels[c];
        channels[c] = lc_select(b, swaps, channels[ALPHA], channel);
        channels[ALPHA] = lc_select(b, swaps, channel, channels[ALPHA]);
    }
    lc_join_channels(b, channels, colors);
}

/* ---- Partitions and indices ---- */

struct partition {
    lc_value subsets;    /* two bits per texel */
    lc_value anchors[2]; /* those after texel 0, in order; 0 where there is none */
};

/* The tables have the partitions into two subsets, then those into three. An anchor takes four bits. */
static struct partition find_partition(const struct block *block)
{
    struct lc_builder *b = block->b;
    int32_t subsets[2 * PARTITION_COUNT];
    uint32_t anchors[2 * PARTITION_COUNT / 4] = {0};
    for (uint32_t i = 0; i < LC_COUNT(subsets); i++) {
        struct lc_partition entry = lc_bptc_partition(2 + i / PARTITION_COUNT, i % PARTITION_COUNT);
        subsets[i] = (int32_t)entry.subsets;
        uint32_t first = (uint32_t)__builtin_ctz(entry.anchors - 1), last = lc_log2(entry.anchors);
        anchors[i / 4] |= (first | (last == first ? 0 : last << 4)) << i % 4 * 8;
    }
    lc_value count = by_mode(block, simple_fact, SUBSETS), is_whole = lc_eq_imm(b, count, 1), zero = lc_i32(b, 0);
    lc_value index = lc_or(b, header_field(block, PARTITION_MASK), lc_mul_imm(b, count, PARTITION_COUNT));
    lc_value four = lc_look_up(b, (const int32_t *)anchors, LC_COUNT(anchors), lc_ushr_imm(b, index, 2));
    lc_value both = lc_select(b, is_whole, zero, lc_ushr(b, four, lc_shl_imm(b, index, 3)));
    return (struct partition){
        lc_select(b, is_whole, zero, lc_look_up(b, subsets, LC_COUNT(subsets), index)),
        {lc_and_imm(b, both, 15), lc_and_imm(b, lc_ushr_imm(b, both, 4), 15)},
    };
}

/* Moves the bits from `position` on up by one. */
static lc_value insert_zero(struct lc_builder *b, lc_value bits, lc_value position)
{
    return lc_add(b, bits, lc_and(b, bits, lc_shl(b, lc_i32(b, -1), position)));
}

/* With the anchors' top bits put back, all indices have one width, and eight of them fit in a word. */
static void read_indices(const struct block *block, const struct partition *partition, lc_value halves[2])
{
    struct lc_builder *b = block->b;
    lc_value bits = by_mode(block, simple_fact, INDEX_BITS), top = lc_sub_imm(b, bits, 1);
    lc_value unused = lc_sub(b, lc_i32(b, 32), lc_shl_imm(b, bits, 3));
    for (uint32_t i = 0; i < 2; i++)
        unused = lc_add(b, unused, lc_ushr_imm(b, partition->anchors[i], 3));
    halves[0] = insert_zero(b, read_field(block, INDICES), top);
    halves[1] = lc_ushr(b, block->words[3], unused);
    for (uint32_t i = 0; i < 2; i++) {
        lc_value anchor = partition->anchors[i];
        lc_value position = lc_add(b, lc_mul(b, lc_and_imm(b, anchor, 7), bits), top);
        const lc_value holds[] = {lc_ult_imm(b, lc_sub_imm(b, anchor, 1), 7), lc_gt(b, anchor, lc_i32(b, 7))};
        for (uint32_t half = 0; half < 2; half++)
            halves[half] = lc_select(b, holds[half], insert_zero(b, halves[half], position), halves[half]);
    }
}

/* Of the index in the low `bits` of `indices`, repeated in each byte. */
static lc_value weight_of(struct lc_builder *b, lc_value indices, lc_value bits)
{
    int32_t table[32] = {0};
    for (uint32_t i = 4; i < LC_COUNT(table); i++)
        table[i] = (int32_t)(lc_bptc_weight(lc_log2(i), i - (1U << lc_log2(i))) * 0x01010101U);
    lc_value first = lc_shl(b, lc_i32(b, 1), bits);
    return lc_look_up(b, table, LC_COUNT(table), lc_or(b, first, lc_and(b, indices, lc_sub_imm(b, first, 1))));
}

static lc_value extra_weight(const struct block *block, const struct lc_block_texel *at)
{
    struct lc_builder *b = block->b;
    int32_t table[4];
    for (uint32_t i = 0; i < LC_COUNT(table); i++)
        table[i] = (int32_t)(lc_bptc_weight(2, i) * 0x01010101U);
    lc_value indices = lc_block_value(b, at, insert_zero(b, read_field(block, EXTRA_INDICES), lc_i32(b, 1)));
    return lc_look_up(b, table, LC_COUNT(table), lc_ushr(b, indices, lc_shl_imm(b, at->index, 1)));
}

/* A byte for each channel. The extra indices are those of the colour, or if the selector is set, of alpha. */
static lc_value texel_weights(const struct block *block, const struct partition *partition,
                              const struct lc_block_texel *at)
{
    struct lc_builder *b = block->b;
    lc_value halves[2], bits = lc_block_value(b, at, by_mode(block, simple_fact, INDEX_BITS));
    read_indices(block, partition, halves);
    lc_value half = lc_block_choice(b, at, halves, 2, lc_ushr_imm(b, at->index, 3));
    lc_value weight = weight_of(b, lc_ushr(b, half, lc_mul(b, lc_and_imm(b, at->index, 7), bits)), bits);

    lc_value alpha_shift = lc_shl_imm(b, lc_sub_imm(b, header_field(block, ROTATION_MASK), 1), 3);
    lc_value alpha = lc_shl(b, lc_i32(b, UINT8_MAX), alpha_shift);
    lc_value extra = lc_select(b, lc_eq_imm(b, header_field(block, SELECTOR_MASK), 0), lc_not(b, alpha), alpha);
    extra = lc_block_value(b, at, lc_and(b, extra, by_mode(block, simple_fact, EXTRA_MASK)));
    return lc_xor(b, weight, lc_and(b, extra, lc_xor(b, weight, extra_weight(block, at))));
}

/* In each byte, (first * (64 - weight) + second * weight + 32) / 64: the even bytes, then the odd ones. */
static lc_value interpolate(struct lc_builder *b, lc_value first, lc_value second, lc_value weights)
{
    lc_value bytes[2];
    for (uint32_t odd = 0; odd < 2; odd++) {
        lc_value parts[] = {first, second, weights};
        for (uint32_t i = 0; i < LC_COUNT(parts); i++) {
            lc_value pair = lc_bitcast(b, LC_I16X2, parts[i]);
            parts[i] = odd ? lc_ushr_imm(b, pair, 8) : lc_and_imm(b, pair, UINT8_MAX);
        }
        lc_value step = lc_mul(b, lc_sub(b, parts[1], parts[0]), parts[2]);
        bytes[odd] = lc_add(b, parts[0], lc_mul_q15(b, step, lc_like(b, step, 1 << (15 - 6))));
    }
    return lc_bitcast(b, LC_I32, lc_or(b, bytes[0], lc_shl_imm(b, bytes[1], 8)));
}

/* The number of zeros that the low byte starts with. A float's exponent finds the one bit that is left of it. */
static lc_value mode_of(struct lc_builder *b, lc_value word)
{
    lc_value lowest = lc_convert(b, LC_F32, lc_and(b, word, lc_neg(b, word)));
    return lc_and_imm(b, lc_sub_imm(b, lc_ushr_imm(b, lc_bitcast(b, LC_I32, lowest), 23), 127), MODE_COUNT - 1);
}

lc_value lc_emit_bc7(struct lc_builder *b, const struct lc_block_texel *at)
{
    lc_value word = at->words[0];
    struct block block = {b, at->words, mode_of(b, word), lc_ne_imm(b, lc_and_imm(b, word, UINT8_MAX), 0)};
    block.header = lc_ushr(b, lc_ushr_imm(b, word, 1), block.mode);
    struct partition partition = find_partition(&block);
    lc_value ends[2][MAX_SUBSETS];
    for (uint32_t subset = 0; subset < MAX_SUBSETS; subset++) {
        lc_value colors[2];
        read_endpoints(&block, subset, colors);
        ends[0][subset] = colors[0];
        ends[1][subset] = colors[1];
    }
    lc_value subsets = lc_block_value(b, at, partition.subsets);
    lc_value subset = lc_and_imm(b, lc_ushr(b, subsets, lc_shl_imm(b, at->index, 1)), 3);
    lc_value first = lc_block_choice(b, at, ends[0], MAX_SUBSETS, subset);
    lc_value second = lc_block_choice(b, at, ends[1], MAX_SUBSETS, subset);
    return interpolate(b, first, second, texel_weights(&block, &partition, at));
}
