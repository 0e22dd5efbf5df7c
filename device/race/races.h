/* Finds races between the invocations of one command, which runs on one thread. docs/sanitizer.md has the rules. */
#pragma once

#include "jit/access/probes.h"

struct lc_race_side {
    uint32_t site; /* a union lc_site_code */
    enum lc_touch_kind kind;
    struct lc_invocation invocation;
};

struct lc_race {
    enum lc_race_kind {
        LC_RACE_OF_ACCESSES,    /* `other` ran first */
        LC_RACE_UNWRITTEN,      /* `work` reads shared memory that its workgroup has not written */
        LC_RACE_MISSED_BARRIER, /* `work` is at a barrier, and `other` is not */
    } kind;
    struct lc_race_side work, other;
    struct lc_page_watch *resource; /* NULL: shared memory */
    uint64_t offset_B, size_B;
};

typedef void lc_race_listener(void *data, const struct lc_race *race);

/* Serves one command after another. */
struct lc_races;

struct lc_races *lc_races_create(void);
void lc_races_destroy(struct lc_races *races);

/* The listener hears of the same race many times. The second is false if memory has run out, so that some were missed.
 * After a command that was cancelled, no more is found. */
void lc_races_begin_command(struct lc_races *races, lc_race_listener *listener, void *data);
bool lc_races_end_command(struct lc_races *races, bool cancelled);

/* Any probe but a fault, or a print. The lanes of one of shared memory lie inside that. */
void lc_races_probe(struct lc_races *races, enum lc_probe_kind kind, const struct lc_thread_context *context,
                    uint32_t site, uint32_t lanes, uint32_t detail);

/* An event of a shader, which has yet to make the access. */
void lc_races_access(struct lc_races *races, const struct lc_access_event *event);
