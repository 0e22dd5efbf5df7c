#include "device/queue/schedule.h"

#include "base/util.h"

#include <stdlib.h>
#include <sys/queue.h>

/* A program that never waits still makes progress, and its batches take bounded memory. */
enum { MAX_HELD = 256 };

/* Neighbouring seeds differ in this, so that a few of them try the extremes. */
enum temper { ANY_ORDER, BINDS_TRAIL, BINDS_OVERTAKE, TEMPER_COUNT };

struct entry {
    TAILQ_ENTRY(entry) link;
    struct lc_submission *submission;
    const struct lc_queue *queue;
    bool has_started, is_ready;
    struct lc_sync_point pause; /* what it waits for once it has started; no timeline: it has ended */
    struct lc_timeline turns;
};

struct lc_schedule {
    struct lc_sync *sync;
    enum temper temper;
    struct lc_timeline turns_ended;

    /* Held while a batch runs, which then acts for the holder. */
    pthread_mutex_t mutex;
    struct lc_random *random;
    TAILQ_HEAD(, entry) held; /* in order of submission */
    uint32_t held_count;
    struct entry *current;
};

struct lc_schedule *lc_schedule_create(struct lc_sync *sync, uint64_t seed, struct lc_random *random)
{
    struct lc_schedule *schedule = malloc(sizeof *schedule);
    if (!schedule)
        return NULL;
    *schedule = (struct lc_schedule){
        .sync = sync,
        .temper = (enum temper)(seed % TEMPER_COUNT),
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .random = random,
    };
    TAILQ_INIT(&schedule->held);
    return schedule;
}

static void drop(struct lc_schedule *schedule, struct entry *entry)
{
    TAILQ_REMOVE(&schedule->held, entry, link);
    schedule->held_count--;
    free(entry);
}

void lc_schedule_destroy(struct lc_schedule *schedule)
{
    while (schedule && schedule->held_count)
        drop(schedule, TAILQ_FIRST(&schedule->held));
    free(schedule);
}

/* ---- Choosing ---- */

/* The last signal is the queue's own. */
static bool share_a_signal(const struct lc_batch *a, const struct lc_batch *b)
{
    for (uint32_t i = 0; i + 1 < a->signal_count; i++) {
        for (uint32_t j = 0; j + 1 < b->signal_count; j++) {
            if (a->signals[i].timeline == b->signals[j].timeline)
                return true;
        }
    }
    return false;
}

/* Of two batches of one queue. Submissions keep their order, a timeline does not go back, and the fence of
 * vkQueueBindSparse follows the batches of its call. */
static bool must_follow(const struct lc_batch *later, const struct lc_batch *earlier, bool same_call)
{
    return (!later->is_bind && !earlier->is_bind) || (later->closes_call && same_call) ||
           share_a_signal(later, earlier);
}

static bool is_ready(const struct lc_schedule *schedule, const struct entry *entry)
{
    if (entry->has_started)
        return lc_point_is_reached(entry->pause);
    const struct lc_batch *batch = &entry->submission->batch;
    for (uint32_t i = 0; i < batch->wait_count; i++) {
        if (!lc_point_is_reached(batch->waits[i]))
            return false;
    }
    for (const struct entry *earlier = TAILQ_FIRST(&schedule->held); earlier != entry;
         earlier = TAILQ_NEXT(earlier, link)) {
        if (earlier->queue == entry->queue &&
            must_follow(batch, &earlier->submission->batch, earlier->submission->call == entry->submission->call))
            return false;
    }
    return true;
}

static struct entry *choose(struct lc_schedule *schedule)
{
    uint32_t ready[2] = {0}; /* by whether they are binds */
    struct entry *entry;
    TAILQ_FOREACH (entry, &schedule->held, link) {
        entry->is_ready = is_ready(schedule, entry);
        ready[entry->submission->batch.is_bind] += entry->is_ready;
    }
    bool prefers_binds = schedule->temper == BINDS_OVERTAKE;
    if (schedule->temper != ANY_ORDER && ready[prefers_binds])
        ready[!prefers_binds] = 0;
    if (ready[0] + ready[1] == 0)
        return NULL;
    uint64_t skipped = lc_random_next(schedule->random) % (ready[0] + ready[1]);
    TAILQ_FOREACH (entry, &schedule->held, link) {
        if (entry->is_ready && ready[entry->submission->batch.is_bind] && skipped-- == 0)
            break;
    }
    return entry;
}

/* ---- Running ---- */

