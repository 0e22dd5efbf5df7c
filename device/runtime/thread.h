/* Threads that can run generated code. */
#pragma once

#include "jit/access/abi.h"

#include <pthread.h>

struct lc_device;

/* Starts a thread with a stack of LC_THREAD_STACK_B, with asynchronous signals blocked, rounding to nearest and
 * flushing denormals. The program's own threads never run generated code. */
bool lc_thread_start(pthread_t *thread, const char *name, void (*run)(void *data), void *data);

void lc_thread_context_init(struct lc_thread_context *context, struct lc_device *device);
