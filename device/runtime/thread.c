#include "device/runtime/thread.h"

#include "base/cpu.h"
#include "base/thread.h"
#include "device/check/touch.h"
#include "device/device.h"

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

bool lc_thread_start(pthread_t *thread, const char *name, void (*run)(void *data), void *data)
{
    struct start *start = malloc(sizeof(*start));
    if (!start)
        return false;
    *start = (struct start){run, data};
    bool started = lc_thread_create(thread, name, LC_THREAD_STACK_B, enter, start);
    if (!started)
        free(start);
    return started;
}

void lc_thread_context_init(struct lc_thread_context *context, struct lc_device *device)
{
    *context = (struct lc_thread_context){
        .hole_page = lc_hole_page(),
        .watcher = {lc_touch_from_code},
        .count = lc_page_table_count,
        .address_directory = lc_address_space_directory(device->address_space),
    };
    lc_routine_library_attach(device->routines, context);
}
