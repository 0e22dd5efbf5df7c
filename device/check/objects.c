#include "device/check/objects.h"

#include "device/check/lifetime.h"
#include "device/check/reporter.h"
#include "device/check/rules.h"
#include "device/check/timeline.h"

#include <stdlib.h>
#include <string.h>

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
    /* A resource or a timeline that there was no memory for must not come back as a bare object. */
    if (handle && !checker->failed && !lc_find_object(checker, handle))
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
        else if (object->type == VK_OBJECT_TYPE_DEVICE_MEMORY)
            lc_memory_announce(checker, (struct lc_memory *)object);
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
void lc_object_retire(struct lc_checker *checker, struct lc_object *object)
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

void lc_check_remove(struct lc_checker *checker, const void *handle)
{
    pthread_mutex_lock(&checker->mutex);
    struct lc_object *object = lc_find_object(checker, handle);
    if (object) {
        lc_map_remove(&checker->objects, lc_address_key(handle));
        mark_destroyed(checker, object);
        lc_object_retire(checker, object);
    }
    pthread_mutex_unlock(&checker->mutex);
}

/* What refers to the old commands goes on referring to them, as to an object that has been destroyed. */
bool lc_check_reset(struct lc_checker *checker, const void *handle)
{
    pthread_mutex_lock(&checker->mutex);
    lc_graph_settle(checker);
    struct lc_object *before = lc_find_object(checker, handle), *after = NULL;
    bool is_needed = before && lc_may_be_needed(checker, before);
    if (before && before->lifetime)
        after = add_object(checker, (struct lc_object){before->type, handle, before->id, .references = 1});
    if (after) {
        after->name = before->name ? strdup(before->name) : NULL;
        mark_destroyed(checker, before);
        lc_object_retire(checker, before);
    }
    pthread_mutex_unlock(&checker->mutex);
    return !is_needed;
}

/* ---- Objects that outlive their destruction ---- */

static void finish_deferred(struct lc_checker *checker, const struct lc_deferred *deferred)
{
    lc_check_remove(checker, deferred->object);
    deferred->finish(deferred->device, deferred->object);
}

void lc_check_defer(struct lc_checker *checker, void *object, void (*finish)(void *device, void *object), void *device)
{
    if (!object)
        return;
    pthread_mutex_lock(&checker->mutex);
    lc_graph_settle(checker);
    const struct lc_deferred deferred = {.last_serial = checker->node_count, finish, device, object};
    struct lc_object *known = lc_find_object(checker, object);
    /* The sanitizer follows even reads through device addresses, which nothing announces. */
    bool must_wait = !known || lc_may_be_needed(checker, known) ||
                     (checker->order && lc_is_resource(known) && !TAILQ_EMPTY(&checker->pending));
    if (known)
        mark_destroyed(checker, known);
    struct lc_deferred *kept = must_wait ? lc_checker_alloc(checker, 1, sizeof *kept) : NULL;
    if (must_wait && !kept) {
        kept = checker->spare_deferred;
        checker->spare_deferred = NULL;
    }
    if (kept) {
        *kept = deferred;
        STAILQ_INSERT_TAIL(&checker->deferred, kept, link);
        checker->has_deferred = true;
    }
    pthread_mutex_unlock(&checker->mutex);
    if (!must_wait)
        finish_deferred(checker, &deferred);
}

static struct lc_deferred *take_unneeded(struct lc_checker *checker)
{
    pthread_mutex_lock(&checker->mutex);
    lc_graph_settle(checker);
    const struct lc_node *oldest = TAILQ_FIRST(&checker->pending);
    struct lc_deferred *first = STAILQ_FIRST(&checker->deferred);
    if (first && oldest && oldest->serial <= first->last_serial)
        first = NULL;
    if (first)
        STAILQ_REMOVE_HEAD(&checker->deferred, link);
    checker->has_deferred = !STAILQ_EMPTY(&checker->deferred);
    pthread_mutex_unlock(&checker->mutex);
    return first;
}

void lc_check_catch_up(struct lc_checker *checker)
{
    LC_TELL_ORDER(checker, call_returns);
    for (struct lc_deferred *deferred; checker->has_deferred && (deferred = take_unneeded(checker)); free(deferred))
        finish_deferred(checker, deferred);
    lc_findings_deliver(checker);
}
