/* What a command runs with. */
#pragma once

#include "device/runtime/pool.h"
#include "device/runtime/sync.h"
#include "jit/code/code.h"

struct lc_runner;

/* Hears that a batch's commands have ended, on its thread and before its signals. The runner is NULL if nothing more
 * may run: the batch is cancelled, or the thread is the program's. */
struct lc_epilogue {
    void (*run)(void *data, const struct lc_node *batch, struct lc_runner *runner); /* or NULL */
    void *data;
};

/* What a device lends to all of its queues. */
struct lc_runtime {
    const struct lc_settings *settings;
    const struct lc_code_options *options;
    struct lc_pool *pool;
    struct lc_code_set *code; /* of transfers, clears and resolves */
    struct lc_routine_library *routines;
    struct lc_sync *sync;
    const _Atomic(struct lc_directory *) *directory;
    bool unrestricted_depth; /* floating-point depths are not clamped to [0, 1] */
    bool null_descriptors;   /* the feature is on */
    bool descriptor_buffers; /* the extension is on */
    /* While it is 0, no command needs to look for sparse buffers among its descriptors. */
    atomic_uint sparse_buffer_count;
    struct lc_epilogue epilogue;
};

/* The thread that runs a command, and shares it out among the pool's. */
struct lc_runner {
    const struct lc_runtime *runtime;
    struct lc_thread_context context;
};

void lc_runner_init(struct lc_runner *runner, const struct lc_runtime *runtime);

/* lc_code_get for a command that cannot run without the code: NULL means that the device has been lost. */
const void *lc_require_code(const struct lc_runtime *runtime, struct lc_code_set *set,
                            const struct lc_code_request *request);
