#include "device/queue/backlog.h"

#include "base/util.h"

#include <stdlib.h>

/* The batches that have something in common, in order of submission. Its key starts with an address. */
struct line {
    struct lc_tree_node node;
    TAILQ_HEAD(, lc_place_in_line) places;
    uint64_t last_serial; /* of the batch that joined last */
};

struct lc_place_in_line {
    TAILQ_ENTRY(lc_place_in_line) link;
    struct lc_place_in_line *next; /* of the same batch */
    struct line *line;
    struct lc_held_batch *batch;
    bool must_lead; /* the batch cannot run before those in front of it have ended */
};

void lc_backlog_init(struct lc_backlog *backlog, const struct lc_sync *sync, enum lc_temper temper)
{
    *backlog = (struct lc_backlog){sync, temper, .mutex = PTHREAD_MUTEX_INITIALIZER};
    TAILQ_INIT(&backlog->held);
}

/* ---- Waiting for timelines, under the mutex ---- */

/* The point that keeps it from running, or NULL. */
static const struct lc_sync_point *obstacle_of(struct lc_held_batch *held)
{
    if (held->has_started)
        return lc_point_is_reached(held->pause) ? NULL : &held->pause;
    const struct lc_batch *batch = &held->submission->batch;
    while (held->reached_count < batch->wait_count && lc_point_is_reached(batch->waits[held->reached_count]))
        held->reached_count++;
    return held->reached_count < batch->wait_count ? &batch->waits[held->reached_count] : NULL;
}

static struct lc_held_batch *take(struct lc_tree_node *node)
{
    struct lc_held_batch *held = LC_CONTAINER_OF(node, struct lc_held_batch, node);
    lc_tree_remove(held->tree, node);
    held->tree = NULL;
    return held;
}

static void file(struct lc_backlog *backlog, struct lc_held_batch *held)
{
    if (backlog->is_closed || backlog->sync->lost)
        return;
    const struct lc_sync_point *obstacle = obstacle_of(held);
    bool comes_last = backlog->temper == (held->submission->batch.is_bind ? LC_BINDS_TRAIL : LC_BINDS_OVERTAKE);
    struct lc_tree_key key = {{held->serial}};
    if (obstacle)
        key = (struct lc_tree_key){{(uintptr_t)obstacle->timeline, obstacle->value, held->serial}};
    held->tree = obstacle ? &backlog->waiting : &backlog->ready[comes_last];
    lc_tree_insert(held->tree, &held->node, key);
}

void lc_backlog_put_back(struct lc_backlog *backlog, struct lc_held_batch *batch)
{
    pthread_mutex_lock(&backlog->mutex);
    file(backlog, batch);
    pthread_mutex_unlock(&backlog->mutex);
}

/* The timeline may have gone back since, so those that are woken are filed only when all have been taken. */
static void wake(struct lc_backlog *backlog, struct lc_sync_point point)
{
    const struct lc_tree_key low = {{(uintptr_t)point.timeline}}, high = {{low.words[0], point.value, UINT64_MAX}};
    struct lc_tree_node *woken = NULL;
    for (struct lc_tree_node *node; (node = lc_tree_find(backlog->waiting, low, high));) {
        take(node)->tree = &woken;
        lc_tree_insert(&woken, node, node->key);
    }
    while (woken)
        file(backlog, take(woken));
}

void lc_backlog_note_signals(struct lc_backlog *backlog, const struct lc_sync_point *points, uint32_t count)
{
    pthread_mutex_lock(&backlog->mutex);
    for (uint32_t i = 0; i < count; i++)
        wake(backlog, points[i]);
    pthread_mutex_unlock(&backlog->mutex);
}

void lc_backlog_poll_shared(struct lc_backlog *backlog)
{
    pthread_mutex_lock(&backlog->mutex);
    for (struct lc_held_batch *held = TAILQ_FIRST(&backlog->held); held; held = TAILQ_NEXT(held, link)) {
        bool awaits_shared = held->tree == &backlog->waiting && !held->has_started &&
                             held->submission->batch.waits[held->reached_count].shared;
        if (awaits_shared)
            file(backlog, take(&held->node));
    }
    pthread_mutex_unlock(&backlog->mutex);
}

/* An event that was set may have been reset since, so the one that is picked is looked at again. */
struct lc_held_batch *lc_backlog_pick(struct lc_backlog *backlog, struct lc_random *random)
{
    struct lc_held_batch *picked = NULL;
    pthread_mutex_lock(&backlog->mutex);
    while (!picked && !backlog->is_closed && (backlog->ready[0] || backlog->ready[1])) {
        struct lc_tree_node *ready = backlog->ready[!backlog->ready[0]];
        struct lc_held_batch *held = take(lc_tree_at(ready, lc_random_next(random) % lc_tree_size(ready)));
        held->reached_count = 0;
        if (obstacle_of(held))
            file(backlog, held);
        else
            picked = held;
    }
    pthread_mutex_unlock(&backlog->mutex);
    return picked;
}

