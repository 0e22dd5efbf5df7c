/* What a resource has while its accesses are followed. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

enum lc_touch_kind {
    LC_TOUCH_READ,
    LC_TOUCH_AWARE_READ, /* one that expects holes: it asks for the residency code */
    LC_TOUCH_LOAD,       /* of an attachment: it is ordered like a read, but uses no contents */
    LC_TOUCH_WRITE,
    LC_TOUCH_UPDATE, /* a write that depends on what was there: an atomic, a depth or stencil test, or blending */
    LC_TOUCH_STORE,  /* of an attachment, or DONT_CARE: it is ordered like a write, but changes no contents */
    LC_TOUCH_KIND_COUNT,
};

/* What is counted for the statistics; docs/overhead.md defines them. */
enum lc_counter { LC_COUNTER_LOOKUPS, LC_COUNTER_HOLES, LC_COUNTER_ONE_PAGE, LC_COUNTER_CROSSINGS, LC_COUNTER_COUNT };

/* Of one page table, sparse or not. The word before a table's first entry points to it, or is NULL. */
struct lc_page_watch {
    /* For each 64 KiB: a command's mark, and in the low bits the kinds of touch that it has reported. */
    _Atomic uint32_t *marks;
    uint64_t last_pg;
    uint64_t skew_B; /* how far into the first mark's page the resource starts, so that marks go by pages of memory */
    uint64_t id;     /* the resource's number */
    const struct lc_page_table *table;
    _Atomic uint64_t counters[LC_COUNTER_COUNT];
    _Atomic(const struct lc_node *) writer; /* the last batch to change its contents, until a capture takes it */
};

enum { LC_TOUCH_KIND_BITS = (1 << LC_TOUCH_KIND_COUNT) - 1 };
