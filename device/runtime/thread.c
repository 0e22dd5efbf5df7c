#include "device/runtime/thread.h"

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

bool lc_thread_start(pthread_t *thread, const char *name, const struct lc_placement *placement, void (*run)(void *data),
                     void *data)
{
    struct start *start = malloc(sizeof(*start));
    if (!start)
        return false;
    *start = (struct start){run, data};
    bool started = lc_thread_create(thread, name, LC_THREAD_STACK_B, enter, start);
    if (started)
        lc_thread_place(*thread, placement);
    else
        free(start);
    return started;
}

void lc_thread_context_init(struct lc_thread_context *context, const struct lc_context_model *model)
{
    *context = (struct lc_thread_context){
        .hole_page = model->hole_page,
        .watcher = model->watcher,
        .event.from_code = true,
        .report = lc_report_access,
        .count = lc_page_table_count,
        .directory = model->directory,
        .fast_paths = model->fast_paths,
    };
    lc_routine_library_attach(model->routines, context);
}
