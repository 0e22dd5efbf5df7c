/* What the checker remembers of each block of a resource, and of each page of memory. */
#pragma once

#include "device/check/graph.h"

/* Where in a shader an access is. All zero: in none. */
struct lc_site {
    const char *stage, *file; /* `file` is NULL if the module has no lines */
    uint32_t line;
    uint64_t shader; /* tells shaders apart */
};

/* One access by one command. Submissions to a queue are ordered, so a list of them keeps each queue's last. */
struct lc_use {
    struct lc_use *next;
    struct lc_action *action;
    struct lc_site site;
    enum lc_touch_kind kind;
    struct lc_resource *resource; /* a reference only in a memory's list */
    uint64_t page;
};

struct lc_block {
    struct lc_action *bind; /* the last that bound or unbound it */
    struct lc_use *uses;    /* since then */
    struct lc_memory *memory;
    uint64_t memory_pg;
};

struct lc_resource {
    struct lc_object object;
    struct lc_page_watch watch;
    struct lc_checker *checker;
    uint64_t references;
    struct lc_resource_info info;
    const struct lc_page_table *table;
    struct lc_block_group *groups; /* sparse only */

    /* All of a resource without the residency flag must be bound when it is used, and an image's metadata. */
    uint64_t required_pg, missing_pg;
    struct lc_use *uses;
    struct lc_clock completed_by; /* the binds that filled those pages */
    struct lc_action *last_filler;

    /* Ordinary only. */
    struct lc_memory *memory;
    uint64_t memory_offset_B;

    struct lc_image image[]; /* one, or none */
};

struct lc_memory_page {
    struct lc_resource *writer; /* the last; NULL: none is known */
    uint64_t writer_pg;
    struct lc_action *action;
    bool may_be_written;
};

/* It outlives the allocation while blocks are bound to it. */
struct lc_memory {
    struct lc_object object;
    uint64_t references;
    bool is_exposed;
    uint64_t size_pg;
    struct lc_memory_page *pages; /* NULL: it has been freed */
    struct lc_use *uses;          /* through sparse resources */
};

static inline struct lc_resource *lc_resource_of(const struct lc_page_watch *watch)
{
    return LC_CONTAINER_OF(watch, struct lc_resource, watch);
}

static inline bool lc_touch_writes(enum lc_touch_kind kind)
{
    return kind == LC_TOUCH_WRITE || kind == LC_TOUCH_AWARE_WRITE;
}

static inline bool lc_touch_is_plain(enum lc_touch_kind kind)
{
    return kind == LC_TOUCH_READ || kind == LC_TOUCH_WRITE;
}

/* Tells the observer what it is called now. */
void lc_resource_announce(struct lc_resource *resource);

/* The program has destroyed it. What describes it lives on while there are references. */
void lc_resource_retire(struct lc_resource *resource);
struct lc_resource *lc_resource_ref(struct lc_resource *resource);
void lc_resource_unref(struct lc_resource *resource);

/* How many of the pages must be bound before the resource is used. */
uint64_t lc_resource_required_pg(const struct lc_resource *resource, uint64_t first_pg, uint64_t count_pg);

/* The state that `*count_pg` pages from `first_pg` on share, for changing it; or NULL. Lowers `*count_pg` to fit. Only
 * holes share theirs, so ask for one page to bind memory. */
struct lc_block *lc_resource_blocks(struct lc_resource *resource, uint64_t first_pg, uint64_t *count_pg);

/* Releases what it refers to, and leaves it a hole that nothing has used. */
void lc_block_clear(struct lc_block *block);

/* Replaces the entry of the same queue. With `keeps_resource`, the list holds references to its resources. */
void lc_uses_add(struct lc_use **list, const struct lc_use *use, bool keeps_resource);

struct lc_memory *lc_find_memory(struct lc_checker *checker, const struct lc_allocation *allocation);
struct lc_memory *lc_memory_ref(struct lc_memory *memory);
void lc_memory_unref(struct lc_memory *memory);

/* Forgets its contents and its uses. */
void lc_memory_clear(struct lc_memory *memory);

/* ---- The rules ---- */

/* A command has touched the pages of a sparse resource from `use->page` on. */
void lc_check_use(struct lc_node *node, const struct lc_use *use, uint64_t count_pg);

/* A command has written these bytes of an ordinary resource. */
void lc_check_ordinary_write(const struct lc_use *use, uint64_t offset_B, uint64_t size_B);

/* Reports a plain access to a hole at once, even if findings are off. */
void lc_report_trap(const struct lc_use *use);

void lc_check_free(struct lc_checker *checker, struct lc_memory *memory);
