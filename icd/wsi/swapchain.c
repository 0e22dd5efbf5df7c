/* Creating and destroying swapchains. */
#include "icd/wsi/swapchain.h"

#include "base/log.h"
#include "icd/core/device.h"
#include "icd/physical/instance.h"
#include "icd/wsi/surface.h"

static bool is_possible(const struct lc_vk_device *device, const VkSwapchainCreateInfoKHR *info)
{
    if (lc_vk_surface_window(info->surface).kind == LC_VK_WINDOW_FOREIGN) {
        lc_log_error("vkCreateSwapchainKHR: the surface is not supported: it is null, or of another driver's platform");
        return false;
    }
    VkExtent2D extent_px = info->imageExtent;
    uint32_t max_side_px = device->physical_device->properties.maxImageDimension2D;
    if (!extent_px.width || !extent_px.height || extent_px.width > max_side_px || extent_px.height > max_side_px) {
        lc_log_error("vkCreateSwapchainKHR: imageExtent is %ux%u, but each side must be from 1 to %u", extent_px.width,
                     extent_px.height, max_side_px);
        return false;
    }
    if (!lc_vk_surface_has_format(info->imageFormat)) {
        lc_log_error("vkCreateSwapchainKHR: imageFormat %d is not one of the surface's formats", info->imageFormat);
        return false;
    }
    return true;
}

static VkResult create_image(VkDevice device, const VkSwapchainCreateInfoKHR *info,
                             const VkAllocationCallbacks *allocator, struct lc_vk_swapchain_image *image)
{
    bool is_mutable = info->flags & VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR;
    const VkImageCreateInfo image_info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = is_mutable ? VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT : 0,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = info->imageFormat,
        .extent = {info->imageExtent.width, info->imageExtent.height, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .tiling = VK_IMAGE_TILING_OPTIMAL,
        .usage = info->imageUsage,
    };
    VkResult result = lc_vkCreateImage(device, &image_info, allocator, &image->image);
    if (result != VK_SUCCESS)
        return result;

    VkMemoryRequirements requirements;
    lc_vkGetImageMemoryRequirements(device, image->image, &requirements);
    const VkMemoryAllocateInfo memory_info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .allocationSize = requirements.size,
    };
    result = lc_vkAllocateMemory(device, &memory_info, allocator, &image->memory);
    return result == VK_SUCCESS ? lc_vkBindImageMemory(device, image->image, image->memory, 0) : result;
}

static VkResult claim_window(struct lc_vk_swapchain *swapchain, VkSurfaceKHR surface)
{
    struct lc_vk_instance *instance = swapchain->device->physical_device->instance;
    swapchain->window_key = lc_vk_surface_key(surface);
    pthread_mutex_lock(&instance->windows_mutex);
    VkResult result = VK_ERROR_NATIVE_WINDOW_IN_USE_KHR;
    if (!lc_map_get(&instance->windows, swapchain->window_key))
        result =
            lc_map_put(&instance->windows, swapchain->window_key, swapchain) ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
    pthread_mutex_unlock(&instance->windows_mutex);
    if (result == VK_ERROR_NATIVE_WINDOW_IN_USE_KHR)
        lc_log_error("vkCreateSwapchainKHR: the window already has a swapchain, which is not given as oldSwapchain");
    return result;
}

static void release_window(const struct lc_vk_swapchain *swapchain)
{
    struct lc_vk_instance *instance = swapchain->device->physical_device->instance;
    pthread_mutex_lock(&instance->windows_mutex);
    if (lc_map_get(&instance->windows, swapchain->window_key) == swapchain)
        lc_map_remove(&instance->windows, swapchain->window_key);
    pthread_mutex_unlock(&instance->windows_mutex);
}

static VkResult create_presenter(struct lc_vk_swapchain *swapchain, const VkSwapchainCreateInfoKHR *info)
{
    struct lc_vk_window window = lc_vk_surface_window(info->surface);
    const struct lc_presenter *previous = info->oldSwapchain ? lc_vk_swapchain(info->oldSwapchain)->presenter : NULL;
    switch (window.kind) {
    case LC_VK_WINDOW_X11: return lc_x11_presenter_create(window.x11, &swapchain->frame, &swapchain->presenter);
    case LC_VK_WINDOW_WAYLAND:
        return lc_wayland_presenter_create(window.wayland, &swapchain->frame, previous, &swapchain->presenter);
    default: return VK_SUCCESS;
    }
}

