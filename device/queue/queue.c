#include "device/queue/queue.h"

#include "device/queue/executor.h"
#include "device/queue/schedule.h"
#include "device/runtime/shared_timeline.h"
#include "device/runtime/thread.h"

#include <stdlib.h>
#include <string.h>

struct lc_queue {
    struct lc_queue_parts parts;
    struct lc_sync *sync;
    struct lc_timeline stopping;
    struct lc_timeline completed; /* counts submissions */
    _Atomic uint64_t submitted;
    uint64_t call_count;
    struct lc_whereabouts submitter;

    pthread_mutex_t mutex;
    pthread_cond_t changed;
    struct lc_submission *pending, **pending_end;
    bool started;
    pthread_t thread;
};

struct lc_queue *lc_queue_create(const struct lc_queue_parts *parts)
{
    struct lc_queue *queue = malloc(sizeof(*queue));
    if (!queue)
        return NULL;
    *queue = (struct lc_queue){
        .parts = *parts,
        .sync = parts->runtime->sync,
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .changed = PTHREAD_COND_INITIALIZER,
        .pending_end = &queue->pending,
    };
    return queue;
}

void lc_queue_destroy(struct lc_queue *queue)
{
    if (!queue)
        return;
    if (queue->started) {
        lc_sync_wake(queue->sync, (struct lc_sync_point){&queue->stopping, 1});
        if (queue->parts.schedule)
            lc_schedule_abandon(queue->parts.schedule, queue);
        pthread_mutex_lock(&queue->mutex);
        pthread_cond_signal(&queue->changed);
        pthread_mutex_unlock(&queue->mutex);
        lc_thread_join(queue->thread);
    }
    free(queue);
}

/* Once for each run of binds to one allocation. */
static void visit_allocations(const struct lc_submission *submission, void (*visit)(struct lc_allocation *allocation))
{
    const struct lc_batch *batch = &submission->batch;
    const struct lc_allocation *previous = NULL;
    for (uint32_t i = 0; i < batch->range_bind_count + batch->block_bind_count; i++) {
        struct lc_allocation *allocation = i < batch->range_bind_count
                                               ? batch->range_binds[i].allocation
                                               : batch->block_binds[i - batch->range_bind_count].allocation;
        if (allocation && allocation != previous) {
            visit(allocation);
            previous = allocation;
        }
    }
}

/* A temporary import ends when its wait is submitted, so only the batch may be left to hold its timeline. */
static void visit_shared_timelines(const struct lc_batch *batch, void (*visit)(struct lc_shared_timeline *shared))
{
    for (uint32_t i = 0; i < batch->wait_count + batch->signal_count; i++) {
        const struct lc_sync_point *point =
            i < batch->wait_count ? &batch->waits[i] : &batch->signals[i - batch->wait_count];
        if (point->shared)
            visit(point->shared);
    }
}

/* False: its commands must not run. */
static bool announce_start(const struct lc_submission *submission)
{
    return !submission->node || submission->queue->sync->hooks->batch_begun(submission->node);
}

static void run_binds(const struct lc_submission *submission)
{
    if (!submission->batch.range_bind_count && !submission->batch.block_bind_count)
        return;
    struct lc_sync *sync = submission->queue->sync;
    struct lc_lap lap = lc_lap_start(sync->stopwatch, LC_ACTIVITY_BIND, NULL);
    lc_bind_ranges(sync, submission->batch.range_binds, submission->batch.range_bind_count);
    for (uint32_t i = 0; i < submission->batch.block_bind_count; i++)
        lc_bind_blocks(sync, &submission->batch.block_binds[i]);
    lc_lap_stop(&lap);
}

static void run_lists(struct lc_executor *executor, const struct lc_batch *batch)
{
    if (!batch->list_count)
        return;
    struct lc_lap lap = lc_lap_start(executor->sync->stopwatch, LC_ACTIVITY_EXECUTE, NULL);
    for (uint32_t i = 0; i < batch->list_count && !lc_executor_cancelled(executor); i++)
        lc_executor_run(executor, &batch->lists[i]);
    lc_lap_stop(&lap);
    lc_executor_run_epilogue(executor, true);
}

