/* Sampling compressed images. Each block is random, and a model of its format gives the texels that it stands for. */
#include "tests/support/sampling_check.h"

#include <math.h>
#include <string.h>

/* ---- Models of one block, after the Khronos Data Format Specification ---- */

typedef unsigned __int128 block_bits;
typedef void block_model(block_bits block, uint32_t texel, double color[4]);

static int32_t field(block_bits block, uint32_t first, uint32_t count)
{
    return (int32_t)((uint64_t)(block >> first) & lc_low_bits(count));
}

static int32_t signed_field(block_bits block, uint32_t first, uint32_t count)
{
    return field(block, first, count) - (field(block, first + count - 1, 1) << count);
}

static double mix(double from, double to, double weight)
{
    return from + (to - from) * weight;
}

static void four_colors(block_bits block, uint32_t texel, const double weights[4], double color[4])
{
    static const uint32_t first[] = {11, 5, 0}, bits[] = {5, 6, 5};
    for (uint32_t c = 0; c < 3; c++)
        color[c] = mix(field(block, first[c], bits[c]), field(block, 16 + first[c], bits[c]),
                       weights[field(block, 32 + 2 * texel, 2)]) /
                   (double)lc_low_bits(bits[c]);
}

static const double thirds[] = {0, 1, 1.0 / 3, 2.0 / 3};

static void bc1(block_bits block, uint32_t texel, double color[4])
{
    bool opaque = field(block, 0, 16) > field(block, 16, 16);
    four_colors(block, texel, opaque ? thirds : (const double[4]){0, 1, 0.5}, color);
    if (!opaque && field(block, 32 + 2 * texel, 2) == 3)
        memset(color, 0, 4 * sizeof(*color));
}

static void bc2(block_bits block, uint32_t texel, double color[4])
{
    four_colors(block >> 64, texel, thirds, color);
    color[3] = field(block, 4 * texel, 4) / 15.0;
}

static double eight_values(block_bits block, uint32_t texel, bool is_signed)
{
    double ends[2];
    for (uint32_t i = 0; i < 2; i++)
        ends[i] = is_signed ? signed_field(block, 8 * i, 8) / 127.0 : field(block, 8 * i, 8) / 255.0;
    int32_t index = field(block, 16 + 3 * texel, 3), steps = ends[0] > ends[1] ? 7 : 5;
    if (index > steps)
        return index == 7 ? 1 : -is_signed;
    return mix(fmax(ends[0], -1), fmax(ends[1], -1), index < 2 ? index : (index - 1.0) / steps);
}

static void bc3(block_bits block, uint32_t texel, double color[4])
{
    four_colors(block >> 64, texel, thirds, color);
    color[3] = eight_values(block, texel, false);
}

static void bc4(block_bits block, uint32_t texel, double color[4])
{
    color[0] = eight_values(block, texel, false);
}

static void signed_bc5(block_bits block, uint32_t texel, double color[4])
{
    for (uint32_t c = 0; c < 2; c++)
        color[c] = eight_values(block >> 64 * c, texel, true);
}

/* BC6H and BC7 with one pair of endpoints and 4-bit indices, of which the first lacks its top bit. */
static int32_t sixteen_steps(block_bits block, uint32_t texel, int32_t from, int32_t to)
{
    int32_t index = texel ? field(block, 64 + 4 * texel, 4) : field(block, 65, 3), weight = (64 * index + 7) / 15;
    return (from * (64 - weight) + to * weight + 32) >> 6;
}

/* Mode 11. A block of zeros is of mode 1, whose endpoints are then 0 too. */
static void bc6h(block_bits block, uint32_t texel, double color[4])
{
    uint16_t halves[4] = {[3] = 0x3c00};
    for (uint32_t c = 0; c < 3; c++) {
        int32_t from = field(block, 5 + 10 * c, 10), to = field(block, 35 + 10 * c, 10);
        halves[c] = sixteen_steps(block, texel, from ? 64 * from + 32 : 0, to ? 64 * to + 32 : 0) * 31 / 64;
    }
    test_decode(test_format(VK_FORMAT_R16G16B16A16_SFLOAT, 0), halves, color);
}

/* Mode 6. A block of zeros has no mode, and gives zeros too. */
static void bc7(block_bits block, uint32_t texel, double color[4])
{
    for (uint32_t c = 0; c < 4; c++)
        color[c] = sixteen_steps(block, texel, 2 * field(block, 7 + 14 * c, 7) + field(block, 63, 1),
                                 2 * field(block, 14 + 14 * c, 7) + field(block, 64, 1)) /
                   255.0;
}

/* The individual mode. The block is big-endian, and its texels go by columns. */
static void etc2(block_bits block, uint32_t texel, double color[4])
{
    static const int32_t modifiers[][2] = {{2, 8},   {5, 17},  {9, 29},   {13, 42},
                                           {18, 60}, {24, 80}, {33, 106}, {47, 183}};
    block = __builtin_bswap64((uint64_t)block);
    uint32_t x = texel % 4, y = texel / 4, half = (field(block, 32, 1) ? y : x) / 2;
    int32_t modifier = modifiers[field(block, 37 - 3 * half, 3)][field(block, 4 * x + y, 1)] *
                       (field(block, 16 + 4 * x + y, 1) ? -1 : 1);
    for (uint32_t c = 0; c < 3; c++)
        color[c] = LC_CLAMP(17 * field(block, 60 - 8 * c - 4 * half, 4) + modifier, 0, 255) / 255.0;
}

