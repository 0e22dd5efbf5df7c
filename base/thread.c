#include "base/thread.h"

#include "base/util.h"

#include <signal.h>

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
