/* VkDevice and VkQueue, as a device's children see them. icd/device.c makes them. */
#pragma once

#include "base/map.h"
#include "device/device.h"
#include "icd/core/capabilities.h"
#include "icd/core/limits.h"

#include <sys/queue.h>

struct lc_vk_queue {
    struct lc_vk_object object;
    struct lc_vk_device *device;
    VkQueueFlags flags;
    struct lc_queue *core; /* NULL: the program did not ask for this queue */
};

LC_VK_DEFINE_HANDLE(queue, VkQueue)

struct lc_vk_device {
    struct lc_vk_object object;
    VkAllocationCallbacks allocator;
    struct lc_vk_allocator shader_allocator; /* the same: a shader outlives the pipeline that first had it */
    struct lc_vk_physical_device *physical_device;
    bool extensions[LC_VK_EXTENSION_COUNT]; /* enabled */
    struct lc_vk_features features;         /* enabled */
    struct lc_device core;
    struct lc_capture *capture; /* NULL: nothing is captured */
    struct lc_vk_queue queues[LC_VK_MAX_QUEUE_FAMILIES][LC_VK_MAX_QUEUES_PER_FAMILY];
    pthread_mutex_t views_mutex; /* for each image's list of views */
    pthread_mutex_t private_data_mutex;
    struct lc_map private_slots; /* those that exist, by the hash of their id */
    uint64_t private_slot_count; /* ever created */
    LIST_ENTRY(lc_vk_device) in_exit_list;
};

LC_VK_DEFINE_HANDLE(device, VkDevice)

/* lc_vk_object_create and lc_vk_object_destroy, for a device's children. */
void *lc_vk_child_create(VkDevice device, const VkAllocationCallbacks *allocator, size_t size_B);
void lc_vk_child_destroy(VkDevice device, const VkAllocationCallbacks *allocator, void *object);

/* Before an object that the checker or a seeded schedule may know of is taken apart. It may be NULL. */
void lc_vk_forget(VkDevice device, const void *object, size_t size_B);

/* Tells the checker, if there is one, of a new semaphore, fence or event. */
void lc_vk_add_timeline(VkDevice device, const void *object, const struct lc_timeline *timeline,
                        enum lc_timeline_use use);

/* A resource's page table. A sparse one counts against the device's sparse address space. */
VkResult lc_vk_page_table_init(struct lc_vk_device *device, struct lc_page_table *table, uint64_t size_B, bool sparse);
