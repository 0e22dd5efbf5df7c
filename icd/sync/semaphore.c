#include "icd/sync/semaphore.h"

#include "icd/core/device.h"

VkResult lc_vkCreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo *info,
                              const VkAllocationCallbacks *allocator, VkSemaphore *handle)
{
    struct lc_vk_semaphore *semaphore = lc_vk_child_create(device, allocator, sizeof *semaphore);
    if (!semaphore)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    const VkSemaphoreTypeCreateInfo *type = LC_VK_FIND(info, SEMAPHORE_TYPE_CREATE_INFO);
    semaphore->is_binary = !type || type->semaphoreType == VK_SEMAPHORE_TYPE_BINARY;
    semaphore->timeline.value = semaphore->is_binary ? 0 : type->initialValue;
    lc_vk_add_timeline(device, semaphore, &semaphore->timeline,
                       semaphore->is_binary ? LC_USE_BINARY_SEMAPHORE : LC_USE_TIMELINE_SEMAPHORE);
    *handle = lc_vk_semaphore_handle(semaphore);
    return VK_SUCCESS;
}

void lc_vkDestroySemaphore(VkDevice device, VkSemaphore handle, const VkAllocationCallbacks *allocator)
{
    lc_vk_forget(device, lc_vk_semaphore(handle), sizeof(struct lc_vk_semaphore));
    lc_vk_child_destroy(device, allocator, lc_vk_semaphore(handle));
}

struct lc_sync_point lc_vk_semaphore_wait_point(VkSemaphore handle, uint64_t value)
{
    struct lc_vk_semaphore *semaphore = lc_vk_semaphore(handle);
    if (semaphore->has_imported_signal) {
        semaphore->has_imported_signal = false;
        return (struct lc_sync_point){&semaphore->timeline, 0};
    }
    if (semaphore->is_binary) {
        /* The last signal that was submitted; or the next, if a wait has used that one up. */
        uint64_t last_signal = semaphore->last_signal;
        value = LC_MAX(last_signal, semaphore->last_wait + 1);
        semaphore->last_wait = value;
    }
    return (struct lc_sync_point){&semaphore->timeline, value};
}

struct lc_sync_point lc_vk_semaphore_signal_point(VkSemaphore handle, uint64_t value)
{
    struct lc_vk_semaphore *semaphore = lc_vk_semaphore(handle);
    return (struct lc_sync_point){&semaphore->timeline, semaphore->is_binary ? ++semaphore->last_signal : value};
}

struct lc_vk_semaphore_state lc_vk_semaphore_save(VkSemaphore handle)
{
    struct lc_vk_semaphore *semaphore = lc_vk_semaphore(handle);
    return (struct lc_vk_semaphore_state){semaphore, semaphore->last_signal, semaphore->last_wait,
                                          semaphore->has_imported_signal};
}

void lc_vk_semaphore_restore(const struct lc_vk_semaphore_state *state)
{
    state->semaphore->last_signal = state->last_signal;
    state->semaphore->last_wait = state->last_wait;
    state->semaphore->has_imported_signal = state->has_imported_signal;
}

VkResult lc_vkGetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore, uint64_t *value)
{
    *value = lc_sync_read(&lc_vk_device(device)->core.sync, &lc_vk_semaphore(semaphore)->timeline);
    return lc_sync_tells_loss(&lc_vk_device(device)->core.sync) ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

VkResult lc_vkSignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo *info)
{
    lc_sync_signal(&lc_vk_device(device)->core.sync, lc_vk_semaphore_signal_point(info->semaphore, info->value));
    return VK_SUCCESS;
}

VkResult lc_vkWaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo *info, uint64_t timeout_ns)
{
    const VkAllocationCallbacks *allocator = &lc_vk_device(device)->allocator;
    struct lc_sync_point *points =
        lc_vk_alloc(allocator, NULL, info->semaphoreCount * sizeof *points, VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);
    if (!points)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < info->semaphoreCount; i++)
        points[i] = lc_vk_semaphore_wait_point(info->pSemaphores[i], info->pValues[i]);
    enum lc_wait_mode mode = info->flags & VK_SEMAPHORE_WAIT_ANY_BIT ? LC_WAIT_ANY : LC_WAIT_ALL;
    VkResult result = lc_sync_wait(&lc_vk_device(device)->core.sync, points, info->semaphoreCount, mode, timeout_ns);
    lc_vk_free(allocator, NULL, points);
    return result;
}
