/* The blocks, mip tails and metadata of sparse images, as the driver describes them. */
#include "examples/common/vkx.h"

#include <stdlib.h>

/* Up to three planes, and metadata. */
enum { MAX_ASPECTS = 4 };

static uint32_t query_aspects(struct vkx *vk, const struct vkx_image *image, VkSparseImageMemoryRequirements *aspects)
{
    uint32_t count = MAX_ASPECTS;
    vkGetImageSparseMemoryRequirements(vk->device, image->handle, &count, aspects);
    return count;
}

bool vkx_sparse_requirements(struct vkx *vk, const struct vkx_image *image, VkImageAspectFlags aspect,
                             VkSparseImageMemoryRequirements *requirements)
{
    VkSparseImageMemoryRequirements aspects[MAX_ASPECTS];
    uint32_t count = query_aspects(vk, image, aspects);
    for (uint32_t i = 0; i < count; i++) {
        if (aspects[i].formatProperties.aspectMask & aspect) {
            *requirements = aspects[i];
            return true;
        }
    }
    return false;
}

VkExtent3D vkx_level_blocks(const struct vkx_image *image, VkExtent3D block_px, uint32_t level)
{
    VkExtent3D level_px = vkx_level_extent(image, level);
    return (VkExtent3D){(level_px.width + block_px.width - 1) / block_px.width,
                        (level_px.height + block_px.height - 1) / block_px.height,
                        (level_px.depth + block_px.depth - 1) / block_px.depth};
}

static void place_block(int32_t position_pg, uint32_t block_px, uint32_t level_px, int32_t *offset_px,
                        uint32_t *size_px)
{
    *offset_px = position_pg * (int32_t)block_px;
    uint32_t rest_px = level_px - (uint32_t)*offset_px;
    *size_px = rest_px < block_px ? rest_px : block_px;
}

VkSparseImageMemoryBind vkx_block_bind(const struct vkx_image *image, VkExtent3D block_px, uint32_t level,
                                       VkOffset3D position_pg)
{
    VkExtent3D level_px = vkx_level_extent(image, level);
    VkSparseImageMemoryBind bind = {.subresource = {image->aspects & -image->aspects, level}};
    place_block(position_pg.x, block_px.width, level_px.width, &bind.offset.x, &bind.extent.width);
    place_block(position_pg.y, block_px.height, level_px.height, &bind.offset.y, &bind.extent.height);
    place_block(position_pg.z, block_px.depth, level_px.depth, &bind.offset.z, &bind.extent.depth);
    return bind;
}

static VkDeviceSize bind_aspect_tails(struct vkx *vk, const struct vkx_image *image,
                                      const VkSparseImageMemoryRequirements *aspect)
{
    bool metadata = aspect->formatProperties.aspectMask & VK_IMAGE_ASPECT_METADATA_BIT;
    if (!metadata && aspect->imageMipTailFirstLod >= image->levels)
        return 0;

    uint32_t count = aspect->formatProperties.flags & VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT ? 1 : image->layers;
    struct vkx_memory_info allocate = {count * aspect->imageMipTailSize, image->requirements.memoryTypeBits};
    VkDeviceMemory memory = vkx_allocate(vk, &allocate).handle;
    VkSparseMemoryBind *binds = vkx_calloc(count, sizeof(*binds));
    for (uint32_t i = 0; i < count; i++) {
        binds[i] = (VkSparseMemoryBind){
            .resourceOffset = aspect->imageMipTailOffset + i * aspect->imageMipTailStride,
            .size = aspect->imageMipTailSize,
            .memory = memory,
            .memoryOffset = i * aspect->imageMipTailSize,
            .flags = metadata ? VK_SPARSE_MEMORY_BIND_METADATA_BIT : 0,
        };
    }
    vkx_bind_sparse(vk, &(struct vkx_binds){.opaque = {image->handle, count, binds}}, NULL);
    free(binds);
    if (metadata)
        vkx_init_layout(vk, image);
    return allocate.size_B;
}

VkDeviceSize vkx_bind_tails(struct vkx *vk, const struct vkx_image *image)
{
    VkSparseImageMemoryRequirements aspects[MAX_ASPECTS];
    uint32_t count = query_aspects(vk, image, aspects);
    VkDeviceSize total_B = 0;
    for (uint32_t i = 0; i < count; i++)
        total_B += bind_aspect_tails(vk, image, &aspects[i]);
    return total_B;
}