static VkResult init_swapchain(struct lc_vk_swapchain *swapchain, const VkSwapchainCreateInfoKHR *info,
                               const VkAllocationCallbacks *allocator)
{
    struct lc_frame *frame = &swapchain->frame;
    *frame = (struct lc_frame){info->imageExtent, info->compositeAlpha == VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR};
    VkResult result = claim_window(swapchain, info->surface);
    if (result == VK_SUCCESS)
        result = create_presenter(swapchain, info);
    if (result != VK_SUCCESS)
        return result;
    frame->pixels = swapchain->presenter ? swapchain->presenter->shared_pixels : NULL;
    if (!frame->pixels) {
        frame->pixels = swapchain->own_pixels = lc_vk_alloc(&swapchain->device->allocator, allocator,
                                                            lc_frame_size_B(frame), VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    }
    if (!frame->pixels)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    while (result == VK_SUCCESS && swapchain->image_count < info->minImageCount) {
        struct lc_vk_swapchain_image *image = &swapchain->images[swapchain->image_count++];
        image->swapchain = swapchain;
        result = create_image(lc_vk_device_handle(swapchain->device), info, allocator, image);
    }
    return result;
}

VkResult lc_vkCreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR *info,
                                 const VkAllocationCallbacks *allocator, VkSwapchainKHR *handle)
{
    /* It is retired even if the call fails. */
    if (info->oldSwapchain)
        release_window(lc_vk_swapchain(info->oldSwapchain));
    if (!is_possible(lc_vk_device(device), info))
        return VK_ERROR_INITIALIZATION_FAILED;
    struct lc_vk_swapchain *swapchain =
        lc_vk_child_create(device, allocator, sizeof *swapchain + info->minImageCount * sizeof *swapchain->images);
    if (!swapchain)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    swapchain->device = lc_vk_device(device);
    pthread_mutex_init(&swapchain->output_mutex, NULL);
    pthread_mutex_init(&swapchain->state_mutex, NULL);
    pthread_cond_init(&swapchain->image_freed, NULL);

    VkResult result = init_swapchain(swapchain, info, allocator);
    if (result == VK_SUCCESS)
        *handle = lc_vk_swapchain_handle(swapchain);
    else
        lc_vkDestroySwapchainKHR(device, lc_vk_swapchain_handle(swapchain), allocator);
    return result;
}

void lc_vk_swapchain_wait_for_presents(struct lc_vk_swapchain *swapchain)
{
    pthread_mutex_lock(&swapchain->state_mutex);
    for (uint32_t i = 0; i < swapchain->image_count; i++)
        while (swapchain->images[i].state == LC_VK_IMAGE_QUEUED)
            if (!lc_vk_swapchain_step(swapchain) && swapchain->images[i].state == LC_VK_IMAGE_QUEUED)
                pthread_cond_wait(&swapchain->image_freed, &swapchain->state_mutex);
    pthread_mutex_unlock(&swapchain->state_mutex);
}

static void finish_image(void *device, void *image)
{
    lc_vkDestroyImage(device, image, NULL);
}

/* Under the checker, a swapchain has the device's allocator. */
void lc_vkDestroySwapchainKHR(VkDevice device, VkSwapchainKHR handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_swapchain *swapchain = lc_vk_swapchain(handle);
    if (!swapchain)
        return;
    /* A program need not have a fence for a present, so it may destroy the swapchain as soon as its own drawing is
     * done. */
    lc_vk_swapchain_wait_for_presents(swapchain);
    release_window(swapchain);
    for (uint32_t i = 0; i < swapchain->image_count; i++) {
        if (swapchain->device->core.settings.check)
            lc_check_defer(swapchain->device->core.checker, swapchain->images[i].image, finish_image, device);
        else
            lc_vkDestroyImage(device, swapchain->images[i].image, allocator);
        lc_vkFreeMemory(device, swapchain->images[i].memory, allocator);
    }
    if (swapchain->presenter)
        swapchain->presenter->destroy(swapchain->presenter);
    lc_vk_free(&swapchain->device->allocator, allocator, swapchain->own_pixels);
    pthread_cond_destroy(&swapchain->image_freed);
    pthread_mutex_destroy(&swapchain->state_mutex);
    pthread_mutex_destroy(&swapchain->output_mutex);
    lc_vk_child_destroy(device, allocator, swapchain);
}

VkResult lc_vkGetSwapchainImagesKHR(VkDevice device, VkSwapchainKHR handle, uint32_t *count, VkImage *images)
{
    const struct lc_vk_swapchain *swapchain = lc_vk_swapchain(handle);
    VkResult result = lc_vk_enumerate(swapchain->image_count, count, images);
    for (uint32_t i = 0; images && i < *count; i++)
        images[i] = swapchain->images[i].image;
    return result;
}

/* No surface has a colour space that the metadata could apply to, and Vulkan lets it be ignored. */
void lc_vkSetHdrMetadataEXT(VkDevice device, uint32_t count, const VkSwapchainKHR *swapchains,
                            const VkHdrMetadataEXT *metadata)
{
}
