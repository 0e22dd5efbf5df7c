/* The checker's life, and the names and labels that the program gives. */
#include "device/check/checker.h"

#include "base/log.h"
#include "device/check/finding.h"
#include "device/check/graph.h"
#include "device/check/listen.h"
#include "device/check/resource.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define LABEL_SEPARATOR "\x1f"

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

static void finish_map(struct lc_map *map, void (*release)(void *value))
{
    for (size_t i = 0; i < map->capacity; i++) {
        if (map->entries[i].value)
            release(map->entries[i].value);
    }
    lc_map_finish(map);
}

static void release_if_resource(void *value)
{
    const struct lc_object *object = value;
    if (object->type == VK_OBJECT_TYPE_BUFFER || object->type == VK_OBJECT_TYPE_IMAGE)
        lc_resource_retire(value);
}

static void release_memory(void *memory)
{
    lc_memory_clear(memory);
    lc_memory_unref(memory);
}

static void release_timeline(void *timeline)
{
    lc_checked_timeline_destroy(timeline);
}

void lc_checker_destroy(struct lc_checker *checker)
{
    if (!checker)
        return;
    lc_reporter_destroy(checker->reporter);
    finish_map(&checker->objects, release_if_resource);
    finish_map(&checker->memories, release_memory);
    finish_map(&checker->timelines, release_timeline);
    finish_map(&checker->strings, free);
    for (struct lc_checked_queue *queue = checker->queues; queue < checker->queues + checker->queue_count; queue++) {
        free(queue->object.name);
        lc_text_finish(&queue->own_labels.text);
        lc_text_finish(&queue->command_labels.text);
        lc_clock_finish(&queue->clock);
        lc_clock_finish(&queue->bind_call_clock);
    }
    lc_clock_finish(&checker->latest);
    lc_clock_finish(&checker->host);
    free(checker);
}

void lc_checker_observe(struct lc_checker *checker, const struct lc_observer *observer)
{
    checker->observer = *observer;
}

bool lc_checker_require(struct lc_checker *checker, bool succeeded)
{
    if (!succeeded && !checker->failed)
        lc_log_error("the checker has run out of memory, and finds nothing from now on");
    checker->failed |= !succeeded;
    return succeeded;
}

void *lc_checker_alloc(struct lc_checker *checker, size_t count, size_t size_B)
{
    void *data = calloc(LC_MAX(count, 1), size_B);
    lc_checker_require(checker, data != NULL);
    return data;
}

const char *lc_checker_intern(struct lc_checker *checker, const char *string)
{
    struct lc_hash key = lc_hash(string, strlen(string));
    char *copy = lc_map_get(&checker->strings, key);
    if (copy)
        return copy;
    copy = strdup(string);
    if (lc_checker_require(checker, copy && lc_map_put(&checker->strings, key, copy)))
        return copy;
    free(copy);
    return NULL;
}

/* ---- Objects ---- */

bool lc_checker_register(struct lc_checker *checker, struct lc_object *object)
{
    return lc_checker_require(checker, lc_map_put(&checker->objects, lc_address_key(object->handle), object));
}

void lc_check_name(struct lc_checker *checker, const void *handle, const char *name)
{
    pthread_mutex_lock(&checker->mutex);
    struct lc_object *object = lc_map_get(&checker->objects, lc_address_key(handle));
    if (object) {
        free(object->name);
        object->name = name && *name ? strdup(name) : NULL;
        if (object->type == VK_OBJECT_TYPE_BUFFER || object->type == VK_OBJECT_TYPE_IMAGE)
            lc_resource_announce((struct lc_resource *)object);
    }
    pthread_mutex_unlock(&checker->mutex);
}

