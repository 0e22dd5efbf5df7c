/* The state that all of the checker's parts share, and the objects that it names. The functions that only this folder's
 * headers declare expect its mutex to be held. */
#pragma once

#include "base/map.h"
#include "device/check/check.h"
#include "device/check/clock.h"
#include "device/check/labels.h"
#include "device/check/order_hooks.h"

#include <sys/queue.h>

/* The first member of what the checker keeps about one of the program's objects. */
struct lc_object {
    VkObjectType type;
    const void *handle; /* NULL once it is destroyed */
    uint64_t id;        /* from 1, among resources, among timelines, or else among those of its type */
    char *name;
    uint64_t references;
    struct lc_lifetime *lifetime; /* NULL: nothing has needed it */
};

struct lc_checked_queue {
    struct lc_object object;
    const struct lc_queue *core;
    uint32_t family, index;
    uint64_t submission_count, bind_count;
    struct lc_label_stack own_labels, command_labels;
    struct lc_clock clock; /* of its last submission */
    TAILQ_HEAD(, lc_node) pending;
    struct lc_bind_call *bind_call;       /* the latest */
    struct lc_races *races;               /* or NULL */
    const struct lc_rendering *rendering; /* the last that has begun */
};

/* The types of Vulkan 1.0, among which each that a batch can need has a place. */
enum { LC_OBJECT_TYPE_COUNT = VK_OBJECT_TYPE_COMMAND_POOL + 1 };

struct lc_checker {
    pthread_mutex_t mutex;
    const struct lc_settings *settings;
    struct lc_sync *sync;
    struct lc_hooks hooks;
    bool failed;          /* memory has run out */
    atomic_bool has_news; /* for the messengers */
    bool has_trapped;
    struct lc_observer observer;
    struct lc_reporter *reporter;
    struct lc_order *order; /* NULL without --sanitize */
    const struct lc_order_hooks *order_hooks;
    struct lc_watchdog *watchdog; /* NULL: there is no timeout */

    struct lc_map objects;             /* by handle */
    struct lc_map timelines;           /* by address */
    struct lc_map memories;            /* by allocation */
    struct lc_map pipelines;           /* their handles, by program */
    struct lc_map strings;             /* by content */
    struct lc_slot_owner *slot_owners; /* or NULL */
    uint64_t object_counts[LC_OBJECT_TYPE_COUNT], lifetime_count;

    struct lc_checked_queue queues[LC_MAX_CHECKED_QUEUES]; /* their indices are their tracks */
    uint32_t queue_count;
    struct lc_clock host;  /* what any of the host's threads has seen */
    struct lc_clock ended; /* the batches that have */
    TAILQ_HEAD(, lc_node) pending;
    LIST_HEAD(, lc_node) running;
    pthread_cond_t node_ended;          /* or paused */
    uint64_t ending_count, ended_count; /* of the nodes that have come to their last signals, and past them */
    uint64_t node_count, bind_count;
    _Atomic uint32_t last_mark;

    STAILQ_HEAD(, lc_deferred) deferred;
    struct lc_deferred *spare_deferred; /* so that one refused allocation leaks no object; or NULL */
    atomic_bool has_deferred;

    struct lc_host_wait *waits;
    uint64_t stalled_since_ns;                   /* 0: something has happened since the last look */
    uint64_t awaited_since_ns, awaited_until_ns; /* the host has kept waiting or polling during this time */
};

static inline struct lc_hash lc_address_key(const void *address)
{
    return lc_hash(&address, sizeof address);
}

/* Returns `succeeded`. If it is false, memory has run out. */
bool lc_checker_require(struct lc_checker *checker, bool succeeded);

/* Zeroed memory for free(), or NULL. */
void *lc_checker_alloc(struct lc_checker *checker, size_t count, size_t size_B);

/* A copy that lasts as long as the checker, or NULL. */
const char *lc_checker_intern(struct lc_checker *checker, const char *string);

/* NULL: it was not added. */
struct lc_checked_queue *lc_checker_queue(struct lc_checker *checker, const struct lc_queue *core);

/* ---- Objects ---- */

/* With the next id, and one reference. */
struct lc_object lc_object_make(struct lc_checker *checker, VkObjectType type, const void *handle);

/* Lets the object be found by its handle. False: out of memory. */
bool lc_object_register(struct lc_checker *checker, struct lc_object *object);
struct lc_object *lc_find_object(const struct lc_checker *checker, const void *handle);

/* These take NULL too. The last reference frees the structure that the object starts. */
void *lc_object_ref(void *object);
void lc_object_unref(void *object);

static inline bool lc_is_resource(const struct lc_object *object)
{
    return object->type == VK_OBJECT_TYPE_BUFFER || object->type == VK_OBJECT_TYPE_IMAGE;
}

/* "image view", for instance. */
const char *lc_object_noun(const struct lc_object *object);

/* Adds `image "terrain"`, or `image 3` if it has no name. */
void lc_describe_object(struct lc_text *text, const struct lc_object *object);

#define LC_TELL(checker, event, ...)                                          \
    do {                                                                      \
        if ((checker)->observer.event)                                        \
            (checker)->observer.event((checker)->observer.data, __VA_ARGS__); \
    } while (0)