void lc_backlog_close(struct lc_backlog *backlog)
{
    pthread_mutex_lock(&backlog->mutex);
    backlog->is_closed = true;
    pthread_mutex_unlock(&backlog->mutex);
}

/* ---- Waiting for other batches ---- */

static struct line *get_line(struct lc_backlog *backlog, struct lc_tree_key key)
{
    struct line *line = (struct line *)lc_tree_find(backlog->lines, key, key);
    if (line || !(line = calloc(1, sizeof *line)))
        return line;
    TAILQ_INIT(&line->places);
    lc_tree_insert(&backlog->lines, &line->node, key);
    return line;
}

static bool join(struct lc_backlog *backlog, struct lc_held_batch *held, const void *subject, uint64_t detail,
                 bool must_lead)
{
    struct lc_place_in_line *place = malloc(sizeof *place);
    struct line *line = place ? get_line(backlog, (struct lc_tree_key){{(uintptr_t)subject, detail}}) : NULL;
    if (!line || line->last_serial == held->serial) {
        free(place);
        return line;
    }
    *place = (struct lc_place_in_line){.next = held->places, line, held, must_lead};
    held->places = place;
    held->blocked_count += must_lead && !TAILQ_EMPTY(&line->places);
    line->last_serial = held->serial;
    TAILQ_INSERT_TAIL(&line->places, place, link);
    return true;
}

/* On one queue, submissions keep their order, a timeline does not go back, and the fence of vkQueueBindSparse follows
 * the batches of its call. The last signal is the queue's own. The other lines only say what is needed. */
static bool join_lines(struct lc_backlog *backlog, struct lc_held_batch *held)
{
    const struct lc_batch *batch = &held->submission->batch;
    bool joined = batch->is_bind ? join(backlog, held, held->queue, held->submission->call, batch->closes_call)
                                 : join(backlog, held, held->queue, 0, true);
    for (uint32_t i = 0; i + 1 < batch->signal_count; i++)
        joined &= join(backlog, held, batch->signals[i].timeline, (uintptr_t)held->queue, true);
    for (uint32_t i = 0; i < batch->wait_count; i++)
        joined &= join(backlog, held, batch->waits[i].timeline, 0, false);
    for (uint32_t i = 0; i < batch->range_bind_count; i++)
        joined &= join(backlog, held, batch->range_binds[i].table, 0, false);
    for (uint32_t i = 0; i < batch->block_bind_count; i++)
        joined &= join(backlog, held, batch->block_binds[i].image, 0, false);
    return joined;
}

bool lc_backlog_add(struct lc_backlog *backlog, struct lc_submission *submission)
{
    struct lc_held_batch *held = malloc(sizeof *held);
    if (!held)
        return false;
    *held = (struct lc_held_batch){.submission = submission, submission->queue, .serial = ++backlog->last_serial};
    TAILQ_INSERT_TAIL(&backlog->held, held, link);
    backlog->held_count++;
    if (!join_lines(backlog, held)) {
        lc_backlog_drop(backlog, held);
        return false;
    }
    if (!held->blocked_count)
        lc_backlog_put_back(backlog, held);
    return true;
}

static void leave(struct lc_backlog *backlog, struct lc_place_in_line *place)
{
    struct line *line = place->line;
    bool led = place == TAILQ_FIRST(&line->places);
    TAILQ_REMOVE(&line->places, place, link);
    free(place);
    const struct lc_place_in_line *leader = TAILQ_FIRST(&line->places);
    if (!leader) {
        lc_tree_remove(&backlog->lines, &line->node);
        free(line);
    } else if (led && leader->must_lead && --leader->batch->blocked_count == 0) {
        file(backlog, leader->batch);
    }
}

void lc_backlog_drop(struct lc_backlog *backlog, struct lc_held_batch *batch)
{
    pthread_mutex_lock(&backlog->mutex);
    if (batch->tree)
        take(&batch->node);
    for (struct lc_place_in_line *place = batch->places, *next; place; place = next) {
        next = place->next;
        leave(backlog, place);
    }
    pthread_mutex_unlock(&backlog->mutex);
    TAILQ_REMOVE(&backlog->held, batch, link);
    backlog->held_count--;
    free(batch);
}

bool lc_backlog_needs(const struct lc_backlog *backlog, const void *object, size_t size_B)
{
    return lc_tree_find(backlog->lines, (struct lc_tree_key){{(uintptr_t)object}},
                        (struct lc_tree_key){{(uintptr_t)object + size_B - 1, UINT64_MAX}});
}
