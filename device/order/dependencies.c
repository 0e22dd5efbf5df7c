#include "device/order/dependencies.h"

#include "device/check/timeline.h"
#include "device/order/judge.h"
#include "device/surface/ranges.h"

#include <stdlib.h>

/* ---- Semaphores ---- */

/* A present is no command, so what it waits for holds back no stage of later ones. */
static VkPipelineStageFlags2 wait_stages(const struct lc_batch *batch, uint32_t index)
{
    if (batch->callback)
        return VK_PIPELINE_STAGE_2_NONE;
    return index < batch->wait_stage_count ? batch->wait_stages[index] : VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
}

static void wait_for(struct lc_node *node, const struct lc_stage_clock *clock, uint32_t stages)
{
    LC_FOREACH_BIT (stage, stages)
        lc_checker_require(node->checker,
                           lc_stage_clock_join(&lc_track_of(node)->order.before[stage].signalled, clock));
}

/* A bind batch has no stages, so the checker's own joins of clocks serve it. */
void lc_order_waits(struct lc_node *node)
{
    const struct lc_batch *batch = node->batch;
    if (batch->is_bind)
        lc_checker_require(node->checker, lc_number_set_add(&node->clock.stages.binds, node->action->epoch.tick));
    if (batch->is_bind || !lc_track_of(node))
        return;
    wait_for(node, &node->clock.stages, LC_PIPE_ALL_STAGES);
    for (uint32_t i = 0; i < batch->wait_count; i++) {
        struct lc_clock signal = {0};
        lc_learn_from_point(node->checker, &signal, batch->waits[i]);
        wait_for(node, &signal.stages, lc_second_side((struct lc_masks){wait_stages(batch, i)}).executes);
        lc_clock_finish(&signal);
    }
}

/* The index of one of the batch's last signals, or else their count. */
static uint32_t signal_index(const struct lc_batch *batch, const struct lc_sync_point *point)
{
    return (uint32_t)LC_MIN(((uintptr_t)point - (uintptr_t)batch->signals) / sizeof *point, batch->signal_count);
}

static bool release_stages(struct lc_order *order, struct lc_node *node, uint32_t index)
{
    struct lc_track *track = lc_track_of(node);
    const struct lc_batch *batch = node->batch;
    struct lc_stage_clock *clock = &node->clock.stages;
    uint32_t stages = index < batch->signal_stage_count
                          ? lc_first_side((struct lc_masks){batch->signal_stages[index]}).executes
                          : LC_PIPE_ALL_STAGES;
    struct lc_frontier first = {0};
    /* The batch's waits come before its signals, whatever their stages. */
    bool succeeded = lc_queue_order_first(&track->order, stages, order->tick, &first) &&
                     lc_frontier_release(&first, lc_track_index(node), clock) &&
                     lc_stage_clock_join(clock, &track->order.before[LC_PIPE_BOTTOM].signalled) &&
                     lc_stage_clock_join(clock, &track->signalled);
    lc_frontier_finish(&first);
    /* The last signal is the queue's own count of batches. */
    return succeeded && (index + 1 >= batch->signal_count || lc_stage_clock_join(&track->signalled, clock));
}

/* ---- Events ---- */

static bool set_event(struct lc_order *order, const struct lc_timeline *event, const struct lc_frontier *first)
{
    struct lc_frontier *kept = lc_map_get(&order->events, lc_address_key(event));
    if (!kept && (!(kept = calloc(1, sizeof *kept)) || !lc_map_put(&order->events, lc_address_key(event), kept))) {
        free(kept);
        return false;
    }
    lc_frontier_finish(kept);
    return lc_frontier_join(kept, first);
}

static bool signal_on_host(struct lc_order *order, const struct lc_sync_point *point)
{
    const struct lc_checked_timeline *timeline = lc_find_timeline(order->checker, point->timeline);
    return !timeline || timeline->use != LC_USE_EVENT || !point->value ||
           set_event(order, point->timeline, &(struct lc_frontier){.signalled = order->checker->host.stages});
}

static bool signal_on_queue(struct lc_order *order, struct lc_node *node, const struct lc_sync_point *point)
{
    const struct lc_frontier *scope = &lc_track_of(node)->event_scope;
    lc_stage_clock_finish(&node->clock.stages);
    if (!point)
        return release_stages(order, node, node->batch->signal_count);
    if (!node->command || node->command->kind != LC_COMMAND_SET_EVENT)
        return release_stages(order, node, signal_index(node->batch, point));
    return !point->value || (set_event(order, point->timeline, scope) &&
                             lc_frontier_release(scope, lc_track_index(node), &node->clock.stages));
}

void lc_order_signal(struct lc_order *order, struct lc_node *node, const struct lc_sync_point *point)
{
    if (!node)
        lc_checker_require(order->checker, signal_on_host(order, point));
    else if (!node->batch->is_bind && lc_track_of(node))
        lc_checker_require(order->checker, signal_on_queue(order, node, point));
}

