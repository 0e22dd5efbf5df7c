/* Threads that can run generated code. */
#pragma once

#include "base/thread.h"
#include "device/runtime/sync.h"
#include "sampler/routines/routines.h"

/* Starts a thread with a stack of LC_THREAD_STACK_B, with asynchronous signals blocked, rounding to nearest and
 * flushing denormals. The program's own threads never run generated code. */
bool lc_thread_start(pthread_t *thread, const char *name, const struct lc_placement *placement, void (*run)(void *data),
                     void *data);
void lc_thread_join(pthread_t thread);

/* What the contexts of all of a device's threads start with. */
struct lc_context_model {
    const uint8_t *hole_page;
    const _Atomic(struct lc_directory *) *directory;
    struct lc_routine_library *routines;
    struct lc_watcher watcher;
    struct lc_sync *sync; /* for losing the device */
    bool fast_paths;
};

void lc_thread_context_init(struct lc_thread_context *context, const struct lc_context_model *model);
void lc_thread_context_finish(struct lc_thread_context *context);
