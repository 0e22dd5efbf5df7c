#include "device/runtime/sequence.h"

#include "base/util.h"

#include <stdlib.h>
#include <string.h>

/* Once the tasks hold so many together, one that has more waits for its turn. */
enum { MAX_HELD_USES = 2 << 20 };

struct task_log {
    struct lc_sequence *sequence;
    uint32_t index;
    struct lc_page_log log;
};

void lc_sequence_init(struct lc_sequence *sequence, struct lc_page_log *log, lc_task *task, void *data)
{
    lc_page_log_flush(log);
    *sequence = (struct lc_sequence){task, data, log, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};
}

static struct lc_held_uses *held_by(struct lc_sequence *sequence, uint32_t index)
{
    return &sequence->held[index % LC_SEQUENCE_WINDOW];
}

static void await_turn(struct lc_sequence *sequence, uint32_t turn)
{
    if (sequence->turn >= turn)
        return;
    pthread_mutex_lock(&sequence->mutex);
    while (sequence->turn < turn)
        pthread_cond_wait(&sequence->turn_passed, &sequence->mutex);
    pthread_mutex_unlock(&sequence->mutex);
}

/* False: there is no room. */
static bool hold(struct lc_sequence *sequence, struct lc_held_uses *held, const struct lc_page_use *uses, size_t count)
{
    if (sequence->held_count >= MAX_HELD_USES)
        return false;
    if (held->count + count > held->capacity) {
        size_t capacity = 2 * held->capacity + count;
        struct lc_page_use *grown = realloc(held->uses, capacity * sizeof *grown);
        if (!grown)
            return false;
        held->uses = grown;
        held->capacity = capacity;
    }
    memcpy(held->uses + held->count, uses, count * sizeof *uses);
    held->count += count;
    sequence->held_count += count;
    return true;
}

static void hand_on(struct lc_sequence *sequence, struct lc_held_uses *held)
{
    if (!held->count)
        return;
    sequence->log->take(sequence->log, held->uses, held->count);
    sequence->held_count -= held->count;
    free(held->uses);
    held->uses = NULL;
    held->count = held->capacity = 0;
}

static void take(struct lc_page_log *log, const struct lc_page_use *uses, size_t count)
{
    const struct task_log *task = LC_CONTAINER_OF(log, struct task_log, log);
    struct lc_sequence *sequence = task->sequence;
    struct lc_held_uses *held = held_by(sequence, task->index);
    if (sequence->turn != task->index && hold(sequence, held, uses, count))
        return;
    await_turn(sequence, task->index);
    hand_on(sequence, held);
    sequence->log->take(sequence->log, uses, count);
}

/* The task whose turn it is also hands on what those after it have left. */
static void end_task(struct lc_sequence *sequence, uint32_t index)
{
    pthread_mutex_lock(&sequence->mutex);
    held_by(sequence, index)->has_ended = true;
    for (; sequence->turn == index && held_by(sequence, index)->has_ended; index++) {
        pthread_mutex_unlock(&sequence->mutex);
        hand_on(sequence, held_by(sequence, index));
        pthread_mutex_lock(&sequence->mutex);
        held_by(sequence, index)->has_ended = false;
        sequence->turn++;
        pthread_cond_broadcast(&sequence->turn_passed);
    }
    pthread_mutex_unlock(&sequence->mutex);
}

void lc_run_in_sequence(void *data, uint32_t index, const struct lc_worker *worker)
{
    struct lc_sequence *sequence = data;
    if (index >= LC_SEQUENCE_WINDOW)
        await_turn(sequence, index - LC_SEQUENCE_WINDOW + 1);
    struct task_log task; /* its uses are not worth clearing */
    task.sequence = sequence;
    task.index = index;
    task.log.take = take;
    task.log.page_shift = sequence->log->page_shift;
    task.log.count = 0;

    worker->context->watcher.page_log = &task.log;
    sequence->task(sequence->data, index, worker);
    worker->context->watcher.page_log = sequence->log;
    lc_page_log_flush(&task.log);
    end_task(sequence, index);
}
