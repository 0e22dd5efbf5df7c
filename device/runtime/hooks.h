/* How work tells an observer, such as the checker, what it does. Nothing that calls a hook knows who listens. */
#pragma once

#include "jit/access/abi.h"

struct lc_batch;
struct lc_command;
struct lc_host_wait;
struct lc_queue;
struct lc_sync_point;

/* The listener's record of one batch. */
struct lc_node;

/* All are set, and thread-safe. */
struct lc_hooks {
    void *listener;

    /* `batch` lasts until it has ended. NULL: out of memory, and no more is told of the batch. A host
     * call has no queue. */
    struct lc_node *(*batch_submitted)(void *listener, const struct lc_queue *queue, const struct lc_batch *batch);

    /* On the thread that runs the batch: after its waits, and after its signals. False: its commands must not run. */
    bool (*batch_begun)(struct lc_node *node);
    void (*batch_ended)(struct lc_node *node);

    /* Around a wait inside a command buffer. */
    void (*batch_paused)(struct lc_node *node, const struct lc_sync_point *point);
    void (*batch_resumed)(struct lc_node *node);

    /* The first returns the command's mark, for its watcher. All of its work has ended before the second. */
    uint32_t (*command_begun)(struct lc_node *node, const struct lc_command *command);
    void (*command_ended)(struct lc_node *node, bool cancelled);
    lc_listener *first_touches;  /* between those two */
    lc_listener *shader_stopped; /* likewise, by each thread that leaves a loop because the device is lost */

    /* Likewise, if the settings log pages: where the command's go, or NULL. It is flushed before the command ends. */
    struct lc_page_log *(*page_log)(struct lc_node *node);
    /* Likewise, under the sanitizer. */
    lc_listener *shader_accesses;
    lc_probe *probed;

    /* Before the values are set, by the batch that runs on this thread or else by the host. */
    void (*signalled)(void *listener, const struct lc_sync_point *points, uint32_t count);

    /* Binds of the batch that runs on this thread, in tables that have a watch. The second returns false if nobody has
     * been told. */
    void (*pages_bound)(const struct lc_page_table *table, const struct lc_page_bind *bind);
    bool (*bind_refused)(const struct lc_page_table *table, const char *which, const char *rule);

    /* lc_skip_work. False: nobody has been told. */
    bool (*work_skipped)(void *listener, const char *why);

    /* The host's waits. The second is called now and then, with no lock held, and may lose the device. After one that
     * has succeeded, the host has seen all that happened before the points that are reached. */
    void (*wait_begun)(void *listener, struct lc_host_wait *wait);
    void (*wait_continues)(void *listener, struct lc_host_wait *wait);
    void (*wait_ended)(void *listener, struct lc_host_wait *wait, bool succeeded);
};
