/* What orders a bind and work, and what does not; and waits that nothing can end. */
#include "tests/device/check/fixture.h"

enum { BLOCK = 3 };

struct stage {
    struct vkx_image image;
    VkCommandBuffer write;
    VkDeviceMemory memory;
};

static struct stage new_stage(void)
{
    struct stage stage = {new_image(VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT), .memory = new_memory(1)};
    bind_block(&stage.image, BLOCK, stage.memory, NULL);
    stage.write = record_use(WRITE_BY_COPY, &stage.image, BLOCK);
    return stage;
}

static void rebind(const struct stage *stage, struct vkx_sync sync)
{
    bind_block(&stage->image, BLOCK, stage->memory, &sync);
}

static void expect_race(bool races, const char *what)
{
    wait_idle();
    expect_findings(races ? "bind-race" : NULL, what);
}

static void try_timeline_values(void)
{
    for (uint64_t awaited = 1; awaited <= 3; awaited++) {
        struct stage stage = new_stage();
        VkSemaphore timeline = vkx_create_timeline(vk, 0);
        vkx_submit(vk, VK_NULL_HANDLE, &(struct vkx_sync){.signal = {{timeline, 1}}});
        vkx_submit(vk, stage.write, &(struct vkx_sync){.signal = {{timeline, 2}}});
        vkx_submit(vk, VK_NULL_HANDLE, &(struct vkx_sync){.signal = {{timeline, 3}}});
        rebind(&stage, (struct vkx_sync){.wait = {{timeline, awaited}}});
        expect_race(awaited < 2, "a timeline");
    }
}

static void try_polls(void)
{
    struct stage stage = new_stage();
    VkFence fence = vkx_create_fence(vk);
    rebind(&stage, (struct vkx_sync){.fence = fence});
    while (vkGetFenceStatus(vk->device, fence) == VK_NOT_READY)
        ;
    VkSemaphore timeline = vkx_create_timeline(vk, 0);
    vkx_submit(vk, stage.write, &(struct vkx_sync){.signal = {{timeline, 1}}});
    for (uint64_t value = 0; !value;)
        VKX_CHECK(vkGetSemaphoreCounterValue(vk->device, timeline, &value));
    rebind(&stage, (struct vkx_sync){0});
    expect_race(false, "polls");
}

static void try_fence_of_later_batch(void)
{
    for (int is_bind_first = 0; is_bind_first < 2; is_bind_first++) {
        struct stage stage = new_stage();
        VkFence fence = vkx_create_fence(vk);
        if (is_bind_first)
            rebind(&stage, (struct vkx_sync){0});
        else
            vkx_submit(vk, stage.write, &(struct vkx_sync){0});
        vkx_submit(vk, VK_NULL_HANDLE, &(struct vkx_sync){.fence = fence});
        VKX_CHECK(vkWaitForFences(vk->device, 1, &fence, VK_TRUE, UINT64_MAX));
        if (is_bind_first)
            vkx_submit(vk, stage.write, &(struct vkx_sync){0});
        else
            rebind(&stage, (struct vkx_sync){0});
        expect_race(is_bind_first, "the fence of a later submission");
    }
}

static void try_fence_of_a_call(void)
{
    struct stage stage = new_stage();
    VkSparseImageMemoryBind bind =
        vkx_block_bind(&stage.image, (VkExtent3D){BLOCK_PX, BLOCK_PX, 1}, 0, (VkOffset3D){1, 1});
    bind.memory = stage.memory;
    const VkBindSparseInfo batches[] = {
        {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, .imageBindCount = 1,
         .pImageBinds = &(VkSparseImageMemoryBindInfo){stage.image.handle, 1, &bind}},
        {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO},
    };
    VkFence fence = vkx_create_fence(vk);
    VKX_CHECK(vkQueueBindSparse(vk->queue->handle, 2, batches, fence));
    VKX_CHECK(vkWaitForFences(vk->device, 1, &fence, VK_TRUE, UINT64_MAX));
    vkx_submit(vk, stage.write, &(struct vkx_sync){0});
    expect_race(false, "the fence of two batches");
}

