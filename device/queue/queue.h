/* A queue: one thread, started on first use, that takes batches in order. */
#pragma once

#include "device/command/commands.h"
#include "device/queue/bind.h"
#include "device/runtime/runner.h"

/* Its parts run in the order of the members; any may be empty. */
struct lc_batch {
    const struct lc_sync_point *waits;
    uint32_t wait_count;
    /* There may be a million, so lc_queue_submit has them written straight into its copy of the batch. */
    uint32_t range_bind_count, block_bind_count;
    void (*write_binds)(const void *bind_data, struct lc_range_bind *ranges, struct lc_block_bind *blocks);
    const void *bind_data;
    const struct lc_range_bind *range_binds; /* these two only in that copy */
    const struct lc_block_bind *block_binds;
    const struct lc_command_list *lists;
    uint32_t list_count;
    /* For presenting. It runs even if the device is lost, and may read memory through page tables. */
    void (*callback)(void *data);
    void *callback_data;
    const struct lc_sync_point *signals;
    uint32_t signal_count;

    /* For the sanitizer: the stage masks of the first waits and signals. The others have all stages. */
    const VkPipelineStageFlags2 *wait_stages, *signal_stages;
    uint32_t wait_stage_count, signal_stage_count;

    /* Of vkQueueBindSparse. Nothing orders its batches, so the fence of a call with several is in one more, which
     * closes the call and comes after them all. */
    bool is_bind, continues_call, closes_call;

    const char *host_call; /* the function that runs it on the program's thread, without a queue; or NULL */
};

struct lc_queue;

/* What a queue is handed. */
struct lc_queue_parts {
    const struct lc_runtime *runtime;
    struct lc_heap *heap;
    struct lc_schedule *schedule; /* NULL: queues run freely */
};

struct lc_queue *lc_queue_create(const struct lc_queue_parts *parts);

/* Stops the thread, even if it waits for something that will never come. */
void lc_queue_destroy(struct lc_queue *queue);

/* Copies the batches and their arrays, takes references to their allocations and shared timelines, and never waits. If
 * memory or threads run out, none of the batches is submitted. */
VkResult lc_queue_submit(struct lc_queue *queue, const struct lc_batch *batches, uint32_t count);

/* It is reached when all that has been submitted so far has ended. Its timeline counts batches. */
struct lc_sync_point lc_queue_idle_point(struct lc_queue *queue);
VkResult lc_queue_wait_idle(struct lc_queue *queue);
