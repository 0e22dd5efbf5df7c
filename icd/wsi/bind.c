/* vkBindImageMemory2, which may name a swapchain's image in place of memory. */
#include "icd/resource/device_memory.h"
#include "icd/resource/image.h"
#include "icd/wsi/swapchain.h"

static VkResult bind_image(const VkBindImageMemoryInfo *info)
{
    VkBindImageMemoryInfo bound = *info;
    const VkBindImageMemorySwapchainInfoKHR *presented = LC_VK_FIND(info, BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR);
    if (presented && presented->swapchain) {
        bound.memory = lc_vk_swapchain(presented->swapchain)->images[presented->imageIndex].memory;
        bound.memoryOffset = 0;
    }
    return lc_vk_bind_image(&bound);
}

VkResult lc_vkBindImageMemory2(VkDevice device, uint32_t count, const VkBindImageMemoryInfo *infos)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count; i++)
        lc_vk_report_bind(infos[i].pNext, bind_image(&infos[i]), &result);
    return result;
}
