/* Threads of our own, in someone else's process. */
#pragma once

#include "base/cpu.h"

#include <pthread.h>

/* As pthread_create(), but the program's asynchronous signals never go to the thread. */
bool lc_thread_create(pthread_t *thread, const char *name, size_t stack_B, void *(*run)(void *data), void *data);

/* Calls run(data) on such a thread, and waits for its end. False if none could be started. */
bool lc_thread_call(const char *name, size_t stack_B, void *(*run)(void *data), void *data);

/* Where and how threads are scheduled. */
struct lc_placement {
    struct lc_cpu_set cpus;
    int policy;
    struct sched_param priority;
};

/* That of the process as a whole, as taskset and chrt give it. */
struct lc_placement lc_process_placement(void);

/* Replaces what a thread has inherited from the caller, who created it, as far as the kernel permits. */
void lc_thread_place(pthread_t thread, const struct lc_placement *placement);
