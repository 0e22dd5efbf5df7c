/* The workers that a device's queues share. */
#pragma once

#include "base/stopwatch.h"
#include "device/runtime/shuffle.h"
#include "device/runtime/thread.h"

struct lc_pool;

/* A thread's part in a job. */
struct lc_worker {
    struct lc_thread_context *context;
    uint32_t index; /* below lc_pool_width, and different for all who work on one job: for per-thread scratch */
};

struct lc_pool_info {
    uint32_t width;
    const struct lc_placement *placement;
    struct lc_context_model contexts;
    struct lc_random *random;       /* if not NULL, it orders each job's tasks, and the width is 1 */
    struct lc_stopwatch *stopwatch; /* or NULL */
};

struct lc_pool *lc_pool_create(const struct lc_pool_info *info);
void lc_pool_destroy(struct lc_pool *pool);

/* The most threads that work on one job, the calling queue's included. */
uint32_t lc_pool_width(const struct lc_pool *pool);

/* Whether a seed orders the tasks, so that smaller ones give it more to choose from. */
bool lc_pool_shuffles(const struct lc_pool *pool);

/* For a thread that will call lc_pool_run. */
void lc_pool_init_context(const struct lc_pool *pool, struct lc_thread_context *context);

typedef void lc_task(void *data, uint32_t index, const struct lc_worker *worker);

/* Runs task(data, 0) to task(data, count - 1), started in that order or in a seed's, and returns when all have ended.
 * The calling queue thread, whose context is `context`, works too; one task alone wakes nobody. Several queues may call
 * at once. If the context has a page log, that gets the tasks' pages in the same order. */
void lc_pool_run(struct lc_pool *pool, struct lc_thread_context *context, uint32_t count, lc_task *task, void *data);

/* The same in any order. Each thread starts on a run of its own, which keeps neighbours in one cache, from job to job.
 */
void lc_pool_deal(struct lc_pool *pool, struct lc_thread_context *context, uint32_t count, lc_task *task, void *data);
