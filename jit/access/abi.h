/* The data that generated code shares with the rest of the driver. */
#pragma once

#include "memory/address_space.h"

enum {
    LC_MAX_DESCRIPTOR_SETS = 8,
    LC_MAX_PUSH_CONSTANTS_B = 256,
    LC_STREAM_AHEAD_B = 1024, /* how far ahead of a compute shader its streams are prefetched */
    /* A thread that runs generated code has a stack of this size, committed as it is touched. */
    LC_THREAD_STACK_B = 96 << 20,
};

/* All zero, it is a null descriptor. */
struct lc_buffer_descriptor {
    _Atomic(uint8_t *) *entries; /* of the buffer's page table */
    uint64_t offset_B;           /* of the range, in that table */
    uint8_t *host;               /* the range's first byte; NULL in a sparse buffer */
    uint32_t size_B;             /* at most INT32_MAX */
    uint32_t page_shift;
};

/* Images, texel buffers and samplers. A class is a small number that stands for the state which code is specialised
 * for; 0 is a null descriptor, or the half that the descriptor's type does not have. */
struct lc_image_descriptor {
    const void *view, *sampler;
    uint32_t view_class, sampler_class;
};

/* An inline uniform block is a buffer descriptor followed by the bytes that it points to. */
union lc_descriptor {
    struct lc_buffer_descriptor buffer;
    struct lc_image_descriptor image;
};

/* What is bound for one draw or dispatch. */
struct lc_bindings {
    const union lc_descriptor *sets[LC_MAX_DESCRIPTOR_SETS];
    /* Copies of each set's dynamic buffers, with the dynamic offsets applied. */
    const union lc_descriptor *dynamic_buffers[LC_MAX_DESCRIPTOR_SETS];
    uint8_t push_constants[LC_MAX_PUSH_CONSTANTS_B];
};

enum { LC_ROUTINE_CACHE_SIZE = 256, LC_LEVEL_HINT_COUNT = 64 };

struct lc_routine_cache_entry {
    uint64_t key;
    const void *routine;
};

enum { LC_BLOCK_CACHE_SIZE = 512 };

/* 4x4 texels of a compressed block. It is found by the block's bits, so it never goes stale. */
struct lc_block_cache_entry {
    uint64_t bits[2];
    uint64_t tag;           /* the format and the place in the block; 0: free */
    uint32_t texels[2][16]; /* by word, then in row order */
};

enum { LC_RECENT_PAGE_COUNT = 64 };

/* The page that one of a shader's accesses used last. All zero, it is none. */
struct lc_recent_page {
    uint8_t *base;   /* what the access's offsets are added to */
    uint32_t count;  /* of the offsets at which the access lies inside the page; of close lanes, the lowest one's */
    int32_t first_B; /* the lowest of them */
};

enum { LC_PENDING_SUM_COUNT = 1024 };

/* Atomic additions that the thread has yet to make; see jit/shader/sums.h. An address picks its entry. */
struct lc_pending_sums {
    struct lc_pending_sum {
        _Atomic uint32_t *target; /* NULL: free */
        uint32_t sum;
    } entries[LC_PENDING_SUM_COUNT];
};

/* The command that a thread works for, while accesses are followed. */
struct lc_watcher {
    /* `kind` is an enum lc_touch_kind. */
    void (*report)(const struct lc_watcher *watcher, struct lc_page_watch *watch, uint64_t offset_B, uint32_t kind);
    /* For C code. The range lies in its table, which has a watch. */
    void (*report_range)(const struct lc_watcher *watcher, const struct lc_buffer_range *range,
                         enum lc_touch_kind kind);
    struct lc_node *node; /* NULL: there is none */
    uint32_t stamp;       /* its low bits, LC_TOUCH_KIND_BITS, are 0 */
    uint32_t site;        /* a union lc_site_code */
};

/* One per thread that runs generated code; the first parameter of all of it. */
struct lc_thread_context {
    const uint8_t *hole_page; /* what reads of an unbound page see */
    const struct lc_address_slot *address_directory;
    bool fast_paths; /* for C code */
    struct lc_watcher watcher;
    void (*count)(_Atomic(uint8_t *) *entries, uint32_t counter, uint32_t lanes); /* lc_page_table_count */
    struct lc_recent_page recent_pages[LC_RECENT_PAGE_COUNT];
    struct lc_pending_sums pending_sums;

    /* Image routines, by sampler/routines/routines.h: the thread's recent ones, and how to get the others. */
    const void *(*find_routine)(struct lc_thread_context *context, uint64_t key);
    void *routine_library;
    struct lc_routine_cache_entry routine_cache[LC_ROUTINE_CACHE_SIZE];
    uint32_t level_hints[LC_LEVEL_HINT_COUNT]; /* the finest level that a view was last read at; any value is safe */
    struct lc_block_cache_entry block_cache[LC_BLOCK_CACHE_SIZE];
};
