/* What a trace tells of: devices, sparse resources and memory, and which block is bound to which page. */
#pragma once

#include "tools/trace/pages.h"
#include "tools/trace/reader.h"

#include <sys/queue.h>

#define LC_TRACE_PAGE_B UINT64_C(65536)

/* A moment is the index of an event in its trace. */
#define LC_NEVER UINT64_MAX

struct lc_traced_process {
    SLIST_ENTRY(lc_traced_process) link;
    bool is_listed;
    uint64_t pid, last_moment;
    json_object *name;
};

struct lc_traced_device {
    STAILQ_ENTRY(lc_traced_device) link;
    struct lc_traced_process *process;
    uint32_t number; /* from 1 in the trace */
    bool checks, has_ended;
    uint64_t allocated_B, tlb_misses;
    SLIST_HEAD(, lc_traced_resource) resources;
};

struct lc_traced_resource {
    STAILQ_ENTRY(lc_traced_resource) link;
    SLIST_ENTRY(lc_traced_resource) in_device;
    struct lc_traced_device *device;
    uint32_t index;           /* from 0 in the trace */
    json_object *description; /* the latest */
    uint64_t born, died;      /* moments */
    struct lc_pages blocks;   /* of struct lc_traced_block */
};

struct lc_traced_memory {
    STAILQ_ENTRY(lc_traced_memory) link;
    struct lc_traced_device *device;
    uint32_t number; /* from 1, among those that blocks have been bound to; 0: none has */
    json_object *description;
    uint64_t born, died;
    struct lc_pages pages; /* of struct lc_traced_page */
    uint64_t used_pg;
};

struct lc_traced_block {
    struct lc_traced_resource *resource; /* NULL: it is a hole */
    uint64_t page;
    struct lc_traced_memory *memory; /* NULL: the trace does not say, as those of Lacuna 0.1.0 do not */
    uint64_t memory_pg;
    LIST_ENTRY(lc_traced_block) in_page;
};

struct lc_traced_page {
    LIST_HEAD(, lc_traced_block) blocks;
};

/* Over all devices. A page of memory is resident while a block is bound to it, and then counts once. */
struct lc_memory_levels {
    uint64_t allocated_B, bound_B, resident_B;
};

/* NULL: it is a hole. */
struct lc_traced_block *lc_model_block(const struct lc_traced_resource *resource, uint64_t page);

/* The first bound block from `*page` on and before `end_pg`, or NULL. Moves `*page` past it. */
struct lc_traced_block *lc_model_next_block(const struct lc_traced_resource *resource, uint64_t *page, uint64_t end_pg);

/* Binds the block that `wanted` names as it says. False: out of memory. */
bool lc_model_bind(struct lc_memory_levels *levels, const struct lc_traced_block *wanted);

void lc_model_unbind(struct lc_memory_levels *levels, const struct lc_traced_resource *resource, uint64_t first_pg,
                     uint64_t count_pg);

/* Its blocks stay bound, but it is no longer resident. */
void lc_model_free(struct lc_memory_levels *levels, struct lc_traced_memory *memory, uint64_t moment);
