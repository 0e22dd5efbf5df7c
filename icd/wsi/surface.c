#define VK_USE_PLATFORM_WAYLAND_KHR
#define VK_USE_PLATFORM_XCB_KHR
#define VK_USE_PLATFORM_XLIB_KHR

#include "icd/wsi/surface.h"

#include "icd/physical/instance.h"
#include "icd/wsi/xcb.h"

#include <string.h>

#define FORMATS_IN(space)                                                                                   \
    {VK_FORMAT_B8G8R8A8_UNORM, space}, {VK_FORMAT_B8G8R8A8_SRGB, space}, {VK_FORMAT_R8G8B8A8_UNORM, space}, \
    {                                                                                                       \
        VK_FORMAT_R8G8B8A8_SRGB, space                                                                      \
    }

/* Pixels reach the window as they are, so no other colour space can be promised. The second half needs
 * VK_EXT_swapchain_colorspace. */
static const VkSurfaceFormatKHR formats[] = {
    FORMATS_IN(VK_COLOR_SPACE_SRGB_NONLINEAR_KHR),
    FORMATS_IN(VK_COLOR_SPACE_PASS_THROUGH_EXT),
};

/* There is no vertical blank to wait for, so all of them show every frame as soon as it is ready. */
static const VkPresentModeKHR present_modes[] = {VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_FIFO_RELAXED_KHR,
                                                 VK_PRESENT_MODE_MAILBOX_KHR, VK_PRESENT_MODE_IMMEDIATE_KHR};

struct lc_vk_window lc_vk_surface_window(VkSurfaceKHR surface)
{
    if (!surface)
        return (struct lc_vk_window){LC_VK_WINDOW_FOREIGN};
    const VkIcdSurfaceXcb *xcb = (const VkIcdSurfaceXcb *)surface;
    const VkIcdSurfaceXlib *xlib = (const VkIcdSurfaceXlib *)surface;
    const VkIcdSurfaceWayland *wayland = (const VkIcdSurfaceWayland *)surface;
    switch (((const VkIcdSurfaceBase *)surface)->platform) {
    case VK_ICD_WSI_PLATFORM_HEADLESS: return (struct lc_vk_window){LC_VK_WINDOW_HEADLESS};
    case VK_ICD_WSI_PLATFORM_XCB: return (struct lc_vk_window){LC_VK_WINDOW_X11, {xcb->connection, xcb->window}};
    case VK_ICD_WSI_PLATFORM_XLIB:
        return (struct lc_vk_window){LC_VK_WINDOW_X11, {lc_xcb_connection(xlib->dpy), (xcb_window_t)xlib->window}};
    case VK_ICD_WSI_PLATFORM_WAYLAND:
        return (struct lc_vk_window){LC_VK_WINDOW_WAYLAND, .wayland = {wayland->display, wayland->surface}};
    default: return (struct lc_vk_window){LC_VK_WINDOW_FOREIGN};
    }
}

struct lc_hash lc_vk_surface_key(VkSurfaceKHR surface)
{
    struct lc_vk_window window = lc_vk_surface_window(surface);
    uintptr_t address = window.kind == LC_VK_WINDOW_WAYLAND ? (uintptr_t)window.wayland.surface : (uintptr_t)surface;
    return window.kind == LC_VK_WINDOW_X11 ? lc_x11_window_key(window.x11) : lc_hash(&address, sizeof address);
}

/* Programs ask before they know that a surface is supported. One that is not has nothing, as the loader answers for a
 * driver without surfaces. */
static uint32_t count_for(VkSurfaceKHR surface, uint32_t count)
{
    return lc_vk_surface_window(surface).kind == LC_VK_WINDOW_FOREIGN ? 0 : count;
}

static uint32_t format_count(VkPhysicalDevice physical_device, VkSurfaceKHR surface)
{
    bool has_spaces = lc_vk_physical_device(physical_device)->instance->extensions[LC_VK_EXT_swapchain_colorspace];
    return count_for(surface, has_spaces ? LC_COUNT(formats) : LC_COUNT(formats) / 2);
}

bool lc_vk_surface_has_format(VkFormat format)
{
    for (size_t i = 0; i < LC_COUNT(formats); i++)
        if (formats[i].format == format)
            return true;
    return false;
}

