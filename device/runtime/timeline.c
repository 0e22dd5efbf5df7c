#include "device/runtime/timeline.h"

#include "base/util.h"
#include "device/runtime/futex.h"
#include "device/runtime/shared_timeline.h"
#include "device/runtime/sync.h"

enum { BUCKETS = 1 << LC_SLEEPER_BUCKET_SHIFT };

/* What one sleeper awaits of the timelines of one bucket. */
struct lc_alarm {
    LIST_ENTRY(lc_alarm) link;
    struct sleeper *sleeper;
    struct lc_sync_point point; /* without a timeline, it stands for several, and any signal rings it */
};

/* It lives on its thread's stack, and may be gone as soon as `is_woken` is set. */
struct sleeper {
    atomic_uint is_woken; /* a futex */
    uint64_t buckets;     /* a bit for each of its alarms that is listed */
    struct sleeper *next_due;
    struct lc_alarm alarms[BUCKETS];
};

static_assert(BUCKETS <= 64, "a sleeper has a bit for each");

static uint32_t bucket_of(const struct lc_timeline *timeline)
{
    return (uint32_t)((uintptr_t)timeline * UINT64_C(0x9e3779b97f4a7c15) >> (64 - LC_SLEEPER_BUCKET_SHIFT));
}

static void set_alarm(struct lc_sleepers *sleepers, struct sleeper *sleeper, struct lc_sync_point point)
{
    uint32_t bucket = bucket_of(point.timeline);
    struct lc_alarm *alarm = &sleeper->alarms[bucket];
    if (sleeper->buckets >> bucket & 1) {
        alarm->point = (struct lc_sync_point){0};
        return;
    }
    sleeper->buckets |= UINT64_C(1) << bucket;
    *alarm = (struct lc_alarm){.sleeper = sleeper, .point = point};
    LIST_INSERT_HEAD(&sleepers->alarms[bucket], alarm, link);
}

static void unlist(struct lc_sleepers *sleepers, struct sleeper *sleeper)
{
    LC_FOREACH_BIT (bucket, sleeper->buckets)
        LIST_REMOVE(&sleeper->alarms[bucket], link);
    sleeper->buckets = 0;
    sleepers->count--;
}

/* False: there is no need to sleep. */
static bool enlist(struct lc_sleepers *sleepers, struct sleeper *sleeper, const struct lc_sync_point *points,
                   uint32_t count)
{
    pthread_mutex_lock(&sleepers->mutex);
    bool sleeps = !sleepers->dismissed;
    for (uint32_t i = 0; i < count && sleeps; i++)
        sleeps = !lc_point_is_reached(points[i]);
    for (uint32_t i = 0; i < count && sleeps; i++)
        set_alarm(sleepers, sleeper, points[i]);
    sleepers->count += sleeps;
    pthread_mutex_unlock(&sleepers->mutex);
    return sleeps;
}

/* False: a signal has unlisted it, and is about to wake it. */
static bool withdraw(struct lc_sleepers *sleepers, struct sleeper *sleeper)
{
    pthread_mutex_lock(&sleepers->mutex);
    bool is_listed = sleeper->buckets;
    if (is_listed)
        unlist(sleepers, sleeper);
    pthread_mutex_unlock(&sleepers->mutex);
    return is_listed;
}

/* It may return early. False: the deadline has passed. Another device's signal rings no alarm here, so the sleeper
 * watches shared timelines itself. */
static bool doze(struct sleeper *sleeper, const struct lc_sync_point *points, uint32_t count, uint64_t deadline_ns)
{
    for (uint32_t i = 0; i < count; i++) {
        if (points[i].shared) {
            lc_shared_timelines_sleep(points, count, &sleeper->is_woken, deadline_ns);
            return lc_now_ns() < deadline_ns;
        }
    }
    return lc_futex_wait(&sleeper->is_woken, deadline_ns);
}

bool lc_sleepers_join(struct lc_sleepers *sleepers, const struct lc_sync_point *points, uint32_t count,
                      uint64_t deadline_ns)
{
    assert(count);
    struct sleeper sleeper;
    atomic_init(&sleeper.is_woken, false);
    sleeper.buckets = 0;
    if (!enlist(sleepers, &sleeper, points, count))
        return true;
    bool has_time = doze(&sleeper, points, count, deadline_ns);
    if (!sleeper.is_woken && !withdraw(sleepers, &sleeper))
        lc_futex_wait(&sleeper.is_woken, UINT64_MAX);
    return has_time;
}

/* Moves to the list `due` those who await the signal, or without one, all. A sleeper has one alarm in a bucket, so the
 * next alarm stays listed. */
static void ring(struct lc_sleepers *sleepers, uint32_t bucket, const struct lc_sync_point *signal,
                 struct sleeper **due)
{
    for (struct lc_alarm *alarm = LIST_FIRST(&sleepers->alarms[bucket]), *next; alarm; alarm = next) {
        next = LIST_NEXT(alarm, link);
        const struct lc_sync_point *awaited = &alarm->point;
        if (!signal || !awaited->timeline ||
            (awaited->timeline == signal->timeline && awaited->value <= signal->value)) {
            unlist(sleepers, alarm->sleeper);
            alarm->sleeper->next_due = *due;
            *due = alarm->sleeper;
        }
    }
}

/* With the mutex unlocked, since those who wake may need it at once. */
static void wake(struct sleeper *due)
{
    for (struct sleeper *next; due; due = next) {
        next = due->next_due;
        due->is_woken = true;
        syscall(SYS_futex, &due->is_woken, FUTEX_WAKE_PRIVATE, 1);
    }
}

void lc_sleepers_signal(struct lc_sleepers *sleepers, const struct lc_sync_point *points, uint32_t count)
{
    struct sleeper *due = NULL;
    pthread_mutex_lock(&sleepers->mutex);
    for (uint32_t i = 0; i < count; i++) {
        ring(sleepers, bucket_of(points[i].timeline), &points[i], &due);
        if (points[i].shared)
            lc_shared_timeline_signal(points[i].shared, points[i].value);
        else
            atomic_store_explicit(&points[i].timeline->value, points[i].value, memory_order_release);
    }
    pthread_mutex_unlock(&sleepers->mutex);
    wake(due);
}

void lc_sleepers_dismiss(struct lc_sleepers *sleepers)
{
    struct sleeper *due = NULL;
    pthread_mutex_lock(&sleepers->mutex);
    sleepers->dismissed = true;
    for (uint32_t bucket = 0; bucket < BUCKETS; bucket++)
        ring(sleepers, bucket, NULL, &due);
    pthread_mutex_unlock(&sleepers->mutex);
    wake(due);
}
