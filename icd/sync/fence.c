#include "icd/sync/fence.h"

#include "icd/core/device.h"

VkResult lc_vkCreateFence(VkDevice device, const VkFenceCreateInfo *info, const VkAllocationCallbacks *allocator,
                          VkFence *handle)
{
    struct lc_vk_fence *fence = lc_vk_child_create(device, allocator, sizeof *fence);
    if (!fence)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    fence->timeline.value = (info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0;
    lc_vk_add_timeline(device, fence, &fence->timeline, LC_USE_FENCE);
    *handle = lc_vk_fence_handle(fence);
    return VK_SUCCESS;
}

void lc_vkDestroyFence(VkDevice device, VkFence handle, const VkAllocationCallbacks *allocator)
{
    lc_vk_forget(device, lc_vk_fence(handle), sizeof(struct lc_vk_fence));
    lc_vk_child_destroy(device, allocator, lc_vk_fence(handle));
}

VkResult lc_vkResetFences(VkDevice device, uint32_t count, const VkFence *fences)
{
    for (uint32_t i = 0; i < count; i++)
        lc_vk_fence(fences[i])->timeline.value = 0;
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
