/* VkDeviceMemory. */
#pragma once

#include "icd/core/object.h"
#include "memory/page_table.h"

struct lc_vk_device_memory {
    struct lc_vk_object object;
    struct lc_allocation *allocation;
    uint64_t charged_B; /* to the heap */
    bool is_mapped;
};

LC_VK_DEFINE_HANDLE(device_memory, VkDeviceMemory)

/* NULL for VK_NULL_HANDLE. */
static inline struct lc_allocation *lc_vk_allocation(VkDeviceMemory memory)
{
    return memory ? lc_vk_device_memory(memory)->allocation : NULL;
}

/* Binds an ordinary resource. If it does not fit there, logs an error and leaves it unbound. */
VkResult lc_vk_bind_memory(struct lc_page_table *table, VkDeviceMemory memory, uint64_t offset_B);

/* Gives the result of one of a call's binds to its VkBindMemoryStatus, if it has one, and to the call, which goes on
 * after a failure and returns the first. */
void lc_vk_report_bind(const void *chain, VkResult result, VkResult *overall);

void lc_vk_fill_memory_requirements(VkMemoryRequirements2 *requirements, uint64_t size_B, uint64_t alignment_B);
