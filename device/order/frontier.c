#include "device/order/frontier.h"

#include "base/util.h"

static void advance(struct lc_progress *progress, const struct lc_progress *other)
{
    for (uint32_t stage = 0; stage < LC_PIPE_STAGE_COUNT; stage++) {
        progress->executed[stage] = LC_MAX(progress->executed[stage], other->executed[stage]);
        progress->available[stage] = LC_MAX(progress->available[stage], other->available[stage]);
    }
}

bool lc_frontier_join(struct lc_frontier *frontier, const struct lc_frontier *other)
{
    advance(&frontier->own, &other->own);
    return lc_stage_clock_join(&frontier->signalled, &other->signalled);
}

void lc_frontier_finish(struct lc_frontier *frontier)
{
    lc_stage_clock_finish(&frontier->signalled);
    frontier->own = (struct lc_progress){0};
}

void lc_frontier_flush(struct lc_frontier *frontier, uint32_t stages)
{
    LC_FOREACH_BIT (stage, stages)
        frontier->own.available[stage] = frontier->own.executed[stage];
}

bool lc_frontier_release(const struct lc_frontier *frontier, uint32_t track, struct lc_stage_clock *clock)
{
    return lc_stage_clock_join(clock, &frontier->signalled) &&
           lc_stage_clock_learn(clock, track, frontier->own.executed);
}

bool lc_queue_order_first(const struct lc_queue_order *order, uint32_t stages, uint64_t tick, struct lc_frontier *first)
{
    /* Each second side has the bottom, so that alone comes after all the others. */
    uint32_t links = stages & 1U << LC_PIPE_BOTTOM ? 1U << LC_PIPE_BOTTOM : stages & LC_PIPE_CHAINING_STAGES;
    LC_FOREACH_BIT (stage, links) {
        if (!lc_frontier_join(first, &order->before[stage]))
            return false;
    }
    LC_FOREACH_BIT (stage, stages)
        first->own.executed[stage] = tick;
    return true;
}

bool lc_queue_order_second(struct lc_queue_order *order, const struct lc_frontier *first, struct lc_side second)
{
    LC_FOREACH_BIT (stage, second.accesses)
        advance(&order->visible[stage], &first->own);
    LC_FOREACH_BIT (stage, second.executes) {
        if (!lc_frontier_join(&order->before[stage], first))
            return false;
    }
    return true;
}

void lc_queue_order_finish(struct lc_queue_order *order)
{
    for (uint32_t stage = 0; stage < LC_PIPE_STAGE_COUNT; stage++)
        lc_frontier_finish(&order->before[stage]);
}
