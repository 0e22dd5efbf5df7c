#include "device/check/graph.h"

#include "device/check/finding.h"
#include "device/check/listen.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Beyond this, a wait for an old value counts as one for the oldest that is kept. */
enum { MAX_KEPT_SIGNALS = 1 << 16 };

static void join(struct lc_checker *checker, struct lc_clock *clock, const struct lc_clock *other)
{
    lc_checker_require(checker, lc_clock_join(clock, other));
}

/* Adds all that the node has done and knows of. */
static void join_node(struct lc_clock *clock, const struct lc_node *node)
{
    lc_checker_require(node->checker, lc_clock_join(clock, &node->clock) && lc_clock_learn(clock, node->epoch));
}

/* ---- Actions ---- */

static struct lc_action *create_action(struct lc_node *node, struct lc_action_info info, const char *outer_labels,
                                       const struct lc_label_stack *stack)
{
    struct lc_text labels = {0};
    if (outer_labels)
        lc_text_add(&labels, "%s", outer_labels);
    lc_describe_labels(&labels, lc_text_chars(&stack->text));
    struct lc_action *action = lc_checker_alloc(node->checker, 1, sizeof *action + labels.length + 1);
    if (action) {
        *action = (struct lc_action){1, info, node->queue, node->epoch};
        action->info.label = labels.length ? memcpy(action->label, labels.chars, labels.length + 1) : NULL;
    }
    lc_text_finish(&labels);
    return action;
}

struct lc_action *lc_action_of_command(struct lc_node *node, const char *name)
{
    struct lc_action_info info = node->action->info;
    info.command = name;
    info.command_index = node->command_index;
    return create_action(node, info, info.label, &node->queue->command_labels);
}

struct lc_action *lc_action_ref(struct lc_action *action)
{
    if (action)
        action->references++;
    return action;
}

void lc_action_unref(struct lc_action *action)
{
    if (action && --action->references == 0)
        free(action);
}

void lc_describe_action(struct lc_text *text, const struct lc_action *action)
{
    const struct lc_action_info *info = &action->info;
    if (info->command)
        lc_text_add(text, "%s, command %u of ", info->command, info->command_index);
    lc_text_add(text, "%s %" PRIu64 " on queue %u.%u", info->is_bind ? "bind batch" : "submission", info->batch,
                info->family, info->queue);
    if (action->queue->object.name)
        lc_text_add(text, " \"%s\"", action->queue->object.name);
    if (info->label)
        lc_text_add(text, ", label \"%s\"", info->label);
}

/* ---- Timelines ---- */

static void drop_oldest_signal(struct lc_checked_timeline *timeline)
{
    struct lc_signal *oldest = STAILQ_FIRST(&timeline->signals);
    STAILQ_REMOVE_HEAD(&timeline->signals, link);
    timeline->signal_count--;
    lc_clock_finish(&oldest->clock);
    free(oldest);
}

void lc_checked_timeline_destroy(struct lc_checked_timeline *timeline)
{
    while (timeline->signal_count)
        drop_oldest_signal(timeline);
    free(timeline->object.name);
    free(timeline);
}

void lc_graph_remove_timeline(struct lc_checker *checker, struct lc_checked_timeline *timeline)
{
    lc_map_remove(&checker->timelines, lc_address_key(timeline->timeline));
    lc_checked_timeline_destroy(timeline);
}

static struct lc_checked_timeline *get_timeline(struct lc_checker *checker, const struct lc_timeline *address)
{
    struct lc_checked_timeline *timeline = lc_map_get(&checker->timelines, lc_address_key(address));
    if (timeline || !(timeline = lc_checker_alloc(checker, 1, sizeof *timeline)))
        return timeline;
    timeline->timeline = address;
    STAILQ_INIT(&timeline->signals);
    if (lc_checker_require(checker, lc_map_put(&checker->timelines, lc_address_key(address), timeline)))
        return timeline;
    free(timeline);
    return NULL;
}

void lc_check_add_timeline(struct lc_checker *checker, const void *handle, const struct lc_timeline *timeline,
                           enum lc_timeline_use use)
{
    VkObjectType type = use == LC_USE_FENCE   ? VK_OBJECT_TYPE_FENCE
                        : use == LC_USE_EVENT ? VK_OBJECT_TYPE_EVENT
                                              : VK_OBJECT_TYPE_SEMAPHORE;
    pthread_mutex_lock(&checker->mutex);
    struct lc_checked_timeline *added = get_timeline(checker, timeline);
    if (added) {
        /* A query that is gone may have had this address. */
        while (added->signal_count)
            drop_oldest_signal(added);
        added->object = (struct lc_object){type, handle, ++checker->timeline_count};
        added->use = use;
        added->forgotten_value = timeline->value;
        lc_checker_register(checker, &added->object);
    }
    pthread_mutex_unlock(&checker->mutex);
}

