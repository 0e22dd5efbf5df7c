/* The commands that copy, fill and clear. The device takes regions in their first form, one to a command. */
#include "icd/command/buffer.h"
#include "icd/resource/buffer.h"
#include "icd/resource/image.h"

static const struct lc_image *image_of(VkImage image)
{
    return &lc_vk_image(image)->core;
}

static void count_layers(VkImage image, VkImageSubresourceLayers *layers)
{
    *layers = lc_vk_image_layers(image_of(image), *layers);
}

/* The device says so if it reaches past the buffer. */
static struct lc_buffer_range range_as_given(VkBuffer buffer, VkDeviceSize offset_B, VkDeviceSize size_B)
{
    return (struct lc_buffer_range){&lc_vk_buffer(buffer)->table, offset_B, size_B};
}

void lc_vkCmdCopyBuffer(VkCommandBuffer commands, VkBuffer from, VkBuffer to, uint32_t count,
                        const VkBufferCopy *regions)
{
    for (uint32_t i = 0; i < count; i++) {
        LC_VK_RECORD(commands, COPY_BUFFER, copy_buffer) = (struct lc_copy_buffer){
            .from = range_as_given(from, regions[i].srcOffset, regions[i].size),
            .to = range_as_given(to, regions[i].dstOffset, regions[i].size),
        };
    }
}

void lc_vkCmdCopyBuffer2(VkCommandBuffer commands, const VkCopyBufferInfo2 *info)
{
    for (const VkBufferCopy2 *region = info->pRegions; region < info->pRegions + info->regionCount; region++) {
        lc_vkCmdCopyBuffer(commands, info->srcBuffer, info->dstBuffer, 1,
                           &(VkBufferCopy){region->srcOffset, region->dstOffset, region->size});
    }
}

void lc_vkCmdFillBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset_B, VkDeviceSize size_B,
                        uint32_t word)
{
    struct lc_buffer_range range = size_B == VK_WHOLE_SIZE ? lc_vk_buffer_range(buffer, offset_B, size_B)
                                                           : range_as_given(buffer, offset_B, size_B);
    range.size_B -= range.size_B % sizeof word;
    LC_VK_RECORD(commands, FILL_BUFFER, fill_buffer) = (struct lc_fill_buffer){range, word};
}

void lc_vkCmdUpdateBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset_B, VkDeviceSize size_B,
                          const void *data)
{
    LC_VK_RECORD(commands, UPDATE_BUFFER, update_buffer) =
        (struct lc_update_buffer){range_as_given(buffer, offset_B, size_B), lc_vk_keep(commands, data, size_B)};
}

static void copy_buffer_image(VkCommandBuffer commands, VkBuffer buffer, VkImage image, VkBufferImageCopy region,
                              bool to_image)
{
    count_layers(image, &region.imageSubresource);
    LC_VK_RECORD(commands, COPY_BUFFER_IMAGE, copy_buffer_image) =
        (struct lc_copy_buffer_image){&lc_vk_buffer(buffer)->table, image_of(image), region, to_image};
}

static VkBufferImageCopy buffer_image_region(const VkBufferImageCopy2 *region)
{
    return (VkBufferImageCopy){region->bufferOffset,     region->bufferRowLength, region->bufferImageHeight,
                               region->imageSubresource, region->imageOffset,     region->imageExtent};
}

void lc_vkCmdCopyBufferToImage(VkCommandBuffer commands, VkBuffer buffer, VkImage image, VkImageLayout layout,
                               uint32_t count, const VkBufferImageCopy *regions)
{
    for (uint32_t i = 0; i < count; i++)
        copy_buffer_image(commands, buffer, image, regions[i], true);
}

void lc_vkCmdCopyBufferToImage2(VkCommandBuffer commands, const VkCopyBufferToImageInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_buffer_image(commands, info->srcBuffer, info->dstImage, buffer_image_region(&info->pRegions[i]), true);
}

void lc_vkCmdCopyImageToBuffer(VkCommandBuffer commands, VkImage image, VkImageLayout layout, VkBuffer buffer,
                               uint32_t count, const VkBufferImageCopy *regions)
{
    for (uint32_t i = 0; i < count; i++)
        copy_buffer_image(commands, buffer, image, regions[i], false);
}

void lc_vkCmdCopyImageToBuffer2(VkCommandBuffer commands, const VkCopyImageToBufferInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_buffer_image(commands, info->dstBuffer, info->srcImage, buffer_image_region(&info->pRegions[i]), false);
}

