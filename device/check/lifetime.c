#include "device/check/lifetime.h"

#include "device/check/reporter.h"
#include "device/check/timeline.h"

#include <stdlib.h>

struct lc_lifetime {
    struct lc_clock needed_by;
    struct lc_action *last_needs[2]; /* a submission's and a bind batch's, to name in a finding */
    bool is_reported;
    uint64_t visited_by; /* the serial of the last node whose needs came here */

    /* What is needed whenever the object is, with references. */
    struct lc_object **parts;
    size_t part_count, part_capacity;
    uint64_t number, last_whole; /* by which a whole that names it again and again keeps it once */
};

/* NULL: findings are off, or memory has run out. */
static struct lc_lifetime *lifetime_of(struct lc_checker *checker, struct lc_object *object)
{
    if (!object->lifetime && checker->settings->check &&
        (object->lifetime = lc_checker_alloc(checker, 1, sizeof *object->lifetime)))
        object->lifetime->number = ++checker->lifetime_count;
    return object->lifetime;
}

void lc_lifetime_finish(struct lc_object *object)
{
    struct lc_lifetime *lifetime = object->lifetime;
    if (!lifetime)
        return;
    for (size_t i = 0; i < lifetime->part_count; i++)
        lc_object_unref(lifetime->parts[i]);
    free(lifetime->parts);
    lc_action_unref(lifetime->last_needs[0]);
    lc_action_unref(lifetime->last_needs[1]);
    lc_clock_finish(&lifetime->needed_by);
    free(lifetime);
    object->lifetime = NULL;
}

static void add_part(struct lc_checker *checker, struct lc_object *whole, struct lc_object *part)
{
    struct lc_lifetime *own = lifetime_of(checker, whole), *other = lifetime_of(checker, part);
    if (!own || !other || other->last_whole == own->number)
        return;
    if (own->part_count == own->part_capacity) {
        struct lc_object **parts = reallocarray(own->parts, 2 * own->part_count + 1, sizeof *parts);
        if (!lc_checker_require(checker, parts != NULL))
            return;
        own->parts = parts;
        own->part_capacity = 2 * own->part_count + 1;
    }
    other->last_whole = own->number;
    own->parts[own->part_count++] = lc_object_ref(part);
}

void lc_check_refer(struct lc_checker *checker, const void *handle, const void *part_handle)
{
    pthread_mutex_lock(&checker->mutex);
    struct lc_object *whole = lc_find_object(checker, handle), *part = lc_find_object(checker, part_handle);
    if (whole && part && part->handle)
        add_part(checker, whole, part);
    pthread_mutex_unlock(&checker->mutex);
}

/* ---- Findings ---- */

/* A lost device has ended all of its work. */
static void report(struct lc_checker *checker, enum lc_mistake mistake, struct lc_object *object,
                   struct lc_action *action)
{
    struct lc_finding finding = {mistake, .work = {action, "needed"}, .object = object};
    if (lc_is_resource(object))
        finding.resource = (struct lc_resource *)object;
    if (object->type == VK_OBJECT_TYPE_DEVICE_MEMORY) {
        finding.mistake = LC_MISTAKE_FREED_IN_USE;
        finding.memory = (struct lc_memory *)object;
    }
    if (!checker->sync->lost)
        lc_findings_report(checker, &finding);
}

void lc_lifetime_end(struct lc_checker *checker, struct lc_object *object)
{
    struct lc_lifetime *lifetime = object->lifetime;
    if (!lifetime || lc_clock_covers(&checker->host, &lifetime->needed_by))
        return;
    struct lc_action *unseen = NULL;
    for (size_t i = 0; i < LC_COUNT(lifetime->last_needs) && !unseen; i++) {
        if (lifetime->last_needs[i] && !lc_clock_knows(&checker->host, lifetime->last_needs[i]->epoch))
            unseen = lifetime->last_needs[i];
    }
    lifetime->is_reported = true;
    report(checker, LC_MISTAKE_DESTROYED_IN_USE, object, unseen);
}

/* ---- Needs ---- */

void lc_note_need(struct lc_checker *checker, struct lc_object *object, struct lc_action *action)
{
    struct lc_lifetime *lifetime = lifetime_of(checker, object);
    if (!lifetime || lifetime->is_reported)
        return;
    if (!object->handle) {
        lifetime->is_reported = true;
        report(checker, LC_MISTAKE_DESTROYED_IN_USE, object, action);
    }
    if (lc_clock_knows(&lifetime->needed_by, action->epoch))
        return;
    lc_checker_require(checker, lc_clock_learn(&lifetime->needed_by, action->epoch));
    struct lc_action **last = &lifetime->last_needs[action->info.is_bind];
    lc_action_unref(*last);
    *last = lc_action_ref(action);

    struct lc_memory *memory = lc_is_resource(object) ? ((struct lc_resource *)object)->memory : NULL;
    if (memory && memory->object.handle)
        lc_note_need(checker, &memory->object, action);
}

static void need(struct lc_node *node, struct lc_object *object)
{
    if (!object->handle) {
        node->lacks_objects = true;
        report(node->checker, LC_MISTAKE_DESTROYED_BEFORE_USE, object, node->action);
        return;
    }
    struct lc_lifetime *lifetime = lifetime_of(node->checker, object);
    if (!lifetime || lifetime->visited_by == node->serial)
        return;
    lifetime->visited_by = node->serial;
    lc_note_need(node->checker, object, node->action);
    for (size_t i = 0; i < lifetime->part_count; i++)
        need(node, lifetime->parts[i]);
}

static void need_timelines(struct lc_node *node, const struct lc_sync_point *points, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        struct lc_checked_timeline *timeline = lc_find_timeline(node->checker, points[i].timeline);
        if (timeline && timeline->object.handle)
            need(node, &timeline->object);
    }
}

static void need_table(struct lc_node *node, const struct lc_page_table *table)
{
    if (table->watch)
        need(node, &lc_resource_of(table->watch)->object);
}

void lc_note_needs_of_batch(struct lc_node *node)
{
    const struct lc_batch *batch = node->batch;
    if (!node->checker->settings->check)
        return;
    /* Vulkan gives a program no sure way to learn that a present has ended its waits. */
    if (!batch->callback)
        need_timelines(node, batch->waits, batch->wait_count);
    need_timelines(node, batch->signals, batch->signal_count);
    for (uint32_t i = 0; i < batch->range_bind_count; i++)
        need_table(node, batch->range_binds[i].table);
    for (uint32_t i = 0; i < batch->block_bind_count; i++)
        need_table(node, batch->block_binds[i].image->planes[0].table);
    for (uint32_t i = 0; i < batch->list_count; i++) {
        struct lc_object *commands = lc_find_object(node->checker, batch->lists[i].handle);
        if (commands)
            need(node, commands);
    }
}

/* Of the ways to need an object, a descriptor that is indexed freely, a device address and a present leave no note. */
bool lc_may_be_needed(const struct lc_checker *checker, const struct lc_object *object)
{
    if (lc_is_resource(object) || object->type == VK_OBJECT_TYPE_IMAGE_VIEW || object->type == VK_OBJECT_TYPE_SAMPLER ||
        object->type == VK_OBJECT_TYPE_SEMAPHORE)
        return !TAILQ_EMPTY(&checker->pending);
    return object->lifetime && !lc_clock_covers(&checker->ended, &object->lifetime->needed_by);
}
