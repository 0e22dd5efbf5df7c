#include "icd/command/queue.h"

#include "base/log.h"
#include "icd/command/buffer.h"
#include "icd/core/device.h"
#include "icd/resource/buffer.h"
#include "icd/resource/device_memory.h"
#include "icd/resource/image.h"
#include "icd/sync/fence.h"
#include "icd/sync/semaphore.h"

static lc_vk_describe_batch describe_binds;

/* The batch's arrays are constant only to the queue. */
#define APPEND(submission, array, count, type, ...)                                          \
    do {                                                                                     \
        type *items = (type *)(submission)->batch->array;                                    \
        LC_ARENA_PUSH(&(submission)->arena, items, (submission)->batch->count, __VA_ARGS__); \
        (submission)->batch->array = items;                                                  \
    } while (0)

static void remember(struct lc_vk_submission *submission, VkSemaphore semaphore)
{
    if (!lc_vk_semaphore(semaphore)->is_binary)
        return;
    /* The room comes first, since a saved state must not be lost. */
    LC_ARENA_PUSH(&submission->arena, submission->before, submission->use_count, (struct lc_vk_semaphore_state){0});
    submission->before[submission->use_count - 1] = lc_vk_semaphore_save(semaphore);
}

void lc_vk_add_wait(struct lc_vk_submission *submission, VkSemaphore semaphore, uint64_t value)
{
    remember(submission, semaphore);
    APPEND(submission, waits, wait_count, struct lc_sync_point, lc_vk_semaphore_wait_point(semaphore, value));
}

static void add_signal(struct lc_vk_submission *submission, VkSemaphore semaphore, uint64_t value)
{
    remember(submission, semaphore);
    APPEND(submission, signals, signal_count, struct lc_sync_point, lc_vk_semaphore_signal_point(semaphore, value));
}

void lc_vk_add_fence(struct lc_vk_submission *submission, VkFence fence)
{
    APPEND(submission, signals, signal_count, struct lc_sync_point, lc_vk_fence_point(fence));
}

static void add_commands(struct lc_vk_submission *submission, VkCommandBuffer handle)
{
    APPEND(submission, lists, list_count, struct lc_command_list, lc_vk_command_buffer(handle)->list);
}

struct call {
    struct lc_queue *queue;
    lc_vk_describe_batch *describe;
    const void *infos;
    uint32_t count;
    VkFence fence;
};

static VkResult submit_batches(struct lc_vk_submission *submission, const struct call *call)
{
    bool is_bind = call->describe == describe_binds;
    uint32_t count = call->count + (call->fence && (call->count == 0 || (is_bind && call->count > 1)));
    struct lc_batch *batches = LC_ARENA_NEW(&submission->arena, struct lc_batch, count);
    for (uint32_t i = 0; i < count; i++) {
        batches[i] =
            (struct lc_batch){.is_bind = is_bind, .continues_call = i > 0, .closes_call = is_bind && i == call->count};
        submission->batch = &batches[i];
        if (i < call->count)
            call->describe(submission, call->infos, i);
        if (call->fence && i + 1 == count)
            lc_vk_add_fence(submission, call->fence);
    }
    return lc_queue_submit(call->queue, batches, count);
}

static VkResult try_to_submit(struct lc_vk_submission *submission, const struct call *call)
{
    if (setjmp(*submission->arena.escape))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    return submit_batches(submission, call);
}

VkResult lc_vk_submit(VkQueue handle, lc_vk_describe_batch *describe, const void *infos, uint32_t count, VkFence fence)
{
    struct lc_vk_queue *queue = lc_vk_queue(handle);
    if (queue->device->features.maintenance5 && queue->device->core.sync.loss_is_told)
        return VK_ERROR_DEVICE_LOST;
    struct lc_vk_allocator allocator =
        lc_vk_allocator(&queue->device->allocator, NULL, VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);
    jmp_buf escape;
    struct lc_vk_submission submission = {.arena = {.escape = &escape, .allocator = &allocator.core},
                                          .keeps_stages = queue->device->core.settings.sanitize};
    VkResult result = try_to_submit(&submission, &(struct call){queue->core, describe, infos, count, fence});
    while (submission.use_count)
        (result == VK_SUCCESS ? lc_vk_semaphore_drop
                              : lc_vk_semaphore_restore)(&submission.before[--submission.use_count]);
    lc_arena_finish(&submission.arena);
    return result;
}

