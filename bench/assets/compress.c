/* A block's end points are the corners of the box around its texels. Each texel takes the nearest step between them. */
#include "bench/assets/compress.h"

#include <string.h>

enum { TEXELS = 16, ALL_TEXELS = 0xffff, RED = 1, GREEN = 2, RGB = 7, ALPHA = 8, RGBA = 15 };

struct block {
    uint8_t texels[TEXELS][4];
};

struct bit_stream {
    uint8_t *bytes; /* zeroed */
    size_t position;
};

static void put(struct bit_stream *out, uint32_t value, uint32_t bits)
{
    for (uint32_t rest = value << out->position % 8, i = 0; rest; rest >>= 8, i++)
        out->bytes[out->position / 8 + i] |= (uint8_t)rest;
    out->position += bits;
}

struct line {
    uint8_t ends[2][4];
    uint8_t steps[TEXELS]; /* 0 at the first end */
    int spread;            /* the distance between the ends, summed over channels */
};

/* Fits a line of `last_step` + 1 steps to the channels and the texels that the masks name. */
static struct line fit(const struct block *block, uint32_t channels, uint32_t texels, int last_step)
{
    struct line line = {.ends = {{255, 255, 255, 255}}};
    int distances[TEXELS] = {0};
    for (uint32_t c = 0; c < 4; c++) {
        if (!(channels >> c & 1))
            continue;
        for (uint32_t i = 0; i < TEXELS; i++) {
            uint8_t value = block->texels[i][c];
            if (texels >> i & 1) {
                line.ends[0][c] = value < line.ends[0][c] ? value : line.ends[0][c];
                line.ends[1][c] = value > line.ends[1][c] ? value : line.ends[1][c];
            }
        }
        for (uint32_t i = 0; i < TEXELS; i++)
            distances[i] += block->texels[i][c] - line.ends[0][c];
        line.spread += line.ends[1][c] - line.ends[0][c];
    }
    for (uint32_t i = 0; line.spread && i < TEXELS; i++)
        line.steps[i] = (uint8_t)((distances[i] * last_step + line.spread / 2) / line.spread);
    return line;
}

/* BC1 to BC5 number the higher end 0, the lower end 1, and the steps between from 2, downwards. */
static void put_steps(struct bit_stream *out, const struct line *line, uint32_t bits)
{
    uint32_t last = (1U << bits) - 1;
    for (uint32_t i = 0; i < TEXELS; i++) {
        uint32_t step = line->steps[i];
        uint32_t between = last + 1 - step;
        put(out, step == 0 || step == last ? step == 0 : between, bits);
    }
}

static void put_bc1(struct bit_stream *out, const struct block *block)
{
    struct line line = fit(block, RGB, ALL_TEXELS, 3);
    uint32_t colors[2];
    for (uint32_t i = 0; i < 2; i++)
        colors[i] = (uint32_t)(line.ends[i][0] >> 3 << 11 | line.ends[i][1] >> 2 << 5 | line.ends[i][2] >> 3);
    if (colors[0] == colors[1]) /* the last code would mean black */
        memset(line.steps, 0, sizeof(line.steps));
    put(out, colors[1], 16);
    put(out, colors[0], 16);
    put_steps(out, &line, 2);
}

static void put_bc4(struct bit_stream *out, const struct block *block, uint32_t channel)
{
    struct line line = fit(block, channel, ALL_TEXELS, 7);
    put(out, line.ends[1][__builtin_ctz(channel)], 8);
    put(out, line.ends[0][__builtin_ctz(channel)], 8);
    put_steps(out, &line, 3);
}

static void put_bc3(struct bit_stream *out, const struct block *block)
{
    put_bc4(out, block, ALPHA);
    put_bc1(out, block);
}

static void put_bc5(struct bit_stream *out, const struct block *block)
{
    put_bc4(out, block, RED);
    put_bc4(out, block, GREEN);
}

