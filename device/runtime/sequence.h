/* Lets a job's tasks run at once, while their pages reach a log as if one had run after the other. The earliest task
 * that has not ended hands its pages on as they come, and the others hold theirs until it is their turn. */
#pragma once

#include "device/runtime/pool.h"
#include "memory/page_log.h"

enum { LC_SEQUENCE_WINDOW = 128 }; /* no task starts further ahead of the one whose turn it is */

struct lc_held_uses {
    struct lc_page_use *uses;
    size_t count, capacity;
    bool has_ended; /* its task */
};

struct lc_sequence {
    lc_task *task;
    void *data;
    struct lc_page_log *log;

    pthread_mutex_t mutex;
    pthread_cond_t turn_passed;
    atomic_uint turn; /* a task's index */
    atomic_size_t held_count;
    struct lc_held_uses held[LC_SEQUENCE_WINDOW];
};

/* What the log has already comes first. A sequence needs no finishing. */
void lc_sequence_init(struct lc_sequence *sequence, struct lc_page_log *log, lc_task *task, void *data);

/* Its data is the sequence. All tasks must run, and start in order. */
lc_task lc_run_in_sequence;