/* For the structures whose semaphores have their values in the pNext chain. */
static void add_semaphores(struct lc_vk_submission *submission, const void *chain, const VkSemaphore *waits,
                           uint32_t wait_count, const VkSemaphore *signals, uint32_t signal_count)
{
    const VkTimelineSemaphoreSubmitInfo *values = lc_vk_find(chain, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
    for (uint32_t i = 0; i < wait_count; i++)
        lc_vk_add_wait(submission, waits[i],
                       lc_vk_semaphore(waits[i])->is_binary ? 0 : values->pWaitSemaphoreValues[i]);
    for (uint32_t i = 0; i < signal_count; i++)
        add_signal(submission, signals[i],
                   lc_vk_semaphore(signals[i])->is_binary ? 0 : values->pSignalSemaphoreValues[i]);
}

static void describe_submit(struct lc_vk_submission *submission, const void *infos, uint32_t index)
{
    const VkSubmitInfo *info = (const VkSubmitInfo *)infos + index;
    add_semaphores(submission, info->pNext, info->pWaitSemaphores, info->waitSemaphoreCount, info->pSignalSemaphores,
                   info->signalSemaphoreCount);
    for (uint32_t i = 0; submission->keeps_stages && info->pWaitDstStageMask && i < info->waitSemaphoreCount; i++)
        APPEND(submission, wait_stages, wait_stage_count, VkPipelineStageFlags2, info->pWaitDstStageMask[i]);
    for (uint32_t i = 0; i < info->commandBufferCount; i++)
        add_commands(submission, info->pCommandBuffers[i]);
}

VkResult lc_vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo *infos, VkFence fence)
{
    return lc_vk_submit(queue, describe_submit, infos, count, fence);
}

static void describe_submit2(struct lc_vk_submission *submission, const void *infos, uint32_t index)
{
    const VkSubmitInfo2 *info = (const VkSubmitInfo2 *)infos + index;
    for (uint32_t i = 0; i < info->waitSemaphoreInfoCount; i++)
        lc_vk_add_wait(submission, info->pWaitSemaphoreInfos[i].semaphore, info->pWaitSemaphoreInfos[i].value);
    for (uint32_t i = 0; i < info->commandBufferInfoCount; i++)
        add_commands(submission, info->pCommandBufferInfos[i].commandBuffer);
    for (uint32_t i = 0; i < info->signalSemaphoreInfoCount; i++)
        add_signal(submission, info->pSignalSemaphoreInfos[i].semaphore, info->pSignalSemaphoreInfos[i].value);
    for (uint32_t i = 0; submission->keeps_stages && i < info->waitSemaphoreInfoCount; i++)
        APPEND(submission, wait_stages, wait_stage_count, VkPipelineStageFlags2,
               info->pWaitSemaphoreInfos[i].stageMask);
    for (uint32_t i = 0; submission->keeps_stages && i < info->signalSemaphoreInfoCount; i++)
        APPEND(submission, signal_stages, signal_stage_count, VkPipelineStageFlags2,
               info->pSignalSemaphoreInfos[i].stageMask);
}

VkResult lc_vkQueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2 *infos, VkFence fence)
{
    return lc_vk_submit(queue, describe_submit2, infos, count, fence);
}

/* This and the next return the end of what they wrote. */
static struct lc_range_bind *write_range_binds(struct lc_range_bind *to, struct lc_range_bind resource,
                                               const VkSparseMemoryBind *binds, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        to[i] = (struct lc_range_bind){
            .table = resource.table,
            .is_image = resource.is_image,
            .metadata_B = resource.metadata_B,
            .binds_metadata = binds[i].flags & VK_SPARSE_MEMORY_BIND_METADATA_BIT,
            .offset_B = binds[i].resourceOffset,
            .size_B = binds[i].size,
            .allocation = lc_vk_allocation(binds[i].memory),
            .allocation_offset_B = binds[i].memoryOffset,
        };
    }
    return to + count;
}

