/* Loading a material: its textures come from staging buffers, and each level is a blit of the one before. */
#include "bench/assets/textures.h"

#include <stdlib.h>

enum { MOST_PX = 2048 };

static VkImageSubresourceLayers color_level(uint32_t level)
{
    return (VkImageSubresourceLayers){VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1};
}

static void record_upload(struct job *job, const struct vkx_image *texture, uint64_t seed)
{
    uint32_t side_px = texture->extent_px.width;
    uint8_t *texels = paint_bricks((VkExtent2D){side_px, side_px}, seed);
    struct vkx_buffer_info staging = {(VkDeviceSize)side_px * side_px * 4, .data = texels};
    VkBufferImageCopy copy = {.imageSubresource = color_level(0), .imageExtent = texture->extent_px};
    vkCmdCopyBufferToImage(job->commands, vkx_create_buffer(job->vk, &staging).handle, texture->handle,
                           VK_IMAGE_LAYOUT_GENERAL, 1, &copy);
    free(texels);

    for (uint32_t level = 1; level < texture->levels; level++) {
        int32_t level_px = (int32_t)(side_px >> level);
        VkImageBlit blit = {
            .srcSubresource = color_level(level - 1),
            .srcOffsets = {{0}, {2 * level_px, 2 * level_px, 1}},
            .dstSubresource = color_level(level),
            .dstOffsets = {{0}, {level_px, level_px, 1}},
        };
        vkx_barrier(job->commands);
        vkCmdBlitImage(job->commands, texture->handle, VK_IMAGE_LAYOUT_GENERAL, texture->handle,
                       VK_IMAGE_LAYOUT_GENERAL, 1, &blit, VK_FILTER_LINEAR);
    }
}

/* Copies the levels after the first into the picture, side by side. */
static void record_gathering(struct job *job, const struct vkx_image *texture, uint32_t top_px)
{
    uint32_t side_px = texture->extent_px.width;
    for (uint32_t level = 1; level < texture->levels; level++) {
        VkImageCopy copy = {
            .srcSubresource = color_level(level),
            .dstSubresource = color_level(0),
            .dstOffset = {(int32_t)(side_px - (2 * side_px >> level)), (int32_t)top_px},
            .extent = vkx_level_extent(texture, level),
        };
        vkCmdCopyImage(job->afterwards, texture->handle, VK_IMAGE_LAYOUT_GENERAL, job->picture.handle,
                       VK_IMAGE_LAYOUT_GENERAL, 1, &copy);
    }
}

static void prepare(struct job *job)
{
    static const VkFormat formats[] = {VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R8G8B8A8_UNORM};
    uint32_t side_px = MOST_PX;
    while (side_px > MOST_PX / job->shrink)
        side_px /= 2;
    job->picture = vkx_create_image(job->vk, &(struct vkx_image_info){PICTURE_FORMAT, {side_px, side_px}});
    VkImageSubresourceRange all = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
    vkCmdClearColorImage(job->afterwards, job->picture.handle, VK_IMAGE_LAYOUT_GENERAL, &(VkClearColorValue){0}, 1,
                         &all);
    vkx_barrier(job->afterwards);

    for (uint32_t i = 0; i < VKX_COUNT(formats); i++) {
        struct vkx_image texture = create_mipmapped(job->vk, formats[i], side_px, 0);
        record_upload(job, &texture, i);
        record_gathering(job, &texture, i * side_px / 2);
    }
}

const struct workload upload_workload = {
    .name = "upload",
    .kind = "transfer",
    .summary = "two 2048x2048 textures, one sRGB, copied from buffers, with all their levels made by blitting",
    /* Every level rounds again, so the last few drift furthest. */
    .tolerance = {.difference = 3, .outlier_share = 0.0001},
    .prepare = prepare,
};
