/* Pictures that workloads use as their inputs, and textures made of them. */
#pragma once

#include "bench/workload.h"

/* These return RGBA texels, 8 bits a channel, row by row, for free(). */
uint8_t *paint_bricks(VkExtent2D extent_px, uint64_t seed); /* with grain, so that a wrong texel or level shows */
uint8_t *paint_bumps(VkExtent2D extent_px);                 /* normals in tangent space, and roughness in alpha */

/* A square image with all its levels. `side_px` is a power of two. */
struct vkx_image create_mipmapped(struct vkx *vk, VkFormat format, uint32_t side_px, VkImageCreateFlags flags);

/* Fills every level of such an image from `texels`, compressed if its format is, and frees them. */
void fill_levels(struct vkx *vk, const struct vkx_image *texture, uint8_t *texels);

/* The two together, for an ordinary image. */
VkImageView create_texture(struct vkx *vk, VkFormat format, uint32_t side_px, uint8_t *texels);

/* It repeats the texture. */
VkSampler create_trilinear_sampler(struct vkx *vk);
