/* Builds the parts of one VkDevice, and hands each what it needs. */
#pragma once

#include "device/check/check.h"
#include "device/queue/queue.h"

struct lc_device {
    struct lc_settings settings;
    struct lc_sync sync;
    struct lc_heap *heap;
    struct lc_address_space *address_space;
    struct lc_jit *jit;
    struct lc_shader_table shaders;
    struct lc_runtime runtime;
    struct lc_host *host;
    struct lc_checker *checker;     /* NULL: accesses are not followed */
    struct lc_schedule *schedule;   /* NULL: there is no seed, and queues run freely */
    struct lc_random random;        /* the seed's */
    struct lc_stopwatch *stopwatch; /* NULL: there is neither a trace nor statistics */
    bool robust_buffers;
};

/* False: out of memory. No thread starts until there is work. */
bool lc_device_init(struct lc_device *device, const struct lc_settings *settings, bool robust_buffers);
void lc_device_finish(struct lc_device *device); /* after its queues */

/* NULL: out of memory. */
struct lc_queue *lc_device_create_queue(struct lc_device *device);
