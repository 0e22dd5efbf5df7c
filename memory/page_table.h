/* The translation from a resource's offsets to host addresses, which every access goes through:
 *
 *     address = entries[offset >> page_shift] + (offset & page_mask)
 */
#pragma once

#include "memory/allocation.h"
#include "memory/watch.h"

#include <stdatomic.h>

enum {
    LC_PAGE_SHIFT = 16,
    LC_PAGE_B = 1 << LC_PAGE_SHIFT,
    LC_HUGE_PAGE_SHIFT = 63, /* an ordinary resource is one page */
};

/* The most that a device's sparse tables span together. */
#define LC_SPARSE_ADDRESS_SPACE_B (UINT64_C(64) << 40)

/* The pages of one resource. Shaders read entries while a bind queue writes them, so each entry changes in one
 * atomic store. `entries` and `page_shift` are fixed for the table's life, and descriptors hold copies of them.
 * The table does not move after it is initialised. */
struct lc_page_table {
    _Atomic(uint8_t *) *entries; /* NULL: unbound */
    uint32_t page_shift;
    uint64_t size_B;
    struct lc_page_watch *watch;        /* NULL: nobody follows its accesses */
    _Atomic(uint8_t *) huge_entry;      /* the first byte, if all are in one range; an ordinary table's entry */
    struct lc_allocation *huge_owner;   /* what that is bound to */
    struct lc_page_bookkeeping *sparse; /* which pages are bound, and to what; NULL in an ordinary table */
    const uint8_t *hole_page;           /* what reads of its holes see */
};

/* Everything starts unbound. A sparse table costs memory only where pages are bound. False: the memory or
 * the sparse address space has run out. */
void lc_page_table_init_ordinary(struct lc_page_table *table, uint64_t size_B);
bool lc_page_table_init_sparse(struct lc_page_table *table, struct lc_heap *heap, uint64_t size_B);
void lc_page_table_finish(struct lc_page_table *table);

/* An ordinary table that is bound to bytes of no allocation. It need not be finished. */
static inline void lc_page_table_init_over(struct lc_page_table *table, void *bytes, uint64_t size_B)
{
    lc_page_table_init_ordinary(table, size_B);
    atomic_store_explicit(&table->huge_entry, bytes, memory_order_relaxed);
}

/* An ordinary table that has 64 KiB pages all the same, to measure what they cost. False: out of memory. */
bool lc_page_table_init_paged(struct lc_page_table *table, uint64_t size_B);

/* Before anything uses the table. */
void lc_page_table_watch(struct lc_page_table *table, struct lc_page_watch *watch);

/* For generated code. Adds to the lookups of the table's watch, if it has one, 1 for each bit of `lanes`. */
void lc_page_table_count(_Atomic(uint8_t *) *entries, uint32_t lanes);

static inline struct lc_page_watch *lc_watch_of_entries(_Atomic(uint8_t *) *entries)
{
    return (struct lc_page_watch *)entries[-1];
}

/* Whether code may skip the lookup, and add offsets to `huge_entry`. A sparse table allows that under --translate mmu.
 */
static inline bool lc_page_table_is_flat(const struct lc_page_table *table)
{
    return table->page_shift == LC_HUGE_PAGE_SHIFT || (table->sparse && table->huge_entry);
}

/* Binds all of an ordinary table. */
void lc_page_table_bind_whole(struct lc_page_table *table, struct lc_allocation *allocation, uint64_t offset_B);

struct lc_page_bind {
    uint64_t first_pg, count_pg;
    struct lc_allocation *allocation; /* NULL: unbind */
    uint64_t allocation_offset_B;
};

/* Binds pages of a sparse table. The caller has checked the ranges; the resource uses no byte of them past
 * lc_allocation_reach_B. Memory that has been freed gives holes. False: out of memory, and some are holes. Thread-safe.
 */
bool lc_page_table_bind(struct lc_page_table *table, const struct lc_page_bind *bind);

/* A hint that the page, which may be any number, will soon be bound. */
void lc_page_table_prefetch(const struct lc_page_table *table, uint64_t page);

struct lc_span {
    uint8_t *data; /* NULL: a hole */
    uint64_t size_B;
};

/* The longest run of bytes at `offset_B`, up to `size_B`, that lies in one page. */
static inline struct lc_span lc_page_table_span(const struct lc_page_table *table, uint64_t offset_B, uint64_t size_B)
{
    uint64_t page_B = UINT64_C(1) << table->page_shift;
    uint64_t within_B = offset_B & (page_B - 1);
    uint8_t *page = atomic_load_explicit(&table->entries[offset_B >> table->page_shift], memory_order_acquire);
    return (struct lc_span){page ? page + within_B : 0, size_B < page_B - within_B ? size_B : page_B - within_B};
}

/* The first offset in [offset_B, end_B) that is bound, or end_B. Takes time by the bound pages, not the holes. */
uint64_t lc_page_table_next_bound_B(const struct lc_page_table *table, uint64_t offset_B, uint64_t end_B);

/* Copies across any number of pages. Holes read as the hole page, and swallow writes. */
void lc_page_table_read(const struct lc_page_table *table, uint64_t offset_B, void *to, uint64_t size_B);
void lc_page_table_write(const struct lc_page_table *table, uint64_t offset_B, const void *from, uint64_t size_B);

/* What holes may read as. Each is LC_PAGE_B read-only bytes, aligned to a cache line. */
const uint8_t *lc_zero_page(void);
const uint8_t *lc_poison_page(void);
const uint8_t *lc_grey_page(void);

/* What `size_B` bytes of a hole read as, from `offset_B` in the table. */
void lc_read_hole(const struct lc_page_table *table, uint64_t offset_B, void *to, uint64_t size_B);

/* Part of a buffer. */
struct lc_buffer_range {
    const struct lc_page_table *table; /* NULL: no buffer */
    uint64_t offset_B, size_B;
};