/* One partition of RGBA endpoints in bytes, and a 4x4 grid of 2-bit weights from the block's end backwards. The second
 * endpoint is the brighter, so blue is not contracted. */
static void astc(block_bits block, uint32_t texel, double color[4])
{
    static const int32_t weights[] = {0, 21, 43, 64};
    int32_t weight = weights[field(block, 127 - 2 * texel, 1) + 2 * field(block, 126 - 2 * texel, 1)];
    for (uint32_t c = 0; c < 4; c++)
        color[c] = mix(field(block, 17 + 16 * c, 8), field(block, 25 + 16 * c, 8), weight / 64.0) / 255;
}

#define BIT(n) ((block_bits)1 << (n))

struct subject {
    VkFormat format;
    block_model *model;
    block_bits cleared, set; /* these keep a random block to what the model knows, and its values below 2 */
    bool srgb;
};

/* ---- Images ---- */

static void model_texel(const struct subject *subject, const uint8_t *element, struct test_at at, double color[4])
{
    block_bits block = 0;
    memcpy(&block, element, test_format(subject->format, 0)->element_B);
    subject->model(block, at.y % 4 * 4 + at.x % 4, color);
    if (subject->srgb) {
        uint8_t bytes[4];
        test_encode(test_format(VK_FORMAT_R8G8B8A8_UNORM, 0), color, bytes);
        test_decode(test_format(VK_FORMAT_R8G8B8A8_SRGB, 0), bytes, color);
    }
}

/* The same image, modelled by its texels. */
static struct test_image decode(const struct subject *subject, const struct test_image *blocks)
{
    struct test_image decoded = *blocks;
    decoded.format = test_format(VK_FORMAT_R32G32B32A32_SFLOAT, 0);
    for (uint32_t level = 0; level < blocks->image.levels; level++) {
        VkExtent3D extent_px = vkx_level_extent(&blocks->image, level);
        size_t count = (size_t)extent_px.width * extent_px.height;
        float *texels = test_alloc(count * sizeof(float[4]));
        bool *resident = test_alloc(count);
        decoded.levels[level] = (struct test_level){extent_px, count, (uint8_t *)texels, resident};
        TEST_FOREACH_ELEMENT (at, &decoded, level) {
            struct test_at block = {at.x / 4, at.y / 4, 0, level};
            double color[4] = {0, 0, 0, 1};
            model_texel(subject, test_element(blocks, block), at, color);
            *resident++ = test_is_resident(blocks, block);
            for (uint32_t c = 0; c < 4; c++)
                *texels++ = (float)color[c];
        }
    }
    return decoded;
}

static void check_format(const struct subject *subject, VkImageCreateFlags flags)
{
    struct test_random random = {subject->format};
    VkExtent3D extent_px = flags ? (VkExtent3D){530, 262} : (VkExtent3D){70, 38};
    struct test_image *blocks =
        test_create_image(&(struct vkx_image_info){subject->format, extent_px, VK_IMAGE_USAGE_SAMPLED_BIT, flags, 3});
    test_bind_with_holes(blocks, 0);
    for (uint32_t level = 0; level < blocks->image.levels; level++) {
        TEST_FOREACH_ELEMENT (at, blocks, level) {
            block_bits block;
            test_random_fill(&random, &block, sizeof(block));
            test_set_element(blocks, at, &(block_bits){(block & ~subject->cleared) | subject->set});
        }
    }
    test_upload_image(blocks);

    struct test_image decoded = decode(subject, blocks);
    struct test_texture texture = {&decoded,
                                   VK_IMAGE_VIEW_TYPE_2D,
                                   {.magFilter = VK_FILTER_LINEAR,
                                    .minFilter = VK_FILTER_LINEAR,
                                    .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
                                    .maxLod = VK_LOD_CLAMP_NONE},
                                   .slack = (subject->srgb ? 3.0 : 1.25) / 255};
    test_check_sampling(&texture, TEST_EXPLICIT_LOD | TEST_FETCHES | TEST_GATHERS, &random);
}

/* A hole is decoded as a block of zeros. */
ImageTest(compressed, bc1_to_bc7_decode_and_filter)
{
    static const struct subject subjects[] = {
        {VK_FORMAT_BC1_RGBA_UNORM_BLOCK, bc1},
        {VK_FORMAT_BC2_UNORM_BLOCK, bc2},
        {VK_FORMAT_BC3_SRGB_BLOCK, bc3, .srgb = true},
        {VK_FORMAT_BC4_UNORM_BLOCK, bc4},
        {VK_FORMAT_BC5_SNORM_BLOCK, signed_bc5},
        {VK_FORMAT_BC6H_UFLOAT_BLOCK, bc6h, 0x1f | BIT(14) | BIT(24) | BIT(34) | BIT(44) | BIT(54) | BIT(64), 3},
        {VK_FORMAT_BC7_UNORM_BLOCK, bc7, 0x7f, 0x40},
    };
    for (size_t i = 0; i < LC_COUNT(subjects); i++)
        check_format(&subjects[i], flags);
}

DriverTest(compressed, etc2_and_astc_decode_and_filter)
{
    check_format(&(struct subject){VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, etc2, BIT(25)}, 0);
    check_format(&(struct subject){VK_FORMAT_ASTC_4x4_UNORM_BLOCK, astc, 0x1ffff | BIT(24) | BIT(40) | BIT(56),
                                   0x42 | 12 << 13 | BIT(32) | BIT(48) | BIT(64)},
                 0);
}
