#include "tests/icd/wsi/chain.h"

uint32_t pattern_rgb(uint32_t seed, uint32_t x, uint32_t y)
{
    struct test_random random = {(uint64_t)seed << 32 | y << 16 | x};
    return test_random_u32(&random) & 0xffffff;
}

VkSwapchainCreateInfoKHR chain_info(VkSurfaceKHR surface, VkFormat format, VkExtent2D extent_px)
{
    VkBool32 supported;
    VKX_CHECK(vkGetPhysicalDeviceSurfaceSupportKHR(vk->physical, vk->queue->family, surface, &supported));
    cr_assert(supported);
    return (VkSwapchainCreateInfoKHR){
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .surface = surface,
        .minImageCount = 3,
        .imageFormat = format,
        .imageExtent = extent_px,
        .imageArrayLayers = 1,
        .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
        .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
        .presentMode = VK_PRESENT_MODE_FIFO_KHR,
    };
}

struct chain chain_create(const VkSwapchainCreateInfoKHR *info)
{
    struct chain chain = {.format = info->imageFormat, .extent_px = info->imageExtent};
    VKX_CHECK(vkCreateSwapchainKHR(vk->device, info, NULL, &chain.handle));
    VKX_CHECK(vkGetSwapchainImagesKHR(vk->device, chain.handle, &chain.image_count, NULL));
    cr_assert(chain.image_count >= info->minImageCount && chain.image_count <= CHAIN_MAX_IMAGES);
    VKX_CHECK(vkGetSwapchainImagesKHR(vk->device, chain.handle, &chain.image_count, chain.images));
    return chain;
}

void chain_destroy(const struct chain *chain)
{
    VKX_CHECK(vkDeviceWaitIdle(vk->device));
    vkDestroySwapchainKHR(vk->device, chain->handle, NULL);
}

uint32_t chain_acquire(const struct chain *chain)
{
    uint32_t index;
    VkFence fence = vkx_create_fence(vk);
    cr_assert_eq(vkAcquireNextImageKHR(vk->device, chain->handle, UINT32_MAX, VK_NULL_HANDLE, fence, &index),
                 VK_SUCCESS);
    VKX_CHECK(vkWaitForFences(vk->device, 1, &fence, VK_TRUE, UINT64_MAX));
    return index;
}

static struct vkx_buffer pattern_buffer(const struct chain *chain, uint32_t seed)
{
    VkExtent2D extent_px = chain->extent_px;
    struct vkx_buffer buffer = test_buffer(NULL, (size_t)extent_px.width * extent_px.height * 4);
    bool blue_is_first = chain->format == VK_FORMAT_B8G8R8A8_UNORM || chain->format == VK_FORMAT_B8G8R8A8_SRGB;
    uint8_t *texel = buffer.data;
    for (uint32_t y = 0; y < extent_px.height; y++) {
        for (uint32_t x = 0; x < extent_px.width; x++, texel += 4) {
            uint32_t rgb = pattern_rgb(seed, x, y);
            texel[blue_is_first ? 2 : 0] = (uint8_t)(rgb >> 16);
            texel[1] = (uint8_t)(rgb >> 8);
            texel[blue_is_first ? 0 : 2] = (uint8_t)rgb;
            texel[3] = pattern_alpha(x);
        }
    }
    return buffer;
}

VkCommandBuffer chain_record(const struct chain *chain, VkImage image, uint32_t seed)
{
    const struct vkx_image whole = {.handle = image, .aspects = VK_IMAGE_ASPECT_COLOR_BIT, .levels = 1, .layers = 1};
    const VkBufferImageCopy region = {
        .imageSubresource = {.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1},
        .imageExtent = {chain->extent_px.width, chain->extent_px.height, 1},
    };
    VkBuffer pattern = pattern_buffer(chain, seed).handle;
    VkCommandBuffer commands = vkx_begin_on(vk, vk->queue);
    vkx_transition(commands, &whole, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkCmdCopyBufferToImage(commands, pattern, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    vkx_transition(commands, &whole, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    VKX_CHECK(vkEndCommandBuffer(commands));
    return commands;
}

VkResult chain_present(const struct chain *chain, uint32_t index, VkSemaphore ready)
{
    const VkPresentInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
        .pNext = chain->present_next,
        .waitSemaphoreCount = ready ? 1 : 0,
        .pWaitSemaphores = &ready,
        .swapchainCount = 1,
        .pSwapchains = &chain->handle,
        .pImageIndices = &index,
    };
    return vkQueuePresentKHR(vk->queue->handle, &info);
}

VkResult chain_show(const struct chain *chain, uint32_t seed)
{
    VkSemaphore acquired = vkx_create_semaphore(vk), drawn = vkx_create_semaphore(vk);
    uint32_t index;
    VkResult result = vkAcquireNextImageKHR(vk->device, chain->handle, UINT64_MAX, acquired, VK_NULL_HANDLE, &index);
    if (result < 0)
        return result;
    vkx_submit(vk, chain_record(chain, chain->images[index], seed),
               &(struct vkx_sync){.wait = {{acquired}}, .signal = {{drawn}}});
    VkResult presented = chain_present(chain, index, drawn);
    return result != VK_SUCCESS ? result : presented;
}