/* BC7 drops the top bit of one texel's step, the anchor's, so the line is turned round if that bit is set. */
static struct line anchored(struct line line, uint32_t anchor, uint8_t last_step)
{
    if (line.steps[anchor] <= last_step / 2)
        return line;
    struct line turned = line;
    memcpy(turned.ends[0], line.ends[1], 4);
    memcpy(turned.ends[1], line.ends[0], 4);
    for (uint32_t i = 0; i < TEXELS; i++)
        turned.steps[i] = (uint8_t)(last_step - line.steps[i]);
    return turned;
}

/* Mode 6: one line, with alpha. */
static void put_bc7_whole(struct bit_stream *out, const struct line *line)
{
    put(out, 1 << 6, 7);
    for (uint32_t i = 0; i < 8; i++)
        put(out, line->ends[i % 2][i / 2] >> 1U, 7);
    put(out, 3, 2);
    for (uint32_t i = 0; i < TEXELS; i++)
        put(out, line->steps[i], i == 0 ? 3 : 4);
}

/* Mode 1: a line for each half of an opaque block, side by side or one above the other. */
static void put_bc7_halves(struct bit_stream *out, const struct block *block)
{
    static const struct {
        uint32_t number, second_half;
    } partitions[] = {{0, 0xcccc}, {13, 0xff00}};
    struct line lines[2][2];
    for (uint32_t i = 0; i < 2; i++) {
        lines[i][0] = anchored(fit(block, RGB, ~partitions[i].second_half, 7), 0, 7);
        lines[i][1] = anchored(fit(block, RGB, partitions[i].second_half, 7), TEXELS - 1, 7);
    }
    bool best = lines[1][0].spread + lines[1][1].spread < lines[0][0].spread + lines[0][1].spread;
    put(out, 1 << 1, 2);
    put(out, partitions[best].number, 6);
    for (uint32_t i = 0; i < 12; i++)
        put(out, lines[best][i / 2 % 2].ends[i % 2][i / 4] >> 2U, 6);
    put(out, 3, 2);
    for (uint32_t i = 0; i < TEXELS; i++)
        put(out, lines[best][partitions[best].second_half >> i & 1].steps[i], i == 0 || i == TEXELS - 1 ? 2 : 3);
}

static void put_bc7(struct bit_stream *out, const struct block *block)
{
    enum { MOST_SMOOTH_SPREAD = 132 };
    struct line line = anchored(fit(block, RGBA, ALL_TEXELS, 15), 0, 15);
    if (line.spread > MOST_SMOOTH_SPREAD && (line.ends[0][3] & line.ends[1][3]) == 255)
        put_bc7_halves(out, block);
    else
        put_bc7_whole(out, &line);
}

static const struct encoder {
    VkFormat format;
    size_t block_B;
    void (*put)(struct bit_stream *out, const struct block *block);
} encoders[] = {
    {VK_FORMAT_BC1_RGB_UNORM_BLOCK, 8, put_bc1},
    {VK_FORMAT_BC3_UNORM_BLOCK, 16, put_bc3},
    {VK_FORMAT_BC5_UNORM_BLOCK, 16, put_bc5},
    {VK_FORMAT_BC7_UNORM_BLOCK, 16, put_bc7},
};

uint8_t *compress(VkFormat format, const uint8_t *texels, uint32_t side_px, size_t *size_B)
{
    const struct encoder *encoder = NULL;
    for (size_t i = 0; i < VKX_COUNT(encoders); i++)
        encoder = encoders[i].format == format ? &encoders[i] : encoder;
    if (!encoder)
        return NULL;

    size_t side_el = (side_px + 3) / 4;
    *size_B = side_el * side_el * encoder->block_B;
    struct bit_stream out = {vkx_calloc(*size_B, 1), 0};
    for (size_t index = 0; index < side_el * side_el; index++) {
        struct block block;
        for (size_t i = 0; i < TEXELS; i++) {
            size_t x = index % side_el * 4 + i % 4;
            size_t y = index / side_el * 4 + i / 4;
            memcpy(block.texels[i], &texels[4 * (y % side_px * side_px + x % side_px)], 4);
        }
        encoder->put(&out, &block);
    }
    return out.bytes;
}
