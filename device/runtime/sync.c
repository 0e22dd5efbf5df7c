#include "device/runtime/sync.h"

#include "base/log.h"
#include "device/runtime/hooks.h"

#include <sched.h>
#include <stdio.h>
#include <time.h>

enum { SPIN_NS = 30 * 1000 };

uint64_t lc_now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * LC_SECOND_NS + (uint64_t)now.tv_nsec;
}

bool lc_spin(struct lc_spin *spin)
{
    if (!spin->deadline_ns)
        spin->deadline_ns = lc_now_ns() + SPIN_NS;
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
    return lc_now_ns() < spin->deadline_ns;
}

void lc_whereabouts_note(struct lc_whereabouts *caller)
{
    atomic_store_explicit(&caller->thread, pthread_self(), memory_order_relaxed);
    atomic_store_explicit(&caller->cpu, sched_getcpu(), memory_order_relaxed);
}

bool lc_whereabouts_is_here(const struct lc_whereabouts *other)
{
    return other->cpu == sched_getcpu() && other->thread != pthread_self();
}

void lc_sync_init(struct lc_sync *sync, bool may_spin)
{
    *sync = (struct lc_sync){.sleepers.mutex = PTHREAD_MUTEX_INITIALIZER, .may_spin = may_spin};
}

void lc_sync_signal_all(struct lc_sync *sync, const struct lc_sync_point *points, uint32_t count)
{
    if (sync->hooks)
        sync->hooks->signalled(sync->hooks->listener, points, count);
    lc_sleepers_signal(&sync->sleepers, points, count);
    if (sync->schedule)
        sync->tell_schedule(sync->schedule, points, count);
}

void lc_sync_wake(struct lc_sync *sync, struct lc_sync_point point)
{
    lc_sleepers_signal(&sync->sleepers, &point, 1);
}

void lc_sync_signal(struct lc_sync *sync, struct lc_sync_point point)
{
    lc_sync_signal_all(sync, &point, 1);
}

static void announce_loss_if_idle(struct lc_sync *sync)
{
    if (sync->lost && !sync->executing)
        lc_sleepers_dismiss(&sync->sleepers);
}

void lc_sync_begin_execution(struct lc_sync *sync)
{
    sync->executing++;
}

void lc_sync_end_execution(struct lc_sync *sync)
{
    sync->executing--;
    announce_loss_if_idle(sync);
}

bool lc_sync_tells_loss(struct lc_sync *sync)
{
    if (sync->lost && !sync->executing)
        sync->loss_is_told = true;
    return sync->loss_is_told;
}

void lc_sync_lose(struct lc_sync *sync)
{
    sync->lost = true;
    announce_loss_if_idle(sync);
}

void lc_skip_work(struct lc_sync *sync, const char *why)
{
    if (!sync->hooks || !sync->hooks->work_skipped(sync->hooks->listener, why))
        lc_log_error("%s", why);
}

/* The finding is made before a wait can return, since the program may then exit. */
void lc_lose_device(struct lc_sync *sync, const char *why)
{
    char sentence[256];
    snprintf(sentence, sizeof sentence, "the device is lost: %s", why);
    if (!sync->lost)
        lc_skip_work(sync, sentence);
    lc_sync_lose(sync);
}

struct wait {
    struct lc_sync *sync;
    const struct lc_sync_point *points; /* a wait for all drops those at the front that are reached */
    uint32_t count;
    enum lc_wait_mode mode;
};

static bool is_over(struct wait *wait)
{
    if (wait->mode == LC_WAIT_ALL) {
        uint32_t reached = lc_points_reached(wait->points, wait->count);
        if (reached == wait->count)
            return true;
        wait->points += reached;
        wait->count -= reached;
        return false;
    }
    for (uint32_t i = 0; i < wait->count; i++) {
        if (lc_point_is_reached(wait->points[i]))
            return true;
    }
    return !wait->count;
}

static VkResult poll(struct wait *wait)
{
    bool over = is_over(wait);
    if (wait->sync->lost)
        return lc_sync_tells_loss(wait->sync) ? VK_ERROR_DEVICE_LOST : VK_TIMEOUT;
    return over ? VK_SUCCESS : VK_TIMEOUT;
}

static bool sleep_once(const struct wait *wait, uint64_t deadline_ns)
{
    struct lc_sleepers *sleepers = &wait->sync->sleepers;
    if (wait->sync->lost) /* only the end of the queues' work counts now */
        return lc_sleepers_join(sleepers, &(struct lc_sync_point){&(struct lc_timeline){0}, 1}, 1, deadline_ns);
    return lc_sleepers_join(sleepers, wait->points, wait->mode == LC_WAIT_ALL ? 1 : wait->count, deadline_ns);
}

/* Behind a crowd of other waiters, the turn of this one is far off. */
static bool is_worth_spinning(const struct lc_sync *sync)
{
    enum { CROWD = 4 };
    return sync->may_spin && sync->sleepers.count < CROWD && !lc_whereabouts_is_here(&sync->finisher);
}

VkResult lc_sync_block(struct lc_sync *sync, const struct lc_sync_point *points, uint32_t count, enum lc_wait_mode mode,
                       uint64_t timeout_ns)
{
    struct wait wait = {sync, points, count, mode};
    VkResult result = poll(&wait);
    if (result != VK_TIMEOUT || timeout_ns == 0)
        return result;
    uint64_t deadline_ns = lc_deadline_ns(lc_now_ns(), timeout_ns);
    bool spins = is_worth_spinning(sync);
    for (struct lc_spin spin = {0}; spins && result == VK_TIMEOUT && lc_spin(&spin);)
        result = poll(&wait);
    for (bool has_time = true; result == VK_TIMEOUT && has_time; result = poll(&wait))
        has_time = sleep_once(&wait, deadline_ns);
    return result;
}
