#include "examples/virtual_texture/screen.h"

#include <stdlib.h>

static VkSurfaceKHR create_surface(struct vkx *vk)
{
    PFN_vkCreateHeadlessSurfaceEXT create =
        (PFN_vkCreateHeadlessSurfaceEXT)vkGetInstanceProcAddr(vk->instance, "vkCreateHeadlessSurfaceEXT");
    VkHeadlessSurfaceCreateInfoEXT info = {VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    VkSurfaceKHR surface;
    VKX_CHECK(create(vk->instance, &info, NULL, &surface));
    VKX_OWN(vk, SURFACE_KHR, surface);

    VkBool32 supported;
    VKX_CHECK(vkGetPhysicalDeviceSurfaceSupportKHR(vk->physical, vk->queue->family, surface, &supported));
    if (!supported)
        vkx_fail("the graphics queue cannot present");
    return surface;
}

/* The shaders encode for the display themselves, so the format must not. */
static VkSurfaceFormatKHR choose_format(struct vkx *vk, VkSurfaceKHR surface)
{
    uint32_t count;
    VKX_CHECK(vkGetPhysicalDeviceSurfaceFormatsKHR(vk->physical, surface, &count, NULL));
    VkSurfaceFormatKHR *formats = vkx_calloc(count, sizeof(*formats));
    VKX_CHECK(vkGetPhysicalDeviceSurfaceFormatsKHR(vk->physical, surface, &count, formats));
    VkSurfaceFormatKHR chosen = {VK_FORMAT_UNDEFINED};
    for (uint32_t i = 0; i < count && !chosen.format; i++) {
        if (formats[i].format == VK_FORMAT_R8G8B8A8_UNORM || formats[i].format == VK_FORMAT_B8G8R8A8_UNORM)
            chosen = formats[i];
    }
    free(formats);
    if (!chosen.format)
        vkx_fail("the surface has no 8-bit UNORM format");
    return chosen;
}

static VkSwapchainKHR create_swapchain(struct vkx *vk, VkExtent3D extent_px)
{
    VkSurfaceKHR surface = create_surface(vk);
    VkSurfaceFormatKHR format = choose_format(vk, surface);
    VkSurfaceCapabilitiesKHR capabilities;
    VKX_CHECK(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(vk->physical, surface, &capabilities));
    if (!(capabilities.supportedUsageFlags & VK_IMAGE_USAGE_TRANSFER_DST_BIT))
        vkx_fail("the surface's images cannot be copied to");

    VkSwapchainCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .surface = surface,
        .minImageCount = capabilities.minImageCount,
        .imageFormat = format.format,
        .imageColorSpace = format.colorSpace,
        .imageExtent = {extent_px.width, extent_px.height},
        .imageArrayLayers = 1,
        .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
        .preTransform = capabilities.currentTransform,
        .compositeAlpha = capabilities.supportedCompositeAlpha & -capabilities.supportedCompositeAlpha,
        .presentMode = VK_PRESENT_MODE_FIFO_KHR,
    };
    VkSwapchainKHR swapchain;
    VKX_CHECK(vkCreateSwapchainKHR(vk->device, &info, NULL, &swapchain));
    VKX_OWN(vk, SWAPCHAIN_KHR, swapchain);
    return swapchain;
}

static VkCommandBuffer record_copy(struct vkx *vk, const struct vkx_image *picture, VkImage handle)
{
    struct vkx_image target = {.handle = handle, .aspects = VK_IMAGE_ASPECT_COLOR_BIT};
    VkImageSubresourceLayers color = {.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1};
    VkOffset3D corner = {(int32_t)picture->extent_px.width, (int32_t)picture->extent_px.height, 1};
    VkImageBlit blit = {color, {{0}, corner}, color, {{0}, corner}};

    VkCommandBuffer commands = vkx_begin(vk);
    vkx_transition(commands, &target, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkCmdBlitImage(commands, picture->handle, VK_IMAGE_LAYOUT_GENERAL, handle, VK_IMAGE_LAYOUT_GENERAL, 1, &blit,
                   VK_FILTER_NEAREST);
    vkx_transition(commands, &target, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    VKX_CHECK(vkEndCommandBuffer(commands));
    return commands;
}

struct screen screen_create(struct vkx *vk, const struct vkx_image *picture)
{
    struct screen screen = {.vk = vk, .acquired = vkx_create_fence(vk)};
    screen.swapchain = create_swapchain(vk, picture->extent_px);

    VkImage handles[SCREEN_MAX_IMAGES];
    uint32_t count;
    VKX_CHECK(vkGetSwapchainImagesKHR(vk->device, screen.swapchain, &count, NULL));
    if (count > SCREEN_MAX_IMAGES)
        vkx_fail("the swapchain has more than %d images", SCREEN_MAX_IMAGES);
    VKX_CHECK(vkGetSwapchainImagesKHR(vk->device, screen.swapchain, &count, handles));
    for (uint32_t i = 0; i < count; i++)
        screen.images[i] = (struct screen_image){record_copy(vk, picture, handles[i]), vkx_create_semaphore(vk)};
    return screen;
}

void screen_present(struct screen *screen)
{
    struct vkx *vk = screen->vk;
    uint32_t index;
    VKX_CHECK(
        vkAcquireNextImageKHR(vk->device, screen->swapchain, UINT64_MAX, VK_NULL_HANDLE, screen->acquired, &index));
    VKX_CHECK(vkWaitForFences(vk->device, 1, &screen->acquired, VK_TRUE, UINT64_MAX));
    VKX_CHECK(vkResetFences(vk->device, 1, &screen->acquired));

    const struct screen_image *image = &screen->images[index];
    vkx_submit(vk, image->copy, &(struct vkx_sync){.signal = {{image->copied}}});
    VkPresentInfoKHR present = {
        .sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
        .waitSemaphoreCount = 1,
        .pWaitSemaphores = &image->copied,
        .swapchainCount = 1,
        .pSwapchains = &screen->swapchain,
        .pImageIndices = &index,
    };
    VKX_CHECK(vkQueuePresentKHR(vk->queue->handle, &present));
}
