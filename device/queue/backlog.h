/* The batches that a seeded schedule holds back, and which of them may run. Nothing here takes time by their number. */
#pragma once

#include "base/tree.h"
#include "device/queue/submission.h"
#include "device/runtime/shuffle.h"

#include <sys/queue.h>

/* Among batches that are not ordered. */
enum lc_temper { LC_ANY_ORDER, LC_BINDS_TRAIL, LC_BINDS_OVERTAKE, LC_TEMPER_COUNT };

struct lc_held_batch {
    TAILQ_ENTRY(lc_held_batch) link;
    struct lc_submission *submission; /* gone once it has ended */
    const struct lc_queue *queue;
    bool has_started;
    struct lc_sync_point pause; /* what it waits for once it has started; no timeline: it has ended */
    struct lc_timeline turns;

    /* The backlog's. */
    uint64_t serial;
    struct lc_place_in_line *places;
    uint64_t blocked_count; /* of the lines that it must lead, and does not */
    uint32_t reached_count; /* of its waits */
    struct lc_tree_node node, **tree;
};

struct lc_backlog {
    const struct lc_sync *sync;
    enum lc_temper temper;
    TAILQ_HEAD(, lc_held_batch) held; /* in order of submission */
    uint64_t held_count, last_serial;
    struct lc_tree_node *lines;

    pthread_mutex_t mutex; /* of the rest */
    bool is_closed;
    struct lc_tree_node *waiting;  /* by the timeline and the value */
    struct lc_tree_node *ready[2]; /* in order of submission: those that the temper prefers, and the others */
};

/* One thread at a time may call these. */
void lc_backlog_init(struct lc_backlog *backlog, const struct lc_sync *sync, enum lc_temper temper);
bool lc_backlog_add(struct lc_backlog *backlog, struct lc_submission *submission); /* false: out of memory */
void lc_backlog_drop(struct lc_backlog *backlog, struct lc_held_batch *batch);

/* One that may run, or NULL. It is not picked again until it is put back, for having paused. */
struct lc_held_batch *lc_backlog_pick(struct lc_backlog *backlog, struct lc_random *random);
void lc_backlog_put_back(struct lc_backlog *backlog, struct lc_held_batch *batch);

/* Looks again at the batches that wait for shared timelines, of whose signals it may not be told. */
void lc_backlog_poll_shared(struct lc_backlog *backlog);

/* Whether a batch waits for, signals or binds anything in these bytes. */
bool lc_backlog_needs(const struct lc_backlog *backlog, const void *object, size_t size_B);

/* None is picked from now on, and no timeline is read, since they may be gone. */
void lc_backlog_close(struct lc_backlog *backlog);

/* On any thread, after the values have been set. */
void lc_backlog_note_signals(struct lc_backlog *backlog, const struct lc_sync_point *points, uint32_t count);
