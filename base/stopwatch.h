/* How any layer tells the trace and the statistics what a thread spends its time on. */
#pragma once

#include <stdint.h>

enum lc_activity {
    LC_ACTIVITY_EXECUTE,
    LC_ACTIVITY_BIND,
    LC_ACTIVITY_PRESENT,
    LC_ACTIVITY_QUEUE_WAIT,
    LC_ACTIVITY_HOST_WAIT,
    LC_ACTIVITY_READ_SPIRV,
    LC_ACTIVITY_READ_CACHE,
    LC_ACTIVITY_LOAD_LLVM,
    LC_ACTIVITY_BUILD_IR,
    LC_ACTIVITY_RUN_LLVM,
    LC_ACTIVITY_COUNT,
};

/* One stretch of an activity. It stops on the thread that started it, and laps nest. */
struct lc_lap {
    struct lc_stopwatch *stopwatch;
    enum lc_activity activity;
    uint64_t started_ns, counted_ns; /* the stopwatch's */
    uint64_t cpu_before_ns;          /* likewise */
};

struct lc_stopwatch {
    void (*start)(struct lc_lap *lap, const char *subject);
    void (*stop)(const struct lc_lap *lap);
    /* The same for a worker that helps a queue. Only its CPU time counts, since the queue's lap runs meanwhile. */
    void (*start_helping)(struct lc_lap *lap);
    void (*stop_helping)(const struct lc_lap *lap);
    /* The elapsed time of a job that any number of threads could share. */
    void (*add_divisible)(struct lc_stopwatch *stopwatch, uint64_t time_ns);
};

/* `stopwatch` is NULL if nobody measures. `subject` may be NULL. */
static inline struct lc_lap lc_lap_start(struct lc_stopwatch *stopwatch, enum lc_activity activity, const char *subject)
{
    struct lc_lap lap = {stopwatch, activity};
    if (stopwatch)
        stopwatch->start(&lap, subject);
    return lap;
}

static inline void lc_lap_stop(const struct lc_lap *lap)
{
    if (lap->stopwatch)
        lap->stopwatch->stop(lap);
}
