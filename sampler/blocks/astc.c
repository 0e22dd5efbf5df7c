/* ASTC's LDR profile: a grid of weights, stretched over the block, between the endpoints of up to four partitions. */
#include "base/util.h"
#include "sampler/blocks/astc_sequence.h"

enum {
    BLOCK_BITS = 128,
    MAX_PARTITIONS = 4,
    MAX_COLORS = 18,
    MAX_WEIGHTS = 64,
    MIN_WEIGHT_BITS = 24,
    MAX_WEIGHT_BITS = 96,
    MAX_GRID_SIDE = 12,
    ALPHA = 3,
    NO_CHANNEL,
};

/* All that a block says, before it is applied to texels. */
struct contents {
    uint32_t grid_size[2], plane_count, weight_range;
    uint32_t second_plane_channel;
    uint32_t partition_count, partition_seed;
    uint32_t endpoint_modes[MAX_PARTITIONS];
    uint8_t endpoints[MAX_PARTITIONS][2][4];
    uint8_t
        weights[MAX_WEIGHTS + 2 * (MAX_GRID_SIDE + 1)]; /* interpolation gives no weight to what lies past the grid */
};

static struct lc_bit_reader bits_from(const struct lc_block *block, uint32_t first)
{
    return (struct lc_bit_reader){lc_block_bits(block).bits >> first};
}

static uint32_t field(const struct lc_block *block, uint32_t first, uint32_t count)
{
    struct lc_bit_reader reader = bits_from(block, first);
    return lc_read_bits(&reader, count);
}

/* ---- The weights ---- */

static bool read_grid(uint32_t mode, struct contents *contents)
{
    uint32_t a = mode >> 5 & 3, b = mode >> 7 & 3, top = mode >> 9 & 3;
    uint32_t range = (mode & 3 ? mode & 3 : mode >> 2 & 3) << 1 | (mode >> 4 & 1);
    const uint32_t sizes[][2] = {
        {b + 4, a + 2}, {b + 8, a + 2}, {a + 2, b + 8},   {a + 2, b + 6}, {b, a + 2}, /* the lowest bits are not 00 */
        {12, a + 2},    {a + 2, 12},    {a + 6, top + 6}, {6, 10},        {10, 6},
    };
    uint32_t layout = mode & 3 ? (mode >> 2 & 3) + ((mode & 0x10c) == 0x10c) : 5 + b + (b == 3 ? a : 0);
    if (range < 2 || layout >= LC_COUNT(sizes))
        return false;
    if (layout == 7)
        top = 0;
    contents->grid_size[0] = sizes[layout][0];
    contents->grid_size[1] = sizes[layout][1];
    contents->weight_range = range - 2 + 6 * (top & 1);
    contents->plane_count = 1 + (top >> 1);
    return true;
}

static uint64_t reversed(uint64_t bits)
{
    bits = (bits & 0x5555555555555555) << 1 | (bits >> 1 & 0x5555555555555555);
    bits = (bits & 0x3333333333333333) << 2 | (bits >> 2 & 0x3333333333333333);
    return __builtin_bswap64((bits & 0x0f0f0f0f0f0f0f0f) << 4 | (bits >> 4 & 0x0f0f0f0f0f0f0f0f));
}

/* They run from the block's top down. Returns the bits that they take, or 0 if the block is illegal. */
static uint32_t read_weights(const struct lc_block *block, struct contents *contents)
{
    if (!read_grid(field(block, 0, 11), contents))
        return 0;
    uint32_t count = contents->grid_size[0] * contents->grid_size[1] * contents->plane_count;
    uint32_t bits = lc_astc_sequence_bits(contents->weight_range, count);
    if (count > MAX_WEIGHTS || bits < MIN_WEIGHT_BITS || bits > MAX_WEIGHT_BITS ||
        contents->grid_size[0] > block->format->element_width_px ||
        contents->grid_size[1] > block->format->element_height_px)
        return 0;
    struct lc_block backwards = {.bits = {reversed(block->bits[1]), reversed(block->bits[0])}};
    lc_astc_read_weights(lc_block_bits(&backwards), contents->weight_range, count, contents->weights);
    return bits;
}

/* In sixteenths of the grid's spacing. */
static uint32_t grid_position(uint32_t position_px, uint32_t block_px, uint32_t grid_size)
{
    return ((1024 + block_px / 2) / (block_px - 1) * LC_MIN(position_px, block_px - 1) * (grid_size - 1) + 32) >> 6;
}

static uint32_t weight_at(const struct contents *contents, uint32_t plane, uint32_t grid_x, uint32_t grid_y)
{
    uint32_t step = contents->plane_count, pitch = step * contents->grid_size[0];
    const uint8_t *near = &contents->weights[grid_x / 16 * step + grid_y / 16 * pitch + plane];
    uint32_t x = grid_x % 16, y = grid_y % 16, both = (x * y + 8) >> 4;
    return (near[0] * (16 + both - x - y) + near[step] * (x - both) + near[pitch] * (y - both) +
            near[pitch + step] * both + 8) >>
           4;
}

