/* The last things that happened to each page of memory, for findings to quote. */
#pragma once

#include "device/check/resource.h"

/* Of repeated writes through one block, only the last is a step. Reads are none. */
enum { LC_MAX_PAGE_STEPS = 6 };

struct lc_page_step {
    const char *deed; /* "bound", "unbound", "written" or "discarded" */
    struct lc_action *action;
    struct lc_resource *resource; /* with `page`: the block that it was done through */
    uint64_t page;
};

/* Oldest first. The steps hold references. */
struct lc_page_history {
    uint32_t count;
    struct lc_page_step steps[LC_MAX_PAGE_STEPS];
};

/* Does nothing without findings, or if `memory` is NULL or freed. */
void lc_history_add(struct lc_memory *memory, uint64_t memory_pg, const struct lc_page_step *step);

/* Of the memory that a block of a sparse resource has now; NULL if it has none. */
const struct lc_page_history *lc_history_of_block(struct lc_resource *resource, uint64_t page, uint64_t *memory_pg);

/* It takes NULL. */
void lc_history_destroy(struct lc_page_history *history);
