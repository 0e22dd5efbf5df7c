/* What happens before what. Work runs in an order that the graph allows, so of two actions that conflict only the later
 * one has to ask whether it knows of the other. */
#pragma once

#include "device/check/checker.h"
#include "device/queue/queue.h"

/* A batch or a command, as later findings remember it. */
struct lc_action {
    uint64_t references;
    struct lc_action_info info;
    const struct lc_checked_queue *queue;
    struct lc_epoch epoch;
    char label[];
};

struct lc_node {
    struct lc_checker *checker;
    struct lc_checked_queue *queue;
    const struct lc_batch *batch;
    TAILQ_ENTRY(lc_node) in_pending;
    uint64_t serial, bind_call;
    struct lc_action *action; /* the batch as a whole */
    struct lc_clock clock;

    /* Once its waits are over. */
    bool is_running;
    LIST_ENTRY(lc_node) in_running;
    pthread_t thread;
    struct lc_epoch epoch;      /* it moves on with each signal, since commands may follow that */
    struct lc_sync_point pause; /* what a command waits for; no timeline: nothing */

    /* The command that is running, and what it has touched. */
    const struct lc_command *command;
    uint32_t command_index;
    struct lc_touch *touches;
    size_t touch_count, touch_capacity;
};

/* What a wait for `value` comes after. */
struct lc_signal {
    STAILQ_ENTRY(lc_signal) link;
    uint64_t value;
    struct lc_clock clock;
    uint64_t known_from; /* the first node that knows all this through the host; 0: none yet */
};

struct lc_checked_timeline {
    struct lc_object object;
    const struct lc_timeline *timeline;
    enum lc_timeline_use use;
    /* Rising. Only a timeline semaphore can be waited for at an earlier value than its last, so others keep one. */
    STAILQ_HEAD(, lc_signal) signals;
    struct lc_signal *last;
    uint32_t signal_count;
    uint64_t forgotten_value; /* waits up to this learn nothing new */
};

void lc_graph_remove_timeline(struct lc_checker *checker, struct lc_checked_timeline *timeline);
void lc_checked_timeline_destroy(struct lc_checked_timeline *timeline);

/* The batch that runs on this thread, or NULL. */
struct lc_node *lc_running_node(struct lc_checker *checker);

/* Whether what the running node does now comes after `epoch`. */
static inline bool lc_node_follows(const struct lc_node *node, struct lc_epoch epoch)
{
    return epoch.track == node->epoch.track || lc_clock_knows(&node->clock, epoch);
}

/* The node's command, by its Vulkan name, with one reference; or NULL. */
struct lc_action *lc_action_of_command(struct lc_node *node, const char *name);

/* These take NULL too. */
struct lc_action *lc_action_ref(struct lc_action *action);
void lc_action_unref(struct lc_action *action);

/* Adds `vkCmdDraw, command 3 of submission 2 on queue 0.1, label "shadows"`. */
void lc_describe_action(struct lc_text *text, const struct lc_action *action);
