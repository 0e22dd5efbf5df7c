/* What the report says of a run as a whole: its objects, how often each block was used and by what, and its findings.
 */
#pragma once

#include "base/json.h"
#include "base/label_groups.h"
#include "tools/trace/replay.h"

/* Zero-initialised, it is empty and ready. Most of its memory is the replay's. */
struct lc_overview {
    struct lc_label_groups labels;
    struct lc_map source_numbers, source_uses;
    struct lc_source *sources;
    struct lc_usage *usages; /* by resource */
    uint32_t source_count, usage_count;
    struct lc_json findings, curves;
    uint64_t finding_count;
};

/* These take the event that the replay plays. */

/* A source is one kind of command under one group of labels. Returns the index of the action's. */
uint32_t lc_overview_source(struct lc_overview *overview, struct lc_replay *replay);
void lc_overview_add_access(struct lc_overview *overview, struct lc_replay *replay, const struct lc_change *change,
                            uint32_t source);
void lc_overview_add_finding(struct lc_overview *overview, const struct lc_replay *replay);
void lc_overview_add_curve(struct lc_overview *overview, const struct lc_replay *replay);

/* Adds members to an object, once the replay has run. */
void lc_overview_describe(struct lc_overview *overview, const struct lc_replay *replay, struct lc_json *json);

/* Before the replay is finished. */
void lc_overview_finish(struct lc_overview *overview);
