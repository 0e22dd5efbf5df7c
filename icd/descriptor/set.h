/* VkDescriptorSet and VkDescriptorPool. */
#pragma once

#include "icd/descriptor/update.h"

#include <sys/queue.h>

struct lc_vk_set {
    struct lc_vk_object object;
    LIST_ENTRY(lc_vk_set) link;
    struct lc_vk_descriptors descriptors;
    union lc_descriptor array[];
};

/* Each set is an allocation of its own, so a pool never fragments, and runs out only of sets. */
struct lc_vk_descriptor_pool {
    struct lc_vk_object object;
    VkAllocationCallbacks allocator;
    uint32_t sets_left;
    LIST_HEAD(, lc_vk_set) sets;
};

LC_VK_DEFINE_HANDLE(set, VkDescriptorSet)
LC_VK_DEFINE_HANDLE(descriptor_pool, VkDescriptorPool)
