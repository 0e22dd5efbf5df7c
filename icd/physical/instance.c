#include "icd/physical/instance.h"

#include "base/output/outputs.h"
#include "base/suppressions.h"
#include "icd/physical/hiding.h"

#include <stdlib.h>

/* Programs ask before there is an instance, and so before the settings are loaded and checked. */
static void offer_extensions(bool offered[LC_VK_EXTENSION_COUNT])
{
    const char *hidden = secure_getenv("LACUNA_DISABLE");
    lc_vk_offer_extensions(false, offered);
    lc_vk_hide(hidden ? hidden : "", true, offered, &(struct lc_vk_features){0}, &(uint32_t){0});
}

VkResult lc_vkEnumerateInstanceVersion(uint32_t *version)
{
    *version = VK_MAKE_API_VERSION(0, 1, LC_VK_MINOR_VERSION, VK_HEADER_VERSION);
    return VK_SUCCESS;
}

VkResult lc_vkEnumerateInstanceLayerProperties(uint32_t *count, VkLayerProperties *properties)
{
    return lc_vk_enumerate(0, count, properties);
}

VkResult lc_vkEnumerateInstanceExtensionProperties(const char *layer, uint32_t *count,
                                                   VkExtensionProperties *properties)
{
    if (layer)
        return VK_ERROR_LAYER_NOT_PRESENT;
    bool offered[LC_VK_EXTENSION_COUNT];
    offer_extensions(offered);
    return lc_vk_enumerate_extensions(offered, count, properties);
}

static VkResult init_instance(struct lc_vk_instance *instance, const VkInstanceCreateInfo *info)
{
    struct lc_settings *settings = &instance->settings;
    bool loaded = lc_settings_load(settings);
    lc_log_add_listener(settings->log);
    if (!loaded || !lc_suppressions_are_valid(settings->suppress_file) || !lc_outputs_prepare(settings))
        return VK_ERROR_INITIALIZATION_FAILED;

    instance->minor_version = info->pApplicationInfo ? VK_API_VERSION_MINOR(info->pApplicationInfo->apiVersion) : 0;
    bool offered[LC_VK_EXTENSION_COUNT];
    offer_extensions(offered);
    VkResult result = lc_vk_enable_extensions(offered, info->ppEnabledExtensionNames, info->enabledExtensionCount,
                                              instance->extensions);
    if (result == VK_SUCCESS && !lc_vk_physical_device_init(&instance->physical_device, instance, settings))
        result = VK_ERROR_INITIALIZATION_FAILED;
    return result;
}

VkResult lc_vkCreateInstance(const VkInstanceCreateInfo *info, const VkAllocationCallbacks *allocator,
                             VkInstance *handle)
{
    if (!lc_cpu_check_host())
        return VK_ERROR_INCOMPATIBLE_DRIVER;
    struct lc_vk_instance *instance =
        lc_vk_alloc(NULL, allocator, sizeof *instance, VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE);
    if (!instance)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    lc_vk_object_init(&instance->object);
    instance->messengers_mutex = instance->windows_mutex = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    if (allocator)
        instance->allocator = *allocator;

    VkResult result = init_instance(instance, info);
    if (result != VK_SUCCESS) {
        lc_log_remove_listener(instance->settings.log);
        lc_vk_object_destroy(NULL, allocator, instance);
        return result;
    }
    *handle = lc_vk_instance_handle(instance);
    return VK_SUCCESS;
}

void lc_vkDestroyInstance(VkInstance handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_instance *instance = lc_vk_instance(handle);
    if (!instance)
        return;
    lc_map_finish(&instance->windows);
    lc_log_remove_listener(instance->settings.log);
    lc_vk_object_destroy(&instance->allocator, NULL, instance);
}

VkResult lc_vkEnumeratePhysicalDevices(VkInstance instance, uint32_t *count, VkPhysicalDevice *devices)
{
    VkPhysicalDevice device = lc_vk_physical_device_handle(&lc_vk_instance(instance)->physical_device);
    return lc_vk_enumerate_copy(&device, 1, sizeof device, count, devices);
}

VkResult lc_vkEnumeratePhysicalDeviceGroups(VkInstance instance, uint32_t *count,
                                            VkPhysicalDeviceGroupProperties *groups)
{
    VkResult result = lc_vk_enumerate(1, count, groups);
    if (groups && *count) {
        *groups = (VkPhysicalDeviceGroupProperties){
            .sType = groups->sType,
            .pNext = groups->pNext,
            .physicalDeviceCount = 1,
            .physicalDevices = {lc_vk_physical_device_handle(&lc_vk_instance(instance)->physical_device)},
        };
    }
    return result;
}
