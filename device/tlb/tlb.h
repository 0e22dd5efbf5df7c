/* A model of a TLB for each of a device's queues, and the file of what they are fed. docs/tlb.md has the rules.
 * Thread-safe. All functions take NULL for a device that has no model, and then do nothing. */
#pragma once

#include "base/json.h"
#include "base/settings.h"
#include "device/check/observer.h"

struct lc_tlb;

/* NULL: out of memory. */
struct lc_tlb *lc_tlb_create(const struct lc_settings *settings, uint64_t device_id);
void lc_tlb_destroy(struct lc_tlb *tlb);

/* Writes the rest of the file. Work that still runs adds no more to it. */
void lc_tlb_end_file(struct lc_tlb *tlb);

/* Adds a line to the file, with the members that `description` holds. */
void lc_tlb_note(struct lc_tlb *tlb, const struct lc_json *description);

/* Where a command's pages go. It must be flushed before the queue's next command. NULL: out of memory, which the
 * outputs will show. */
struct lc_page_log *lc_tlb_log_of(struct lc_tlb *tlb, const struct lc_action_info *command);

/* A level is asked only for what the one before it has missed. */
struct lc_tlb_counts {
    uint64_t lookups, misses[LC_MAX_TLB_LEVELS];
};

/* Gives the counts of a resource, and forgets it. */
struct lc_tlb_counts lc_tlb_retire(struct lc_tlb *tlb, uint64_t resource);

/* Whether there are levels to model. If not, there is only the file, and nothing to describe. */
bool lc_tlb_has_levels(const struct lc_tlb *tlb);

/* Each adds members to a JSON object: for the statistics of a resource and of the device, and for the trace. */
void lc_tlb_describe_counts(const struct lc_tlb *tlb, struct lc_json *json, const struct lc_tlb_counts *counts);
void lc_tlb_describe_device(struct lc_tlb *tlb, struct lc_json *json);
void lc_tlb_describe_progress(struct lc_tlb *tlb, struct lc_json *json);
void lc_tlb_describe_curve(struct lc_tlb *tlb, struct lc_json *json);