static bool host_knows(const struct lc_checker *checker, const struct lc_clock *clock)
{
    for (uint32_t track = 0; track < clock->count; track++) {
        if (clock->ticks[track] && !lc_clock_knows(&checker->host, (struct lc_epoch){track, clock->ticks[track]}))
            return false;
    }
    return true;
}

/* A signal is of no more use once the host had seen it before any pending batch was submitted. */
static void forget_old_signals(struct lc_checker *checker, struct lc_checked_timeline *timeline)
{
    const struct lc_node *oldest = TAILQ_FIRST(&checker->pending);
    for (struct lc_signal *signal = STAILQ_FIRST(&timeline->signals); signal; signal = STAILQ_NEXT(signal, link)) {
        if (!signal->known_from && !host_knows(checker, &signal->clock))
            break;
        if (!signal->known_from)
            signal->known_from = checker->node_count + 1;
    }
    while (timeline->signal_count > 1) {
        const struct lc_signal *signal = STAILQ_FIRST(&timeline->signals);
        if (signal->known_from && (!oldest || oldest->serial >= signal->known_from))
            timeline->forgotten_value = signal->value;
        else if (timeline->signal_count < MAX_KEPT_SIGNALS)
            break;
        drop_oldest_signal(timeline);
    }
}

/* Each signal comes after the timeline's earlier ones. */
static struct lc_signal *add_signal(struct lc_checker *checker, struct lc_sync_point point)
{
    struct lc_checked_timeline *timeline = get_timeline(checker, point.timeline);
    if (!timeline)
        return NULL;
    if (timeline->signal_count && timeline->use != LC_USE_TIMELINE_SEMAPHORE)
        return timeline->last;
    forget_old_signals(checker, timeline);
    struct lc_signal *signal = lc_checker_alloc(checker, 1, sizeof *signal);
    if (!signal)
        return NULL;
    signal->value = point.value;
    if (timeline->signal_count++)
        join(checker, &signal->clock, &timeline->last->clock);
    STAILQ_INSERT_TAIL(&timeline->signals, signal, link);
    return timeline->last = signal;
}

/* Adds what happened before a point that has been reached. */
static void learn_from(struct lc_checker *checker, struct lc_clock *clock, struct lc_sync_point point)
{
    const struct lc_checked_timeline *timeline = lc_map_get(&checker->timelines, lc_address_key(point.timeline));
    if (!timeline || !timeline->signal_count)
        return;
    const struct lc_signal *signal = timeline->last;
    if (timeline->use == LC_USE_TIMELINE_SEMAPHORE && point.value <= timeline->forgotten_value)
        return;
    if (timeline->use == LC_USE_TIMELINE_SEMAPHORE && point.value < signal->value) {
        for (signal = STAILQ_FIRST(&timeline->signals); signal->value < point.value;)
            signal = STAILQ_NEXT(signal, link);
    }
    join(checker, clock, &signal->clock);
}

/* ---- Batches ---- */

static void advance(struct lc_node *node)
{
    node->epoch.tick++;
    lc_checker_require(node->checker, lc_clock_learn(&node->checker->latest, node->epoch));
}

struct lc_node *lc_running_node(struct lc_checker *checker)
{
    struct lc_node *node = LIST_FIRST(&checker->running);
    while (node && !pthread_equal(node->thread, pthread_self()))
        node = LIST_NEXT(node, in_running);
    return node;
}

void lc_check_signal(void *listener, const struct lc_sync_point *points, uint32_t count)
{
    struct lc_checker *checker = listener;
    pthread_mutex_lock(&checker->mutex);
    checker->stalled_since_ns = 0;
    struct lc_node *node = lc_running_node(checker);
    /* Once the host has seen the batch end, it may look for the batch's findings. */
    lc_findings_flush(checker);
    for (uint32_t i = 0; i < count; i++) {
        struct lc_signal *signal = add_signal(checker, points[i]);
        if (signal && node)
            join_node(&signal->clock, node);
        else if (signal)
            join(checker, &signal->clock, &checker->host);
    }
    if (node && !node->batch->is_bind)
        advance(node);
    pthread_mutex_unlock(&checker->mutex);
}

static bool init_node(struct lc_node *node)
{
    struct lc_checked_queue *queue = node->queue;
    const struct lc_batch *batch = node->batch;
    struct lc_action_info info = {.family = queue->family, .queue = queue->index, .is_bind = batch->is_bind};
    if (!batch->is_bind)
        info.batch = ++queue->submission_count;
    else
        info.batch = queue->bind_count += !batch->closes_call;
    if (batch->is_bind && !batch->continues_call) {
        queue->bind_call++;
        lc_clock_finish(&queue->bind_call_clock);
    }
    node->bind_call = batch->is_bind ? queue->bind_call : 0;
    node->action = create_action(node, info, NULL, &queue->own_labels);
    if (!node->action)
        return false;
    join(node->checker, &node->clock, &node->checker->host);
    if (batch->closes_call)
        join(node->checker, &node->clock, &queue->bind_call_clock);
    return true;
}

