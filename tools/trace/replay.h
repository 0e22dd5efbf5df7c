/* Plays a trace back into the model, and tells a listener of each change. All that reads traces goes through this. */
#pragma once

#include "base/arena.h"
#include "base/map.h"
#include "tools/trace/model.h"

struct lc_traced_batch {
    enum { LC_NO_BATCH, LC_SUBMISSION, LC_BIND_BATCH, LC_HOST_COPY } kind;
    uint64_t number, family, queue;
};

/* Who makes a change. Its strings may be NULL, and last as long as the event. */
struct lc_traced_action {
    const char *command, *label;
    uint64_t command_index; /* 0: it has none, or the trace does not say */
    struct lc_traced_batch batch;
};

/* tools/report/recording.js has the same list. A command's changes come in this order. */
enum lc_change_kind {
    LC_CHANGE_BOUND,
    LC_CHANGE_UNBOUND,
    LC_CHANGE_DISCARDED,
    LC_CHANGE_WRITTEN,
    LC_CHANGE_READ,
    LC_CHANGE_TOUCHED, /* these two repeat the last two, by whether the blocks are holes; old traces have only these */
    LC_CHANGE_MISSED,
    LC_CHANGE_DESTROYED,
    LC_CHANGE_MEMORY_WRITTEN, /* through an ordinary resource */
    LC_CHANGE_MEMORY_FREED,
};

/* Of consecutive blocks of `resource`; or where that is NULL, of pages of `memory`. They lie inside it. */
struct lc_change {
    enum lc_change_kind kind;
    struct lc_traced_resource *resource;
    uint64_t first_pg, count_pg;
    struct lc_traced_memory *memory; /* with `memory_pg`: what a bind gives, if the trace says */
    uint64_t memory_pg;
    bool is_repeated; /* a touch that has been told as a read or a write */
};

enum lc_milestone {
    LC_MILESTONE_CHANGED, /* after an event's last change */
    LC_MILESTONE_BATCH,   /* one has ended */
    LC_MILESTONE_FRAME,
    LC_MILESTONE_FINDING,
    LC_MILESTONE_TLB_MISSES,
    LC_MILESTONE_TLB_CURVE,
};

/* Set the first five members, any of which may be NULL, and zero the others. */
struct lc_replay {
    void *data;
    void (*described)(void *data, const struct lc_traced_resource *resource);
    void (*changing)(void *data, const struct lc_change *change); /* before the model has the change */
    void (*reached)(void *data, enum lc_milestone milestone);

    /* A whole replay of the same trace. With it, the devices of a process that was killed end at its last event. */
    const struct lc_replay *earlier;

    /* The event that is being played. */
    uint64_t moment, time_us; /* since the first */
    json_object *event, *args;
    struct lc_traced_device *device;     /* or NULL */
    struct lc_traced_resource *resource; /* or NULL */
    struct lc_traced_action action;

    SLIST_HEAD(, lc_traced_process) processes;
    STAILQ_HEAD(, lc_traced_device) devices;
    STAILQ_HEAD(, lc_traced_resource) resources;
    STAILQ_HEAD(, lc_traced_memory) memories;
    uint32_t device_count, resource_count, bound_memory_count;
    struct lc_memory_levels levels;
    uint64_t tlb_misses;
    bool lacks_memory; /* it has blocks, in the form that Lacuna 0.1.0 wrote */

    /* It is freed with the replay. A listener may use it without checking, as if through lc_replay_require. */
    struct lc_arena arena;

    struct lc_map objects;
    double start_us;
    bool has_failed;
};

/* If it fails, logs why. The replay is to be finished either way. */
enum lc_trace_ending lc_replay_run(struct lc_replay *replay, int file, const char *path);
void lc_replay_finish(struct lc_replay *replay);

/* For listeners. If it is false, memory has run out: the replay fails, and this does not return. */
void lc_replay_require(struct lc_replay *replay, bool succeeded);

/* What `map` has under the key; or else new zeros from the arena, which it has from then on. For listeners. */
void *lc_replay_intern(struct lc_replay *replay, struct lc_map *map, struct lc_hash key, size_t size_B);

/* Whether a process has ended without a word, and others have gone on. */
bool lc_replay_has_silent_end(const struct lc_replay *replay);
