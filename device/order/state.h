/* What the parts of this folder share. The checker's mutex guards it, but for what only a queue's own thread uses. */
#pragma once

#include "device/order/frontier.h"
#include "device/order/parts.h"

/* Where a queue is in a render pass instance. */
struct lc_instance {
    uint64_t first_tick, subpass_tick; /* 0: it is in none */
    bool is_pass_object;
    const struct lc_rendering *rendering;
};

/* A queue, or the host's copies. */
struct lc_track {
    struct lc_queue_order order;
    struct lc_coverage global; /* by the barriers that name no resource */
    struct lc_instance instance;
    struct lc_stage_clock signalled; /* a signal comes after the queue's earlier ones */
    struct lc_frontier event_scope;  /* of the event that is about to be set */
    struct lc_frontier awaited;      /* of the events that a command is waiting for */

    struct lc_footprint *footprint;
    atomic_bool is_busy;           /* a command may have written what has not been judged */
    TAILQ_HEAD(, lc_guard) guards; /* oldest first */
};

struct lc_order {
    struct lc_checker *checker;
    struct lc_track *tracks[LC_MAX_CHECKED_QUEUES]; /* NULL: it has run nothing */
    uint64_t tick;                                  /* of the last command that has been judged */
    struct lc_map events;                           /* the first scope of each one's last signal, by timeline */

    atomic_bool is_stirred; /* the host has given the queues something to do */
    uint64_t last_serial;   /* of the last batch with commands */
    uint64_t slow_serial;   /* of the batch that the host has given up letting run */
};

static inline uint32_t lc_track_index(const struct lc_node *node)
{
    return (uint32_t)(node->queue - node->checker->queues);
}

/* NULL: memory has run out. */
static inline struct lc_track *lc_track_of(const struct lc_node *node)
{
    return node->checker->order->tracks[lc_track_index(node)];
}
