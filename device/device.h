/* What all the queues of one VkDevice share. */
#pragma once

#include "device/runtime/sync.h"
#include "jit/code/code.h"
#include "memory/address_space.h"
#include "sampler/routines/routines.h"

struct lc_device {
    struct lc_heap *heap;
    struct lc_address_space *address_space;
    struct lc_jit *jit;
    struct lc_code_set *code; /* of transfers, clears and resolves */
    struct lc_routine_library *routines;
    struct lc_pool *pool;
    struct lc_checker *checker;     /* NULL: accesses are not followed */
    struct lc_schedule *schedule;   /* NULL: there is no seed, and queues run freely */
    struct lc_stopwatch *stopwatch; /* NULL: there is neither a trace nor statistics */
    struct lc_sync sync;
    bool robust_buffers;
    bool unrestricted_depth; /* floating-point depths are not clamped to [0, 1] */
    /* How many sparse buffers exist. While there is none, commands run code that skips the lookup for buffers. */
    atomic_uint sparse_buffer_count;
};

/* False: out of memory. No thread starts until there is work. */
bool lc_device_init(struct lc_device *device, bool robust_buffers);
void lc_device_finish(struct lc_device *device); /* after its queues */

/* Logs why, ends all waits with VK_ERROR_DEVICE_LOST, and makes the queues skip their work. */
void lc_device_lose(struct lc_device *device, const char *why);

/* Ask when a command executes, not when it is recorded. */
bool lc_device_needs_paged_buffers(const struct lc_device *device);

/* lc_code_get for a command that cannot run without the code: NULL means that the device has been lost. */
const void *lc_device_get_code(struct lc_device *device, struct lc_code_set *set,
                               const struct lc_code_request *request);