/* ---- The endpoints ---- */

static void store_endpoint(const int32_t color[4], bool contracts_blue, uint8_t endpoint[4])
{
    for (uint32_t c = 0; c < 4; c++) {
        int32_t value = contracts_blue && c < 2 ? (color[c] + color[2]) >> 1 : color[c];
        endpoint[c] = (uint8_t)LC_CLAMP(value, 0, UINT8_MAX);
    }
}

/* Modes with a pair of values for each channel: both ends, or a base and an offset. */
static void decode_pairs(uint32_t mode, const uint8_t *values, uint8_t endpoints[2][4])
{
    bool is_grey = mode < 8, has_alpha = mode & 4, has_offsets = mode & 1;
    int32_t ends[2][4] = {{[ALPHA] = UINT8_MAX}, {[ALPHA] = UINT8_MAX}}, rise = 0;
    for (uint32_t c = 0; c < 3U + has_alpha; c++) {
        const uint8_t *pair = &values[2 * (size_t)(is_grey ? c == ALPHA : c)];
        ends[0][c] = has_offsets ? pair[0] >> 1 | (pair[1] & 0x80) : pair[0];
        ends[1][c] = has_offsets ? ends[0][c] + ((pair[1] >> 1 & 63) ^ 32) - 32 : pair[1];
        rise += c == ALPHA ? 0 : ends[1][c] - ends[0][c];
    }
    bool swapped = !is_grey && rise < 0;
    for (uint32_t end = 0; end < 2; end++)
        store_endpoint(ends[end ^ swapped], swapped, endpoints[end]);
}

/* The modes of the HDR profile give the error colour. */
static void decode_endpoints(uint32_t mode, const uint8_t *v, uint8_t endpoints[2][4])
{
    if (mode != 1 && !(mode & 2)) {
        decode_pairs(mode, v, endpoints);
        return;
    }
    for (uint32_t end = 0; end < 2; end++) {
        int32_t color[4] = {UINT8_MAX, 0, UINT8_MAX, mode == 10 ? v[4 + end] : UINT8_MAX};
        for (uint32_t c = 0; c < 3; c++) {
            if (mode == 1)
                color[c] = (v[0] >> 2 | (v[1] & 0xc0)) + (end ? v[1] & 63 : 0);
            else if (mode == 6 || mode == 10)
                color[c] = end ? v[c] : v[c] * v[3] >> 8;
        }
        store_endpoint(color, false, endpoints[end]);
    }
}

static uint32_t color_count(uint32_t mode)
{
    return 2 * (mode / 4 + 1);
}

/* Modes that differ spill into the bits below `*end`, which then moves down. */
static void read_endpoint_modes(const struct lc_block *block, struct contents *contents, uint32_t *end)
{
    uint32_t count = contents->partition_count;
    uint32_t selector = count == 1 ? 0 : field(block, 23, 2), packed = field(block, count == 1 ? 13 : 25, 4);
    if (selector) {
        *end -= 3 * count - 4;
        packed |= field(block, *end, 3 * count - 4) << 4;
    }
    for (uint32_t i = 0; i < count; i++)
        contents->endpoint_modes[i] =
            selector ? (selector - 1 + (packed >> i & 1)) * 4 + (packed >> (count + 2 * i) & 3) : packed;
}

/* The colours take the largest range that fits between the header and `end`. */
static bool read_endpoints(const struct lc_block *block, struct contents *contents, uint32_t end)
{
    uint32_t first = contents->partition_count == 1 ? 17 : 29, count = 0, range = LC_ASTC_RANGE_COUNT - 1;
    for (uint32_t i = 0; i < contents->partition_count; i++)
        count += color_count(contents->endpoint_modes[i]);
    while (range >= LC_ASTC_SMALLEST_COLOR_RANGE && first + lc_astc_sequence_bits(range, count) > end)
        range--;
    if (count > MAX_COLORS || range < LC_ASTC_SMALLEST_COLOR_RANGE)
        return false;

    uint8_t colors[MAX_COLORS];
    lc_astc_read_colors(bits_from(block, first), range, count, colors);
    for (uint32_t i = 0, used = 0; i < contents->partition_count; used += color_count(contents->endpoint_modes[i++]))
        decode_endpoints(contents->endpoint_modes[i], &colors[used], contents->endpoints[i]);
    return true;
}

static bool read_contents(const struct lc_block *block, struct contents *contents)
{
    uint32_t end = BLOCK_BITS - read_weights(block, contents);
    contents->partition_count = field(block, 11, 2) + 1;
    contents->partition_seed = field(block, 13, 10) + 1024 * (contents->partition_count - 1);
    if (end == BLOCK_BITS || (contents->plane_count == 2 && contents->partition_count == MAX_PARTITIONS))
        return false;
    read_endpoint_modes(block, contents, &end);
    end -= contents->plane_count == 2 ? 2 : 0;
    contents->second_plane_channel = contents->plane_count == 2 ? field(block, end, 2) : NO_CHANNEL;
    return read_endpoints(block, contents, end);
}