void lc_check_remove(struct lc_checker *checker, const void *handle)
{
    pthread_mutex_lock(&checker->mutex);
    struct lc_object *object = lc_map_get(&checker->objects, lc_address_key(handle));
    if (object) {
        lc_map_remove(&checker->objects, lc_address_key(handle));
        object->handle = NULL;
        switch (object->type) {
        case VK_OBJECT_TYPE_BUFFER:
        case VK_OBJECT_TYPE_IMAGE: lc_resource_retire((struct lc_resource *)object); break;
        case VK_OBJECT_TYPE_DEVICE_MEMORY: lc_check_free(checker, (struct lc_memory *)object); break;
        default: lc_graph_remove_timeline(checker, (struct lc_checked_timeline *)object);
        }
    }
    pthread_mutex_unlock(&checker->mutex);
}

void lc_describe_object(struct lc_text *text, const struct lc_object *object)
{
    static const char *const nouns[] = {
        [VK_OBJECT_TYPE_QUEUE] = "queue",   [VK_OBJECT_TYPE_SEMAPHORE] = "semaphore",
        [VK_OBJECT_TYPE_FENCE] = "fence",   [VK_OBJECT_TYPE_DEVICE_MEMORY] = "memory",
        [VK_OBJECT_TYPE_BUFFER] = "buffer", [VK_OBJECT_TYPE_IMAGE] = "image",
        [VK_OBJECT_TYPE_EVENT] = "event",
    };
    if (object->name)
        lc_text_add(text, "%s \"%s\"", nouns[object->type], object->name);
    else
        lc_text_add(text, "%s %" PRIu64, nouns[object->type], object->id);
}

/* ---- Queues and labels ---- */

void lc_check_add_queue(struct lc_checker *checker, const void *handle, const struct lc_queue *queue, uint32_t family,
                        uint32_t index)
{
    if (lc_checker_queue(checker, queue))
        return;
    assert(checker->queue_count < LC_MAX_CHECKED_QUEUES);
    lc_checker_require(checker, lc_clock_learn(&checker->latest, (struct lc_epoch){checker->queue_count}));
    struct lc_checked_queue *added = &checker->queues[checker->queue_count++];
    *added = (struct lc_checked_queue){{VK_OBJECT_TYPE_QUEUE, handle}, queue, family, index};
    lc_checker_register(checker, &added->object);
}

struct lc_checked_queue *lc_checker_queue(struct lc_checker *checker, const struct lc_queue *core)
{
    for (uint32_t i = 0; i < checker->queue_count; i++) {
        if (checker->queues[i].core == core)
            return &checker->queues[i];
    }
    return NULL;
}

static void pop_label(struct lc_label_stack *stack)
{
    const char *chars = lc_text_chars(&stack->text), *last = strrchr(chars, LABEL_SEPARATOR[0]);
    if (last)
        lc_text_truncate(&stack->text, (size_t)(last - chars));
}

/* An inserted label holds until the next of any kind. */
void lc_label_stack_apply(struct lc_label_stack *stack, const struct lc_label *label)
{
    if (stack->top_is_inserted)
        pop_label(stack);
    stack->top_is_inserted = label->kind == LC_LABEL_INSERT;
    const char *text = label->text ? label->text : "";
    if (label->kind == LC_LABEL_END)
        pop_label(stack);
    else
        lc_text_add(&stack->text, LABEL_SEPARATOR "%.*s", (int)strcspn(text, LABEL_SEPARATOR), text);
}

void lc_describe_labels(struct lc_text *list, const char *stack_text)
{
    for (const char *at = stack_text; *at;) {
        int length = (int)strcspn(++at, LABEL_SEPARATOR);
        lc_text_add(list, "%s%.*s", list->length ? " > " : "", length, at);
        at += length;
    }
}

void lc_check_label_queue(struct lc_checker *checker, const struct lc_queue *queue, const struct lc_label *label)
{
    pthread_mutex_lock(&checker->mutex);
    lc_label_stack_apply(&lc_checker_queue(checker, queue)->own_labels, label);
    pthread_mutex_unlock(&checker->mutex);
}
