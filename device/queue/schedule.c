#include "device/queue/schedule.h"

#include "base/thread.h"
#include "base/util.h"
#include "device/queue/backlog.h"
#include "device/runtime/shared_timeline.h"

#include <stdlib.h>

/* A program that never waits still makes progress, and its batches take bounded memory. */
enum { MAX_HELD = 256 };

/* A program's own time limit must be able to catch a shader that never ends. */
enum { LONG_COMMAND_NS = LC_SECOND_NS };

struct lc_schedule {
    struct lc_sync *sync;
    struct lc_timeline turns_ended;
    _Atomic uint64_t command_begun_ns;

    /* Held while a step waits for a batch. */
    pthread_mutex_t mutex;
    struct lc_random *random;
    struct lc_backlog backlog;
    struct lc_held_batch *current; /* whose turn it is, or NULL */
    uint64_t turn_count;

    bool has_thread; /* since lc_schedule_unleash */
    pthread_t thread;
    struct lc_timeline arrivals; /* counts the batches that have been held since */
    struct lc_timeline stopping;
};

/* Neighbouring seeds differ in their temper, so that a few of them try the extremes. */
struct lc_schedule *lc_schedule_create(struct lc_sync *sync, uint64_t seed, struct lc_random *random)
{
    struct lc_schedule *schedule = malloc(sizeof *schedule);
    if (!schedule)
        return NULL;
    *schedule = (struct lc_schedule){.sync = sync, .mutex = PTHREAD_MUTEX_INITIALIZER, .random = random};
    lc_backlog_init(&schedule->backlog, sync, (enum lc_temper)(seed % LC_TEMPER_COUNT));
    return schedule;
}

void lc_schedule_destroy(struct lc_schedule *schedule)
{
    if (schedule && schedule->has_thread) {
        lc_sync_wake(schedule->sync, (struct lc_sync_point){&schedule->stopping, 1});
        pthread_join(schedule->thread, NULL);
    }
    while (schedule && schedule->backlog.held_count)
        lc_backlog_drop(&schedule->backlog, TAILQ_FIRST(&schedule->backlog.held));
    free(schedule);
}

void lc_schedule_note_signals(void *schedule, const struct lc_sync_point *points, uint32_t count)
{
    lc_backlog_note_signals(&((struct lc_schedule *)schedule)->backlog, points, count);
}

/* Cancelled batches do nothing, in any order. Those that have started wake up by themselves. */
static void abandon(struct lc_schedule *schedule, const struct lc_queue *queue)
{
    lc_backlog_close(&schedule->backlog);
    for (struct lc_held_batch *held = TAILQ_FIRST(&schedule->backlog.held), *next; held; held = next) {
        next = TAILQ_NEXT(held, link);
        if (!held->has_started && (!queue || held->queue == queue)) {
            lc_submission_hand_over(held->submission);
            lc_backlog_drop(&schedule->backlog, held);
        }
    }
}

static void give_turn(struct lc_schedule *schedule, struct lc_held_batch *held)
{
    schedule->current = held;
    schedule->turn_count++;
    lc_schedule_note_command(schedule);
    held->pause.timeline = NULL;
    if (held->has_started) {
        lc_sync_wake(schedule->sync, (struct lc_sync_point){&held->turns, held->turns.value + 1});
    } else {
        held->has_started = true;
        lc_submission_hand_over(held->submission);
    }
}

static uint64_t patience_ends_ns(const struct lc_schedule *schedule, uint64_t deadline_ns)
{
    uint64_t is_long_ns = schedule->command_begun_ns + LONG_COMMAND_NS;
    return LC_MAX(deadline_ns, is_long_ns);
}

/* False: the turn goes on. */
static bool await_turn(struct lc_schedule *schedule, uint64_t deadline_ns)
{
    const struct lc_sync_point ended = {&schedule->turns_ended, schedule->turn_count};
    VkResult result;
    uint64_t left_ns;
    do {
        uint64_t now_ns = lc_now_ns(), end_ns = patience_ends_ns(schedule, deadline_ns);
        left_ns = end_ns - LC_MIN(now_ns, end_ns);
        result = lc_sync_block(schedule->sync, &ended, 1, LC_WAIT_ALL, left_ns);
    } while (result == VK_TIMEOUT && left_ns);
    if (result != VK_SUCCESS)
        return result != VK_TIMEOUT;
    if (schedule->current->pause.timeline)
        lc_backlog_put_back(&schedule->backlog, schedule->current);
    else
        lc_backlog_drop(&schedule->backlog, schedule->current);
    schedule->current = NULL;
    return true;
}

