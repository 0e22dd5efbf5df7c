/* What the checker remembers of each block of a resource, and of each page of memory. */
#pragma once

#include "device/check/site.h"

/* One access by one command. Submissions to a queue are ordered, so a list of them keeps each queue's last. */
struct lc_use {
    struct lc_use *next;
    struct lc_action *action;
    struct lc_site site;
    enum lc_touch_kind kind;
    struct lc_resource *resource; /* a reference only in a memory's list */
    uint64_t page;
    /* The sanitizer adds a use for each pipeline stage, with the command's tick in a stage clock. Else they are 0. */
    uint32_t stage;
    uint64_t tick;
};

/* A bind or unbind of a block. Those that give it the same memory, or none, may come in any order. */
struct lc_block_binding {
    struct lc_block_binding *next; /* an older one */
    struct lc_action *action;
    bool gives_memory;
    bool holds; /* the block is as this left it */
};

struct lc_block {
    struct lc_block_binding *bindings; /* those that hold, then those that they replaced */
    struct lc_use *uses;
    struct lc_memory *memory;
    uint64_t memory_pg;
};

struct lc_resource {
    struct lc_object object;
    struct lc_page_watch watch;
    struct lc_checker *checker;
    struct lc_resource_info info;
    const struct lc_page_table *table;
    struct lc_block_group *groups; /* sparse only */

    /* All of a resource without the residency flag must be bound when it is used, and an image's metadata. */
    uint64_t required_pg, missing_pg;
    struct lc_use *uses;
    struct lc_clock completed_by; /* the binds that filled those pages */
    uint32_t assured_tracks;      /* a bit for each queue whose work has come after them all */
    struct lc_action *last_filler;

    /* Ordinary only. */
    struct lc_memory *memory;
    uint64_t memory_offset_B;

    struct lc_parts *parts; /* the sanitizer's, or NULL */

    struct lc_image image[]; /* one, or none */
};

struct lc_memory_page {
    struct lc_resource *writer; /* the last; NULL: none is known */
    uint64_t writer_pg;
    struct lc_action *action;
    bool may_be_written;
    struct lc_page_history *history; /* or NULL */
};

/* It outlives the allocation while blocks are bound to it. */
struct lc_memory {
    struct lc_object object;
    bool is_exposed, is_external;
    bool backs_blocks; /* a sparse resource has been bound to it */
    uint64_t size_B, size_pg;
    struct lc_memory_page *pages; /* NULL: it has been freed */
    struct lc_use *uses;          /* through sparse resources */
    const uint8_t *data;
    struct lc_ledger_page *ledger; /* the sanitizer's, or NULL */
};

static inline struct lc_resource *lc_resource_of(const struct lc_page_watch *watch)
{
    return LC_CONTAINER_OF(watch, struct lc_resource, watch);
}

static inline bool lc_touch_writes(enum lc_touch_kind kind)
{
    return kind >= LC_TOUCH_WRITE;
}

static inline bool lc_touch_is_plain(enum lc_touch_kind kind)
{
    return kind == LC_TOUCH_READ || kind == LC_TOUCH_WRITE || kind == LC_TOUCH_UPDATE;
}

static inline bool lc_touch_uses_contents(enum lc_touch_kind kind)
{
    return kind == LC_TOUCH_READ || kind == LC_TOUCH_AWARE_READ || kind == LC_TOUCH_UPDATE;
}

static inline bool lc_touch_changes_contents(enum lc_touch_kind kind)
{
    return kind == LC_TOUCH_WRITE || kind == LC_TOUCH_UPDATE;
}

/* Tells the observer what it is called now. */
void lc_resource_announce(struct lc_resource *resource);

/* Nothing can use it any more. What describes it lives on while there are references. */
void lc_resource_retire(struct lc_resource *resource);

/* How many of the pages must be bound before the resource is used. */
uint64_t lc_resource_required_pg(const struct lc_resource *resource, uint64_t first_pg, uint64_t count_pg);

/* The state that `*count_pg` pages from `first_pg` on share, for changing it; or NULL. Lowers `*count_pg` to fit. Only
 * holes share theirs, so ask for one page to bind memory. */
struct lc_block *lc_resource_blocks(struct lc_resource *resource, uint64_t first_pg, uint64_t *count_pg);

/* Of a sparse resource; NULL for a hole. */
const struct lc_block *lc_resource_block(const struct lc_resource *resource, uint64_t page);

/* Whether the page of the resource, which may have been destroyed, is bound to that of the memory now. */
bool lc_resource_is_bound_to(const struct lc_resource *resource, uint64_t page, const struct lc_memory *memory,
                             uint64_t memory_pg);

/* Puts a copy of `binding` at `*link`, or takes the one there away. */
void lc_binding_insert(struct lc_checker *checker, struct lc_block_binding **link,
                       const struct lc_block_binding *binding);
void lc_binding_remove(struct lc_block_binding **link);

/* Replaces the entry of the same queue and stage. With `keeps_resource`, the list holds references to its resources. */
void lc_uses_add(struct lc_use **list, const struct lc_use *use, bool keeps_resource);

struct lc_memory *lc_find_memory(struct lc_checker *checker, const struct lc_allocation *allocation);

/* Tells the observer what it is called now. */
void lc_memory_announce(struct lc_checker *checker, const struct lc_memory *memory);

/* Forgets its contents and its uses. */
void lc_memory_clear(struct lc_memory *memory);
