#include "base/thread.h"

#include "base/util.h"

#include <signal.h>
#include <unistd.h>

/* Faults stay deliverable: a program's crash handler, or a tool that tracks writes to mapped memory, needs them. */
static bool create_without_signals(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *data),
                                   void *data)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGSYS};
    sigset_t blocked, before;
    sigfillset(&blocked);
    for (size_t i = 0; i < LC_COUNT(faults); i++)
        sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_SETMASK, &blocked, &before);
    bool created = pthread_create(thread, attributes, run, data) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return created;
}

bool lc_thread_create(pthread_t *thread, const char *name, size_t stack_B, void *(*run)(void *data), void *data)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    bool created =
        pthread_attr_setstacksize(&attributes, stack_B) == 0 && create_without_signals(thread, &attributes, run, data);
    pthread_attr_destroy(&attributes);
    if (created)
        pthread_setname_np(*thread, name);
    return created;
}

bool lc_thread_call(const char *name, size_t stack_B, void *(*run)(void *data), void *data)
{
    pthread_t thread;
    return lc_thread_create(&thread, name, stack_B, run, data) && pthread_join(thread, NULL) == 0;
}

/* A policy that the main thread and the caller do not share, or that is not to be inherited, is one thread's own. */
struct lc_placement lc_process_placement(void)
{
    struct lc_placement placement = {lc_cpu_affinity(), SCHED_OTHER};
    int policy = sched_getscheduler(getpid());
    if (policy == sched_getscheduler(0) && !(policy & SCHED_RESET_ON_FORK) &&
        sched_getparam(getpid(), &placement.priority) == 0)
        placement.policy = policy;
    return placement;
}

/* Sandboxes kill a process for these calls, so they are made only where the program has made them before. */
void lc_thread_place(pthread_t thread, const struct lc_placement *placement)
{
    struct lc_cpu_set inherited;
    if (sched_getaffinity(0, sizeof inherited, inherited.parts) == 0 &&
        !CPU_EQUAL_S(sizeof inherited, inherited.parts, placement->cpus.parts))
        pthread_setaffinity_np(thread, sizeof placement->cpus, placement->cpus.parts);
    if (sched_getscheduler(0) != placement->policy)
        pthread_setschedparam(thread, placement->policy, &placement->priority);
}
