/* How far the earlier work has come when a stage of a queue's next command begins.
 *
 * Commands have ticks, which rise in the order in which they run. A dependency covers all earlier commands of its queue
 * in some stages, so one tick for each stage says all. Nothing here takes time by the commands or the resources. */
#pragma once

#include "device/order/stages.h"

/* Of the queue's own commands, up to which tick each stage has ended, and has its writes available. */
struct lc_progress {
    uint64_t executed[LC_PIPE_STAGE_COUNT], available[LC_PIPE_STAGE_COUNT];
};

struct lc_frontier {
    struct lc_progress own;
    struct lc_stage_clock signalled; /* by way of semaphores or the host, which make all writes visible */
};

/* Zero-initialised, nothing is ordered. */
struct lc_queue_order {
    struct lc_frontier before[LC_PIPE_STAGE_COUNT];
    struct lc_progress visible[LC_PIPE_STAGE_COUNT]; /* at the barriers that let the stage's reads see */
};

/* Those that return a bool return false if memory has run out. */

bool lc_frontier_join(struct lc_frontier *frontier, const struct lc_frontier *other);
void lc_frontier_finish(struct lc_frontier *frontier);

/* Makes available what has ended in these stages. */
void lc_frontier_flush(struct lc_frontier *frontier, uint32_t stages);

/* Adds what a signal with this first scope hands on, from the queue of `track`. */
bool lc_frontier_release(const struct lc_frontier *frontier, uint32_t track, struct lc_stage_clock *clock);

/* Adds to `first` the first scope of a dependency that follows the command of `tick`, with all that chains to it. */
bool lc_queue_order_first(const struct lc_queue_order *order, uint32_t stages, uint64_t tick,
                          struct lc_frontier *first);

/* Puts `first` before the second side of all later commands. */
bool lc_queue_order_second(struct lc_queue_order *order, const struct lc_frontier *first, struct lc_side second);

void lc_queue_order_finish(struct lc_queue_order *order);
