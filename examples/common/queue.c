/* Batches of commands and of binds, and what orders them. */
#include "examples/common/vkx.h"

VkFence vkx_create_fence(struct vkx *vk)
{
    VkFence fence;
    VKX_CHECK(vkCreateFence(vk->device, &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, NULL, &fence));
    VKX_OWN(vk, FENCE, fence);
    return fence;
}

static VkSemaphore create_semaphore(struct vkx *vk, VkSemaphoreType type, uint64_t value)
{
    VkSemaphoreTypeCreateInfo kind = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, NULL, type, value};
    VkSemaphoreCreateInfo create = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &kind};
    VkSemaphore semaphore;
    VKX_CHECK(vkCreateSemaphore(vk->device, &create, NULL, &semaphore));
    VKX_OWN(vk, SEMAPHORE, semaphore);
    return semaphore;
}

VkSemaphore vkx_create_semaphore(struct vkx *vk)
{
    return create_semaphore(vk, VK_SEMAPHORE_TYPE_BINARY, 0);
}

VkSemaphore vkx_create_timeline(struct vkx *vk, uint64_t value)
{
    return create_semaphore(vk, VK_SEMAPHORE_TYPE_TIMELINE, value);
}

void vkx_wait(struct vkx *vk, struct vkx_point point)
{
    VkSemaphoreWaitInfo wait = {
        .sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
        .semaphoreCount = 1,
        .pSemaphores = &point.semaphore,
        .pValues = &point.value,
    };
    VKX_CHECK(vkWaitSemaphores(vk->device, &wait, UINT64_MAX));
}

/* A list of points as the parallel arrays that Vulkan takes. */
struct point_arrays {
    uint32_t count;
    VkSemaphore semaphores[VKX_MAX_POINTS];
    uint64_t values[VKX_MAX_POINTS];
    VkPipelineStageFlags stages[VKX_MAX_POINTS];
};

static struct point_arrays split_points(const struct vkx_point *points)
{
    struct point_arrays arrays = {0};
    for (uint32_t i = 0; i < VKX_MAX_POINTS && points[i].semaphore; i++) {
        arrays.semaphores[i] = points[i].semaphore;
        arrays.values[i] = points[i].value;
        arrays.stages[i] = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
        arrays.count++;
    }
    return arrays;
}

static VkTimelineSemaphoreSubmitInfo timeline_values(const struct point_arrays *wait, const struct point_arrays *signal)
{
    return (VkTimelineSemaphoreSubmitInfo){
        .sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
        .waitSemaphoreValueCount = wait->count,
        .pWaitSemaphoreValues = wait->values,
        .signalSemaphoreValueCount = signal->count,
        .pSignalSemaphoreValues = signal->values,
    };
}

void vkx_submit(struct vkx *vk, VkCommandBuffer commands, const struct vkx_sync *sync)
{
    struct point_arrays wait = split_points(sync->wait);
    struct point_arrays signal = split_points(sync->signal);
    VkTimelineSemaphoreSubmitInfo values = timeline_values(&wait, &signal);
    VkSubmitInfo batch = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .pNext = &values,
        .waitSemaphoreCount = wait.count,
        .pWaitSemaphores = wait.semaphores,
        .pWaitDstStageMask = wait.stages,
        .commandBufferCount = commands != VK_NULL_HANDLE,
        .pCommandBuffers = &commands,
        .signalSemaphoreCount = signal.count,
        .pSignalSemaphores = signal.semaphores,
    };
    VKX_CHECK(vkQueueSubmit((sync->queue ? sync->queue : vk->queue)->handle, 1, &batch, sync->fence));
}

static void queue_binds(struct vkx *vk, const struct vkx_binds *binds, const struct vkx_sync *sync)
{
    const struct vkx_queue *queue = sync->queue ? sync->queue : vkx_find_queue(vk, VK_QUEUE_SPARSE_BINDING_BIT, 0);
    if (!queue)
        vkx_fail("%s has no queue for sparse binding", vk->properties.deviceName);

    struct point_arrays wait = split_points(sync->wait);
    struct point_arrays signal = split_points(sync->signal);
    VkTimelineSemaphoreSubmitInfo values = timeline_values(&wait, &signal);
    VkBindSparseInfo batch = {
        .sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
        .pNext = &values,
        .waitSemaphoreCount = wait.count,
        .pWaitSemaphores = wait.semaphores,
        .bufferBindCount = binds->buffer.bindCount != 0,
        .pBufferBinds = &binds->buffer,
        .imageOpaqueBindCount = binds->opaque.bindCount != 0,
        .pImageOpaqueBinds = &binds->opaque,
        .imageBindCount = binds->image.bindCount != 0,
        .pImageBinds = &binds->image,
        .signalSemaphoreCount = signal.count,
        .pSignalSemaphores = signal.semaphores,
    };
    VKX_CHECK(vkQueueBindSparse(queue->handle, 1, &batch, sync->fence));
}

void vkx_bind_sparse(struct vkx *vk, const struct vkx_binds *binds, const struct vkx_sync *sync)
{
    if (sync) {
        queue_binds(vk, binds, sync);
        return;
    }
    VkFence fence = vkx_create_fence(vk);
    queue_binds(vk, binds, &(struct vkx_sync){.fence = fence});
    VKX_CHECK(vkWaitForFences(vk->device, 1, &fence, VK_TRUE, UINT64_MAX));
    vkx_destroy(vk, fence);
}
