#include "icd/sync/fence.h"

#include "icd/core/device.h"

VkResult lc_vkCreateFence(VkDevice device, const VkFenceCreateInfo *info, const VkAllocationCallbacks *allocator,
                          VkFence *handle)
{
    struct lc_vk_fence *fence = lc_vk_child_create(device, allocator, sizeof *fence);
    if (!fence)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    const VkExportFenceCreateInfo *export = LC_VK_FIND(info, EXPORT_FENCE_CREATE_INFO);
    bool is_shared = export && export->handleTypes & VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
    VkResult result = lc_vk_payloads_init(device, fence, &fence->payloads, LC_PAYLOAD_FENCE, is_shared,
                                          (info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0);
    if (result == VK_SUCCESS)
        *handle = lc_vk_fence_handle(fence);
    else
        lc_vk_child_destroy(device, allocator, fence);
    return result;
}

void lc_vkDestroyFence(VkDevice device, VkFence handle, const VkAllocationCallbacks *allocator)
{
    lc_vk_forget(device, lc_vk_fence(handle), sizeof(struct lc_vk_fence));
    if (handle)
        lc_vk_payloads_finish(&lc_vk_fence(handle)->payloads);
    lc_vk_child_destroy(device, allocator, lc_vk_fence(handle));
}

VkResult lc_vkResetFences(VkDevice device, uint32_t count, const VkFence *fences)
{
    for (uint32_t i = 0; i < count; i++) {
        struct lc_vk_payloads *payloads = &lc_vk_fence(fences[i])->payloads;
        lc_vk_set_temporary_payload(payloads, (struct lc_vk_temporary_payload){0});
        lc_vk_payload(payloads)->timeline.value = 0;
    }
    return VK_SUCCESS;
}

VkResult lc_vkGetFenceStatus(VkDevice device, VkFence fence)
{
    if (lc_sync_tells_loss(&lc_vk_device(device)->core.sync))
        return VK_ERROR_DEVICE_LOST;
    return lc_sync_poll(&lc_vk_device(device)->core.sync, lc_vk_fence_point(fence)) ? VK_SUCCESS : VK_NOT_READY;
}

VkResult lc_vkWaitForFences(VkDevice device, uint32_t count, const VkFence *fences, VkBool32 all, uint64_t timeout_ns)
{
    const VkAllocationCallbacks *allocator = &lc_vk_device(device)->allocator;
    struct lc_sync_point *points =
        lc_vk_alloc(allocator, NULL, count * sizeof *points, VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);
    if (!points)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < count; i++)
        points[i] = lc_vk_fence_point(fences[i]);
    VkResult result =
        lc_sync_wait(&lc_vk_device(device)->core.sync, points, count, all ? LC_WAIT_ALL : LC_WAIT_ANY, timeout_ns);
    lc_vk_free(allocator, NULL, points);
    return result;
}
