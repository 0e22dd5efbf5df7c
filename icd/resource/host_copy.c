/* Copies to and from images on the host. They are the device's commands, with the program's memory as the buffer. */
#include "device/queue/host.h"
#include "icd/core/device.h"
#include "icd/resource/image.h"

/* Vulkan gives no size for the program's memory. */
#define HOST_MEMORY_B (UINT64_C(1) << 62)

static void copy_memory(struct lc_host_call *call, const void *memory, struct lc_copy_buffer_image copy)
{
    struct lc_page_table table;
    lc_page_table_init_over(&table, (void *)memory, HOST_MEMORY_B);
    copy.buffer = &table;
    copy.region.imageSubresource = lc_vk_image_layers(copy.image, copy.region.imageSubresource);
    lc_host_run(call, &(struct lc_command){.kind = LC_COMMAND_COPY_BUFFER_IMAGE, .copy_buffer_image = copy});
}

/* The regions of the two directions differ only in whether their pointer is constant. */
#define BUFFER_REGION(region)                                                                                         \
    (VkBufferImageCopy)                                                                                               \
    {                                                                                                                 \
        0, (region)->memoryRowLength, (region)->memoryImageHeight, (region)->imageSubresource, (region)->imageOffset, \
            (region)->imageExtent                                                                                     \
    }

VkResult lc_vkCopyMemoryToImage(VkDevice device, const VkCopyMemoryToImageInfo *info)
{
    struct lc_host_call *call = lc_host_begin(lc_vk_device(device)->core.host, "vkCopyMemoryToImage");
    if (!call)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (const VkMemoryToImageCopy *region = info->pRegions; region < info->pRegions + info->regionCount; region++) {
        copy_memory(call, region->pHostPointer,
                    (struct lc_copy_buffer_image){
                        .image = &lc_vk_image(info->dstImage)->core,
                        .region = BUFFER_REGION(region),
                        .to_image = true,
                        .is_raw = info->flags & VK_HOST_IMAGE_COPY_MEMCPY,
                    });
    }
    lc_host_end(call);
    return VK_SUCCESS;
}

VkResult lc_vkCopyImageToMemory(VkDevice device, const VkCopyImageToMemoryInfo *info)
{
    struct lc_host_call *call = lc_host_begin(lc_vk_device(device)->core.host, "vkCopyImageToMemory");
    if (!call)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (const VkImageToMemoryCopy *region = info->pRegions; region < info->pRegions + info->regionCount; region++) {
        copy_memory(call, region->pHostPointer,
                    (struct lc_copy_buffer_image){
                        .image = &lc_vk_image(info->srcImage)->core,
                        .region = BUFFER_REGION(region),
                        .is_raw = info->flags & VK_HOST_IMAGE_COPY_MEMCPY,
                    });
    }
    lc_host_end(call);
    return VK_SUCCESS;
}

VkResult lc_vkCopyImageToImage(VkDevice device, const VkCopyImageToImageInfo *info)
{
    struct lc_host_call *call = lc_host_begin(lc_vk_device(device)->core.host, "vkCopyImageToImage");
    if (!call)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    const struct lc_image *from = &lc_vk_image(info->srcImage)->core, *to = &lc_vk_image(info->dstImage)->core;
    for (const VkImageCopy2 *region = info->pRegions; region < info->pRegions + info->regionCount; region++) {
        VkImageCopy copy = {lc_vk_image_layers(from, region->srcSubresource), region->srcOffset,
                            lc_vk_image_layers(to, region->dstSubresource), region->dstOffset, region->extent};
        lc_host_run(call, &(struct lc_command){.kind = LC_COMMAND_COPY_IMAGE, .copy_image = {from, to, copy}});
    }
    lc_host_end(call);
    return VK_SUCCESS;
}

/* An image's texels lie in the same places in every layout. */
VkResult lc_vkTransitionImageLayout(VkDevice device, uint32_t count, const VkHostImageLayoutTransitionInfo *transitions)
{
    return VK_SUCCESS;
}
