/* Blocks that are put together field by field, and the texels that their formats' definitions give for them. */
#include "base/util.h"
#include "sampler/blocks/cache.h"
#include "sampler/blocks/decode.h"
#include "sampler/blocks/lanes.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>

struct field {
    uint32_t bits;
    uint64_t value;
};

/* From the lowest bit up. The list ends with a field of no bits. */
static struct lc_block block_of(VkFormat format, const struct field *fields)
{
    unsigned __int128 bits = 0;
    for (uint32_t first = 0; fields->bits; first += fields++->bits)
        bits |= (unsigned __int128)fields->value << first;
    return (struct lc_block){lc_format(format), {(uint64_t)bits, (uint64_t)(bits >> 64)}};
}

#define BLOCK(format, ...) block_of(VK_FORMAT_##format##_BLOCK, (const struct field[]){__VA_ARGS__, {0}})

static uint64_t texel_of(struct lc_block block, uint32_t index)
{
    uint32_t texels[2][LC_BLOCK_TEXELS] = {0};
    lc_decode_block(&block, texels);
    bool has_two_words = lc_decoded_format(block.format)->element_B == 8;
    return texels[0][index] | (has_two_words ? (uint64_t)texels[1][index] << 32 : 0);
}

Test(blocks, bc6h_reaches_the_largest_half)
{
    struct lc_block block = BLOCK(BC6H_UFLOAT, {5, 3}, {30, 0}, {10, 1023}, {10, 0}, {10, 1023}, {3, 0}, {4, 15});
    cr_assert_eq(texel_of(block, 0), 0);
    cr_assert_eq(texel_of(block, 1), 0x7bff00007bff);
}

Test(blocks, etc2_brightens_each_half_by_its_own_table)
{
    /* Individual colours 0x88 and 0x44, tables 0 and 7, side by side; the bytes are big-endian. */
    struct lc_block block = BLOCK(ETC2_R8G8B8_UNORM, {8, 0x84}, {8, 0x84}, {8, 0x84}, {8, 7 << 2});
    cr_assert_eq(texel_of(block, 1), lc_rgba8(0x8a, 0x8a, 0x8a, 255));
    cr_assert_eq(texel_of(block, 2), lc_rgba8(0x44 + 47, 0x44 + 47, 0x44 + 47, 255));
}

Test(blocks, astc_interpolates_and_marks_errors)
{
    /* A 4x4 grid of 2-bit weights between two greys. The last bits are the first weights, 3 and 0. */
    struct lc_block grey =
        BLOCK(ASTC_4x4_SRGB, {11, 0x42}, {2, 0}, {4, 0}, {8, 10}, {8, 200}, {63, 0}, {30, 0}, {2, 3});
    cr_assert_eq(texel_of(grey, 0), lc_rgba8(200, 200, 200, 255));
    cr_assert_eq(texel_of(grey, 1), lc_rgba8(10, 10, 10, 255));
    cr_assert_eq(texel_of(BLOCK(ASTC_4x4_SRGB, {11, 0}), 0), lc_rgba8(255, 0, 255, 255));
}

Test(blocks, linear_astc_decodes_to_halves_rounded_towards_zero)
{
    /* All ones are 1. The next below is the greatest half under 1, 0x801f is still 1/2, and 3 is subnormal. */
    struct lc_block constant = BLOCK(ASTC_8x6_UNORM, {64, 0xfffffffffffffdfc}, {64, 0xfffffffe801f0003});
    cr_assert_eq(texel_of(constant, 5), 0x3c003bff38000300);
}

Test(blocks, the_cache_follows_memory_and_format_through_any_bits)
{
    static struct lc_thread_context context;
    struct test_random random = {1};
    uint64_t memory[2];
    for (uint32_t round = 0; round < 20000; round++) {
        VkFormat format = test_random_between(&random, VK_FORMAT_BC6H_UFLOAT_BLOCK, VK_FORMAT_ASTC_12x12_SRGB_BLOCK);
        if (lc_lane_decoder_of(lc_format(format)))
            continue;
        if (round % 2 == 0)
            test_random_fill(&random, memory, sizeof memory);
        uint32_t x = test_random_below(&random, lc_format(format)->element_width_px);
        uint32_t y = test_random_below(&random, lc_format(format)->element_height_px);
        struct lc_texel_request request = {.blocks[3] = (uint8_t *)memory, .position_px = {{[3] = x}, {[3] = y}}};
        lc_decode_texels(&context, &request, format, 1 << 3);
        struct lc_block block = {lc_format(format), {memory[0], memory[1]}, x & ~3U, y & ~3U};
        cr_assert_eq(request.texels[0][3], (uint32_t)texel_of(block, x % 4 + y % 4 * 4), "%s", block.format->name);
    }
}