static VkResult create_surface(VkInstance instance, const VkAllocationCallbacks *allocator, const void *contents,
                               size_t size_B, VkSurfaceKHR *surface)
{
    void *copy =
        lc_vk_alloc(&lc_vk_instance(instance)->allocator, allocator, size_B, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (!copy)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *surface = memcpy(copy, contents, size_B);
    return VK_SUCCESS;
}

VkResult lc_vkCreateHeadlessSurfaceEXT(VkInstance instance, const VkHeadlessSurfaceCreateInfoEXT *info,
                                       const VkAllocationCallbacks *allocator, VkSurfaceKHR *surface)
{
    const VkIcdSurfaceHeadless contents = {{VK_ICD_WSI_PLATFORM_HEADLESS}};
    return create_surface(instance, allocator, &contents, sizeof contents, surface);
}

VkResult lc_vkCreateXcbSurfaceKHR(VkInstance instance, const VkXcbSurfaceCreateInfoKHR *info,
                                  const VkAllocationCallbacks *allocator, VkSurfaceKHR *surface)
{
    const VkIcdSurfaceXcb contents = {{VK_ICD_WSI_PLATFORM_XCB}, info->connection, info->window};
    return create_surface(instance, allocator, &contents, sizeof contents, surface);
}

VkResult lc_vkCreateXlibSurfaceKHR(VkInstance instance, const VkXlibSurfaceCreateInfoKHR *info,
                                   const VkAllocationCallbacks *allocator, VkSurfaceKHR *surface)
{
    const VkIcdSurfaceXlib contents = {{VK_ICD_WSI_PLATFORM_XLIB}, info->dpy, info->window};
    return create_surface(instance, allocator, &contents, sizeof contents, surface);
}

VkResult lc_vkCreateWaylandSurfaceKHR(VkInstance instance, const VkWaylandSurfaceCreateInfoKHR *info,
                                      const VkAllocationCallbacks *allocator, VkSurfaceKHR *surface)
{
    const VkIcdSurfaceWayland contents = {{VK_ICD_WSI_PLATFORM_WAYLAND}, info->display, info->surface};
    return create_surface(instance, allocator, &contents, sizeof contents, surface);
}

void lc_vkDestroySurfaceKHR(VkInstance instance, VkSurfaceKHR surface, const VkAllocationCallbacks *allocator)
{
    lc_vk_free(&lc_vk_instance(instance)->allocator, allocator, surface);
}

VkBool32 lc_vkGetPhysicalDeviceXcbPresentationSupportKHR(VkPhysicalDevice physical_device, uint32_t family,
                                                         xcb_connection_t *connection, xcb_visualid_t visual)
{
    return lc_x11_visual_fits_frames(connection, visual);
}

VkBool32 lc_vkGetPhysicalDeviceXlibPresentationSupportKHR(VkPhysicalDevice physical_device, uint32_t family,
                                                          Display *display, VisualID visual)
{
    return lc_x11_visual_fits_frames(lc_xcb_connection(display), (xcb_visualid_t)visual);
}

VkBool32 lc_vkGetPhysicalDeviceWaylandPresentationSupportKHR(VkPhysicalDevice physical_device, uint32_t family,
                                                             struct wl_display *display)
{
    return lc_wayland_is_connected(display);
}

static VkResult check_compositor(struct lc_vk_window window)
{
    bool is_lost = window.kind == LC_VK_WINDOW_WAYLAND && !lc_wayland_is_connected(window.wayland.display);
    return is_lost ? VK_ERROR_SURFACE_LOST_KHR : VK_SUCCESS;
}

VkResult lc_vkGetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice physical_device, uint32_t family,
                                                 VkSurfaceKHR surface, VkBool32 *supported)
{
    struct lc_vk_window window = lc_vk_surface_window(surface);
    *supported = window.kind != LC_VK_WINDOW_FOREIGN;
    return window.kind == LC_VK_WINDOW_X11 ? lc_x11_window_fits_frames(window.x11, supported)
                                           : check_compositor(window);
}

VkResult lc_vkGetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice physical_device, VkSurfaceKHR surface,
                                                      VkSurfaceCapabilitiesKHR *capabilities)
{
    uint32_t max_side_px = lc_vk_physical_device(physical_device)->properties.maxImageDimension2D;
    *capabilities = (VkSurfaceCapabilitiesKHR){
        .minImageCount = 2,
        .currentExtent = {UINT32_MAX, UINT32_MAX},
        .minImageExtent = {1, 1},
        .maxImageExtent = {max_side_px, max_side_px},
        .maxImageArrayLayers = 1,
        .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .supportedCompositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
        .supportedUsageFlags = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                               VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                               VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
    };
    struct lc_vk_window window = lc_vk_surface_window(surface);
    if (window.kind == LC_VK_WINDOW_FOREIGN)
        *capabilities = (VkSurfaceCapabilitiesKHR){0};
    bool has_alpha = window.kind == LC_VK_WINDOW_WAYLAND;
    VkResult result = check_compositor(window);
    if (window.kind == LC_VK_WINDOW_X11) {
        /* The specification gives XCB and Xlib surfaces one extent only, the window's. */
        result = lc_x11_describe_window(window.x11, &capabilities->currentExtent, &has_alpha);
        capabilities->minImageExtent = capabilities->maxImageExtent = capabilities->currentExtent;
    }
    if (has_alpha)
        capabilities->supportedCompositeAlpha |= VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR;
    return result;
}

