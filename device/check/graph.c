#include "device/check/graph.h"

#include "device/check/timeline.h"

#include <stdlib.h>

/* A submission's ticks are its number in the high bits, and a count of its signals in these. */
enum { SIGNAL_BITS = 28 };

/* One call of vkQueueBindSparse. */
struct lc_bind_call {
    uint64_t references;
    struct lc_clock clock; /* of its batches that have ended */
};

static void join(struct lc_checker *checker, struct lc_clock *clock, const struct lc_clock *other)
{
    lc_checker_require(checker, lc_clock_join(clock, other));
}

static void release_call(struct lc_bind_call *call)
{
    if (!call || --call->references)
        return;
    lc_clock_finish(&call->clock);
    free(call);
}

/* ---- Queues ---- */

void lc_check_add_queue(struct lc_checker *checker, const void *handle, const struct lc_queue *queue, uint32_t family,
                        uint32_t index)
{
    if (lc_checker_queue(checker, queue))
        return;
    assert(checker->queue_count < LC_MAX_CHECKED_QUEUES);
    struct lc_checked_queue *added = &checker->queues[checker->queue_count++];
    *added = (struct lc_checked_queue){lc_object_make(checker, VK_OBJECT_TYPE_QUEUE, handle), queue, family, index};
    TAILQ_INIT(&added->pending);
    lc_object_register(checker, &added->object);
}

void lc_graph_init(struct lc_checker *checker)
{
    TAILQ_INIT(&checker->pending);
    TAILQ_INIT(&checker->queues[0].pending);
    checker->queue_count = 1;
}

void lc_check_label_queue(struct lc_checker *checker, const struct lc_queue *queue, const struct lc_label *label)
{
    pthread_mutex_lock(&checker->mutex);
    lc_label_stack_apply(&lc_checker_queue(checker, queue)->own_labels, label);
    pthread_mutex_unlock(&checker->mutex);
}

void lc_graph_finish(struct lc_checker *checker)
{
    for (struct lc_checked_queue *queue = checker->queues; queue < checker->queues + checker->queue_count; queue++) {
        free(queue->object.name);
        lc_text_finish(&queue->own_labels.text);
        lc_text_finish(&queue->command_labels.text);
        lc_clock_finish(&queue->clock);
        release_call(queue->bind_call);
    }
    lc_clock_finish(&checker->host);
    lc_clock_finish(&checker->ended);
}

/* ---- Batches ---- */

static struct lc_action *create_batch_action(struct lc_checker *checker, struct lc_checked_queue *queue,
                                             const struct lc_batch *batch)
{
    struct lc_action model = {.info = {queue->family, queue->index, batch->is_bind, batch->host_call}, .queue = queue};
    if (batch->is_bind) {
        model.info.batch = queue->bind_count += !batch->closes_call;
        model.epoch = (struct lc_epoch){LC_BIND_TRACK, checker->bind_count++};
    } else {
        model.info.batch = ++queue->submission_count;
        model.epoch = (struct lc_epoch){(uint32_t)(queue - checker->queues), model.info.batch << SIGNAL_BITS};
    }
    return lc_action_create(checker, &model, &queue->own_labels);
}

static void enter_call(struct lc_node *node)
{
    struct lc_checked_queue *queue = node->queue;
    if (!node->batch->continues_call) {
        release_call(queue->bind_call);
        if ((queue->bind_call = lc_checker_alloc(node->checker, 1, sizeof *queue->bind_call)))
            queue->bind_call->references = 1;
    }
    if ((node->bind_call = queue->bind_call))
        node->bind_call->references++;
}

struct lc_node *lc_node_create(struct lc_checker *checker, const struct lc_queue *queue, const struct lc_batch *batch)
{
    struct lc_checked_queue *checked = lc_checker_queue(checker, queue);
    struct lc_action *action = create_batch_action(checker, checked, batch);
    struct lc_node *node = action ? lc_checker_alloc(checker, 1, sizeof *node) : NULL;
    if (!node) {
        lc_action_unref(action);
        return NULL;
    }
    *node = (struct lc_node){checker, checked, batch, .serial = ++checker->node_count, .action = action};
    if (batch->is_bind)
        enter_call(node);
    join(checker, &node->clock, &checker->host);
    TAILQ_INSERT_TAIL(&checker->pending, node, in_pending);
    TAILQ_INSERT_TAIL(&checked->pending, node, in_queue);
    return node;
}

