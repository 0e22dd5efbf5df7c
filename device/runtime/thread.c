#include "device/runtime/thread.h"

#include "device/runtime/hooks.h"
#include "device/runtime/print.h"
#include "memory/mapping.h"

#include <stdlib.h>

struct start {
    void (*run)(void *data);
    void *data;
};

/* The thread frees nothing: the C library would reserve a heap for it, many times larger than its stack. */
static void *enter(void *argument)
{
    struct start *start = argument;
    lc_cpu_set_float_mode(); /* a new thread inherits whatever mode the program had set */
    start->run(start->data);
    return start;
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

void lc_thread_join(pthread_t thread)
{
    void *start = NULL;
    pthread_join(thread, &start);
    free(start);
}

/* It only grows. Like a stack, it costs memory where it is touched. */
static void *reserve_private_memory(struct lc_private_memory *memory, uint64_t size_B)
{
    if (size_B <= memory->size_B || memory->was_refused)
        return memory->bytes;
    lc_mapping_destroy(memory->bytes, memory->size_B);
    memory->bytes = lc_mapping_create(size_B);
    memory->size_B = size_B;
    memory->was_refused = !memory->bytes;
    if (memory->was_refused)
        lc_lose_device(memory->owner, "there is no memory for a shader's private variables");
    return memory->bytes;
}

void lc_thread_context_init(struct lc_thread_context *context, const struct lc_context_model *model)
{
    *context = (struct lc_thread_context){
        .hole_page = model->hole_page,
        .watcher = model->watcher,
        .event = {.from_code = true, .shader_lanes = &context->shader_lanes},
        .report = lc_report_access,
        .count = lc_page_table_count,
        .directory = model->directory,
        .fast_paths = model->fast_paths,
        .private_memory = {reserve_private_memory, .owner = model->sync},
        .probing = {model->sync->hooks ? model->sync->hooks->probed : NULL, lc_print_lanes},
        .now_ns = lc_now_ns,
        .device_is_lost = &model->sync->lost,
        .stopped = model->sync->hooks ? model->sync->hooks->shader_stopped : NULL,
    };
    lc_routine_library_attach(model->routines, context);
}

void lc_thread_context_finish(struct lc_thread_context *context)
{
    lc_mapping_destroy(context->private_memory.bytes, context->private_memory.size_B);
}
