/* Threads that wait for timelines. */
#include "base/util.h"
#include "device/runtime/sync.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <sched.h>
#include <sys/resource.h>

/* More timelines than there are buckets. */
enum { TIMELINES = 150, WAITERS = 12 };

static struct lc_sync device;
static struct lc_timeline timelines[TIMELINES];

static struct waiter {
    pthread_t thread;
    struct lc_sync_point points[TIMELINES];
    uint32_t count;
    enum lc_wait_mode mode;
    uint64_t timeout_ns;
    VkResult result;
    bool was_over; /* when the wait ended */
    bool is_joined;
    long sleeps;
} waiters[WAITERS];

static void init_device(void)
{
    lc_sync_init(&device, false);
}

TestSuite(timeline, .init = init_device, .timeout = 60);

static bool is_over(const struct waiter *waiter)
{
    uint32_t reached = 0;
    for (uint32_t i = 0; i < waiter->count; i++)
        reached += lc_point_is_reached(waiter->points[i]);
    return waiter->mode == LC_WAIT_ALL ? reached == waiter->count : reached > 0;
}

static void *run_waiter(void *data)
{
    struct waiter *waiter = data;
    do
        waiter->result = lc_sync_block(&device, waiter->points, waiter->count, waiter->mode, waiter->timeout_ns);
    while (waiter->result == VK_TIMEOUT);
    waiter->was_over = is_over(waiter);
    struct rusage usage;
    getrusage(RUSAGE_THREAD, &usage);
    waiter->sleeps = usage.ru_nvcsw;
    return NULL;
}

static void start(struct waiter *waiter)
{
    cr_assert_eq(pthread_create(&waiter->thread, NULL, run_waiter, waiter), 0);
}

static void put_all_to_sleep(void)
{
    for (uint32_t i = 0; i < WAITERS; i++) {
        waiters[i] = (struct waiter){.points = {{&timelines[i % 2], 1000}}, .count = 1, .timeout_ns = UINT64_MAX};
        start(&waiters[i]);
    }
    while (device.sleepers.count < WAITERS)
        sched_yield();
}

Test(timeline, signal_wakes_nobody_whose_point_it_does_not_reach)
{
    put_all_to_sleep();
    for (uint64_t value = 1; value < 1000; value++) {
        lc_sync_signal(&device, (struct lc_sync_point){&timelines[0], value});
        lc_sync_signal(&device, (struct lc_sync_point){&timelines[2 + value % (TIMELINES - 2)], 1000});
        cr_assert_eq(device.sleepers.count, WAITERS);
    }
    lc_sync_signal_all(&device, (struct lc_sync_point[]){{&timelines[0], 1000}, {&timelines[1], 1001}}, 2);
    for (uint32_t i = 0; i < WAITERS; i++) {
        pthread_join(waiters[i].thread, NULL);
        cr_expect_eq(waiters[i].result, VK_SUCCESS);
        cr_expect_lt(waiters[i].sleeps, 100);
    }
}

Test(timeline, loss_ends_all_waits_once_nothing_executes)
{
    put_all_to_sleep();
    lc_sync_begin_execution(&device);
    lc_sync_lose(&device);
    cr_assert_eq(device.sleepers.count, WAITERS);
    lc_sync_signal(&device, (struct lc_sync_point){&timelines[0], 1000});
    cr_assert_eq(lc_sync_block(&device, waiters[0].points, 1, LC_WAIT_ALL, 1000), VK_TIMEOUT);
    lc_sync_end_execution(&device);
    for (uint32_t i = 0; i < WAITERS; i++) {
        pthread_join(waiters[i].thread, NULL);
        cr_expect_eq(waiters[i].result, VK_ERROR_DEVICE_LOST);
    }
}

/* Short timeouts race with the signals. */
static void start_at_random(struct waiter *waiter, struct test_random *random)
{
    *waiter = (struct waiter){
        .count = 1 + test_random_below(random, test_random_one_in(random, 2) ? 3 : TIMELINES),
        .mode = test_random_one_in(random, 2) ? LC_WAIT_ALL : LC_WAIT_ANY,
        .timeout_ns = test_random_one_in(random, 3) ? 1000 : UINT64_MAX,
    };
    for (uint32_t i = 0; i < waiter->count; i++) {
        struct lc_timeline *timeline = &timelines[test_random_below(random, TIMELINES)];
        waiter->points[i] = (struct lc_sync_point){timeline, timeline->value + 1 + test_random_below(random, 3)};
    }
    start(waiter);
}

Test(timeline, random_waits_end_with_the_signal_that_completes_them)
{
    struct test_random random = {1};
    for (int round = 0; round < 20; round++) {
        for (uint32_t i = 0; i < WAITERS; i++)
            start_at_random(&waiters[i], &random);
        for (uint32_t left = WAITERS; left;) {
            struct lc_timeline *timeline = &timelines[test_random_below(&random, TIMELINES)];
            lc_sync_signal(&device, (struct lc_sync_point){timeline, timeline->value + 1});
            for (struct waiter *waiter = waiters; waiter < waiters + WAITERS; waiter++) {
                if (waiter->is_joined || !is_over(waiter))
                    continue;
                waiter->is_joined = pthread_join(waiter->thread, NULL) == 0;
                cr_assert(waiter->result == VK_SUCCESS && waiter->was_over);
                left--;
            }
        }
    }
    cr_expect_eq(device.sleepers.count, 0);
}
