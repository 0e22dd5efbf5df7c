/* The one synchronisation primitive, under fences, events and both kinds of semaphore: a 64-bit timeline. */
#pragma once

#include "base/util.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/queue.h>

/* Plain data: zero-initialised, it is at 0. An event is a timeline that goes back and forth between 0 and 1. */
struct lc_timeline {
    _Atomic uint64_t value;
};

struct lc_sync_point {
    struct lc_timeline *timeline;
    uint64_t value;
    struct lc_shared_timeline *shared; /* that the timeline lies in, or NULL */
};

static inline bool lc_point_is_reached(struct lc_sync_point point)
{
    return point.timeline->value >= point.value;
}

/* How many of the points at the front are reached. A wait for all need not look at those again. */
static inline uint32_t lc_points_reached(const struct lc_sync_point *points, uint32_t count)
{
    uint32_t reached = 0;
    while (reached < count && lc_point_is_reached(points[reached]))
        reached++;
    return reached;
}

enum { LC_SLEEPER_BUCKET_SHIFT = 6 };

/* The threads that sleep until timelines reach points. A signal wakes only those that it concerns. They are listed by
 * a hash of the timeline's address, so that a timeline which is freed too early is never written to. */
struct lc_sleepers {
    pthread_mutex_t mutex;
    atomic_uint count;
    bool dismissed;
    LIST_HEAD(, lc_alarm) alarms[1 << LC_SLEEPER_BUCKET_SHIFT];
};

/* Until one of the points may be reached, or the sleepers are dismissed. False: the deadline, on CLOCK_MONOTONIC, has
 * passed instead. UINT64_MAX is none. */
bool lc_sleepers_join(struct lc_sleepers *sleepers, const struct lc_sync_point *points, uint32_t count,
                      uint64_t deadline_ns);

/* Sets the timelines' values, in order. */
void lc_sleepers_signal(struct lc_sleepers *sleepers, const struct lc_sync_point *points, uint32_t count);

/* Wakes all, and from now on lets none sleep. */
void lc_sleepers_dismiss(struct lc_sleepers *sleepers);
