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
    struct lc_device *device;
    enum temper temper;
    struct lc_timeline turns_ended;

    /* Held while a batch runs, which then acts for the holder. */
    pthread_mutex_t mutex;
    uint64_t random;
    TAILQ_HEAD(, entry) held; /* in order of submission */
    uint32_t held_count;
    struct entry *current;
};

/* The finaliser of SplitMix64. */
static uint64_t mix(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
}

static uint64_t next_random(struct lc_schedule *schedule)
{
    return mix(schedule->random += 0x9e3779b97f4a7c15);
}

struct lc_schedule *lc_schedule_create(struct lc_device *device, uint64_t seed)
{
    struct lc_schedule *schedule = malloc(sizeof *schedule);
    if (!schedule)
        return NULL;
    *schedule = (struct lc_schedule){
        .device = device,
        .temper = (enum temper)(seed % TEMPER_COUNT),
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .random = mix(seed),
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
    uint64_t skipped = next_random(schedule) % (ready[0] + ready[1]);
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
        lc_sync_wake(&schedule->device->sync, (struct lc_sync_point){&entry->turns, entry->turns.value + 1});
    } else {
        entry->has_started = true;
        lc_submission_hand_over(entry->submission);
    }
    if (lc_sync_block(&schedule->device->sync, &ended, 1, LC_WAIT_ALL, UINT64_MAX) == VK_SUCCESS &&
        !entry->pause.timeline)
        drop(schedule, entry);
}

static bool step(struct lc_schedule *schedule)
{
    struct entry *entry = schedule->device->sync.lost ? NULL : choose(schedule);
    if (entry && entry->submission->batch.is_bind) {
        lc_submission_bind_now(entry->submission);
        drop(schedule, entry);
    } else if (entry) {
        give_turn(schedule, entry);
    }
    if (schedule->device->sync.lost)
        abandon(schedule, NULL);
    return entry;
}

bool lc_schedule_step(struct lc_schedule *schedule)
{
    pthread_mutex_lock(&schedule->mutex);
    bool stepped = step(schedule);
    pthread_mutex_unlock(&schedule->mutex);
    return stepped;
}

void lc_schedule_hold(struct lc_schedule *schedule, struct lc_submission *submission)
{
    struct entry *entry = calloc(1, sizeof *entry);
    if (!entry) {
        lc_device_lose(schedule->device, "there is no memory for the seeded schedule");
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
    while (!schedule->device->sync.lost && is_needed(schedule, object, size_B) && step(schedule))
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
    lc_sync_wake(&schedule->device->sync,
                 (struct lc_sync_point){&schedule->turns_ended, schedule->turns_ended.value + 1});
}

void lc_schedule_pause(struct lc_schedule *schedule, struct lc_sync_point point, struct lc_sync_point stopping)
{
    struct entry *entry = schedule->current;
    const struct lc_sync_point awaited[] = {{&entry->turns, entry->turns.value + 1}, stopping};
    entry->pause = point;
    lc_schedule_end_turn(schedule);
    lc_sync_block(&schedule->device->sync, awaited, LC_COUNT(awaited), LC_WAIT_ANY, UINT64_MAX);
}

/* ---- The order of tasks ---- */

struct lc_shuffle lc_schedule_shuffle(struct lc_schedule *schedule, uint32_t count)
{
    return (struct lc_shuffle){count, next_random(schedule)};
}

/* A Feistel network permutes the next power of four, and is applied again while the result is too large. */
uint32_t lc_shuffle_at(const struct lc_shuffle *shuffle, uint32_t index)
{
    enum { ROUNDS = 4 };
    uint32_t half_bits = lc_log2(shuffle->count) / 2 + 1, mask = (uint32_t)lc_low_bits(half_bits);
    do {
        uint32_t high = index >> half_bits, low = index & mask;
        for (uint64_t round = 0; round < ROUNDS; round++) {
            uint32_t mixed = high ^ ((uint32_t)mix(shuffle->key + (round << 32 | low)) & mask);
            high = low;
            low = mixed;
        }
        index = high << half_bits | low;
    } while (index >= shuffle->count);
    return index;
}
