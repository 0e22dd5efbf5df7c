#include "base/fork.h"

#include <stdbool.h>

static struct {
    pthread_once_t once;
    pthread_mutex_t gate; /* a fork closes it, so that new delays cannot keep it waiting for ever */
    pthread_mutex_t mutex;
    pthread_cond_t ended;
    LIST_HEAD(, lc_fork_delay) delays;
} forks = {PTHREAD_ONCE_INIT, PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};

/* A crash handler may fork on a thread that is delaying forks. */
static bool others_delay(void)
{
    struct lc_fork_delay *delay;
    LIST_FOREACH (delay, &forks.delays, link)
        if (!pthread_equal(delay->thread, pthread_self()))
            return true;
    return false;
}

static void before_fork(void)
{
    pthread_mutex_lock(&forks.gate);
    pthread_mutex_lock(&forks.mutex);
    while (others_delay())
        pthread_cond_wait(&forks.ended, &forks.mutex);
}

static void after_fork(void)
{
    pthread_mutex_unlock(&forks.mutex);
    pthread_mutex_unlock(&forks.gate);
}

static void watch_forks(void)
{
    pthread_atfork(before_fork, after_fork, after_fork);
}

void lc_delay_forks(struct lc_fork_delay *delay)
{
    pthread_once(&forks.once, watch_forks);
    delay->thread = pthread_self();
    pthread_mutex_lock(&forks.gate);
    pthread_mutex_lock(&forks.mutex);
    LIST_INSERT_HEAD(&forks.delays, delay, link);
    pthread_mutex_unlock(&forks.mutex);
    pthread_mutex_unlock(&forks.gate);
}

void lc_allow_forks(struct lc_fork_delay *delay)
{
    pthread_mutex_lock(&forks.mutex);
    LIST_REMOVE(delay, link);
    pthread_cond_signal(&forks.ended);
    pthread_mutex_unlock(&forks.mutex);
}
