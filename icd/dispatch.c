#include "icd/dispatch.h"

#include "icd/core/device.h"
#include "icd/physical/instance.h"

#include <string.h>

enum { OLDEST_LOADER_INTERFACE = 3, NEWEST_LOADER_INTERFACE = 7 };

static size_t first_row_from(const char *name)
{
    size_t low = 0, high = lc_vk_entry_point_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (strcmp(lc_vk_entry_points[middle].name, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Without a device, the commands of all device extensions are visible. */
static bool is_visible(uint32_t provider, const struct lc_vk_instance *instance, const struct lc_vk_device *device)
{
    if (provider >= LC_VK_CORE)
        return !device || !device->features.maintenance5 || provider - LC_VK_CORE <= instance->minor_version;
    if (lc_vk_extensions[provider].of_device)
        return !device || device->extensions[provider];
    return instance && instance->extensions[provider];
}

static PFN_vkVoidFunction find(const char *name, uint32_t levels, const struct lc_vk_instance *instance,
                               const struct lc_vk_device *device)
{
    for (size_t i = first_row_from(name); i < lc_vk_entry_point_count; i++) {
        const struct lc_vk_entry_point *row = &lc_vk_entry_points[i];
        if (strcmp(row->name, name) != 0)
            break;
        if ((row->level & levels) && is_visible(row->provider, instance, device))
            return instance && instance->settings.check ? row->checked : row->function;
    }
    return NULL;
}

PFN_vkVoidFunction lc_vkGetInstanceProcAddr(VkInstance instance, const char *name)
{
    if (strcmp(name, "vkGetInstanceProcAddr") == 0)
        return (PFN_vkVoidFunction)lc_vkGetInstanceProcAddr;
    return find(name, instance ? ~0U : LC_VK_LEVEL_GLOBAL, lc_vk_instance(instance), NULL);
}

PFN_vkVoidFunction lc_vkGetDeviceProcAddr(VkDevice handle, const char *name)
{
    const struct lc_vk_device *device = lc_vk_device(handle);
    return find(name, LC_VK_LEVEL_DEVICE, device->physical_device->instance, device);
}

LC_EXPORT VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version)
{
    if (*version < OLDEST_LOADER_INTERFACE)
        return VK_ERROR_INCOMPATIBLE_DRIVER;
    *version = LC_MIN(*version, (uint32_t)NEWEST_LOADER_INTERFACE);
    return VK_SUCCESS;
}

LC_EXPORT PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char *name)
{
    return find(name, LC_VK_LEVEL_PHYSICAL_DEVICE, lc_vk_instance(instance), NULL);
}

LC_EXPORT PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char *name)
{
    if (strcmp(name, "vk_icdNegotiateLoaderICDInterfaceVersion") == 0)
        return (PFN_vkVoidFunction)vk_icdNegotiateLoaderICDInterfaceVersion;
    if (strcmp(name, "vk_icdGetPhysicalDeviceProcAddr") == 0)
        return (PFN_vkVoidFunction)vk_icdGetPhysicalDeviceProcAddr;
    return lc_vkGetInstanceProcAddr(instance, name);
}
