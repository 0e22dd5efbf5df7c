/* Fences, semaphores and events order submissions and bind batches, on every queue. */
#include "tests/support/buffer_model.h"

#include <pthread.h>

/* Long enough for a queue that wrongly runs ahead to get there. A correct one passes however slow the machine is. */
static const uint64_t pause_ns = 30000000;

static bool stays_pending(VkFence fence)
{
    return vkWaitForFences(vk->device, 1, &fence, VK_TRUE, pause_ns) == VK_TIMEOUT;
}

static void wait_for(VkFence fence)
{
    VKX_CHECK(vkWaitForFences(vk->device, 1, &fence, VK_TRUE, UINT64_MAX));
}

static void signal_from_host(VkSemaphore timeline, uint64_t value)
{
    /* Version 1.3.239 of the layer takes the host's previous signal for one that is still pending. */
    test_waive("VUID-VkSemaphoreSignalInfo-value-03259");
    VKX_CHECK(vkSignalSemaphore(
        vk->device, &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, timeline, value}));
}

static uint64_t value_of(VkSemaphore timeline)
{
    uint64_t value = 0;
    VKX_CHECK(vkGetSemaphoreCounterValue(vk->device, timeline, &value));
    return value;
}

/* Commands that copy the first word of a page to word `index` of `out`. */
static VkCommandBuffer record_peek(const struct vkx_queue *queue, VkBuffer buffer, uint32_t page, VkBuffer out,
                                   uint32_t index)
{
    VkCommandBuffer commands = vkx_begin_on(vk, queue);
    vkCmdCopyBuffer(commands, buffer, out, 1,
                    &(VkBufferCopy){page * TEST_PAGE_B, index * sizeof(uint32_t), sizeof(uint32_t)});
    vkx_barrier(commands);
    VKX_CHECK(vkEndCommandBuffer(commands));
    return commands;
}

/* The bind is gone when this returns, so the driver must have copied it. */
static void queue_bind(struct test_sparse_buffer *buffer, uint32_t page, int32_t pool_pg, const struct vkx_sync *sync)
{
    static _Thread_local VkSparseMemoryBind bind;
    bind = test_note_pages(buffer, page, 1, pool_pg);
    vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {buffer->buffer.handle, 1, &bind}}, sync);
    bind = (VkSparseMemoryBind){0};
}

static struct test_sparse_buffer *unbound_buffer(uint32_t size_pg, uint32_t pool_pg)
{
    return test_create_sparse_buffer(test_create_pool(pool_pg, &(struct test_random){1}), size_pg * TEST_PAGE_B, 0);
}

DriverTest(ordering, fences_wait_for_any_or_all_and_reset)
{
    VkSemaphore gate = vkx_create_timeline(vk, 0);
    VkFence fences[] = {vkx_create_fence(vk), vkx_create_fence(vk)};
    for (uint64_t round = 1; round <= 2; round++) {
        cr_assert_eq(vkGetFenceStatus(vk->device, fences[1]), VK_NOT_READY);
        vkx_submit(vk, NULL, &(struct vkx_sync){.fence = fences[1]});
        vkx_submit(vk, NULL, &(struct vkx_sync){.wait = {{gate, round}}, .fence = fences[0]});
        cr_assert_eq(vkWaitForFences(vk->device, 2, fences, VK_FALSE, UINT64_MAX), VK_SUCCESS);
        cr_assert_eq(vkWaitForFences(vk->device, 2, fences, VK_TRUE, pause_ns), VK_TIMEOUT);
        cr_assert_eq(vkWaitForFences(vk->device, 1, fences, VK_TRUE, 0), VK_TIMEOUT);
        signal_from_host(gate, round);
        cr_assert_eq(vkWaitForFences(vk->device, 2, fences, VK_TRUE, UINT64_MAX), VK_SUCCESS);
        cr_assert_eq(vkGetFenceStatus(vk->device, fences[0]), VK_SUCCESS);
        VKX_CHECK(vkResetFences(vk->device, 2, fences));
    }
}