/* All are, but a short list must have the one that was asked about. */
static void list_compatible_modes(const VkPhysicalDeviceSurfaceInfo2KHR *info,
                                  VkSurfacePresentModeCompatibilityEXT *compatible)
{
    const VkSurfacePresentModeEXT *asked = LC_VK_FIND(info, SURFACE_PRESENT_MODE_EXT);
    size_t first = 0;
    while (asked && first < LC_COUNT(present_modes) && present_modes[first] != asked->presentMode)
        first++;
    lc_vk_enumerate(first < LC_COUNT(present_modes) ? count_for(info->surface, LC_COUNT(present_modes)) : 0,
                    &compatible->presentModeCount, compatible->pPresentModes);
    for (uint32_t i = 0; compatible->pPresentModes && i < compatible->presentModeCount; i++)
        compatible->pPresentModes[i] = present_modes[(first + i) % LC_COUNT(present_modes)];
}

VkResult lc_vkGetPhysicalDeviceSurfaceCapabilities2KHR(VkPhysicalDevice physical_device,
                                                       const VkPhysicalDeviceSurfaceInfo2KHR *info,
                                                       VkSurfaceCapabilities2KHR *capabilities)
{
    VkSurfaceCapabilitiesKHR *plain = &capabilities->surfaceCapabilities;
    VkResult result = lc_vkGetPhysicalDeviceSurfaceCapabilitiesKHR(physical_device, info->surface, plain);
    VkSurfacePresentScalingCapabilitiesEXT *scaling =
        LC_VK_FIND(capabilities, SURFACE_PRESENT_SCALING_CAPABILITIES_EXT);
    if (scaling) {
        *scaling = (VkSurfacePresentScalingCapabilitiesEXT){
            scaling->sType,
            scaling->pNext,
            .minScaledImageExtent = plain->minImageExtent,
            .maxScaledImageExtent = plain->maxImageExtent,
        };
    }
    VkSurfacePresentModeCompatibilityEXT *compatible = LC_VK_FIND(capabilities, SURFACE_PRESENT_MODE_COMPATIBILITY_EXT);
    if (compatible)
        list_compatible_modes(info, compatible);
    return result;
}

VkResult lc_vkGetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice physical_device, VkSurfaceKHR surface,
                                                 uint32_t *count, VkSurfaceFormatKHR *items)
{
    return lc_vk_enumerate_copy(formats, format_count(physical_device, surface), sizeof *formats, count, items);
}

VkResult lc_vkGetPhysicalDeviceSurfaceFormats2KHR(VkPhysicalDevice physical_device,
                                                  const VkPhysicalDeviceSurfaceInfo2KHR *info, uint32_t *count,
                                                  VkSurfaceFormat2KHR *items)
{
    VkResult result = lc_vk_enumerate(format_count(physical_device, info->surface), count, items);
    for (uint32_t i = 0; items && i < *count; i++)
        items[i].surfaceFormat = formats[i];
    return result;
}

VkResult lc_vkGetPhysicalDeviceSurfacePresentModesKHR(VkPhysicalDevice physical_device, VkSurfaceKHR surface,
                                                      uint32_t *count, VkPresentModeKHR *items)
{
    return lc_vk_enumerate_copy(present_modes, count_for(surface, LC_COUNT(present_modes)), sizeof *present_modes,
                                count, items);
}

VkResult lc_vkGetPhysicalDevicePresentRectanglesKHR(VkPhysicalDevice physical_device, VkSurfaceKHR surface,
                                                    uint32_t *count, VkRect2D *items)
{
    VkSurfaceCapabilitiesKHR capabilities;
    bool exists = lc_vkGetPhysicalDeviceSurfaceCapabilitiesKHR(physical_device, surface, &capabilities) == VK_SUCCESS;
    const VkRect2D whole = {.extent = capabilities.maxImageExtent};
    return lc_vk_enumerate_copy(&whole, exists ? count_for(surface, 1) : 0, sizeof whole, count, items);
}

VkResult lc_vkGetDeviceGroupPresentCapabilitiesKHR(VkDevice device, VkDeviceGroupPresentCapabilitiesKHR *capabilities)
{
    memset(capabilities->presentMask, 0, sizeof capabilities->presentMask);
    capabilities->presentMask[0] = 1;
    capabilities->modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
    return VK_SUCCESS;
}

VkResult lc_vkGetDeviceGroupSurfacePresentModesKHR(VkDevice device, VkSurfaceKHR surface,
                                                   VkDeviceGroupPresentModeFlagsKHR *modes)
{
    *modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
    return VK_SUCCESS;
}
