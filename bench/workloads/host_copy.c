/* Streaming without a queue: the program's thread writes textures, and reads a frame back. */
#include "bench/assets/textures.h"

#include <stdlib.h>
#include <string.h>

enum { TEXTURES = 2, MOST_PX = 2048, TEXEL_B = 4 };

struct copies {
    struct vkx_image textures[TEXTURES];
    uint8_t *sources[TEXTURES], *frame;
    uint8_t bytes[]; /* of those */
};

static const VkImageSubresourceLayers first_level = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

static void write_image(struct vkx *vk, const struct vkx_image *image, const uint8_t *texels)
{
    VkMemoryToImageCopy region = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY,
        .pHostPointer = texels,
        .imageSubresource = first_level,
        .imageExtent = image->extent_px,
    };
    VkCopyMemoryToImageInfo info = {
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO, NULL, 0, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region};
    VKX_CHECK(VKX_FUNCTION(vk, vkCopyMemoryToImageEXT)(vk->device, &info));
}

static void read_image(struct vkx *vk, const struct vkx_image *image, VkExtent3D extent_px, uint8_t *texels)
{
    VkImageToMemoryCopy region = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY,
        .pHostPointer = texels,
        .imageSubresource = first_level,
        .imageExtent = extent_px,
    };
    VkCopyImageToMemoryInfo info = {
        VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO, NULL, 0, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region};
    VKX_CHECK(VKX_FUNCTION(vk, vkCopyImageToMemoryEXT)(vk->device, &info));
}

/* The picture is a corner of the first texture, by way of the host's memory. */
static void run(const struct job *job)
{
    const struct copies *copies = job->run_data;
    for (uint32_t i = 0; i < TEXTURES; i++)
        write_image(job->vk, &copies->textures[i], copies->sources[i]);
    read_image(job->vk, &copies->textures[0], job->picture.extent_px, copies->frame);
    write_image(job->vk, &job->picture, copies->frame);
}

static void prepare(struct job *job)
{
    uint32_t side_px = MOST_PX / job->shrink;
    size_t texture_B = (size_t)side_px * side_px * TEXEL_B;
    size_t frame_B = (size_t)job->frame_px.width * job->frame_px.height * TEXEL_B;
    struct copies *copies = vkx_calloc(1, sizeof(*copies) + TEXTURES * texture_B + frame_B);
    struct vkx_image_info info = {
        .format = PICTURE_FORMAT,
        .extent_px = {side_px, side_px},
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_HOST_TRANSFER_BIT,
    };
    for (uint32_t i = 0; i < TEXTURES; i++) {
        uint8_t *texels = paint_bricks((VkExtent2D){side_px, side_px}, i);
        copies->sources[i] = memcpy(copies->bytes + i * texture_B, texels, texture_B);
        copies->textures[i] = vkx_create_image(job->vk, &info);
        free(texels);
    }
    copies->frame = copies->bytes + TEXTURES * texture_B;
    info.extent_px = (VkExtent3D){job->frame_px.width, job->frame_px.height};
    job->picture = vkx_create_image(job->vk, &info);
    job->run = run;
    job->run_data = copies;
}

const struct workload host_copy_workload = {
    .name = "host-copy",
    .kind = "extension",
    .summary = "the host writes two 2048x2048 textures, reads 1920x1080 texels of one, and writes those to a third",
    .extension = VK_EXT_HOST_IMAGE_COPY_EXTENSION_NAME,
    .extension_features =
        &(VkPhysicalDeviceHostImageCopyFeatures){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_FEATURES,
                                                 .hostImageCopy = VK_TRUE},
    .prepare = prepare,
};
