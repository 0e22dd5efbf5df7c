#include "device/order/order.h"

#include "device/order/classify.h"
#include "device/order/dependencies.h"
#include "device/order/host_race.h"
#include "device/order/judge.h"

#include <stdlib.h>

static void add_track(struct lc_order *order, uint32_t index)
{
    struct lc_footprint *footprint = lc_footprint_create();
    struct lc_track *track = footprint ? calloc(1, sizeof *track) : NULL;
    if (!lc_checker_require(order->checker, track != NULL)) {
        lc_footprint_destroy(footprint);
        return;
    }
    track->footprint = footprint;
    TAILQ_INIT(&track->guards);
    order->tracks[index] = track;
}

static void submitted(struct lc_order *order, const struct lc_node *node)
{
    if (node->batch->list_count)
        order->last_serial = node->serial;
    order->is_stirred = true;
}

static void batch_begins(struct lc_order *order, struct lc_node *node)
{
    if (!node->batch->is_bind && !lc_track_of(node))
        add_track(order, lc_track_index(node));
    lc_order_waits(node);
}

static void signals(struct lc_order *order, struct lc_node *node, const struct lc_sync_point *point)
{
    if (!node)
        order->is_stirred = true;
    lc_order_signal(order, node, point);
}

static void command_begins(struct lc_order *order, struct lc_node *node)
{
    enum lc_command_kind kind = node->command->kind;
    if (lc_track_of(node))
        lc_track_of(node)->is_busy = kind != LC_COMMAND_WAIT_EVENT && kind != LC_COMMAND_EXECUTE;
}

void lc_order_access(const struct lc_watcher *watcher, const struct lc_access_event *event)
{
    if (!watcher->node)
        return;
    watcher->node->checker->hooks.shader_accesses(watcher, event);
    struct lc_track *track = lc_track_of(watcher->node);
    if (track)
        lc_add_event(track->footprint, watcher->node, event);
}

static void command_ends(struct lc_order *order, struct lc_node *node, bool cancelled)
{
    struct lc_track *track = lc_track_of(node);
    if (!track)
        return;
    pthread_mutex_lock(&order->checker->mutex);
    if (node->command && !cancelled && !order->checker->failed) {
        if (node->command->kind == LC_COMMAND_DEPENDENCY)
            lc_order_dependency(node);
        else
            lc_judge_command(node);
        if (node->batch->host_call)
            lc_order_signal(order, node, NULL);
    }
    track->is_busy = false;
    pthread_mutex_unlock(&order->checker->mutex);
    lc_footprint_clear(track->footprint);
}

static void memory_goes(struct lc_order *order, struct lc_memory *memory)
{
    lc_ledger_destroy(memory, lc_guard_drop);
}

static void resource_goes(struct lc_order *order, struct lc_resource *resource)
{
    lc_parts_destroy(resource);
}

static void checker_goes(struct lc_order *order)
{
    for (uint32_t i = 0; i < LC_MAX_CHECKED_QUEUES; i++) {
        struct lc_track *track = order->tracks[i];
        if (!track)
            continue;
        lc_queue_order_finish(&track->order);
        lc_stage_clock_finish(&track->signalled);
        lc_frontier_finish(&track->event_scope);
        lc_frontier_finish(&track->awaited);
        lc_footprint_destroy(track->footprint);
        free(track);
    }
    for (size_t i = 0; i < order->events.capacity; i++) {
        if (order->events.entries[i].value)
            lc_frontier_finish(order->events.entries[i].value);
        free(order->events.entries[i].value);
    }
    lc_map_finish(&order->events);
    free(order);
}

bool lc_order_attach(struct lc_checker *checker)
{
    static const struct lc_order_hooks hooks = {
        .submitted = submitted,
        .batch_begins = batch_begins,
        .signals = signals,
        .resumes = lc_order_resume,
        .command_begins = command_begins,
        .command_ends = command_ends,
        .host_learned = lc_lift_guards,
        .call_returns = lc_let_work_run,
        .memory_goes = memory_goes,
        .resource_goes = resource_goes,
        .checker_goes = checker_goes,
    };
    if (!(checker->order = calloc(1, sizeof *checker->order)))
        return false;
    checker->order->checker = checker;
    checker->order_hooks = &hooks;
    return true;
}