static struct lc_block_bind *write_block_binds(struct lc_block_bind *to, const VkSparseImageMemoryBindInfo *info)
{
    for (uint32_t i = 0; i < info->bindCount; i++) {
        to[i] = (struct lc_block_bind){
            .image = &lc_vk_image(info->image)->core,
            .lacks_residency_flag = !lc_vk_image(info->image)->partially_resident,
            .subresource = info->pBinds[i].subresource,
            .offset_px = info->pBinds[i].offset,
            .extent_px = info->pBinds[i].extent,
            .allocation = lc_vk_allocation(info->pBinds[i].memory),
            .allocation_offset_B = info->pBinds[i].memoryOffset,
        };
    }
    return to + info->bindCount;
}

static void write_binds(const void *data, struct lc_range_bind *ranges, struct lc_block_bind *blocks)
{
    const VkBindSparseInfo *info = data;
    for (uint32_t i = 0; i < info->bufferBindCount; i++) {
        const VkSparseBufferMemoryBindInfo *binds = &info->pBufferBinds[i];
        ranges = write_range_binds(ranges, (struct lc_range_bind){.table = &lc_vk_buffer(binds->buffer)->table},
                                   binds->pBinds, binds->bindCount);
    }
    for (uint32_t i = 0; i < info->imageOpaqueBindCount; i++) {
        const VkSparseImageOpaqueMemoryBindInfo *binds = &info->pImageOpaqueBinds[i];
        struct lc_vk_image *image = lc_vk_image(binds->image);
        struct lc_range_bind resource = {.table = &image->bindings[0].table,
                                         .is_image = true,
                                         .metadata_B = lc_image_metadata(&image->core)->metadata_size_B};
        ranges = write_range_binds(ranges, resource, binds->pBinds, binds->bindCount);
    }
    for (uint32_t i = 0; i < info->imageBindCount; i++)
        blocks = write_block_binds(blocks, &info->pImageBinds[i]);
}

static void describe_semaphores_of_binds(struct lc_vk_submission *submission, const void *infos, uint32_t index)
{
    const VkBindSparseInfo *info = (const VkBindSparseInfo *)infos + index;
    add_semaphores(submission, info->pNext, info->pWaitSemaphores, info->waitSemaphoreCount, info->pSignalSemaphores,
                   info->signalSemaphoreCount);
}

static void describe_binds(struct lc_vk_submission *submission, const void *infos, uint32_t index)
{
    const VkBindSparseInfo *info = (const VkBindSparseInfo *)infos + index;
    struct lc_batch *batch = submission->batch;
    describe_semaphores_of_binds(submission, infos, index);
    for (uint32_t i = 0; i < info->bufferBindCount; i++)
        batch->range_bind_count += info->pBufferBinds[i].bindCount;
    for (uint32_t i = 0; i < info->imageOpaqueBindCount; i++)
        batch->range_bind_count += info->pImageOpaqueBinds[i].bindCount;
    for (uint32_t i = 0; i < info->imageBindCount; i++)
        batch->block_bind_count += info->pImageBinds[i].bindCount;
    batch->write_binds = write_binds;
    batch->bind_data = info;
}

VkResult lc_vkQueueBindSparse(VkQueue queue, uint32_t count, const VkBindSparseInfo *infos, VkFence fence)
{
    for (uint32_t i = 0; i < count; i++) {
        if (!lc_vk_opaque_binds_fit(infos[i].pImageOpaqueBinds, infos[i].imageOpaqueBindCount))
            return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    if (lc_vk_queue(queue)->flags & VK_QUEUE_SPARSE_BINDING_BIT)
        return lc_vk_submit(queue, describe_binds, infos, count, fence);
    const char *rule = "the queue's family lacks VK_QUEUE_SPARSE_BINDING_BIT (VUID-vkQueueBindSparse-queuetype)";
    struct lc_checker *checker = lc_vk_queue(queue)->device->core.checker;
    if (!checker || !lc_check_refuse_queue(checker, lc_vk_queue(queue)->core, rule))
        lc_log_error("vkQueueBindSparse: the binds are skipped: %s", rule);
    return lc_vk_submit(queue, describe_semaphores_of_binds, infos, count, fence);
}

VkResult lc_vkQueueWaitIdle(VkQueue queue)
{
    return lc_queue_wait_idle(lc_vk_queue(queue)->core);
}