static void move_to(struct lc_node *node, struct lc_epoch epoch)
{
    node->epoch = epoch;
    lc_checker_require(node->checker, lc_clock_learn(&node->clock, epoch));
}

void lc_node_begin(struct lc_node *node)
{
    struct lc_checker *checker = node->checker;
    for (uint32_t i = 0; i < node->batch->wait_count; i++)
        lc_learn_from_point(checker, &node->clock, node->batch->waits[i]);
    if (!node->batch->is_bind)
        join(checker, &node->clock, &node->queue->clock);
    else if (node->batch->closes_call && node->bind_call)
        join(checker, &node->clock, &node->bind_call->clock);
    move_to(node, node->action->epoch);
    node->is_running = true;
    node->thread = pthread_self();
    LIST_INSERT_HEAD(&checker->running, node, in_running);
}

void lc_node_end(struct lc_node *node)
{
    struct lc_checker *checker = node->checker;
    if (!node->batch->is_bind)
        join(checker, &node->queue->clock, &node->clock);
    else if (node->bind_call)
        join(checker, &node->bind_call->clock, &node->clock);
    if (node->batch->host_call)
        join(checker, &checker->host, &node->clock);
    LIST_REMOVE(node, in_running);
    TAILQ_REMOVE(&checker->pending, node, in_pending);
    TAILQ_REMOVE(&node->queue->pending, node, in_queue);
    lc_checker_require(checker, lc_clock_learn(&checker->ended, node->epoch));
    checker->ended_count += node->is_ending;
    pthread_cond_broadcast(&checker->node_ended);
    release_call(node->bind_call);
    lc_action_unref(node->action);
    lc_clock_finish(&node->clock);
    free(node->touches);
    free(node);
}

struct lc_node *lc_running_node(struct lc_checker *checker)
{
    struct lc_node *node = LIST_FIRST(&checker->running);
    while (node && !pthread_equal(node->thread, pthread_self()))
        node = LIST_NEXT(node, in_running);
    return node;
}

void lc_graph_signal(struct lc_checker *checker, const struct lc_sync_point *points, uint32_t count)
{
    struct lc_node *node = lc_running_node(checker);
    const struct lc_node *oldest = TAILQ_FIRST(&checker->pending);
    const struct lc_signaller signaller = {
        .clock = node ? &node->clock : &checker->host,
        .epoch = node ? node->epoch : (struct lc_epoch){0},
        .oldest_serial = oldest ? oldest->serial : checker->node_count + 1,
    };
    for (uint32_t i = 0; i < count; i++) {
        LC_TELL_ORDER(checker, signals, node, &points[i]);
        lc_timeline_signal(checker, points[i], &signaller);
    }
    if (node && points == node->batch->signals) {
        node->is_ending = true;
        checker->ending_count++;
    } else if (node && !node->batch->is_bind) {
        move_to(node, (struct lc_epoch){node->epoch.track, node->epoch.tick + 1});
    }
}

void lc_graph_settle(struct lc_checker *checker)
{
    for (uint64_t ending_count = checker->ending_count; checker->ended_count < ending_count;)
        pthread_cond_wait(&checker->node_ended, &checker->mutex);
}

struct lc_action *lc_action_of_command(struct lc_node *node, const char *name)
{
    struct lc_action model = *node->action;
    model.info.command = node->batch->host_call ? node->batch->host_call : name;
    model.info.command_index = node->command_index;
    /* A dependency is a part of the command that it follows, or else of the start of a subpass. */
    if (node->command && node->command->kind == LC_COMMAND_DEPENDENCY)
        model.info.command_index += node->command->dependency.kind == LC_DEPENDENCY_BEGIN_PASS ||
                                    node->command->dependency.kind == LC_DEPENDENCY_NEXT_SUBPASS;
    model.epoch = node->epoch;
    return lc_action_create(node->checker, &model, &node->queue->command_labels);
}
