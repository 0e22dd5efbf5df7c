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
    const VkExportSemaphoreCreateInfo *export = LC_VK_FIND(info, EXPORT_SEMAPHORE_CREATE_INFO);
    bool is_shared = export && export->handleTypes & VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
    enum lc_payload_kind kind = semaphore->is_binary ? LC_PAYLOAD_BINARY_SEMAPHORE : LC_PAYLOAD_TIMELINE_SEMAPHORE;
    VkResult result = lc_vk_payloads_init(device, semaphore, &semaphore->payloads, kind, is_shared,
                                          semaphore->is_binary ? 0 : type->initialValue);
    if (result == VK_SUCCESS)
        *handle = lc_vk_semaphore_handle(semaphore);
    else
        lc_vk_child_destroy(device, allocator, semaphore);
    return result;
}

void lc_vkDestroySemaphore(VkDevice device, VkSemaphore handle, const VkAllocationCallbacks *allocator)
{
    lc_vk_forget(device, lc_vk_semaphore(handle), sizeof(struct lc_vk_semaphore));
    if (handle)
        lc_vk_payloads_finish(&lc_vk_semaphore(handle)->payloads);
    lc_vk_child_destroy(device, allocator, lc_vk_semaphore(handle));
}

struct lc_sync_point lc_vk_semaphore_wait_point(VkSemaphore handle, uint64_t value)
{
    struct lc_vk_payloads *payloads = &lc_vk_semaphore(handle)->payloads;
    if (!lc_vk_semaphore(handle)->is_binary)
        return lc_vk_payload_point(payloads, value);
    if (!payloads->temporary.is_signal) {
        /* The last signal that was submitted; or the next, if a wait has used that one up. */
        struct lc_payload *payload = lc_vk_payload(payloads);
        uint64_t last_signal = payload->last_signal;
        value = LC_MAX(last_signal, payload->last_wait + 1);
        payload->last_wait = value;
    }
    struct lc_sync_point point = lc_vk_payload_point(payloads, value);
    lc_vk_set_temporary_payload(payloads, (struct lc_vk_temporary_payload){0});
    return point;
}

struct lc_sync_point lc_vk_semaphore_signal_point(VkSemaphore handle, uint64_t value)
{
    struct lc_vk_payloads *payloads = &lc_vk_semaphore(handle)->payloads;
    payloads->temporary.is_signal = false; /* only a program that signals twice in a row has one here */
    return lc_vk_payload_point(payloads,
                               lc_vk_semaphore(handle)->is_binary ? ++lc_vk_payload(payloads)->last_signal : value);
}

struct lc_vk_semaphore_state lc_vk_semaphore_save(VkSemaphore handle)
{
    struct lc_vk_payloads *payloads = &lc_vk_semaphore(handle)->payloads;
    const struct lc_payload *payload = lc_vk_payload(payloads);
    lc_shared_timeline_ref(payloads->temporary.shared);
    return (struct lc_vk_semaphore_state){payloads, payload->last_signal, payload->last_wait, payloads->temporary};
}

void lc_vk_semaphore_restore(const struct lc_vk_semaphore_state *state)
{
    lc_vk_set_temporary_payload(state->payloads, state->temporary);
    struct lc_payload *payload = lc_vk_payload(state->payloads);
    payload->last_signal = state->last_signal;
    payload->last_wait = state->last_wait;
}

void lc_vk_semaphore_drop(const struct lc_vk_semaphore_state *state)
{
    lc_shared_timeline_unref(state->temporary.shared);
}

VkResult lc_vkGetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore, uint64_t *value)
{
    *value =
        lc_sync_read(&lc_vk_device(device)->core.sync, lc_vk_payload_point(&lc_vk_semaphore(semaphore)->payloads, 0));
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
