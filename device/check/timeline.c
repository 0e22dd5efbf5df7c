#include "device/check/timeline.h"

#include "device/runtime/shared_timeline.h"

#include <stdlib.h>
#include <string.h>

/* Beyond this, a wait for an old value counts as one for the oldest that is kept. */
enum { MAX_KEPT_SIGNALS = 1 << 16 };

/* What a wait for `value` comes after. */
struct lc_signal {
    uint64_t value;
    struct lc_clock clock;
    struct lc_epoch epoch;
    uint64_t known_from; /* once the host has seen it: the first batch that was submitted afterwards */
};

struct lc_checked_timeline *lc_find_timeline(const struct lc_checker *checker, const struct lc_timeline *timeline)
{
    return lc_map_get(&checker->timelines, lc_address_key(timeline));
}

static struct lc_checked_timeline *create_timeline(struct lc_checker *checker, const struct lc_timeline *address)
{
    struct lc_checked_timeline *timeline = lc_checker_alloc(checker, 1, sizeof *timeline);
    if (timeline && lc_checker_require(checker, lc_map_put(&checker->timelines, lc_address_key(address), timeline))) {
        *timeline = (struct lc_checked_timeline){.object.references = 1, .timeline = address};
        return timeline;
    }
    free(timeline);
    return NULL;
}

static void drop_oldest_signal(struct lc_checked_timeline *timeline)
{
    lc_clock_finish(&timeline->signals[timeline->first++].clock);
    timeline->first_unseen = LC_MAX(timeline->first_unseen, timeline->first);
}

void lc_timeline_retire(struct lc_checker *checker, struct lc_checked_timeline *timeline)
{
    lc_map_remove(&checker->timelines, lc_address_key(timeline->timeline));
    while (timeline->first < timeline->end)
        drop_oldest_signal(timeline);
    free(timeline->signals);
    lc_object_unref(timeline);
}

void lc_check_add_timeline(struct lc_checker *checker, const void *handle, const struct lc_timeline *timeline,
                           enum lc_timeline_use use)
{
    VkObjectType type = use == LC_USE_FENCE   ? VK_OBJECT_TYPE_FENCE
                        : use == LC_USE_EVENT ? VK_OBJECT_TYPE_EVENT
                                              : VK_OBJECT_TYPE_SEMAPHORE;
    pthread_mutex_lock(&checker->mutex);
    /* A query that is gone may have had this address. */
    struct lc_checked_timeline *previous = lc_find_timeline(checker, timeline);
    if (previous)
        lc_timeline_retire(checker, previous);
    struct lc_checked_timeline *added = create_timeline(checker, timeline);
    if (added) {
        added->object = lc_object_make(checker, type, handle);
        added->use = use;
        added->forgotten_value = timeline->value;
        lc_object_register(checker, &added->object);
    }
    pthread_mutex_unlock(&checker->mutex);
}

/* A signal is of no more use once the host had seen it before any pending batch was submitted. */
static void forget_old_signals(struct lc_checker *checker, struct lc_checked_timeline *timeline, uint64_t oldest_serial)
{
    while (timeline->first_unseen < timeline->end &&
           lc_clock_knows(&checker->host, timeline->signals[timeline->first_unseen].epoch) &&
           lc_stage_clock_covers(&checker->host.stages, &timeline->signals[timeline->first_unseen].clock.stages))
        timeline->signals[timeline->first_unseen++].known_from = checker->node_count + 1;
    while (timeline->end - timeline->first > 1) {
        const struct lc_signal *signal = &timeline->signals[timeline->first];
        if (signal->known_from && oldest_serial >= signal->known_from)
            timeline->forgotten_value = signal->value;
        else if (timeline->end - timeline->first < MAX_KEPT_SIGNALS)
            break;
        drop_oldest_signal(timeline);
    }
}

static bool make_room(struct lc_checker *checker, struct lc_checked_timeline *timeline)
{
    size_t count = timeline->end - timeline->first, capacity = 2 * count + 1;
    struct lc_signal *signals = lc_checker_alloc(checker, capacity, sizeof *signals);
    if (!signals)
        return false;
    if (count)
        memcpy(signals, timeline->signals + timeline->first, count * sizeof *signals);
    free(timeline->signals);
    timeline->signals = signals;
    timeline->first_unseen -= timeline->first;
    timeline->first = 0;
    timeline->end = count;
    timeline->capacity = capacity;
    return true;
}

/* Each signal comes after the timeline's earlier ones. */
static bool append_signal(struct lc_checker *checker, struct lc_checked_timeline *timeline, struct lc_signal added)
{
    if (timeline->end == timeline->capacity && !make_room(checker, timeline))
        return false;
    if (timeline->end)
        lc_checker_require(checker, lc_clock_join(&added.clock, &timeline->signals[timeline->end - 1].clock));
    timeline->signals[timeline->end++] = added;
    return true;
}

static void learn(struct lc_checker *checker, struct lc_clock *clock, const struct lc_clock *other)
{
    if (clock != other)
        lc_checker_require(checker, lc_clock_join(clock, other));
}

/* What others make of a signal that they can see is unknown: they may pass it on, or tell this process's host. So it
 * counts as seen by the host, and a wait for theirs comes after all that the host has seen. */
void lc_timeline_signal(struct lc_checker *checker, struct lc_sync_point point, const struct lc_signaller *signaller)
{
    if (lc_point_is_exposed(point)) {
        learn(checker, &checker->host, signaller->clock);
        return;
    }
    struct lc_checked_timeline *timeline = lc_find_timeline(checker, point.timeline);
    if (!timeline && !(timeline = create_timeline(checker, point.timeline)))
        return;
    if (!timeline->end || timeline->use == LC_USE_TIMELINE_SEMAPHORE) {
        forget_old_signals(checker, timeline, signaller->oldest_serial);
        if (!append_signal(checker, timeline, (struct lc_signal){point.value, .epoch = signaller->epoch}))
            return;
    }
    learn(checker, &timeline->signals[timeline->end - 1].clock, signaller->clock);
}

/* The first that reaches `value`, or else the last. */
static const struct lc_signal *find_signal(const struct lc_checked_timeline *timeline, uint64_t value)
{
    size_t low = timeline->first, high = timeline->end - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (timeline->signals[middle].value < value)
            low = middle + 1;
        else
            high = middle;
    }
    return &timeline->signals[low];
}

void lc_learn_from_point(struct lc_checker *checker, struct lc_clock *clock, struct lc_sync_point point)
{
    if (lc_point_is_exposed(point))
        learn(checker, clock, &checker->host);
    const struct lc_checked_timeline *timeline = lc_find_timeline(checker, point.timeline);
    if (!timeline || !timeline->end)
        return;
    if (timeline->use != LC_USE_TIMELINE_SEMAPHORE || point.value > timeline->forgotten_value)
        learn(checker, clock, &find_signal(timeline, point.value)->clock);
}

void lc_check_expose_timeline(struct lc_checker *checker, struct lc_timeline *timeline)
{
    pthread_mutex_lock(&checker->mutex);
    lc_learn_from_point(checker, &checker->host, (struct lc_sync_point){timeline, UINT64_MAX});
    pthread_mutex_unlock(&checker->mutex);
}