/* ---- The texels ---- */

static uint32_t scramble(uint32_t seed)
{
    seed ^= seed >> 15;
    seed *= 0xeede0891;
    seed ^= seed >> 5;
    seed *= 0x10001;
    seed ^= seed >> 7;
    seed ^= seed >> 3;
    seed ^= seed << 6;
    return seed ^ seed >> 17;
}

/* Each partition has a sawtooth over the block, and the highest wins. */
static uint32_t partition_at(const struct contents *contents, const uint32_t position[2])
{
    uint32_t seed = contents->partition_seed, noise = scramble(seed), best = 0, best_height = 0;
    const uint32_t shifts[2] = {contents->partition_count == 3 ? 6 : 5, seed & 2 ? 4 : 5};
    for (uint32_t i = 0; i < contents->partition_count; i++) {
        uint32_t height = noise >> (14 - 4 * i);
        for (uint32_t axis = 0; axis < 2; axis++) {
            uint32_t root = noise >> (8 * i + 4 * axis) & 15;
            height += (root * root >> shifts[(seed ^ axis) & 1]) * position[axis];
        }
        if (height % 64 > best_height) {
            best = i;
            best_height = height % 64;
        }
    }
    return best;
}

static bool is_srgb(const struct lc_block *block)
{
    return block->format->channels[0].numeric == LC_SRGB;
}

/* The mode decode_float16: all ones are 1, and the others are 65536ths, rounded towards zero. */
static uint32_t to_half(uint32_t channel)
{
    enum { HALF_ONE = 0x3c00, MANTISSA_BITS = 10, LEAST_NORMAL_LOG2 = 2 };
    if (channel == UINT16_MAX)
        return HALF_ONE;
    uint32_t log2 = lc_log2(channel | 1 << LEAST_NORMAL_LOG2);
    return ((log2 - LEAST_NORMAL_LOG2) << MANTISSA_BITS) + (channel << MANTISSA_BITS >> log2);
}

/* `color` has four channels of 16 bits, of which sRGB keeps the upper halves. */
static void store_texel(const struct lc_block *block, uint64_t color, uint32_t i, uint32_t texels[2][LC_BLOCK_TEXELS])
{
    if (is_srgb(block)) {
        texels[0][i] = lc_rgba8(color >> 8 & 255, color >> 24 & 255, color >> 40 & 255, color >> 56);
        texels[1][i] = 0;
        return;
    }
    for (uint32_t word = 0; word < 2; word++, color >>= 32)
        texels[word][i] = to_half((uint16_t)color) | to_half((uint16_t)(color >> 16)) << 16;
}

static uint64_t color_at(const struct lc_block *block, const struct contents *contents, uint32_t x, uint32_t y)
{
    uint32_t width_px = block->format->element_width_px, height_px = block->format->element_height_px;
    uint32_t scale = width_px * height_px < 31 ? 2 : 1;
    uint32_t partition = contents->partition_count > 1 ? partition_at(contents, (uint32_t[]){x * scale, y * scale}) : 0;
    uint32_t grid_x = grid_position(x, width_px, contents->grid_size[0]);
    uint32_t grid_y = grid_position(y, height_px, contents->grid_size[1]);
    uint32_t weights[2] = {0};
    for (uint32_t plane = 0; plane < contents->plane_count; plane++)
        weights[plane] = weight_at(contents, plane, grid_x, grid_y);

    uint64_t color = 0;
    for (uint32_t c = 0; c < 4; c++) {
        uint32_t weight = weights[c == contents->second_plane_channel];
        uint32_t sum =
            contents->endpoints[partition][0][c] * (64 - weight) + contents->endpoints[partition][1][c] * weight;
        color |= (uint64_t)((sum * 256 + (is_srgb(block) ? 128 * 64 : sum) + 32) / 64) << 16 * c;
    }
    return color;
}

/* A block of one colour also names a rectangle that has it: either none, or one that is not empty. */
static bool is_legal_constant(const struct lc_block *block)
{
    bool has_no_extent = ~block->bits[0] >> 12 == 0;
    bool is_ordered = field(block, 12, 13) < field(block, 25, 13) && field(block, 38, 13) < field(block, 51, 13);
    return field(block, 0, 10) == 0x1fc && (has_no_extent || is_ordered);
}

void lc_decode_astc(const struct lc_block *block, uint32_t texels[2][LC_BLOCK_TEXELS])
{
    const uint64_t error_magenta = 0xffffffff0000ffff;
    struct contents contents = {0};
    bool varies = read_contents(block, &contents);
    uint64_t constant = !varies && is_legal_constant(block) ? block->bits[1] : error_magenta;
    for (uint32_t i = 0; i < LC_BLOCK_TEXELS; i++) {
        uint64_t color = varies ? color_at(block, &contents, block->first_x + i % 4, block->first_y + i / 4) : constant;
        store_texel(block, color, i, texels);
    }
}
