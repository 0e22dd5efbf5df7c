/* The checker's own life, and the comings and goings of the program's objects. */
#include "device/check/lifetime.h"
#include "device/check/listen.h"
#include "device/check/reporter.h"
#include "device/check/rules.h"
#include "device/check/timeline.h"

#include <stdlib.h>
#include <string.h>

static const struct lc_hooks hooks = {
    .batch_submitted = lc_check_submit,
    .batch_begun = lc_check_begin_batch,
    .batch_ended = lc_check_end_batch,
    .batch_paused = lc_check_pause,
    .batch_resumed = lc_check_resume,
    .command_begun = lc_check_begin_command,
    .command_ended = lc_check_end_command,
    .first_touches = lc_check_first_touches,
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
    checker->node_ended = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    TAILQ_INIT(&checker->pending);
    checker->reporter = lc_reporter_create(settings);
    if (checker->reporter)
        return checker;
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

/* ---- Objects ---- */

static struct lc_object *add_object(struct lc_checker *checker, struct lc_object model)
{
    struct lc_object *object = lc_checker_alloc(checker, 1, sizeof *object);
    if (!object)
        return NULL;
    *object = model;
    if (lc_object_register(checker, object))
        return object;
    free(object);
    return NULL;
}

void lc_check_add_object(struct lc_checker *checker, const void *handle, VkObjectType type)
{
    pthread_mutex_lock(&checker->mutex);
    if (handle && !lc_find_object(checker, handle))
        add_object(checker, lc_object_make(checker, type, handle));
    pthread_mutex_unlock(&checker->mutex);
}

void lc_check_name(struct lc_checker *checker, const void *handle, const char *name)
{
    pthread_mutex_lock(&checker->mutex);
    struct lc_object *object = lc_find_object(checker, handle);
    if (object) {
        free(object->name);
        object->name = name && *name ? strdup(name) : NULL;
        if (lc_is_resource(object))
            lc_resource_announce((struct lc_resource *)object);
    }
    pthread_mutex_unlock(&checker->mutex);
}

static void mark_destroyed(struct lc_checker *checker, struct lc_object *object)
{
    if (!object->handle)
        return;
    lc_lifetime_end(checker, object);
    object->handle = NULL;
    if (lc_is_resource(object))
        LC_TELL(checker, resource_destroyed, &((struct lc_resource *)object)->info);
    else if (object->type == VK_OBJECT_TYPE_DEVICE_MEMORY)
        lc_check_free(checker, (struct lc_memory *)object);
}

/* Memory stays in the map of allocations, and a queue is a part of the checker. */
static void retire(struct lc_checker *checker, struct lc_object *object)
{
    lc_lifetime_finish(object);
    switch (object->type) {
    case VK_OBJECT_TYPE_BUFFER:
    case VK_OBJECT_TYPE_IMAGE: lc_resource_retire((struct lc_resource *)object); break;
    case VK_OBJECT_TYPE_SEMAPHORE:
    case VK_OBJECT_TYPE_FENCE:
    case VK_OBJECT_TYPE_EVENT: lc_timeline_retire(checker, (struct lc_checked_timeline *)object); break;
    case VK_OBJECT_TYPE_DEVICE_MEMORY:
    case VK_OBJECT_TYPE_QUEUE: break;
    default: lc_object_unref(object);
    }
}

void lc_check_destroy(struct lc_checker *checker, const void *handle)
{
    pthread_mutex_lock(&checker->mutex);
    struct lc_object *object = lc_find_object(checker, handle);
    if (object)
        mark_destroyed(checker, object);
    pthread_mutex_unlock(&checker->mutex);
}

void lc_check_remove(struct lc_checker *checker, const void *handle)
{
    pthread_mutex_lock(&checker->mutex);
    struct lc_object *object = lc_find_object(checker, handle);
    if (object) {
        lc_map_remove(&checker->objects, lc_address_key(handle));
        mark_destroyed(checker, object);
        retire(checker, object);
    }
    pthread_mutex_unlock(&checker->mutex);
}

void lc_check_reset(struct lc_checker *checker, const void *handle)
{
    pthread_mutex_lock(&checker->mutex);
    struct lc_object *before = lc_find_object(checker, handle), *after = NULL;
    if (before && before->lifetime)
        after = add_object(checker, (struct lc_object){before->type, handle, before->id, .references = 1});
    if (after) {
        after->name = before->name ? strdup(before->name) : NULL;
        mark_destroyed(checker, before);
        retire(checker, before);
    }
    pthread_mutex_unlock(&checker->mutex);
}

/* ---- The end ---- */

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
    retire(checker, object);
}

static void release_memory(struct lc_checker *checker, void *memory)
{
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
    lc_check_deliver(checker);
    lc_reporter_destroy(checker->reporter);
    finish_map(checker, &checker->objects, release_object);
    finish_map(checker, &checker->memories, release_memory);
    finish_map(checker, &checker->timelines, release_timeline);
    finish_map(checker, &checker->strings, release_string);
    lc_graph_finish(checker);
    free(checker);
}
