#include "sampler/blocks/astc_sequence.h"

enum { TRITS_PER_GROUP = 5, QUINTS_PER_GROUP = 3 };

/* A value with a digit widens to digit * step + (its bits but the lowest * spread >> shift), mirrored if its lowest bit
 * is set. */
struct widening {
    uint16_t step, spread, shift;
};

struct range {
    uint8_t base; /* of the digit above the bits: 3, 5, or 1 if there is none */
    uint8_t bits;
    struct widening color, weight;
};

static const struct range ranges[LC_ASTC_RANGE_COUNT] = {
    {1, 1},
    {3, 0},
    {1, 2},
    {5, 0},
    {3, 1, {204}, {50}},
    {1, 3},
    {5, 1, {113}, {28}},
    {3, 2, {93, 0x116}, {23, 0x45}},
    {1, 4},
    {5, 2, {54, 0x10c}, {13, 0x42}},
    {3, 3, {44, 0x85}, {11, 0x21}},
    {1, 5},
    {5, 3, {26, 0x105, 1}},
    {3, 4, {22, 0x41}},
    {1, 6},
    {5, 4, {13, 0x81, 1}},
    {3, 5, {11, 0x81, 2}},
    {1, 7},
    {5, 5, {6, 0x101, 3}},
    {3, 6, {5, 0x101, 4}},
    {1, 8},
};

uint32_t lc_astc_sequence_bits(uint32_t range, uint32_t count)
{
    uint32_t base = ranges[range].base;
    return count * ranges[range].bits + (base == 3 ? (8 * count + 4) / 5 : base == 5 ? (7 * count + 2) / 3 : 0);
}

static uint32_t at_most_two(uint32_t two_bits)
{
    return two_bits == 3 ? 2 : two_bits;
}

static void unpack_trits(uint32_t packed, uint32_t trits[TRITS_PER_GROUP])
{
    uint32_t rest = packed & 31;
    if ((packed >> 2 & 7) == 7) {
        rest = (packed >> 5) << 2 | (packed & 3);
        trits[4] = trits[3] = 2;
    } else {
        bool escapes = (packed >> 5 & 3) == 3;
        trits[4] = escapes ? 2 : packed >> 7;
        trits[3] = escapes ? packed >> 7 : packed >> 5 & 3;
    }
    uint32_t low = rest & 3, middle = rest >> 2 & 3, high = rest >> 4;
    trits[2] = low == 3 || middle == 3 ? 2 : high;
    trits[1] = low == 3 ? high : at_most_two(middle);
    trits[0] = low == 3 ? at_most_two(middle) : low;
}

static void unpack_quints(uint32_t packed, uint32_t quints[QUINTS_PER_GROUP])
{
    bool escapes = (packed >> 1 & 3) == 3;
    if (escapes && packed >> 5 == 0) {
        quints[2] = packed & 1 ? 4 : packed >> 3;
        quints[1] = quints[0] = 4;
        return;
    }
    uint32_t rest = escapes ? (packed & 0x19) | (~packed >> 5 & 3) << 1 : packed & 31;
    quints[2] = escapes ? 4 : packed >> 5;
    quints[1] = (rest & 7) == 5 ? 4 : rest >> 3;
    quints[0] = (rest & 7) == 5 ? rest >> 3 : rest & 7;
}

/* The digits of a group are packed together, and that number is spread between the values' bits. */
static uint32_t read_group(struct lc_bit_reader *reader, const struct range *range, uint32_t values[TRITS_PER_GROUP])
{
    static const uint8_t shares[6][TRITS_PER_GROUP] = {[3] = {2, 2, 1, 2, 1}, [5] = {3, 2, 2}};
    uint32_t count = range->base == 5 ? QUINTS_PER_GROUP : TRITS_PER_GROUP, packed = 0, digits[TRITS_PER_GROUP] = {0};
    for (uint32_t i = 0, filled = 0; i < count; filled += shares[range->base][i++]) {
        values[i] = lc_read_bits(reader, range->bits);
        packed |= lc_read_bits(reader, shares[range->base][i]) << filled;
    }
    if (range->base > 1)
        (range->base == 3 ? unpack_trits : unpack_quints)(packed, digits);
    for (uint32_t i = 0; i < count; i++)
        values[i] |= digits[i] << range->bits;
    return count;
}

/* The last group may be cut short, and then ends in zeros. */
static void read_sequence(struct lc_bit_reader reader, uint32_t range, uint32_t count, uint8_t *values)
{
    reader.bits &= ((unsigned __int128)1 << lc_astc_sequence_bits(range, count)) - 1;
    for (uint32_t done = 0; done < count;) {
        uint32_t group[TRITS_PER_GROUP], size = read_group(&reader, &ranges[range], group);
        for (uint32_t i = 0; i < size && done < count; i++)
            values[done++] = (uint8_t)group[i];
    }
}

static uint32_t widen(const struct range *range, const struct widening *rule, uint32_t value, uint32_t to_bits)
{
    if (range->base == 1) {
        uint32_t result = value << (to_bits - range->bits);
        for (uint32_t filled = range->bits; filled < to_bits; filled *= 2)
            result |= result >> filled;
        return result;
    }
    uint32_t upper_bits = (value & ((1U << range->bits) - 1)) >> 1;
    uint32_t result = ((value >> range->bits) * rule->step + (upper_bits * rule->spread >> rule->shift)) >> 2;
    return value & 1 ? (1U << to_bits) - 1 - result : result;
}

void lc_astc_read_colors(struct lc_bit_reader reader, uint32_t range, uint32_t count, uint8_t *values)
{
    read_sequence(reader, range, count, values);
    for (uint32_t i = 0; i < count; i++)
        values[i] = (uint8_t)widen(&ranges[range], &ranges[range].color, values[i], 8);
}

void lc_astc_read_weights(struct lc_bit_reader reader, uint32_t range, uint32_t count, uint8_t *values)
{
    read_sequence(reader, range, count, values);
    for (uint32_t i = 0; i < count; i++) {
        if (ranges[range].bits == 0) {
            values[i] = (uint8_t)(values[i] * 64 / (ranges[range].base - 1));
        } else {
            uint32_t weight = widen(&ranges[range], &ranges[range].weight, values[i], 6);
            values[i] = (uint8_t)(weight + (weight > 32));
        }
    }
}
