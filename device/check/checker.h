/* The checker's state. The functions that only this folder's headers declare expect its mutex to be held. */
#pragma once

#include "base/map.h"
#include "base/text.h"
#include "device/check/check.h"
#include "device/check/clock.h"

#include <sys/queue.h>

enum { LC_MAX_CHECKED_QUEUES = 16 };

/* The first member of what the checker keeps about one of the program's objects. */
struct lc_object {
    VkObjectType type;
    const void *handle; /* NULL once it is destroyed */
    uint64_t id;        /* from 1, among resources, among allocations or among timelines */
    char *name;
};

/* The open debug labels. */
struct lc_label_stack {
    struct lc_text text; /* each label follows a separator */
    bool top_is_inserted;
};

struct lc_checked_queue {
    struct lc_object object;
    const struct lc_queue *core;
    uint32_t family, index;
    uint64_t submission_count, bind_count;
    struct lc_label_stack own_labels, command_labels;
    struct lc_clock clock; /* of its last submission */

    /* The latest call of vkQueueBindSparse, and those of its batches that have ended. */
    uint64_t bind_call;
    struct lc_clock bind_call_clock;
};

struct lc_checker {
    pthread_mutex_t mutex;
    const struct lc_settings *settings;
    struct lc_sync *sync;
    struct lc_hooks hooks;
    bool failed; /* memory has run out */
    bool has_trapped;
    struct lc_observer observer;
    struct lc_reporter *reporter;

    struct lc_map objects;   /* by handle */
    struct lc_map timelines; /* by address */
    struct lc_map memories;  /* by allocation */
    struct lc_map strings;   /* by content */
    uint64_t resource_count, memory_count, timeline_count;

    struct lc_checked_queue queues[LC_MAX_CHECKED_QUEUES]; /* their indices are the first tracks */
    uint32_t queue_count;
    struct lc_clock latest; /* the last tick that each track has handed out */
    struct lc_clock host;   /* what any of the host's threads has seen */
    TAILQ_HEAD(, lc_node) pending;
    LIST_HEAD(, lc_node) running;
    uint64_t node_count;
    _Atomic uint32_t last_mark;

    struct lc_host_wait *waits;
    uint64_t stalled_since_ns; /* 0: something has happened since the last look */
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

/* Lets the object be found by its handle. */
bool lc_checker_register(struct lc_checker *checker, struct lc_object *object); /* false: out of memory */

/* Adds `image "terrain"`, or `image 3` if it has no name. */
void lc_describe_object(struct lc_text *text, const struct lc_object *object);

/* NULL: it was not added. */
struct lc_checked_queue *lc_checker_queue(struct lc_checker *checker, const struct lc_queue *core);

void lc_label_stack_apply(struct lc_label_stack *stack, const struct lc_label *label);

/* Adds the labels of a stack's text to a list that has " > " between them. */
void lc_describe_labels(struct lc_text *list, const char *stack_text);

#define LC_TELL(checker, event, ...)                                          \
    do {                                                                      \
        if ((checker)->observer.event)                                        \
            (checker)->observer.event((checker)->observer.data, __VA_ARGS__); \
    } while (0)