/* Cancelled batches do nothing, in any order. Those that have started wake up by themselves. */
static void abandon(struct lc_schedule *schedule, const struct lc_queue *queue)
{
    for (struct entry *entry = TAILQ_FIRST(&schedule->held), *next; entry; entry = next) {
        next = TAILQ_NEXT(entry, link);
        if (queue && entry->queue != queue)
            continue;
        if (!entry->has_started) {
            lc_submission_hand_over(entry->submission);
            drop(schedule, entry);
        }
    }
}

static void give_turn(struct lc_schedule *schedule, struct entry *entry)
{
    struct lc_sync_point ended = {&schedule->turns_ended, schedule->turns_ended.value + 1};
    schedule->current = entry;
    entry->pause.timeline = NULL;
    if (entry->has_started) {
        lc_sync_wake(schedule->sync, (struct lc_sync_point){&entry->turns, entry->turns.value + 1});
    } else {
        entry->has_started = true;
        lc_submission_hand_over(entry->submission);
    }
    if (lc_sync_block(schedule->sync, &ended, 1, LC_WAIT_ALL, UINT64_MAX) == VK_SUCCESS && !entry->pause.timeline)
        drop(schedule, entry);
}

static bool step(struct lc_schedule *schedule)
{
    struct entry *entry = schedule->sync->lost ? NULL : choose(schedule);
    if (entry && entry->submission->batch.is_bind) {
        lc_submission_bind_now(entry->submission);
        drop(schedule, entry);
    } else if (entry) {
        give_turn(schedule, entry);
    }
    if (schedule->sync->lost)
        abandon(schedule, NULL);
    return entry;
}

bool lc_schedule_step(void *data)
{
    struct lc_schedule *schedule = data;
    pthread_mutex_lock(&schedule->mutex);
    bool stepped = step(schedule);
    pthread_mutex_unlock(&schedule->mutex);
    return stepped;
}

void lc_schedule_hold(struct lc_schedule *schedule, struct lc_submission *submission)
{
    struct entry *entry = calloc(1, sizeof *entry);
    if (!entry) {
        lc_lose_device(schedule->sync, "there is no memory for the seeded schedule");
        lc_submission_hand_over(submission);
        return;
    }
    *entry = (struct entry){.submission = submission, .queue = submission->queue};
    pthread_mutex_lock(&schedule->mutex);
    TAILQ_INSERT_TAIL(&schedule->held, entry, link);
    if (++schedule->held_count > MAX_HELD)
        step(schedule);
    pthread_mutex_unlock(&schedule->mutex);
}

static bool lies_in(const void *pointer, const void *object, size_t size_B)
{
    return (uintptr_t)pointer - (uintptr_t)object < size_B;
}

static bool is_needed(const struct lc_schedule *schedule, const void *object, size_t size_B)
{
    bool needed = false;
    for (const struct entry *entry = TAILQ_FIRST(&schedule->held); entry && !needed; entry = TAILQ_NEXT(entry, link)) {
        const struct lc_submission *submission = entry->submission;
        const struct lc_batch *batch = &submission->batch;
        for (uint32_t i = 0; i < batch->wait_count; i++)
            needed |= lies_in(batch->waits[i].timeline, object, size_B);
        for (uint32_t i = 0; i < batch->signal_count; i++)
            needed |= lies_in(batch->signals[i].timeline, object, size_B);
        for (uint32_t i = 0; i < batch->range_bind_count; i++)
            needed |= lies_in(submission->range_binds[i].table, object, size_B);
        for (uint32_t i = 0; i < batch->block_bind_count; i++)
            needed |= lies_in(submission->block_binds[i].image, object, size_B);
    }
    return needed;
}

void lc_schedule_settle(struct lc_schedule *schedule, const void *object, size_t size_B)
{
    pthread_mutex_lock(&schedule->mutex);
    while (!schedule->sync->lost && is_needed(schedule, object, size_B) && step(schedule))
        ;
    pthread_mutex_unlock(&schedule->mutex);
}

void lc_schedule_abandon(struct lc_schedule *schedule, const struct lc_queue *queue)
{
    pthread_mutex_lock(&schedule->mutex);
    abandon(schedule, queue);
    pthread_mutex_unlock(&schedule->mutex);
}

void lc_schedule_end_turn(struct lc_schedule *schedule)
{
    lc_sync_wake(schedule->sync, (struct lc_sync_point){&schedule->turns_ended, schedule->turns_ended.value + 1});
}

void lc_schedule_pause(struct lc_schedule *schedule, struct lc_sync_point point, struct lc_sync_point stopping)
{
    struct entry *entry = schedule->current;
    const struct lc_sync_point awaited[] = {{&entry->turns, entry->turns.value + 1}, stopping};
    entry->pause = point;
    lc_schedule_end_turn(schedule);
    lc_sync_block(schedule->sync, awaited, LC_COUNT(awaited), LC_WAIT_ANY, UINT64_MAX);
}