/* The timelines of a cancelled batch may be gone. */
static void complete(struct lc_submission *submission, bool cancelled)
{
    struct lc_queue *queue = submission->queue;
    const struct lc_batch *batch = &submission->batch;
    visit_allocations(submission, lc_allocation_unref);
    /* Under a seed, batches do not complete in the order in which they were counted. */
    if (queue->parts.schedule)
        ((struct lc_sync_point *)batch->signals)[batch->signal_count - 1].value = queue->completed.value + 1;
    if (!cancelled)
        lc_sync_signal_all(queue->sync, batch->signals, batch->signal_count);
    if (submission->node)
        queue->sync->hooks->batch_ended(submission->node);
    visit_shared_timelines(batch, lc_shared_timeline_unref);
    free(submission);
}

static void run_submission(struct lc_executor *executor, struct lc_submission *submission)
{
    const struct lc_batch *batch = &submission->batch;
    for (uint32_t i = 0; i < batch->wait_count; i++)
        lc_executor_wait(executor, batch->waits[i]);

    executor->node = submission->node;
    bool may_run = announce_start(submission);
    lc_executor_begin(executor);
    if (!lc_executor_cancelled(executor))
        run_binds(submission);
    if (may_run)
        run_lists(executor, batch);
    if (batch->callback)
        batch->callback(batch->callback_data);
    lc_executor_end(executor);

    lc_whereabouts_note(&executor->sync->finisher);
    complete(submission, lc_executor_cancelled(executor));
    if (executor->schedule)
        lc_schedule_end_turn(executor->schedule);
}

void lc_submission_bind_now(struct lc_submission *submission)
{
    announce_start(submission);
    run_binds(submission);
    complete(submission, false);
}

/* NULL: the queue stops. */
static struct lc_submission *take_submission(struct lc_queue *queue)
{
    bool may_poll = queue->sync->may_spin && !lc_whereabouts_is_here(&queue->submitter);
    for (struct lc_spin spin = {0}; may_poll && queue->submitted == queue->completed.value && lc_spin(&spin);)
        ;
    pthread_mutex_lock(&queue->mutex);
    while (!queue->pending && !queue->stopping.value)
        pthread_cond_wait(&queue->changed, &queue->mutex);
    struct lc_submission *submission = queue->pending;
    if (submission)
        queue->pending = submission->next;
    if (!queue->pending)
        queue->pending_end = &queue->pending;
    pthread_mutex_unlock(&queue->mutex);
    return submission;
}

static void run_queue(void *data)
{
    struct lc_queue *queue = data;
    struct lc_executor executor;
    lc_executor_init(&executor, &queue->parts, &queue->stopping);
    for (struct lc_submission *submission; (submission = take_submission(queue));)
        run_submission(&executor, submission);
    lc_executor_finish(&executor);
}

static void *append(char **end, const void *items, size_t size_B)
{
    void *copy = *end;
    if (size_B)
        memcpy(copy, items, size_B);
    *end += size_B;
    return copy;
}

/* The copy has one more signal, `completion`. */
static struct lc_submission *copy_batch(const struct lc_batch *batch, struct lc_sync_point completion)
{
    size_t waits_B = batch->wait_count * sizeof(*batch->waits);
    size_t range_binds_B = batch->range_bind_count * sizeof(struct lc_range_bind);
    size_t block_binds_B = batch->block_bind_count * sizeof(struct lc_block_bind);
    size_t lists_B = batch->list_count * sizeof(*batch->lists);
    size_t signals_B = batch->signal_count * sizeof(*batch->signals);
    size_t wait_stages_B = batch->wait_stage_count * sizeof(*batch->wait_stages);
    size_t signal_stages_B = batch->signal_stage_count * sizeof(*batch->signal_stages);
    struct lc_submission *copy = malloc(sizeof(*copy) + waits_B + range_binds_B + block_binds_B + lists_B +
                                        wait_stages_B + signal_stages_B + signals_B + sizeof(completion));
    if (!copy)
        return NULL;
    *copy = (struct lc_submission){.batch = *batch};
    struct lc_range_bind *ranges = (struct lc_range_bind *)(copy + 1);
    struct lc_block_bind *blocks = (struct lc_block_bind *)(ranges + batch->range_bind_count);
    if (batch->write_binds)
        batch->write_binds(batch->bind_data, ranges, blocks);
    copy->batch.range_binds = ranges;
    copy->batch.block_binds = blocks;
    char *end = (char *)(blocks + batch->block_bind_count);
    copy->batch.waits = append(&end, batch->waits, waits_B);
    copy->batch.lists = append(&end, batch->lists, lists_B);
    copy->batch.wait_stages = append(&end, batch->wait_stages, wait_stages_B);
    copy->batch.signal_stages = append(&end, batch->signal_stages, signal_stages_B);
    copy->batch.signals = append(&end, batch->signals, signals_B);
    append(&end, &completion, sizeof(completion));
    copy->batch.signal_count++;
    return copy;
}

