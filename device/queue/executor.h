/* Runs command lists on a queue's thread. */
#pragma once

#include "device/command/commands.h"
#include "device/queue/queue.h"
#include "device/runtime/hooks.h"

struct lc_executor {
    struct lc_sync *sync;
    struct lc_heap *heap;
    struct lc_schedule *schedule;
    struct lc_timeline *stopping; /* reaches 1 when the queue is destroyed */
    struct lc_work work;
    struct lc_node *node;                 /* of the batch that runs, if it is checked */
    struct lc_raster *raster;             /* made for the first rendering */
    const struct lc_rendering *rendering; /* NULL: outside one */
    uint32_t depth;                       /* how many secondary command buffers are under way */
    bool condition_failed;
    struct lc_counters counters;
    struct lc_active_queries queries;
    struct lc_runner runner;
};

void lc_executor_init(struct lc_executor *executor, const struct lc_queue_parts *parts, struct lc_timeline *stopping);
void lc_executor_finish(struct lc_executor *executor);

/* Whether the device is lost or the queue stops. Nothing that belongs to the program may be touched any more. */
static inline bool lc_executor_cancelled(const struct lc_executor *executor)
{
    return executor->sync->lost || executor->stopping->value;
}

/* Until the point is reached, or the executor is cancelled. Call it outside the next two. */
void lc_executor_wait(struct lc_executor *executor, struct lc_sync_point point);

/* Commands and page tables are read between these. */
void lc_executor_begin(struct lc_executor *executor);
void lc_executor_end(struct lc_executor *executor);

void lc_executor_run(struct lc_executor *executor, const struct lc_command_list *list);

/* After a batch's last list. */
void lc_executor_run_epilogue(struct lc_executor *executor, bool may_run_code);
