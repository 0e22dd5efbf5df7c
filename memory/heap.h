/* What the files of this folder know of heaps and allocations, and of when an address range may go. */
#pragma once

#include "base/map.h"
#include "memory/page_table.h"
#include "memory/slab.h"

#include <pthread.h>
#include <sys/queue.h>

struct lc_allocation {
    struct lc_heap *heap;
    enum lc_allocation_kind kind;
    uint8_t *data;
    uint64_t size_B;
    struct lc_host_range range; /* all zero for imported host memory */
    int fd;                     /* -1: none */
    uint32_t id;                /* what tables call a page's owner */

    _Atomic uint64_t references; /* the program's, and one for each bound page and each bind that waits */
    atomic_bool freed, has_huge_pages;
    /* Of imported host memory, under the heap's mutex: the table of each page that is bound to it. */
    struct lc_map host_pages;

    bool exports_dma_buf;
    atomic_bool is_dma_buf; /* `fd` is one, and the allocation is in the heap's list of them */
    LIST_ENTRY(lc_allocation) dma_buf_link;

    /* Once nothing refers to it. */
    struct lc_allocation *next_retired;
    uint64_t retired_at; /* the serial of the last work that may have seen it */
};

/* An entry of the heap's directory of allocations. */
union lc_owner {
    struct lc_allocation *allocation;
    uint32_t next_free_id;
};

struct lc_heap {
    const uint8_t *hole_page;
    bool is_shared, uses_mmu;
    _Atomic uint64_t used_B;

    pthread_mutex_t mutex;
    struct lc_slabs slabs;
    union lc_owner *owners; /* by id, from 1; an entry is constant while its allocation lives */
    uint32_t last_id, first_free_id;
    uint64_t last_serial;
    struct lc_work *work; /* the oldest first */
    pthread_cond_t work_ended;
    struct lc_allocation *retired, **retired_end; /* likewise */

    /* Locked before a table's mutex, which is locked before the one above. */
    pthread_mutex_t tables_mutex;
    uint64_t sparse_reserved_B;

    pthread_mutex_t dma_bufs_mutex; /* also for the `fd` of allocations that export one */
    LIST_HEAD(, lc_allocation) dma_bufs;
    atomic_bool has_had_dma_bufs;
};

/* Gives the allocation its id and, unless it has its data already, its range. */
bool lc_heap_admit(struct lc_heap *heap, struct lc_allocation *allocation);

/* Destroys the allocation as soon as no work can hold a pointer into it. */
void lc_heap_retire(struct lc_heap *heap, struct lc_allocation *allocation);

/* Until the work that has begun has ended. */
void lc_heap_wait_for_work(struct lc_heap *heap);

void lc_allocation_ref_many(struct lc_allocation *allocation, uint64_t count);
void lc_allocation_unref_many(struct lc_allocation *allocation, uint64_t count);

/* Says that all of the range is bound, and so is likely to be used. */
void lc_allocation_expect_use(struct lc_allocation *allocation, uint64_t offset_B, uint64_t size_B);

/* Makes holes of the pages that are bound to imported host memory, once it is `freed`. False: none ever was. */
bool lc_page_tables_unbind_host_memory(struct lc_allocation *allocation);
