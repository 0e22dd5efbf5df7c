#include "device/thread.h"

#include "base/cpu.h"
#include "base/util.h"
#include "device/device.h"

#include <signal.h>
#include <stdlib.h>

struct start {
    void (*run)(void *data);
    void *data;
};

static void *enter(void *argument)
{
    struct start start = *(struct start *)argument;
    free(argument);
    lc_cpu_set_float_mode(); /* a new thread inherits whatever mode the program had set */
    start.run(start.data);
    return NULL;
}

/* Faults stay deliverable: a program's crash handler, or a tool that tracks writes to mapped memory, needs them. */
static bool create_without_signals(pthread_t *thread, const pthread_attr_t *attributes, struct start *start)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGSYS};
    sigset_t blocked, before;
    sigfillset(&blocked);
    for (size_t i = 0; i < LC_COUNT(faults); i++)
        sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_SETMASK, &blocked, &before);
    bool created = pthread_create(thread, attributes, enter, start) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return created;
}

bool lc_thread_start(pthread_t *thread, const char *name, void (*run)(void *data), void *data)
{
    pthread_attr_t attributes;
    struct start *start = malloc(sizeof(*start));
    if (!start || pthread_attr_init(&attributes) != 0) {
        free(start);
        return false;
    }
    *start = (struct start){run, data};
    bool started = pthread_attr_setstacksize(&attributes, LC_THREAD_STACK_B) == 0 &&
                   create_without_signals(thread, &attributes, start);
    pthread_attr_destroy(&attributes);
    if (started)
        pthread_setname_np(*thread, name);
    else
        free(start);
    return started;
}

void lc_thread_context_init(struct lc_thread_context *context, struct lc_device *device)
{
    *context = (struct lc_thread_context){
        .hole_page = lc_hole_page(),
        .count = lc_page_table_count,
        .address_directory = lc_address_space_directory(device->address_space),
    };
    lc_routine_library_attach(device->routines, context);
}
