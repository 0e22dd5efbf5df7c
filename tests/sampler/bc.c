/* BC1 to BC5 and BC7, which are decoded by vector code, against a model that reads a block field by field. */
#include "sampler/blocks/bptc.h"
#include "tests/support/image_model.h"

#include <math.h>

typedef unsigned __int128 block_bits;

static uint32_t take(block_bits *bits, uint32_t count)
{
    uint32_t field = (uint32_t)*bits & ((1U << count) - 1);
    *bits >>= count;
    return field;
}

/* In steps of 1/255. */
static void model_color(block_bits bits, uint32_t texel, bool is_bc1, double color[4])
{
    static const uint32_t widths[3] = {5, 6, 5};
    static const double shares[2][4] = {{0, 1, 0.5, 0}, {0, 1, 1 / 3.0, 2 / 3.0}};
    bool has_thirds = !is_bc1 || (uint16_t)bits > (uint16_t)(bits >> 16);
    double ends[2][3];
    for (uint32_t i = 0; i < 6; i++)
        ends[i / 3][2 - i % 3] = lc_widen_to_byte(take(&bits, widths[i % 3]), widths[i % 3]);
    uint32_t index = (uint32_t)(bits >> 2 * texel) & 3;
    bool is_transparent = !has_thirds && index == 3;
    for (uint32_t c = 0; c < 3; c++)
        color[c] = is_transparent ? 0 : round(ends[0][c] + (ends[1][c] - ends[0][c]) * shares[has_thirds][index]);
    color[3] = is_transparent ? 0 : 255;
}

/* In steps of 1/`one`. */
static double model_channel(block_bits bits, uint32_t texel, bool is_signed, double one)
{
    double ends[2], largest = is_signed ? 127 : 255;
    for (uint32_t i = 0; i < 2; i++)
        ends[i] = is_signed ? (double)(int8_t)take(&bits, 8) : take(&bits, 8);
    uint32_t index = (uint32_t)(bits >> 3 * texel) & 7, steps = ends[0] > ends[1] ? 7 : 5;
    if (index > steps)
        return index == 7 ? one : is_signed ? -one : 0;
    double share = index < 2 ? index : (index - 1.0) / steps;
    return round((fmax(ends[0], -127) * (1 - share) + fmax(ends[1], -127) * share) / largest * one);
}

static const struct bc7_mode {
    uint32_t subsets, partition_bits, rotation_bits, selector_bits, channel_bits[2], low_bits, index_bits[2];
} bc7_modes[] = {
    {3, 4, 0, 0, {4, 0}, 6, {3}}, {2, 6, 0, 0, {6, 0}, 2, {3}},    {3, 6, 0, 0, {5, 0}, 0, {2}},
    {2, 6, 0, 0, {7, 0}, 4, {2}}, {1, 0, 2, 1, {5, 6}, 0, {2, 3}}, {1, 0, 2, 0, {7, 8}, 0, {2, 2}},
    {1, 0, 0, 0, {7, 7}, 2, {4}}, {2, 6, 0, 0, {5, 5}, 4, {2}},
};

static void take_bc7_endpoints(block_bits *bits, const struct bc7_mode *mode, uint32_t ends[4][6])
{
    uint32_t count = 2 * mode->subsets;
    for (uint32_t i = 0; i < 4 * count; i++)
        ends[i / count][i % count] = take(bits, mode->channel_bits[i / count == 3]);
    uint32_t low_bits = take(bits, mode->low_bits), extra = mode->low_bits > 0;
    for (uint32_t i = 0; i < 4 * count; i++) {
        uint32_t *end = &ends[i / count][i % count], width = mode->channel_bits[i / count == 3];
        uint32_t low_bit = low_bits >> (i % count * mode->low_bits / count) & 1;
        *end = width ? lc_widen_to_byte(*end << extra | low_bit, width + extra) : 255;
    }
}

static void model_bc7(block_bits bits, uint32_t texel, double color[4])
{
    if (!(uint8_t)bits)
        return;
    const struct bc7_mode *mode = bc7_modes;
    while (!take(&bits, 1))
        mode++;
    struct lc_partition partition = lc_bptc_partition(mode->subsets, take(&bits, mode->partition_bits));
    uint32_t rotation = take(&bits, mode->rotation_bits), selector = take(&bits, mode->selector_bits), ends[4][6];
    take_bc7_endpoints(&bits, mode, ends);
    double weights[2] = {0};
    for (uint32_t i = 0; i < 32 && mode->index_bits[i / 16]; i++) {
        uint32_t width = mode->index_bits[i / 16], index = take(&bits, width - (partition.anchors >> i % 16 & 1));
        if (i % 16 == texel)
            weights[i / 16] = weights[1] = round(64.0 * index / ((1 << width) - 1));
    }
    for (uint32_t c = 0; c < 4; c++) {
        const uint32_t *pair = &ends[c][(size_t)2 * (partition.subsets >> 2 * texel & 3)];
        double weight = weights[(c == 3) != selector];
        uint32_t place = !rotation ? c : c == 3 ? rotation - 1 : c == rotation - 1 ? 3 : c;
        color[place] = floor((pair[0] * (64 - weight) + pair[1] * weight + 32) / 64);
    }
}