struct lc_node *lc_check_submit(void *listener, const struct lc_queue *queue, const struct lc_batch *batch)
{
    struct lc_checker *checker = listener;
    pthread_mutex_lock(&checker->mutex);
    checker->stalled_since_ns = 0;
    struct lc_node *node = lc_checker_alloc(checker, 1, sizeof *node);
    if (node)
        *node = (struct lc_node){checker, lc_checker_queue(checker, queue), batch, .serial = ++checker->node_count};
    if (node && init_node(node)) {
        TAILQ_INSERT_TAIL(&checker->pending, node, in_pending);
    } else {
        free(node);
        node = NULL;
    }
    pthread_mutex_unlock(&checker->mutex);
    return node;
}

/* A bind batch goes on a track whose end it comes after, or starts a new one. */
static uint32_t choose_track(const struct lc_node *node)
{
    const struct lc_checker *checker = node->checker;
    if (!node->batch->is_bind)
        return (uint32_t)(node->queue - checker->queues);
    for (uint32_t track = checker->queue_count; track < LC_MIN(node->clock.count, checker->latest.count); track++) {
        if (node->clock.ticks[track] == checker->latest.ticks[track])
            return track;
    }
    return checker->latest.count;
}

void lc_check_begin_batch(struct lc_node *node)
{
    struct lc_checker *checker = node->checker;
    pthread_mutex_lock(&checker->mutex);
    for (uint32_t i = 0; i < node->batch->wait_count; i++)
        learn_from(checker, &node->clock, node->batch->waits[i]);
    if (!node->batch->is_bind)
        join(checker, &node->clock, &node->queue->clock);
    uint32_t track = choose_track(node);
    node->epoch = (struct lc_epoch){track, track < checker->latest.count ? checker->latest.ticks[track] : 0};
    advance(node);
    node->action->epoch = node->epoch;
    node->is_running = true;
    node->thread = pthread_self();
    LIST_INSERT_HEAD(&checker->running, node, in_running);
    LC_TELL(checker, batch_begun, &node->action->info);
    pthread_mutex_unlock(&checker->mutex);
}

/* The batch that closes the call may have been submitted by now, or not. */
static void pass_to_end_of_call(struct lc_node *node)
{
    if (node->bind_call == node->queue->bind_call)
        join_node(&node->queue->bind_call_clock, node);
    for (struct lc_node *later = node; (later = TAILQ_NEXT(later, in_pending));) {
        if (later->queue != node->queue)
            continue;
        if (later->bind_call == node->bind_call && later->batch->closes_call)
            join_node(&later->clock, node);
        if (later->bind_call != node->bind_call)
            break;
    }
}

void lc_check_end_batch(struct lc_node *node)
{
    struct lc_checker *checker = node->checker;
    pthread_mutex_lock(&checker->mutex);
    checker->stalled_since_ns = 0;
    if (node->batch->is_bind)
        pass_to_end_of_call(node);
    else
        join_node(&node->queue->clock, node);
    lc_findings_flush(checker);
    LC_TELL(checker, batch_ended, &node->action->info);
    LIST_REMOVE(node, in_running);
    TAILQ_REMOVE(&checker->pending, node, in_pending);
    lc_action_unref(node->action);
    pthread_mutex_unlock(&checker->mutex);
    lc_clock_finish(&node->clock);
    free(node->touches);
    free(node);
}

void lc_check_pause(struct lc_node *node, const struct lc_sync_point *point)
{
    pthread_mutex_lock(&node->checker->mutex);
    node->pause = *point;
    pthread_mutex_unlock(&node->checker->mutex);
}

void lc_check_resume(struct lc_node *node)
{
    pthread_mutex_lock(&node->checker->mutex);
    learn_from(node->checker, &node->clock, node->pause);
    node->pause.timeline = NULL;
    pthread_mutex_unlock(&node->checker->mutex);
}

/* ---- The host ---- */

void lc_check_begin_wait(void *listener, struct lc_host_wait *wait)
{
    struct lc_checker *checker = listener;
    pthread_mutex_lock(&checker->mutex);
    wait->next = checker->waits;
    checker->waits = wait;
    if (wait->timeout_ns == UINT64_MAX && !wait->next)
        checker->stalled_since_ns = 0;
    pthread_mutex_unlock(&checker->mutex);
}

void lc_check_end_wait(void *listener, struct lc_host_wait *wait, bool succeeded)
{
    struct lc_checker *checker = listener;
    pthread_mutex_lock(&checker->mutex);
    struct lc_host_wait **link = &checker->waits;
    while (*link != wait)
        link = &(*link)->next;
    *link = wait->next;
    for (uint32_t i = 0; succeeded && i < wait->count; i++) {
        if (lc_point_is_reached(wait->points[i]))
            learn_from(checker, &checker->host, wait->points[i]);
    }
    pthread_mutex_unlock(&checker->mutex);
}
