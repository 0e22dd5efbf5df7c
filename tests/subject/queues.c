/* Submissions that lack a semaphore, or whose semaphore has the wrong stage or value. */
#include "tests/subject/stock.h"

static const struct vkx_queue *other_queue(void)
{
    return &vk->queues[vk->queue_count > 1];
}

static VkCommandBuffer record_upload(const struct vkx_queue *queue, VkBuffer to)
{
    VkCommandBuffer commands = vkx_begin_on(vk, queue);
    copy_bytes(commands, host_buffer("staging", GROUP_B).handle, to, GROUP_B);
    return commands;
}

static VkCommandBuffer record_read(VkBuffer from)
{
    VkCommandBuffer commands = vkx_begin(vk);
    read_words(commands, from, 0, GROUP_WORDS);
    return commands;
}

static void submission_order_alone(bool mended)
{
    VkBuffer mesh = device_buffer("mesh", GROUP_B).handle;
    VkCommandBuffer commands = record_upload(vk->queue, mesh);
    if (mended)
        vkx_barrier(commands);
    submit(commands, &(struct vkx_sync){0});
    submit(record_read(mesh), &(struct vkx_sync){0});
}

static void barrier_across_queues(bool mended)
{
    VkBuffer mesh = device_buffer("mesh", GROUP_B).handle;
    VkSemaphore uploaded = vkx_create_semaphore(vk);
    VkCommandBuffer commands = record_upload(other_queue(), mesh);
    vkx_barrier(commands);
    submit(commands, &(struct vkx_sync){other_queue(), .signal = {{uploaded}}});
    submit(record_read(mesh), &(struct vkx_sync){.wait = {{mended ? uploaded : VK_NULL_HANDLE}}});
}

static void wait_in_wrong_stage(bool mended)
{
    VkBuffer mesh = device_buffer("mesh", GROUP_B).handle;
    VkSemaphore uploaded = vkx_create_semaphore(vk);
    submit(record_upload(other_queue(), mesh), &(struct vkx_sync){other_queue(), .signal = {{uploaded}}});
    submit_in_stages(record_read(mesh), &(struct vkx_sync){.wait = {{uploaded}}},
                     mended ? STAGE(COMPUTE_SHADER) : STAGE(TRANSFER), 0);
}

static void signal_in_wrong_stage(bool mended)
{
    VkBuffer mesh = device_buffer("mesh", GROUP_B).handle;
    VkSemaphore uploaded = vkx_create_semaphore(vk);
    submit_in_stages(record_upload(other_queue(), mesh), &(struct vkx_sync){other_queue(), .signal = {{uploaded}}}, 0,
                     mended ? STAGE(TRANSFER) : STAGE(COMPUTE_SHADER));
    submit(record_read(mesh), &(struct vkx_sync){.wait = {{uploaded}}});
}

static void timeline_value_behind(bool mended)
{
    VkSemaphore uploads = vkx_create_timeline(vk, 0);
    VkBuffer meshes[] = {device_buffer("mesh 1", GROUP_B).handle, device_buffer("mesh 2", GROUP_B).handle};
    for (uint64_t i = 0; i < LC_COUNT(meshes); i++)
        submit(record_upload(other_queue(), meshes[i]),
               &(struct vkx_sync){other_queue(), .signal = {{uploads, i + 1}}});
    submit(record_read(meshes[1]), &(struct vkx_sync){.wait = {{uploads, mended ? 2 : 1}}});
}

static void producer_runs_ahead(bool mended)
{
    VkBuffer mesh = device_buffer("mesh", GROUP_B).handle;
    VkSemaphore produced = vkx_create_timeline(vk, 0), consumed = vkx_create_timeline(vk, 0);
    for (uint64_t frame = 1; frame <= 2; frame++) {
        submit(record_upload(other_queue(), mesh),
               &(struct vkx_sync){other_queue(), {{mended ? consumed : produced, frame - 1}}, {{produced, frame}}});
        submit(record_read(mesh), &(struct vkx_sync){NULL, {{produced, frame}}, {{consumed, frame}}});
    }
}

#define KIND "missing-barrier"

const struct mistake queue_mistakes[] = {
    {"submission-order-alone", KIND, submission_order_alone, "a submission relies on following an upload in its queue"},
    {"barrier-across-queues", KIND, barrier_across_queues, "a barrier is meant to order work on another queue"},
    {"wait-in-wrong-stage", KIND, wait_in_wrong_stage, "a wait names the producer's stage, not the consumer's"},
    {"signal-in-wrong-stage", KIND, signal_in_wrong_stage, "a signal's stage leaves out the upload"},
    {"timeline-value-behind", KIND, timeline_value_behind, "a wait is for the upload before the one that it needs"},
    {"producer-runs-ahead", KIND, producer_runs_ahead, "a producer overwrites what the consumer still reads"},
    {0},
};