DriverTest(ordering, a_timeline_releases_waits_up_to_its_value)
{
    const uint64_t start = UINT64_C(5) << 32;
    VkSemaphore timelines[] = {vkx_create_timeline(vk, start), vkx_create_timeline(vk, 0)};
    for (uint64_t i = 1; i <= 3; i++)
        vkx_submit(vk, NULL,
                   &(struct vkx_sync){.wait = {{timelines[0], start + 10 * i}}, .signal = {{timelines[1], i}}});
    signal_from_host(timelines[0], start + 25);

    VkSemaphoreWaitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                NULL,
                                VK_SEMAPHORE_WAIT_ANY_BIT,
                                2,
                                timelines,
                                (uint64_t[]){start + 26, 2}};
    cr_assert_eq(vkWaitSemaphores(vk->device, &wait, UINT64_MAX), VK_SUCCESS);
    wait.flags = 0;
    cr_assert_eq(vkWaitSemaphores(vk->device, &wait, pause_ns), VK_TIMEOUT);
    cr_assert_eq(value_of(timelines[1]), 2);
    signal_from_host(timelines[0], start + 30);
    vkx_wait(vk, (struct vkx_point){timelines[1], 3});
}

DriverTest(ordering, events_carry_state_between_the_host_and_commands)
{
    VkEvent events[2];
    for (uint32_t i = 0; i < 2; i++) {
        VKX_CHECK(
            vkCreateEvent(vk->device, &(VkEventCreateInfo){VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}, NULL, &events[i]));
        VKX_OWN(vk, EVENT, events[i]);
    }
    VKX_CHECK(vkSetEvent(vk->device, events[0]));
    cr_assert_eq(vkGetEventStatus(vk->device, events[0]), VK_EVENT_SET);
    cr_assert_eq(vkGetEventStatus(vk->device, events[1]), VK_EVENT_RESET);

    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdWaitEvents(commands, 1, events, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, NULL, 0,
                    NULL, 0, NULL);
    vkCmdSetEvent(commands, events[1], VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    vkx_barrier(commands);
    vkCmdResetEvent(commands, events[0], VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    vkx_finish(vk, commands);
    cr_assert_eq(vkGetEventStatus(vk->device, events[0]), VK_EVENT_RESET);
    cr_assert_eq(vkGetEventStatus(vk->device, events[1]), VK_EVENT_SET);
}

DriverTest(ordering, a_bind_returns_at_once_and_happens_after_its_wait)
{
    struct test_sparse_buffer *buffer = unbound_buffer(1, 2);
    test_bind_pages(buffer, 0, 1, 0);
    uint32_t expected[2] = {test_read_word(buffer, 0)};
    struct vkx_buffer out = test_buffer(NULL, sizeof(expected));
    VkCommandBuffer before = record_peek(vk->queue, buffer->buffer.handle, 0, out.handle, 0);
    VkCommandBuffer after = record_peek(vk->queue, buffer->buffer.handle, 0, out.handle, 1);

    VkSemaphore timeline = vkx_create_timeline(vk, 0);
    VkFence bound = vkx_create_fence(vk);
    const struct vkx_queue *binder = &vk->queues[vk->queue_count - 1];
    queue_bind(buffer, 0, 1, &(struct vkx_sync){binder, {{timeline, 1}}, {{timeline, 2}}, bound});
    expected[1] = test_read_word(buffer, 0);
    cr_assert(stays_pending(bound));

    vkx_submit(vk, before, &(struct vkx_sync){.signal = {{timeline, 1}}});
    vkx_submit(vk, after, &(struct vkx_sync){.wait = {{timeline, 2}}, .signal = {{timeline, 3}}});
    vkx_wait(vk, (struct vkx_point){timeline, 3});
    wait_for(bound);
    test_check_words(out.data, expected, 2, "before and after");
}

/* Vulkan does not promise this, but Zink in Mesa 22 uses a buffer without waiting for its binds. */
DriverTest(ordering, a_small_bind_with_nothing_to_wait_for_is_done_when_the_call_returns)
{
    enum { PAGES = 50 };
    struct test_sparse_buffer *buffer = unbound_buffer(PAGES, PAGES);
    for (uint32_t page = 0; page < PAGES; page++) {
        VkFence fence = vkx_create_fence(vk);
        queue_bind(buffer, page, (int32_t)page, &(struct vkx_sync){.fence = fence});
        cr_assert_eq(vkGetFenceStatus(vk->device, fence), VK_SUCCESS, "page %u", page);
    }
    test_check_buffer(buffer, "after the binds");
}

DriverTest(ordering, the_batches_of_a_queue_run_in_order)
{
    enum { BATCHES = 50 };
    struct test_sparse_buffer *buffer = unbound_buffer(4, 8);
    VkSemaphore gate = vkx_create_timeline(vk, 0);
    VkFence last = vkx_create_fence(vk);
    struct test_random random = {2};
    for (uint32_t i = 0; i < BATCHES; i++) {
        queue_bind(buffer, test_random_below(&random, 4), test_random_between(&random, TEST_UNBIND, 7),
                   &(struct vkx_sync){.wait = {{i ? VK_NULL_HANDLE : gate, 1}},
                                      .fence = i == BATCHES - 1 ? last : VK_NULL_HANDLE});
    }
    cr_assert(stays_pending(last));
    signal_from_host(gate, 1);
    wait_for(last);
    test_check_buffer(buffer, "after all batches");
}

/* Each step binds on one queue and reads on another, which may be of any family. */
static void check_relay(bool binary)
{
    enum { STEPS = 49, POOL_PG = 5 };
    struct test_sparse_buffer *buffer = unbound_buffer(1, POOL_PG);
    uint32_t expected[STEPS];
    struct vkx_buffer out = test_buffer(NULL, sizeof(expected));
    VkSemaphore timeline = vkx_create_timeline(vk, 0);
    VkSemaphore binaries[] = {vkx_create_semaphore(vk), vkx_create_semaphore(vk)};

    struct vkx_point previous = {timeline, 1};
    for (uint32_t i = 0; i < STEPS; i++) {
        struct vkx_point bound = {binary ? binaries[0] : timeline, 2 * i + 2};
        struct vkx_point read = {binary && i < STEPS - 1 ? binaries[1] : timeline, 2 * i + 3};
        const struct vkx_queue *reader = &vk->queues[i / vk->queue_count % vk->queue_count];
        /* A wait for a binary semaphore may only be submitted once nothing can hold back its signal. */
        if (binary && i == 0)
            signal_from_host(timeline, 1);
        queue_bind(buffer, 0, (int32_t)(i % (POOL_PG + 1)) - 1,
                   &(struct vkx_sync){&vk->queues[i % vk->queue_count], {previous}, {bound}});
        expected[i] = test_read_word(buffer, 0);
        vkx_submit(vk, record_peek(reader, buffer->buffer.handle, 0, out.handle, i),
                   &(struct vkx_sync){reader, {bound}, {read}});
        previous = read;
    }
    if (!binary)
        signal_from_host(timeline, 1);
    vkx_wait(vk, previous);
    test_check_words(out.data, expected, STEPS, "steps");
}

DriverTest(ordering, a_timeline_relays_binds_and_reads_across_all_queues)
{
    check_relay(false);
}

DriverTest(ordering, binary_semaphores_relay_binds_and_reads_across_all_queues)
{
    check_relay(true);
}

DriverTest(ordering, empty_batches_still_wait_and_signal)
{
    VkSemaphore timeline = vkx_create_timeline(vk, 0);
    VkFence fence = vkx_create_fence(vk);
    vkx_bind_sparse(vk, &(struct vkx_binds){0}, &(struct vkx_sync){vk->queue, {{timeline, 1}}, {{timeline, 2}}});
    VKX_CHECK(vkQueueBindSparse(vk->queue->handle, 0, NULL, fence));
    cr_assert(stays_pending(fence));
    cr_assert_eq(value_of(timeline), 0);
    signal_from_host(timeline, 1);
    wait_for(fence);
    cr_assert_eq(value_of(timeline), 2);
}

DriverTest(ordering, one_call_takes_several_batches_and_a_device_group_of_one)
{
    struct test_sparse_buffer *buffer = unbound_buffer(3, 4);
    VkSemaphore between = vkx_create_semaphore(vk);
    VkFence fence = vkx_create_fence(vk);
    VkSparseMemoryBind first = test_note_pages(buffer, 0, 3, 1);
    VkSparseMemoryBind second = test_note_pages(buffer, 1, 1, 0);
    const VkDeviceGroupBindSparseInfo group = {VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO};
    const VkBindSparseInfo batches[] = {
        {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, &group, 0, NULL, 1,
         &(VkSparseBufferMemoryBindInfo){buffer->buffer.handle, 1, &first}, .signalSemaphoreCount = 1,
         .pSignalSemaphores = &between},
        {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO},
        {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, &group, 1, &between, 1,
         &(VkSparseBufferMemoryBindInfo){buffer->buffer.handle, 1, &second}},
    };
    VKX_CHECK(vkQueueBindSparse(vk->queue->handle, LC_COUNT(batches), batches, fence));
    wait_for(fence);
    test_check_buffer(buffer, "after the batches");
}

enum { PAGES_PER_QUEUE = 8, SHARED_POOL_PG = 6 };

struct binder {
    pthread_t thread;
    struct test_sparse_buffer *buffer;
    uint32_t index;
};

static void *bind_own_pages(void *data)
{
    struct binder *binder = data;
    struct test_random random = {binder->index};
    for (uint32_t i = 0; i < 300; i++) {
        queue_bind(binder->buffer, test_random_below(&random, PAGES_PER_QUEUE) * vk->queue_count + binder->index,
                   test_random_between(&random, TEST_UNBIND, SHARED_POOL_PG - 1),
                   &(struct vkx_sync){&vk->queues[binder->index]});
    }
    return NULL;
}

DriverTest(ordering, all_queues_bind_interleaved_pages_of_one_buffer_at_once)
{
    struct test_sparse_buffer *buffer = unbound_buffer(PAGES_PER_QUEUE * vk->queue_count, SHARED_POOL_PG);
    struct binder binders[VKX_MAX_QUEUES];
    for (uint32_t i = 0; i < vk->queue_count; i++) {
        binders[i] = (struct binder){.buffer = buffer, .index = i};
        cr_assert_eq(pthread_create(&binders[i].thread, NULL, bind_own_pages, &binders[i]), 0);
    }
    for (uint32_t i = 0; i < vk->queue_count; i++)
        pthread_join(binders[i].thread, NULL);
    VKX_CHECK(vkDeviceWaitIdle(vk->device));
    test_check_buffer(buffer, "after all queues");
}

DriverTest(ordering, commands_recorded_before_a_bind_see_it_each_time)
{
    struct test_sparse_buffer *buffer = unbound_buffer(2, 3);
    struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t));
    const char *shader = GLSL(
        layout(binding = 0) readonly buffer In { uint words[]; };
        layout(binding = 1) buffer Out { uint seen; };
        void main() { seen = words[16384]; });
    struct vkx_pipeline pipeline = test_compute_pipeline(&(struct test_compute_info){
        shader, .bindings = {VKX_STORAGE_BUFFER(buffer->buffer.handle), VKX_STORAGE_BUFFER(out.handle)}});
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, &pipeline);
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_barrier(commands);
    VKX_CHECK(vkEndCommandBuffer(commands));

    for (int32_t pool_pg = 2; pool_pg >= TEST_UNBIND; pool_pg--) {
        test_bind_pages(buffer, 1, 1, pool_pg);
        vkx_submit(vk, commands, &(struct vkx_sync){0});
        VKX_CHECK(vkQueueWaitIdle(vk->queue->handle));
        cr_assert_eq(*(uint32_t *)out.data, test_read_word(buffer, TEST_PAGE_B), "with page %d", pool_pg);
    }
}
