/* VkPhysicalDevice: what the device offers. */
#pragma once

#include "base/settings.h"
#include "icd/core/capabilities.h"

enum {
    LC_VK_API_VERSION = VK_MAKE_API_VERSION(0, 1, 3, VK_HEADER_VERSION),
    LC_VK_MAX_QUEUE_FAMILIES = 4,
    LC_VK_MAX_QUEUES_PER_FAMILY = 4,
    LC_VK_MEMORY_TYPE_BITS = 1, /* one type, which is everything at once */
    LC_VK_SAMPLE_COUNTS = 1 | 2 | 4 | 8 | 16,
    LC_VK_MAX_IMAGE_PX = 16384,
    LC_VK_MAX_3D_IMAGE_PX = 4096,
    LC_VK_MAX_IMAGE_LAYERS = 2048,
    LC_VK_MAX_SET_DESCRIPTORS = 1 << 23,
    LC_VK_HOST_POINTER_ALIGNMENT_B = 4096,
};

#define LC_VK_MAX_BUFFER_B (UINT64_C(1) << 40)
#define LC_VK_MAX_IMAGE_B (UINT64_C(16) << 40)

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
