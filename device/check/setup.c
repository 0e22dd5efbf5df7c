/* Makes the checker out of its parts, and takes it apart. */
#include "device/check/invocations.h"
#include "device/check/listen.h"
#include "device/check/objects.h"
#include "device/check/reporter.h"
#include "device/check/timeline.h"
#include "device/check/watchdog.h"

#include <stdlib.h>

static const struct lc_hooks hooks = {
    .batch_submitted = lc_check_submit,
    .batch_begun = lc_check_begin_batch,
    .batch_ended = lc_check_end_batch,
    .batch_paused = lc_check_pause,
    .batch_resumed = lc_check_resume,
    .command_begun = lc_check_begin_command,
    .command_ended = lc_check_end_command,
    .first_touches = lc_check_first_touches,
    .page_log = lc_check_page_log,
    .shader_stopped = lc_watchdog_shader_stopped,
    .signalled = lc_check_signal,
    .pages_bound = lc_check_bind_pages,
    .bind_refused = lc_check_refuse_bind,
    .work_skipped = lc_check_skip,
    .wait_begun = lc_check_begin_wait,
    .wait_continues = lc_check_progress,
    .wait_ended = lc_check_end_wait,
};

struct lc_checker *lc_checker_create(const struct lc_settings *settings, struct lc_sync *sync)
{
    struct lc_checker *checker = malloc(sizeof *checker);
    if (!checker)
        return NULL;
    *checker = (struct lc_checker){PTHREAD_MUTEX_INITIALIZER, settings, sync, hooks};
    checker->hooks.listener = checker;
    lc_invocations_hook(&checker->hooks);
    checker->node_ended = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    lc_graph_init(checker);
    STAILQ_INIT(&checker->deferred);
    checker->spare_deferred = malloc(sizeof *checker->spare_deferred);
    checker->reporter = lc_reporter_create(settings);
    if (checker->reporter && (!settings->timeout_ns || (checker->watchdog = lc_watchdog_start(checker))))
        return checker;
    lc_reporter_destroy(checker->reporter);
    free(checker->spare_deferred);
    free(checker);
    return NULL;
}

const struct lc_hooks *lc_checker_hooks(const struct lc_checker *checker)
{
    return &checker->hooks;
}

void lc_checker_observe(struct lc_checker *checker, const struct lc_observer *observer)
{
    checker->observer = *observer;
}

/* The map is empty before the first release, which may look into it. */
static void finish_map(struct lc_checker *checker, struct lc_map *map,
                       void (*release)(struct lc_checker *checker, void *value))
{
    struct lc_map taken = *map;
    *map = (struct lc_map){0};
    for (size_t i = 0; i < taken.capacity; i++) {
        if (taken.entries[i].value)
            release(checker, taken.entries[i].value);
    }
    lc_map_finish(&taken);
}

static void release_object(struct lc_checker *checker, void *value)
{
    struct lc_object *object = value;
    if (object->handle && lc_is_resource(object))
        LC_TELL(checker, resource_destroyed, &((struct lc_resource *)object)->info);
    lc_object_retire(checker, object);
}

static void release_memory(struct lc_checker *checker, void *memory)
{
    LC_TELL_ORDER(checker, memory_goes, memory);
    lc_memory_clear(memory);
    lc_object_unref(memory);
}

static void release_timeline(struct lc_checker *checker, void *timeline)
{
    lc_timeline_retire(checker, timeline);
}

static void release_string(struct lc_checker *checker, void *string)
{
    free(string);
}

void lc_checker_destroy(struct lc_checker *checker)
{
    if (!checker)
        return;
    lc_watchdog_stop(checker->watchdog);
    lc_reporter_destroy(checker->reporter);
    lc_invocations_finish(checker);
    finish_map(checker, &checker->objects, release_object);
    finish_map(checker, &checker->memories, release_memory);
    finish_map(checker, &checker->timelines, release_timeline);
    finish_map(checker, &checker->strings, release_string);
    lc_map_finish(&checker->pipelines);
    LC_TELL_ORDER(checker, checker_goes);
    lc_graph_finish(checker);
    free(checker->spare_deferred);
    free(checker);
}
