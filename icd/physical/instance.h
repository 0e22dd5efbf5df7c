/* VkInstance. */
#pragma once

#include "base/map.h"
#include "icd/physical/physical_device.h"

#include <pthread.h>

struct lc_vk_instance {
    struct lc_vk_object object;
    VkAllocationCallbacks allocator;
    bool extensions[LC_VK_EXTENSION_COUNT]; /* enabled */
    uint32_t minor_version;                 /* of Vulkan, that the program has asked for */
    struct lc_settings settings;
    struct lc_vk_physical_device physical_device;
    pthread_mutex_t messengers_mutex;
    struct lc_vk_messenger *messengers;
    pthread_mutex_t windows_mutex;
    struct lc_map windows; /* the swapchain that has each, by lc_vk_surface_key */
};

LC_VK_DEFINE_HANDLE(instance, VkInstance)
