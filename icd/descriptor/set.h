/* VkDescriptorSet and VkDescriptorPool. */
#pragma once

#include "icd/descriptor/update.h"

#include <sys/queue.h>

struct lc_vk_set {
    struct lc_vk_object object;
    LIST_ENTRY(lc_vk_set) link;
    struct lc_vk_descriptors descriptors;
    struct lc_descriptor array[];
};

/* Each set is an allocation of its own, so a pool never fragments. Descriptors of all types are alike, so it
 * counts them together. */
struct lc_vk_descriptor_pool {
    struct lc_vk_object object;
    VkAllocationCallbacks allocator;
    uint32_t sets_left;
    uint64_t descriptors_left; /* elements of sets' arrays */
    LIST_HEAD(, lc_vk_set) sets;
};

LC_VK_DEFINE_HANDLE(set, VkDescriptorSet)
LC_VK_DEFINE_HANDLE(descriptor_pool, VkDescriptorPool)
