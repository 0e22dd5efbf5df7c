#include "device/runtime/sync.h"

#include "base/log.h"
#include "device/runtime/hooks.h"

#include <sched.h>
#include <time.h>

enum { SPIN_NS = 30 * 1000, SECOND_NS = 1000 * 1000 * 1000 };

uint64_t lc_now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * SECOND_NS + (uint64_t)now.tv_nsec;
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

bool lc_sync_init(struct lc_sync *sync, bool may_spin)
{
    *sync = (struct lc_sync){.mutex = PTHREAD_MUTEX_INITIALIZER, .may_spin = may_spin};
    pthread_condattr_t attributes;
    if (pthread_condattr_init(&attributes) != 0)
        return false;
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    bool ready = pthread_cond_init(&sync->changed, &attributes) == 0;
    pthread_condattr_destroy(&attributes);
    return ready;
}

void lc_sync_finish(struct lc_sync *sync)
{
    pthread_cond_destroy(&sync->changed);
}

static void store_all(struct lc_sync *sync, const struct lc_sync_point *points, uint32_t count)
{
    pthread_mutex_lock(&sync->mutex);
    for (uint32_t i = 0; i < count; i++)
        atomic_store_explicit(&points[i].timeline->value, points[i].value, memory_order_release);
    pthread_mutex_unlock(&sync->mutex);
    pthread_cond_broadcast(&sync->changed);
}

void lc_sync_signal_all(struct lc_sync *sync, const struct lc_sync_point *points, uint32_t count)
{
    if (sync->hooks)
        sync->hooks->signalled(sync->hooks->listener, points, count);
    store_all(sync, points, count);
}

void lc_sync_wake(struct lc_sync *sync, struct lc_sync_point point)
{
    store_all(sync, &point, 1);
}

void lc_sync_signal(struct lc_sync *sync, struct lc_sync_point point)
{
    lc_sync_signal_all(sync, &point, 1);
}

static void wake_waiters(struct lc_sync *sync)
{
    store_all(sync, NULL, 0);
}

void lc_sync_begin_execution(struct lc_sync *sync)
{
    sync->executing++;
}

void lc_sync_end_execution(struct lc_sync *sync)
{
    sync->executing--;
    if (sync->lost)
        wake_waiters(sync);
}

bool lc_sync_lose(struct lc_sync *sync)
{
    bool was_lost = atomic_exchange(&sync->lost, true);
    wake_waiters(sync);
    return !was_lost;
}

void lc_lose_device(struct lc_sync *sync, const char *why)
{
    if (lc_sync_lose(sync))
        lc_log_error("the device is lost: %s", why);
}

struct wait {
    struct lc_sync *sync;
    const struct lc_sync_point *points;
    uint32_t count;
    enum lc_wait_mode mode;
};

static VkResult poll(const struct wait *wait)
{
    uint32_t reached = 0;
    for (uint32_t i = 0; i < wait->count; i++)
        reached += wait->points[i].timeline->value >= wait->points[i].value;
    if (wait->sync->lost)
        return wait->sync->executing ? VK_TIMEOUT : VK_ERROR_DEVICE_LOST;
    return reached == wait->count || (reached && wait->mode == LC_WAIT_ANY) ? VK_SUCCESS : VK_TIMEOUT;
}

static VkResult sleep_until(const struct wait *wait, uint64_t deadline_ns)
{
    struct lc_sync *sync = wait->sync;
    struct timespec deadline = {(time_t)(deadline_ns / SECOND_NS), (long)(deadline_ns % SECOND_NS)};
    VkResult result;
    pthread_mutex_lock(&sync->mutex);
    for (int error = 0; (result = poll(wait)) == VK_TIMEOUT && !error;) {
        error = deadline_ns == UINT64_MAX ? pthread_cond_wait(&sync->changed, &sync->mutex)
                                          : pthread_cond_timedwait(&sync->changed, &sync->mutex, &deadline);
    }
    pthread_mutex_unlock(&sync->mutex);
    return result;
}

VkResult lc_sync_block(struct lc_sync *sync, const struct lc_sync_point *points, uint32_t count, enum lc_wait_mode mode,
                       uint64_t timeout_ns)
{
    const struct wait wait = {sync, points, count, mode};
    VkResult result = poll(&wait);
    if (result != VK_TIMEOUT || timeout_ns == 0)
        return result;
    uint64_t now_ns = lc_now_ns();
    uint64_t deadline_ns = timeout_ns < INT64_MAX - now_ns ? now_ns + timeout_ns : UINT64_MAX;
    bool may_poll = sync->may_spin && !lc_whereabouts_is_here(&sync->finisher);
    for (struct lc_spin spin = {0}; may_poll && result == VK_TIMEOUT && lc_spin(&spin);)
        result = poll(&wait);
    return result == VK_TIMEOUT ? sleep_until(&wait, deadline_ns) : result;
}