/* An event covers the commands before it, and not those after it. */
static void try_events(void)
{
    for (int is_set_first = 0; is_set_first < 2; is_set_first++) {
        struct stage stage = new_stage();
        VkEvent event = new_event();
        VkCommandBuffer set = vkx_begin_on(vk, vk->queue);
        vkCmdSetEvent(set, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
        VKX_CHECK(vkEndCommandBuffer(set));
        const VkCommandBuffer both[] = {is_set_first ? set : stage.write, is_set_first ? stage.write : set};
        const VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 2, .pCommandBuffers = both};
        VKX_CHECK(vkQueueSubmit(vk->queue->handle, 1, &info, VK_NULL_HANDLE));
        while (vkGetEventStatus(vk->device, event) == VK_EVENT_RESET)
            ;
        rebind(&stage, (struct vkx_sync){0});
        expect_race(is_set_first, "an event");
    }
}

/* The work is submitted first, and stops half way until the host has seen the bind. */
static void try_host_signal(void)
{
    struct stage stage = new_stage();
    VkEvent event = new_event();
    VkCommandBuffer wait = vkx_begin_on(vk, vk->queue);
    vkCmdWaitEvents(wait, 1, &event, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, NULL, 0, NULL,
                    0, NULL);
    VKX_CHECK(vkEndCommandBuffer(wait));
    vkx_submit(vk, wait, &(struct vkx_sync){0});
    vkx_submit(vk, stage.write, &(struct vkx_sync){0});
    rebind(&stage, (struct vkx_sync){.queue = &vk->queues[1]});
    VKX_CHECK(vkQueueWaitIdle(vk->queues[1].handle));
    VKX_CHECK(vkSetEvent(vk->device, event));
    expect_race(false, "an event that the host sets");
}

static void try_edges(void)
{
    for (int i = 0; i < 10; i++) {
        try_timeline_values();
        try_polls();
        try_fence_of_later_batch();
        try_fence_of_a_call();
        try_events();
        try_host_signal();
    }
}

CheckTest(edges, hold_when_queues_run_freely)
{
    try_edges();
}

CheckTest(edges, hold_when_binds_trail, "LACUNA_SEED=1")
{
    try_edges();
}

CheckTest(edges, hold_when_binds_overtake, "LACUNA_SEED=2")
{
    try_edges();
}

CheckTest(edges, hold_in_a_shuffled_order, "LACUNA_SEED=3")
{
    try_edges();
}

static void wait_for_unsignaled_semaphore(void)
{
    VkSemaphore semaphore = vkx_create_semaphore(vk);
    VkFence fence = vkx_create_fence(vk);
    name_object(VK_OBJECT_TYPE_SEMAPHORE, semaphore, "bound");
    vkx_submit(vk, VK_NULL_HANDLE, &(struct vkx_sync){.wait = {{semaphore}}});
    vkx_submit(vk, VK_NULL_HANDLE, &(struct vkx_sync){.fence = fence});
    VkResult result;
    while ((result = vkWaitForFences(vk->device, 1, &fence, VK_TRUE, 1000000)) == VK_TIMEOUT)
        ;
    cr_expect_eq(result, VK_ERROR_DEVICE_LOST);
    const char *finding = expect_findings("endless-wait", "a binary semaphore");
    expect_part(finding, "which is behind submission");
    expect_part(finding, "waits for semaphore \\\"bound\\\"");
    vkDestroyDevice(vk->device, NULL);
    vk = NULL;
}

CheckTest(endless_wait, for_a_binary_semaphore_loses_the_device)
{
    wait_for_unsignaled_semaphore();
}

CheckTest(endless_wait, is_found_under_a_seed, "LACUNA_SEED=3")
{
    wait_for_unsignaled_semaphore();
}