/* Returns the steps that make 1.0. `color` starts as zeros. */
static double model_texel(VkFormat format, block_bits bits, uint32_t texel, double color[4])
{
    switch (format) {
    case VK_FORMAT_BC1_RGB_UNORM_BLOCK:
    case VK_FORMAT_BC1_RGBA_UNORM_BLOCK:
        model_color(bits, texel, true, color);
        color[3] = format == VK_FORMAT_BC1_RGB_UNORM_BLOCK ? 255 : color[3];
        return 255;
    case VK_FORMAT_BC2_UNORM_BLOCK:
    case VK_FORMAT_BC3_UNORM_BLOCK:
        model_color(bits >> 64, texel, false, color);
        color[3] = format == VK_FORMAT_BC2_UNORM_BLOCK ? 17 * ((uint32_t)(bits >> 4 * texel) & 15)
                                                       : model_channel(bits, texel, false, 255);
        return 255;
    case VK_FORMAT_BC7_UNORM_BLOCK: model_bc7(bits, texel, color); return 255;
    default: break;
    }
    bool is_signed = format == VK_FORMAT_BC4_SNORM_BLOCK || format == VK_FORMAT_BC5_SNORM_BLOCK;
    color[3] = is_signed ? INT16_MAX : UINT16_MAX;
    for (uint32_t c = 0; c < (format >= VK_FORMAT_BC5_UNORM_BLOCK ? 2 : 1); c++)
        color[c] = model_channel(bits >> 64 * c, texel, is_signed, color[3]);
    return color[3];
}

enum { SIDE_EL = 64, SIDE_PX = 4 * SIDE_EL, TEXELS = SIDE_PX * SIDE_PX };

/* Workgroups of `columns` by 16 / `columns` fetch every texel. */
static const float *fetch_all(const struct vkx_image *image, uint32_t columns)
{
    const char *body = GLSL(
        layout(local_size_x = COLUMNS, local_size_y = 16 / COLUMNS) in;
        layout(binding = 0) uniform sampler2D image;
        layout(binding = 1) buffer Texels { vec4 texels[]; };
        void main() {
            ivec2 at = ivec2(gl_GlobalInvocationID.xy);
            texels[at.y * textureSize(image, 0).x + at.x] = texelFetch(image, at, 0);
        });
    struct vkx_buffer buffer = test_buffer(NULL, sizeof(float[TEXELS][4]));
    test_compute(&(struct test_compute_info){
        .glsl = test_text("#define COLUMNS %u\n%s", columns, body),
        .bindings = {VKX_TEXTURE(image->view, vkx_create_sampler(vk, &(VkSamplerCreateInfo){0})),
                     VKX_STORAGE_BUFFER(buffer.handle)},
        .groups = {SIDE_PX / columns, SIDE_PX * columns / 16},
    });
    return buffer.data;
}

/* Random blocks, with BC7's modes equally likely. A square of lanes shares its blocks, and a row does not. */
static void check_format(VkFormat format)
{
    size_t block_B = lc_format(format)->element_B, size_B = block_B * SIDE_EL * SIDE_EL;
    uint8_t *blocks = test_alloc(size_B);
    test_random_fill(&(struct test_random){format}, blocks, size_B);
    for (size_t at_B = 0; at_B < size_B && format == VK_FORMAT_BC7_UNORM_BLOCK; at_B += block_B)
        blocks[at_B] = (uint8_t)((blocks[at_B] | 1) << at_B / block_B % 9);
    struct vkx_image image =
        vkx_create_image(vk, &(struct vkx_image_info){format, {SIDE_PX, SIDE_PX}, VK_IMAGE_USAGE_SAMPLED_BIT});
    vkx_write_image(vk, &image, &(struct vkx_texels){blocks, size_B});
    const float *fetched[] = {fetch_all(&image, 4), fetch_all(&image, 16)};

    for (uint32_t i = 0; i < TEXELS; i++) {
        uint32_t x = i % SIDE_PX, y = i / SIDE_PX;
        block_bits bits = 0;
        memcpy(&bits, &blocks[(y / 4 * SIDE_EL + x / 4) * block_B], block_B);
        double color[4] = {0}, one = model_texel(format, bits, y % 4 * 4 + x % 4, color);
        for (uint32_t c = 0; c < 8; c++) {
            double actual = fetched[c / 4][i * 4 + c % 4] * one;
            TEST_CHECK(fabs(actual - color[c % 4]) < 0.1, "%s, texel (%u, %u), value %u: %g, not %g",
                       lc_format(format)->name, x, y, c, actual, color[c % 4]);
        }
    }
}

DriverTest(bc, colours_lie_at_thirds_or_at_a_half)
{
    check_format(VK_FORMAT_BC1_RGB_UNORM_BLOCK);
    check_format(VK_FORMAT_BC1_RGBA_UNORM_BLOCK);
    check_format(VK_FORMAT_BC2_UNORM_BLOCK);
    check_format(VK_FORMAT_BC3_UNORM_BLOCK);
}

DriverTest(bc, channels_lie_at_sevenths_or_at_fifths)
{
    for (VkFormat format = VK_FORMAT_BC4_UNORM_BLOCK; format <= VK_FORMAT_BC5_SNORM_BLOCK; format++)
        check_format(format);
}

DriverTest(bc, bc7_has_eight_modes_and_a_reserved_one)
{
    check_format(VK_FORMAT_BC7_UNORM_BLOCK);
}