static bool run_next(struct lc_schedule *schedule, uint64_t deadline_ns)
{
    if (schedule->current)
        return await_turn(schedule, deadline_ns);
    struct lc_held_batch *held = lc_backlog_pick(&schedule->backlog, schedule->random);
    if (!held)
        return false;
    if (!held->submission->batch.is_bind) {
        give_turn(schedule, held);
        return await_turn(schedule, deadline_ns);
    }
    lc_submission_bind_now(held->submission);
    lc_backlog_drop(&schedule->backlog, held);
    return true;
}

static bool step(struct lc_schedule *schedule, uint64_t deadline_ns)
{
    bool stepped = !schedule->sync->lost && run_next(schedule, deadline_ns);
    if (schedule->sync->lost)
        abandon(schedule, NULL);
    return stepped;
}

/* Another of the program's threads may be waiting for a command that never ends. */
bool lc_schedule_step(void *data, uint64_t deadline_ns)
{
    struct lc_schedule *schedule = data;
    while (pthread_mutex_timedlock(&schedule->mutex, &(struct timespec){time(NULL) + 1}) != 0) {
        if (lc_now_ns() >= patience_ends_ns(schedule, deadline_ns))
            return false;
    }
    bool stepped = step(schedule, deadline_ns);
    pthread_mutex_unlock(&schedule->mutex);
    return stepped;
}

void lc_schedule_hold(struct lc_schedule *schedule, struct lc_submission *submission)
{
    pthread_mutex_lock(&schedule->mutex);
    if (!lc_backlog_add(&schedule->backlog, submission)) {
        lc_lose_device(schedule->sync, "there is no memory for the seeded schedule");
        lc_submission_hand_over(submission);
    } else if (schedule->backlog.held_count > MAX_HELD) {
        step(schedule, UINT64_MAX);
    }
    if (schedule->has_thread)
        lc_sync_wake(schedule->sync, (struct lc_sync_point){&schedule->arrivals, schedule->arrivals.value + 1});
    pthread_mutex_unlock(&schedule->mutex);
}

static void *step_unasked(void *data)
{
    struct lc_schedule *schedule = data;
    while (!schedule->stopping.value && !schedule->sync->lost) {
        pthread_mutex_lock(&schedule->mutex);
        const struct lc_sync_point news[] = {{&schedule->arrivals, schedule->arrivals.value + 1},
                                             {&schedule->stopping, 1}};
        lc_backlog_poll_shared(&schedule->backlog);
        bool stepped = step(schedule, 0), is_any_held = schedule->backlog.held_count;
        pthread_mutex_unlock(&schedule->mutex);
        if (!stepped)
            lc_sleepers_join(&schedule->sync->sleepers, news, LC_COUNT(news),
                             is_any_held ? lc_now_ns() + LC_SHARED_POLL_NS : UINT64_MAX);
    }
    return NULL;
}

bool lc_schedule_unleash(struct lc_schedule *schedule)
{
    enum { STACK_B = 1 << 20 };
    pthread_mutex_lock(&schedule->mutex);
    if (!schedule->has_thread)
        schedule->has_thread = lc_thread_create(&schedule->thread, "lacuna-queue", STACK_B, step_unasked, schedule);
    bool has_thread = schedule->has_thread;
    pthread_mutex_unlock(&schedule->mutex);
    return has_thread;
}

void lc_schedule_settle(struct lc_schedule *schedule, const void *object, size_t size_B)
{
    pthread_mutex_lock(&schedule->mutex);
    while (!schedule->sync->lost && lc_backlog_needs(&schedule->backlog, object, size_B) && step(schedule, UINT64_MAX))
        ;
    pthread_mutex_unlock(&schedule->mutex);
}

void lc_schedule_abandon(struct lc_schedule *schedule, const struct lc_queue *queue)
{
    pthread_mutex_lock(&schedule->mutex);
    abandon(schedule, queue);
    pthread_mutex_unlock(&schedule->mutex);
}

void lc_schedule_note_command(struct lc_schedule *schedule)
{
    schedule->command_begun_ns = lc_now_ns();
}

void lc_schedule_end_turn(struct lc_schedule *schedule)
{
    lc_sync_wake(schedule->sync, (struct lc_sync_point){&schedule->turns_ended, schedule->turns_ended.value + 1});
}

void lc_schedule_pause(struct lc_schedule *schedule, struct lc_sync_point point, struct lc_sync_point stopping)
{
    struct lc_held_batch *held = schedule->current;
    const struct lc_sync_point awaited[] = {{&held->turns, held->turns.value + 1}, stopping};
    held->pause = point;
    lc_schedule_end_turn(schedule);
    lc_sync_block(schedule->sync, awaited, LC_COUNT(awaited), LC_WAIT_ANY, UINT64_MAX);
}
