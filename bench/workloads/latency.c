/* Opening a device, and getting an answer from its queue. The first draw is in scene.c. */
#include "bench/workload.h"

/* So a run's milliseconds are a trip's microseconds. */
enum { TRIPS = 1000 };

struct trip {
    VkCommandBuffer commands;
    VkFence fence;
};

static void run_trips(const struct job *job)
{
    const struct trip *trip = job->run_data;
    for (uint32_t i = 0; i < TRIPS; i++) {
        vkx_submit(job->vk, trip->commands, &(struct vkx_sync){.fence = trip->fence});
        VKX_CHECK(vkWaitForFences(job->vk->device, 1, &trip->fence, VK_TRUE, UINT64_MAX));
        VKX_CHECK(vkResetFences(job->vk->device, 1, &trip->fence));
    }
}

static void prepare_trips(struct job *job, VkCommandBuffer commands)
{
    struct trip *trip = vkx_calloc(1, sizeof(*trip));
    *trip = (struct trip){commands, vkx_create_fence(job->vk)};
    job->run = run_trips;
    job->run_data = trip;
}

static void prepare_empty(struct job *job)
{
    VkCommandBuffer commands = vkx_begin(job->vk);
    VKX_CHECK(vkEndCommandBuffer(commands));
    prepare_trips(job, commands);
}

static void prepare_tiny(struct job *job)
{
    job_create_floats(job, 1);
    vkCmdUpdateBuffer(job->commands, job->floats.handle, 0, sizeof(float), &(float){1});
    prepare_trips(job, job->commands);
}

const struct workload startup_workload = {
    .name = "startup",
    .kind = "latency",
    .summary = "creating an instance, which loads the driver, and a device with all its queues",
    .timed = TIMED_OPENING,
};

const struct workload empty_submit_workload = {
    .name = "empty-submit",
    .kind = "latency",
    .summary = "1,000 times: submit an empty command buffer, and wait for its fence",
    .prepare = prepare_empty,
};

const struct workload tiny_submit_workload = {
    .name = "tiny-submit",
    .kind = "latency",
    .summary = "the same with a command that writes one word",
    .prepare = prepare_tiny,
};
