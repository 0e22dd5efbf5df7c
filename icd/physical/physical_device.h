/* VkPhysicalDevice: what the device offers. */
#pragma once

#include "base/settings.h"
#include "icd/core/capabilities.h"
#include "icd/core/limits.h"

struct lc_vk_physical_device {
    struct lc_vk_object object;
    struct lc_vk_instance *instance;
    const struct lc_settings *settings;     /* the instance's */
    bool extensions[LC_VK_EXTENSION_COUNT]; /* offered */
    struct lc_vk_features features;
    struct lc_vk_properties properties;
    uint64_t heap_B;
    _Atomic uint64_t heap_used_B; /* by all its devices; imported memory is not ours */
    uint32_t quirks;              /* enum lc_quirk */
    uint32_t queue_family_count;
    VkQueueFamilyProperties queue_families[LC_VK_MAX_QUEUE_FAMILIES];
};

LC_VK_DEFINE_HANDLE(physical_device, VkPhysicalDevice)

/* False, after logging why, if the settings name something that does not exist. */
bool lc_vk_physical_device_init(struct lc_vk_physical_device *physical_device, struct lc_vk_instance *instance,
                                const struct lc_settings *settings);

/* Sets every property and limit. */
void lc_vk_properties_init(struct lc_vk_properties *properties, uint64_t heap_B);