/* A list of all, or NULL. */
static struct lc_submission *copy_batches(struct lc_queue *queue, const struct lc_batch *batches, uint32_t count)
{
    struct lc_submission *first = NULL, **end = &first;
    for (uint32_t i = 0; i < count; i++, end = &(*end)->next) {
        *end = copy_batch(&batches[i], (struct lc_sync_point){&queue->completed, queue->submitted + i + 1});
        if (*end)
            continue;
        for (struct lc_submission *next; first; first = next) {
            next = first->next;
            free(first);
        }
        break;
    }
    return first;
}

void lc_submission_hand_over(struct lc_submission *submission)
{
    struct lc_queue *queue = submission->queue;
    lc_whereabouts_note(&queue->submitter);
    pthread_mutex_lock(&queue->mutex);
    *queue->pending_end = submission;
    queue->pending_end = &submission->next;
    pthread_mutex_unlock(&queue->mutex);
    pthread_cond_signal(&queue->changed);
}

/* Whether the caller's thread may do the batch: it has no commands and few binds, and nothing is left to wait for.
 * That costs less than waking the queue's thread, and programs that forget to wait for their binds still work. */
static bool can_finish_at_once(struct lc_queue *queue, const struct lc_batch *batch)
{
    enum { FEW_BINDS = 64 };
    if (queue->completed.value != queue->submitted || batch->range_bind_count + batch->block_bind_count > FEW_BINDS ||
        batch->callback || queue->sync->hooks || queue->parts.schedule || !queue->parts.runtime->options->fast_paths)
        return false;
    for (uint32_t i = 0; i < batch->list_count; i++) {
        if (batch->lists[i].first)
            return false;
    }
    return lc_sync_block(queue->sync, batch->waits, batch->wait_count, LC_WAIT_ALL, 0) == VK_SUCCESS;
}

static bool start_thread(struct lc_queue *queue)
{
    const struct lc_placement *placement = &queue->parts.runtime->settings->placement;
    if (!queue->started)
        queue->started = lc_thread_start(&queue->thread, "lacuna-queue", placement, run_queue, queue);
    return queue->started;
}

static void commit(struct lc_queue *queue, struct lc_submission *submission, bool at_once)
{
    visit_allocations(submission, lc_allocation_ref);
    visit_shared_timelines(&submission->batch, lc_shared_timeline_ref);
    submission->next = NULL;
    submission->queue = queue;
    submission->call = queue->call_count += !submission->batch.continues_call;
    if (queue->sync->hooks)
        submission->node = queue->sync->hooks->batch_submitted(queue->sync->hooks->listener, queue, &submission->batch);
    if (at_once)
        lc_submission_bind_now(submission);
    else if (queue->parts.schedule)
        lc_schedule_hold(queue->parts.schedule, submission);
    else
        lc_submission_hand_over(submission);
    queue->submitted++;
}

VkResult lc_queue_submit(struct lc_queue *queue, const struct lc_batch *batches, uint32_t count)
{
    if (!count)
        return VK_SUCCESS;
    /* Whether a later batch needs the thread is not known until the earlier ones have had their effect. */
    bool threadless = count == 1 && can_finish_at_once(queue, batches);
    if (threadless && !batches->range_bind_count && !batches->block_bind_count) {
        lc_sync_signal_all(queue->sync, batches->signals, batches->signal_count);
        return VK_SUCCESS;
    }
    struct lc_submission *submission = threadless || start_thread(queue) ? copy_batches(queue, batches, count) : NULL;
    if (!submission)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (struct lc_submission *next; submission; submission = next) {
        next = submission->next;
        commit(queue, submission, threadless || can_finish_at_once(queue, &submission->batch));
    }
    return VK_SUCCESS;
}

struct lc_sync_point lc_queue_idle_point(struct lc_queue *queue)
{
    return (struct lc_sync_point){&queue->completed, queue->submitted};
}

VkResult lc_queue_wait_idle(struct lc_queue *queue)
{
    struct lc_sync_point idle = lc_queue_idle_point(queue);
    return lc_sync_wait(queue->sync, &idle, 1, LC_WAIT_ALL, UINT64_MAX);
}
