#include "device/queue/queue.h"
#include "device/runtime/pool.h"
#include "device/runtime/thread.h"
#include "tests/device/device_fixture.h"

TestSuite(scheduling, .init = create_device, .fini = destroy_device, .timeout = 120);

enum { MAX_TASKS = 40, WIDTH = 4 };

struct tally {
    atomic_int runs[MAX_TASKS];
    atomic_bool busy[WIDTH], failed;
};

static void count_run(void *data, uint32_t index, const struct lc_worker *worker)
{
    struct tally *tally = data;
    if (worker->index >= WIDTH || atomic_exchange(&tally->busy[worker->index], true)) {
        tally->failed = true;
        return;
    }
    tally->runs[index]++;
    if (index % 16 == 3)
        sched_yield();
    tally->busy[worker->index] = false;
}

static void run_jobs(void *failed)
{
    struct lc_thread_context context;
    lc_pool_init_context(device.runtime.pool, &context);
    for (uint32_t round = 0; round < 200; round++) {
        struct tally tally = {0};
        uint32_t count = round % MAX_TASKS;
        lc_pool_run(device.runtime.pool, &context, count, count_run, &tally);
        for (uint32_t i = 0; i < MAX_TASKS; i++)
            *(bool *)failed |= tally.failed || tally.runs[i] != (i < count);
    }
}

Test(scheduling, queues_share_the_pool_and_each_task_runs_once)
{
    struct lc_queue *queues[3];
    bool failed[LC_COUNT(queues)] = {0};
    for (size_t i = 0; i < LC_COUNT(queues); i++) {
        queues[i] = lc_device_create_queue(&device);
        cr_assert_eq(
            lc_queue_submit(queues[i], &(struct lc_batch){.callback = run_jobs, .callback_data = &failed[i]}, 1),
            VK_SUCCESS);
    }
    for (size_t i = 0; i < LC_COUNT(queues); i++) {
        cr_assert_eq(lc_queue_wait_idle(queues[i]), VK_SUCCESS);
        cr_assert_not(failed[i]);
        lc_queue_destroy(queues[i]);
    }
}

static void submit_between(struct lc_queue *queue, struct lc_sync_point wait, struct lc_sync_point signal)
{
    struct lc_batch batch = {.waits = &wait, .wait_count = 1, .signals = &signal, .signal_count = 1};
    cr_assert_eq(lc_queue_submit(queue, &batch, 1), VK_SUCCESS);
}

Test(scheduling, empty_batch_does_not_overtake_one_that_waits)
{
    struct lc_queue *queue = lc_device_create_queue(&device);
    struct lc_timeline gate = {0}, done = {0};
    submit_between(queue, (struct lc_sync_point){&gate, 1}, (struct lc_sync_point){&done, 1});
    submit_between(queue, (struct lc_sync_point){&gate, 0}, (struct lc_sync_point){&done, 2});
    cr_assert_eq(lc_sync_wait(&device.sync, &(struct lc_sync_point){&done, 1}, 1, LC_WAIT_ALL, 1000000), VK_TIMEOUT);
    lc_sync_signal(&device.sync, (struct lc_sync_point){&gate, 1});
    cr_assert_eq(lc_queue_wait_idle(queue), VK_SUCCESS);
    cr_assert_eq(done.value, 2);
    lc_queue_destroy(queue);
}

Test(scheduling, queue_that_waits_for_ever_can_be_destroyed)
{
    struct lc_queue *queue = lc_device_create_queue(&device);
    struct lc_timeline never = {0}, done = {0};
    submit_between(queue, (struct lc_sync_point){&never, 1}, (struct lc_sync_point){&done, 1});
    lc_queue_destroy(queue);
    cr_assert_eq(done.value, 0);
}

static void lose_device(void *data)
{
    lc_sync_lose(&device.sync);
    for (struct lc_spin spin = {0}; lc_spin(&spin);)
        ;
    *(bool *)data = true;
}

Test(scheduling, loss_ends_waits_once_the_queues_have_let_go)
{
    struct lc_queue *queue = lc_device_create_queue(&device);
    struct lc_timeline never = {0};
    bool let_go = false;
    lc_queue_submit(queue, &(struct lc_batch){.callback = lose_device, .callback_data = &let_go}, 1);
    cr_assert_eq(lc_sync_wait(&device.sync, &(struct lc_sync_point){&never, 1}, 1, LC_WAIT_ALL, UINT64_MAX),
                 VK_ERROR_DEVICE_LOST);
    cr_assert(let_go);
    lc_queue_destroy(queue);
}