void lc_vkCmdCopyImage(VkCommandBuffer commands, VkImage from, VkImageLayout from_layout, VkImage to,
                       VkImageLayout to_layout, uint32_t count, const VkImageCopy *regions)
{
    for (uint32_t i = 0; i < count; i++) {
        VkImageCopy region = regions[i];
        count_layers(from, &region.srcSubresource);
        count_layers(to, &region.dstSubresource);
        LC_VK_RECORD(commands, COPY_IMAGE, copy_image) = (struct lc_copy_image){image_of(from), image_of(to), region};
    }
}

void lc_vkCmdCopyImage2(VkCommandBuffer commands, const VkCopyImageInfo2 *info)
{
    for (const VkImageCopy2 *region = info->pRegions; region < info->pRegions + info->regionCount; region++) {
        VkImageCopy copy = {region->srcSubresource, region->srcOffset, region->dstSubresource, region->dstOffset,
                            region->extent};
        lc_vkCmdCopyImage(commands, info->srcImage, info->srcImageLayout, info->dstImage, info->dstImageLayout, 1,
                          &copy);
    }
}

void lc_vkCmdBlitImage(VkCommandBuffer commands, VkImage from, VkImageLayout from_layout, VkImage to,
                       VkImageLayout to_layout, uint32_t count, const VkImageBlit *regions, VkFilter filter)
{
    for (uint32_t i = 0; i < count; i++) {
        VkImageBlit region = regions[i];
        count_layers(from, &region.srcSubresource);
        count_layers(to, &region.dstSubresource);
        LC_VK_RECORD(commands, BLIT_IMAGE, blit_image) =
            (struct lc_blit_image){image_of(from), image_of(to), region, filter};
    }
}

void lc_vkCmdBlitImage2(VkCommandBuffer commands, const VkBlitImageInfo2 *info)
{
    for (const VkImageBlit2 *region = info->pRegions; region < info->pRegions + info->regionCount; region++) {
        VkImageBlit blit = {
            .srcSubresource = region->srcSubresource,
            .srcOffsets = {region->srcOffsets[0], region->srcOffsets[1]},
            .dstSubresource = region->dstSubresource,
            .dstOffsets = {region->dstOffsets[0], region->dstOffsets[1]},
        };
        lc_vkCmdBlitImage(commands, info->srcImage, info->srcImageLayout, info->dstImage, info->dstImageLayout, 1,
                          &blit, info->filter);
    }
}

void lc_vkCmdResolveImage(VkCommandBuffer commands, VkImage from, VkImageLayout from_layout, VkImage to,
                          VkImageLayout to_layout, uint32_t count, const VkImageResolve *regions)
{
    for (uint32_t i = 0; i < count; i++) {
        VkImageResolve region = regions[i];
        count_layers(from, &region.srcSubresource);
        count_layers(to, &region.dstSubresource);
        LC_VK_RECORD(commands, RESOLVE_IMAGE, resolve_image) =
            (struct lc_resolve_image){image_of(from), image_of(to), region};
    }
}

void lc_vkCmdResolveImage2(VkCommandBuffer commands, const VkResolveImageInfo2 *info)
{
    for (const VkImageResolve2 *region = info->pRegions; region < info->pRegions + info->regionCount; region++) {
        VkImageResolve resolve = {region->srcSubresource, region->srcOffset, region->dstSubresource, region->dstOffset,
                                  region->extent};
        lc_vkCmdResolveImage(commands, info->srcImage, info->srcImageLayout, info->dstImage, info->dstImageLayout, 1,
                             &resolve);
    }
}

static void clear_image(VkCommandBuffer commands, VkImage image, VkClearValue value, uint32_t count,
                        const VkImageSubresourceRange *ranges)
{
    for (uint32_t i = 0; i < count; i++) {
        LC_VK_RECORD(commands, CLEAR_IMAGE, clear_image) =
            (struct lc_clear_image){image_of(image), lc_vk_image_range(image_of(image), ranges[i]), value};
    }
}

void lc_vkCmdClearColorImage(VkCommandBuffer commands, VkImage image, VkImageLayout layout,
                             const VkClearColorValue *color, uint32_t count, const VkImageSubresourceRange *ranges)
{
    clear_image(commands, image, (VkClearValue){.color = *color}, count, ranges);
}

void lc_vkCmdClearDepthStencilImage(VkCommandBuffer commands, VkImage image, VkImageLayout layout,
                                    const VkClearDepthStencilValue *value, uint32_t count,
                                    const VkImageSubresourceRange *ranges)
{
    clear_image(commands, image, (VkClearValue){.depthStencil = *value}, count, ranges);
}
