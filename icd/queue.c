#include "icd/queue.h"
#include "base/log.h"

#include "base/arena.h"
#include "icd/buffer.h"
#include "icd/command/buffer.h"
#include "icd/device.h"
#include "icd/device_memory.h"
#include "icd/fence.h"
#include "icd/image.h"
#include "icd/semaphore.h"

/* A batch in the making. Running out of memory jumps to the arena's escape. */
struct submission {
    struct lc_arena arena;
    struct lc_batch batch;
};

/* Fills in the batch for element `index` of the array that a queue command was given. */
typedef void describe_batch(struct submission *submission, const void *infos, uint32_t index);

static describe_batch describe_binds;

static VkResult lose_device(struct lc_vk_queue *queue)
{
    lc_device_lose(&queue->device->core, "work could not be submitted to a queue");
    return VK_ERROR_DEVICE_LOST;
}

VkResult lc_vk_queue_submit(struct lc_vk_queue *queue, const struct lc_batch *batch)
{
    VkResult result = lc_queue_submit(queue->core, batch);
    return result == VK_SUCCESS || result == VK_ERROR_DEVICE_LOST ? result : lose_device(queue);
}

/* The batch's arrays are constant only to the queue. */
#define APPEND(submission, array, count, type, ...)                                         \
    do {                                                                                    \
        type *items = (type *)(submission)->batch.array;                                    \
        LC_ARENA_PUSH(&(submission)->arena, items, (submission)->batch.count, __VA_ARGS__); \
        (submission)->batch.array = items;                                                  \
    } while (0)

static void add_wait(struct submission *submission, VkSemaphore semaphore, uint64_t value)
{
    APPEND(submission, waits, wait_count, struct lc_sync_point, lc_vk_semaphore_wait_point(semaphore, value));
}

static void add_signal(struct submission *submission, struct lc_sync_point point)
{
    APPEND(submission, signals, signal_count, struct lc_sync_point, point);
}

static void add_commands(struct submission *submission, VkCommandBuffer handle)
{
    APPEND(submission, lists, list_count, const struct lc_command_list *, &lc_vk_command_buffer(handle)->list);
}

static VkResult submit_batches(struct lc_vk_queue *queue, struct submission *submission, describe_batch *describe,
                               const void *infos, uint32_t count, VkFence fence)
{
    VkResult result = VK_SUCCESS;
    bool is_bind = describe == describe_binds;
    uint32_t batch_count = count + (fence && (count == 0 || (is_bind && count > 1)));
    for (uint32_t i = 0; i < batch_count && result == VK_SUCCESS; i++) {
        submission->batch =
            (struct lc_batch){.is_bind = is_bind, .continues_call = i > 0, .closes_call = is_bind && i == count};
        if (i < count)
            describe(submission, infos, i);
        if (fence && i + 1 == batch_count)
            add_signal(submission, lc_vk_fence_point(fence));
        result = lc_vk_queue_submit(queue, &submission->batch);
    }
    return result;
}

static VkResult submit_or_lose(struct lc_vk_queue *queue, struct submission *submission, describe_batch *describe,
                               const void *infos, uint32_t count, VkFence fence)
{
    if (setjmp(*submission->arena.escape))
        return lose_device(queue);
    return submit_batches(queue, submission, describe, infos, count, fence);
}

static VkResult submit(VkQueue queue, describe_batch *describe, const void *infos, uint32_t count, VkFence fence)
{
    jmp_buf escape;
    struct submission submission = {.arena.escape = &escape};
    VkResult result = submit_or_lose(lc_vk_queue(queue), &submission, describe, infos, count, fence);
    lc_arena_finish(&submission.arena);
    return result;
}

/* For the structures whose semaphores have their values in the pNext chain. */
static void add_semaphores(struct submission *submission, const void *chain, const VkSemaphore *waits,
                           uint32_t wait_count, const VkSemaphore *signals, uint32_t signal_count)
{
    const VkTimelineSemaphoreSubmitInfo *values = lc_vk_find(chain, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
    for (uint32_t i = 0; i < wait_count; i++)
        add_wait(submission, waits[i], lc_vk_semaphore(waits[i])->is_binary ? 0 : values->pWaitSemaphoreValues[i]);
    for (uint32_t i = 0; i < signal_count; i++) {
        uint64_t value = lc_vk_semaphore(signals[i])->is_binary ? 0 : values->pSignalSemaphoreValues[i];
        add_signal(submission, lc_vk_semaphore_signal_point(signals[i], value));
    }
}

static void describe_submit(struct submission *submission, const void *infos, uint32_t index)
{
    const VkSubmitInfo *info = (const VkSubmitInfo *)infos + index;
    add_semaphores(submission, info->pNext, info->pWaitSemaphores, info->waitSemaphoreCount, info->pSignalSemaphores,
                   info->signalSemaphoreCount);
    for (uint32_t i = 0; i < info->commandBufferCount; i++)
        add_commands(submission, info->pCommandBuffers[i]);
}

VkResult lc_vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo *infos, VkFence fence)
{
    return submit(queue, describe_submit, infos, count, fence);
}

static void describe_submit2(struct submission *submission, const void *infos, uint32_t index)
{
    const VkSubmitInfo2 *info = (const VkSubmitInfo2 *)infos + index;
    for (uint32_t i = 0; i < info->waitSemaphoreInfoCount; i++)
        add_wait(submission, info->pWaitSemaphoreInfos[i].semaphore, info->pWaitSemaphoreInfos[i].value);
    for (uint32_t i = 0; i < info->commandBufferInfoCount; i++)
        add_commands(submission, info->pCommandBufferInfos[i].commandBuffer);
    for (uint32_t i = 0; i < info->signalSemaphoreInfoCount; i++) {
        const VkSemaphoreSubmitInfo *signal = &info->pSignalSemaphoreInfos[i];
        add_signal(submission, lc_vk_semaphore_signal_point(signal->semaphore, signal->value));
    }
}

VkResult lc_vkQueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2 *infos, VkFence fence)
{
    return submit(queue, describe_submit2, infos, count, fence);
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

static void describe_semaphores_of_binds(struct submission *submission, const void *infos, uint32_t index)
{
    const VkBindSparseInfo *info = (const VkBindSparseInfo *)infos + index;
    add_semaphores(submission, info->pNext, info->pWaitSemaphores, info->waitSemaphoreCount, info->pSignalSemaphores,
                   info->signalSemaphoreCount);
}

static void describe_binds(struct submission *submission, const void *infos, uint32_t index)
{
    const VkBindSparseInfo *info = (const VkBindSparseInfo *)infos + index;
    struct lc_batch *batch = &submission->batch;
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
    if (lc_vk_queue(queue)->flags & VK_QUEUE_SPARSE_BINDING_BIT)
        return submit(queue, describe_binds, infos, count, fence);
    const char *rule = "the queue's family lacks VK_QUEUE_SPARSE_BINDING_BIT (VUID-vkQueueBindSparse-queuetype)";
    struct lc_checker *checker = lc_vk_queue(queue)->device->core.checker;
    if (!checker || !lc_check_refuse_queue(checker, lc_vk_queue(queue)->core, rule))
        lc_log_error("vkQueueBindSparse: the binds are skipped: %s", rule);
    return submit(queue, describe_semaphores_of_binds, infos, count, fence);
}

VkResult lc_vkQueueWaitIdle(VkQueue queue)
{
    return lc_queue_wait_idle(lc_vk_queue(queue)->core);
}
