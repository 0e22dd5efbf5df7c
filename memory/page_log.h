/* Access events as a TLB sees them: a list of the pages that are looked up. */
#pragma once

#include "memory/access_event.h"

#include <stddef.h>

/* Lookups of one page that follow each other. A file of accesses holds these very bytes. */
struct lc_page_use {
    uint64_t page;     /* an offset in the resource, divided by the size of a page */
    uint32_t resource; /* its number */
    uint32_t count;
};

enum { LC_PAGE_LOG_CAPACITY = 1024 };

/* For one thread at a time. */
struct lc_page_log {
    /* Gets all uses, in order, some at a time. */
    void (*take)(struct lc_page_log *log, const struct lc_page_use *uses, size_t count);
    uint32_t page_shift;
    uint32_t count;
    struct lc_page_use uses[LC_PAGE_LOG_CAPACITY];
};

/* An event looks up each of its pages once, in the order of its lanes. Those past the resource's end are left out. */
void lc_page_log_add(struct lc_page_log *log, const struct lc_access_event *event);

void lc_page_log_flush(struct lc_page_log *log);

/* Whether all bytes of an event, which has some lane, lie in one page. */
bool lc_event_in_one_page(const struct lc_access_event *event, uint32_t page_shift);

/* Makes `use` a part of `last`, if that is possible. */
static inline bool lc_page_use_merge(struct lc_page_use *last, struct lc_page_use use)
{
    if (last->page != use.page || last->resource != use.resource || last->count > UINT32_MAX - use.count)
        return false;
    last->count += use.count;
    return true;
}
