/* The checker, as the rest of the driver calls it. A device has one only while lc_settings_watch() holds, and none of
 * this is called without one. All of it is thread-safe. If memory runs out, the checker says so and finds no more. */
#pragma once

#include "device/check/observer.h"
#include "device/runtime/sync.h"

struct lc_batch;
struct lc_device;
struct lc_queue;

/* A batch, in the graph of what happens before what. */
struct lc_node;

struct lc_checker *lc_checker_create(struct lc_device *device);
void lc_checker_destroy(struct lc_checker *checker);

/* What a debug-utils messenger gets. */
struct lc_message {
    const char *kind, *text;
    bool is_error;
    const VkDebugUtilsObjectNameInfoEXT *object; /* NULL: it concerns none that still exists */
};

void lc_checker_set_messenger(struct lc_checker *checker, void (*send)(void *data, const struct lc_message *message),
                              void *data);

/* ---- The program's objects, known by their handles ---- */

/* Before any is used. */
void lc_check_add_queue(struct lc_checker *checker, const void *handle, const struct lc_queue *queue, uint32_t family,
                        uint32_t index);

/* `info` needs no id and no name. Of a disjoint image, only the first plane is followed. */
void lc_check_add_resource(struct lc_checker *checker, const void *handle, struct lc_page_table *table,
                           const struct lc_resource_info *info);
void lc_check_add_memory(struct lc_checker *checker, const void *handle, const struct lc_allocation *allocation);

enum lc_timeline_use {
    LC_USE_INTERNAL,
    LC_USE_BINARY_SEMAPHORE,
    LC_USE_TIMELINE_SEMAPHORE,
    LC_USE_FENCE,
    LC_USE_EVENT
};
void lc_check_add_timeline(struct lc_checker *checker, const void *handle, const struct lc_timeline *timeline,
                           enum lc_timeline_use use);

/* These ignore objects that were not added. */
void lc_check_name(struct lc_checker *checker, const void *handle, const char *name);
void lc_check_remove(struct lc_checker *checker, const void *handle);

/* The host, or another process, may write the memory from now on. */
void lc_check_expose_memory(struct lc_checker *checker, const struct lc_allocation *allocation);

/* A debug label, of a queue or in a command buffer. */
struct lc_label {
    enum { LC_LABEL_BEGIN, LC_LABEL_INSERT, LC_LABEL_END } kind;
    const char *text;
};
void lc_check_label_queue(struct lc_checker *checker, const struct lc_queue *queue, const struct lc_label *label);

/* ---- Batches ---- */

/* `batch` lasts until it has ended. NULL: out of memory; only the next two take that. */
struct lc_node *lc_check_submit(struct lc_checker *checker, const struct lc_queue *queue, const struct lc_batch *batch);

/* On the thread that runs the batch: after its waits, and after its signals. */
void lc_check_begin_batch(struct lc_node *node);
void lc_check_end_batch(struct lc_node *node);

/* Around a wait inside a command buffer. */
void lc_check_pause(struct lc_node *node, struct lc_sync_point point);
void lc_check_resume(struct lc_node *node);

/* Before the values are set, by the batch that runs on this thread or else by the host. */
void lc_check_signal(struct lc_checker *checker, const struct lc_sync_point *points, uint32_t count);

/* ---- Binds, of tables that have a watch. The sparse ones belong to the batch that runs on this thread. ---- */

void lc_check_bind_whole(const struct lc_page_table *table, const struct lc_allocation *allocation, uint64_t offset_B);
void lc_check_bind_pages(const struct lc_page_table *table, const struct lc_page_bind *bind);

/* False: findings are off, so nobody has been told. */
bool lc_check_refuse_bind(const struct lc_page_table *table, const char *which, const char *rule);

/* The same for a whole call of vkQueueBindSparse. */
bool lc_check_refuse_queue(struct lc_checker *checker, const struct lc_queue *queue, const char *rule);

/* ---- The host's waits ---- */

struct lc_host_wait {
    const struct lc_sync_point *points;
    uint32_t count;
    enum lc_wait_mode mode;
    uint64_t timeout_ns, begun_ns;

    /* The checker's. */
    struct lc_host_wait *next;
    bool described;
};

void lc_check_begin_wait(struct lc_checker *checker, struct lc_host_wait *wait);

/* Called now and then while the wait goes on. Loses the device if it is endless. */
void lc_check_progress(struct lc_checker *checker, struct lc_host_wait *wait);

/* If it succeeded, the host has seen all that happened before the points that are reached. */
void lc_check_end_wait(struct lc_checker *checker, struct lc_host_wait *wait, bool succeeded);
