/* One device's events in Chrome's trace format. For one thread at a time; events belong to the thread that calls. */
#pragma once

#include "base/output/journal.h"
#include "device/tlb/tlb.h"
#include "device/trace/describe.h"

#include <sys/types.h>

enum lc_block_event {
    LC_BLOCKS_BOUND,
    LC_BLOCKS_UNBOUND,
    LC_BLOCKS_TOUCHED,
    LC_BLOCKS_MISSED,
    LC_BLOCKS_DISCARDED,
    LC_BLOCKS_WRITTEN,
    LC_BLOCKS_READ,
    LC_BLOCK_EVENT_COUNT,
};

/* What one command or bind batch has done to one resource, gathered into one event. */
struct lc_gathered_blocks {
    pid_t thread; /* 0: nothing has been gathered */
    uint64_t resource;
    uint32_t command_index;
    struct lc_json head, binds;
    struct lc_page_list {
        struct lc_text text;
        struct lc_page_run last; /* not yet in the text */
    } lists[LC_BLOCK_EVENT_COUNT];
};

struct lc_trace {
    struct lc_journal journal;
    const struct lc_heap *heap;
    bool is_seeded;
    uint64_t device_id, allocated_B;
    uint64_t named_queues; /* a bit for each */
    struct lc_gathered_blocks blocks;
};

/* Without a file in the settings, the other functions do nothing. */
void lc_trace_init(struct lc_trace *trace, const struct lc_settings *settings, const struct lc_heap *heap);
void lc_trace_finish(struct lc_trace *trace);
void lc_trace_exit(struct lc_trace *trace); /* the process ends, and the device was never destroyed */

void lc_trace_begin_activity(struct lc_trace *trace, enum lc_activity activity, const char *subject);
void lc_trace_begin_batch(struct lc_trace *trace, const struct lc_action_info *batch);
void lc_trace_end(struct lc_trace *trace); /* of the thread's innermost batch or activity */

/* Ordinary resources are left out. */
void lc_trace_resource(struct lc_trace *trace, const struct lc_resource_info *resource);
void lc_trace_destruction(struct lc_trace *trace, const struct lc_resource_info *resource);

void lc_trace_memory(struct lc_trace *trace, const struct lc_memory_info *memory);
void lc_trace_free(struct lc_trace *trace, uint64_t memory);
void lc_trace_memory_write(struct lc_trace *trace, const struct lc_action_info *command,
                           const struct lc_resource_info *resource, uint64_t memory, struct lc_page_run pages);

/* Without levels to model, they do nothing. */
void lc_trace_tlb_progress(struct lc_trace *trace, struct lc_tlb *tlb);
void lc_trace_tlb_curve(struct lc_trace *trace, struct lc_tlb *tlb);

void lc_trace_finding(struct lc_trace *trace, const struct lc_finding_info *finding);

/* These reach the file with the next event of another kind; all others do at once. */
void lc_trace_bind(struct lc_trace *trace, const struct lc_action_info *batch, const struct lc_resource_info *resource,
                   const struct lc_page_bind *bind, uint64_t memory);
void lc_trace_touch(struct lc_trace *trace, const struct lc_action_info *command,
                    const struct lc_resource_info *resource, const struct lc_touched_pages *pages);
void lc_trace_discard(struct lc_trace *trace, const struct lc_action_info *command,
                      const struct lc_resource_info *resource, struct lc_page_run blocks);
