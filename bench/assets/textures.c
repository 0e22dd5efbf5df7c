#include "bench/assets/textures.h"

#include "bench/assets/compress.h"

#include <math.h>
#include <stdlib.h>

uint8_t *paint_bricks(VkExtent2D extent_px, uint64_t seed)
{
    uint8_t *texels = vkx_calloc((size_t)extent_px.width * extent_px.height, 4);
    uint64_t grain_seed = seed;
    for (uint32_t i = 0; i < extent_px.width * extent_px.height; i++) {
        uint32_t y = i / extent_px.width;
        uint32_t x = (i + y / 32 % 2 * 32) % extent_px.width;
        uint64_t brick_seed = (y / 32 * extent_px.width + x / 64) * 64 + seed;
        random_bits(&brick_seed);
        uint32_t brick = x % 64 < 3 || y % 32 < 3 ? 0x303030 : random_bits(&brick_seed);
        uint32_t grain = random_bits(&grain_seed) % 48;
        for (uint32_t channel = 0; channel < 3; channel++)
            texels[4 * i + channel] = (uint8_t)(40 + (brick >> 8 * channel & 127) + grain);
        texels[4 * i + 3] = 255;
    }
    return texels;
}

static uint8_t pack_signed(float value)
{
    return (uint8_t)lrintf(127.5F + 127.5F * value);
}

uint8_t *paint_bumps(VkExtent2D extent_px)
{
    uint8_t *texels = vkx_calloc((size_t)extent_px.width * extent_px.height, 4);
    uint8_t *texel = texels;
    for (uint32_t y = 0; y < extent_px.height; y++) {
        for (uint32_t x = 0; x < extent_px.width; x++, texel += 4) {
            float across = sinf((float)x * (float)M_PI / 32);
            float down = sinf((float)y * (float)M_PI / 16);
            texel[0] = pack_signed(0.3F * across);
            texel[1] = pack_signed(0.3F * down);
            texel[2] = pack_signed(sqrtf(1 - 0.09F * (across * across + down * down)));
            texel[3] = pack_signed(0.5F + 0.3F * across * down);
        }
    }
    return texels;
}

struct vkx_image create_mipmapped(struct vkx *vk, VkFormat format, uint32_t side_px, VkImageCreateFlags flags)
{
    struct vkx_image_info info = {
        .format = format,
        .extent_px = {side_px, side_px},
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT,
        .flags = flags,
        .levels = (uint32_t)__builtin_ctz(side_px) + 1,
    };
    return vkx_create_image(vk, &info);
}

/* In place, to a square of `side_px`. */
static void halve(uint8_t *texels, uint32_t side_px)
{
    uint32_t row_B = 2 * side_px * 4;
    for (uint32_t y = 0; y < side_px; y++) {
        for (uint32_t i = 0; i < side_px * 4; i++) {
            const uint8_t *from = &texels[y * 2 * row_B + i / 4 * 8 + i % 4];
            texels[y * side_px * 4 + i] = (uint8_t)((from[0] + from[4] + from[row_B] + from[row_B + 4] + 2) / 4);
        }
    }
}

void fill_levels(struct vkx *vk, const struct vkx_image *texture, uint8_t *texels)
{
    for (uint32_t level = 0; level < texture->levels; level++) {
        uint32_t side_px = texture->extent_px.width >> level;
        size_t size_B = (size_t)side_px * side_px * 4;
        uint8_t *blocks = compress(texture->format, texels, side_px, &size_B);
        vkx_write_image(vk, texture, &(struct vkx_texels){blocks ? blocks : texels, size_B, .level = level});
        free(blocks);
        halve(texels, side_px / 2);
    }
    free(texels);
}

VkImageView create_texture(struct vkx *vk, VkFormat format, uint32_t side_px, uint8_t *texels)
{
    struct vkx_image texture = create_mipmapped(vk, format, side_px, 0);
    fill_levels(vk, &texture, texels);
    return texture.view;
}

VkSampler create_trilinear_sampler(struct vkx *vk)
{
    VkSamplerCreateInfo trilinear = {
        .magFilter = VK_FILTER_LINEAR,
        .minFilter = VK_FILTER_LINEAR,
        .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
        .maxLod = VK_LOD_CLAMP_NONE,
    };
    return vkx_create_sampler(vk, &trilinear);
}
