/* A forked child has only the thread that forked, so it could never take a lock that another thread held, nor finish
 * what that thread had half made. Work on state that the whole process shares therefore makes fork() wait for it. */
#pragma once

#include <pthread.h>
#include <sys/queue.h>

struct lc_fork_delay {
    pthread_t thread;
    LIST_ENTRY(lc_fork_delay) link;
};

/* Between these, a fork() on any other thread waits. Any number of threads may be here, but each only once. Begin
 * before taking locks, and wait for nothing that a forking thread could hold. */
void lc_delay_forks(struct lc_fork_delay *delay);
void lc_allow_forks(struct lc_fork_delay *delay);
