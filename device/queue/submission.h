/* A queue's copy of a batch, for the queue and for the seeded schedule, which decides when the queue gets it. */
#pragma once

#include "device/queue/queue.h"

/* Its arrays follow it. */
struct lc_submission {
    struct lc_submission *next;
    struct lc_queue *queue;
    uint64_t call;         /* the same for the batches of one call */
    struct lc_batch batch; /* with one more signal, the last, which counts the queue's completed batches */
    struct lc_node *node;  /* NULL: it is not checked */
};

/* Both free it when it has run: the first on its queue's thread, the second on this one. That takes only binds whose
 * waits are over. */
void lc_submission_hand_over(struct lc_submission *submission);
void lc_submission_bind_now(struct lc_submission *submission);