void lc_order_resume(struct lc_order *order, struct lc_node *node)
{
    const struct lc_frontier *scope = lc_map_get(&order->events, lc_address_key(node->pause.timeline));
    if (scope && lc_track_of(node) && node->command->kind == LC_COMMAND_WAIT_EVENT)
        lc_checker_require(order->checker, lc_frontier_join(&lc_track_of(node)->awaited, scope));
}

/* ---- Barriers ---- */

struct link {
    struct lc_side first, second;
    struct lc_frontier before; /* the first scope, with its writes made available */
    uint64_t tick;
};

static bool is_global(const struct lc_memory_barrier *barrier)
{
    return !barrier->buffer.table && !barrier->image;
}

static bool open_link(struct lc_node *node, const struct lc_memory_barrier *barrier, struct link *link)
{
    struct lc_track *track = lc_track_of(node);
    *link = (struct link){lc_first_side(barrier->first), lc_second_side(barrier->second),
                          .tick = node->checker->order->tick};
    bool succeeded = node->command->dependency.kind == LC_DEPENDENCY_WAIT_EVENTS
                         ? lc_frontier_join(&link->before, &track->awaited)
                         : lc_queue_order_first(&track->order, link->first.executes, link->tick, &link->before);
    lc_frontier_flush(&link->before, link->first.accesses);
    return succeeded;
}

static void cover_range(void *data, struct lc_buffer_range range)
{
    const struct link *link = data;
    lc_parts_cover(range, link->first, link->second, link->tick);
}

/* The frontiers treat each barrier as a global one, and the coverage says which bytes it really names. */
static bool close_link(struct lc_track *track, const struct lc_memory_barrier *barrier, struct link *link)
{
    if (barrier->image)
        lc_visit_subresources(&(struct lc_range_visitor){cover_range, link}, barrier->image, &barrier->range);
    else if (barrier->buffer.table)
        cover_range(link, barrier->buffer);
    else
        lc_coverage_add(&track->global, link->first, link->second, link->tick);
    return lc_queue_order_second(&track->order, &link->before, link->second);
}

static bool add_link(struct link *sum, const struct link *link)
{
    sum->second.executes |= link->second.executes;
    sum->second.accesses |= link->second.accesses;
    return lc_frontier_join(&sum->before, &link->before);
}

/* A transition lies between the two sides of its own barrier and of the global ones. That of a transfer of ownership is
 * named twice, and happens once: here, at the release. */
static bool run_transitions(struct lc_node *node, struct link *links)
{
    const struct lc_dependency *dependency = &node->command->dependency;
    struct link global = {0};
    bool succeeded = true;
    for (uint32_t i = 0; i < dependency->count; i++)
        succeeded &= !is_global(&dependency->barriers[i]) || add_link(&global, &links[i]);
    for (uint32_t i = 0; i < dependency->count; i++) {
        const struct lc_memory_barrier *barrier = &dependency->barriers[i];
        bool acquires = barrier->from_family != barrier->to_family && barrier->to_family == node->queue->family;
        if (!barrier->transitions || acquires)
            continue;
        succeeded &= add_link(&links[i], &global);
        lc_judge_transition(node, barrier, &links[i].before, links[i].second);
    }
    lc_frontier_finish(&global.before);
    return succeeded;
}

static bool run_barriers(struct lc_node *node)
{
    const struct lc_dependency *dependency = &node->command->dependency;
    struct link *links = calloc(dependency->count + 1, sizeof *links);
    bool succeeded = links;
    for (uint32_t i = 0; succeeded && i < dependency->count; i++)
        succeeded = open_link(node, &dependency->barriers[i], &links[i]);
    for (uint32_t i = 0; succeeded && i < dependency->count; i++)
        succeeded = close_link(lc_track_of(node), &dependency->barriers[i], &links[i]);
    succeeded = succeeded && run_transitions(node, links);
    for (uint32_t i = 0; links && i < dependency->count; i++)
        lc_frontier_finish(&links[i].before);
    free(links);
    return succeeded;
}

static bool prepare_event(struct lc_node *node)
{
    const struct lc_dependency *dependency = &node->command->dependency;
    struct lc_track *track = lc_track_of(node);
    struct lc_masks all = {0};
    for (uint32_t i = 0; i < dependency->count; i++)
        all.stages |= dependency->barriers[i].first.stages;
    lc_frontier_finish(&track->event_scope);
    return lc_queue_order_first(&track->order, lc_first_side(all).executes, node->checker->order->tick,
                                &track->event_scope);
}

void lc_order_dependency(struct lc_node *node)
{
    struct lc_track *track = lc_track_of(node);
    enum lc_dependency_kind kind = node->command->dependency.kind;
    if (kind == LC_DEPENDENCY_BEGIN_PASS)
        track->instance = (struct lc_instance){node->checker->order->tick + 1, .is_pass_object = true};
    lc_checker_require(node->checker, kind == LC_DEPENDENCY_SET_EVENT ? prepare_event(node) : run_barriers(node));
    if (kind == LC_DEPENDENCY_WAIT_EVENTS)
        lc_frontier_finish(&track->awaited);
    if (kind == LC_DEPENDENCY_END_PASS)
        track->instance = (struct lc_instance){0};
}
