/* Threads of our own, in someone else's process. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

/* As pthread_create(), but the program's asynchronous signals never go to the thread. */
bool lc_thread_create(pthread_t *thread, const char *name, size_t stack_B, void *(*run)(void *data), void *data);
