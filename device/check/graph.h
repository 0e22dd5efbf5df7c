/* What happens before what. Work runs in an order that the graph allows, so of two actions that conflict only the later
 * one has to ask whether it knows of the other. */
#pragma once

#include "device/check/action.h"
#include "device/queue/queue.h"

/* A batch, from its submission to its end. */
struct lc_node {
    struct lc_checker *checker;
    struct lc_checked_queue *queue;
    const struct lc_batch *batch;
    TAILQ_ENTRY(lc_node) in_pending, in_queue;
    uint64_t serial;                /* from 1 on the device */
    struct lc_bind_call *bind_call; /* NULL: it is a submission */
    struct lc_action *action;       /* the batch as a whole */
    struct lc_clock clock;
    bool lacks_objects; /* its commands refer to one that is gone */

    /* Once its waits are over. */
    bool is_running;
    bool is_ending; /* only its last signals are left */
    LIST_ENTRY(lc_node) in_running;
    pthread_t thread;
    struct lc_epoch epoch;      /* it moves on with each signal, since commands may follow that */
    struct lc_sync_point pause; /* what a command waits for; no timeline: nothing */

    /* The command that is running, and what it has touched. */
    const struct lc_command *command;
    uint32_t command_index;
    uint64_t command_begun_ns; /* or resumed; 0: it is not timed */
    bool is_overdue;           /* and that is yet to be reported */
    struct lc_touch *touches;
    size_t touch_count, touch_capacity;
    struct lc_races *races; /* its queue's; NULL: its invocations cannot race, or nobody asks */
    struct lc_incident *incidents;
    size_t incident_count;
};

/* A node's life. The first gives NULL if memory has run out, and the last frees it. */
struct lc_node *lc_node_create(struct lc_checker *checker, const struct lc_queue *queue, const struct lc_batch *batch);
void lc_node_begin(struct lc_node *node);
void lc_node_end(struct lc_node *node);

/* The batch that runs on this thread, or NULL. */
struct lc_node *lc_running_node(struct lc_checker *checker);

/* By that batch, or else by the host. */
void lc_graph_signal(struct lc_checker *checker, const struct lc_sync_point *points, uint32_t count);

/* The host sees a batch's signals a moment before its node ends. This waits for that, and lets go of the mutex. */
void lc_graph_settle(struct lc_checker *checker);

/* Whether what the running node does now comes after `epoch`. */
static inline bool lc_node_follows(const struct lc_node *node, struct lc_epoch epoch)
{
    return lc_clock_knows(&node->clock, epoch);
}

/* The node's command, by its Vulkan name, with one reference; or NULL. */
struct lc_action *lc_action_of_command(struct lc_node *node, const char *name);

/* Adds the queue of the host's copies, which has no handle and no core. */
void lc_graph_init(struct lc_checker *checker);

/* Frees the queues' parts, once nothing is pending. */
void lc_graph_finish(struct lc_checker *checker);
