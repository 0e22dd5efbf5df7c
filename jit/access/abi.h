/* The data that generated code shares with the rest of the driver. */
#pragma once

#include "jit/access/probes.h"
#include "jit/access/stages.h"
#include "memory/access_event.h"
#include "memory/address_space.h"

enum {
    LC_MAX_DESCRIPTOR_SETS = 32,
    LC_MAX_PUSH_CONSTANTS_B = 256,
    LC_STREAM_AHEAD_B = 1024, /* how far ahead of a compute shader its streams are prefetched */
    /* A thread that runs generated code has a stack of this size, committed as it is touched. */
    LC_THREAD_STACK_B = 8 << 20,
};

/* A descriptor of any type. It holds no pointer, so its bytes mean the same wherever they are copied, and the same
 * calls give the same bytes in every run. All zero, it is a null descriptor. An inline uniform block has none: its own
 * bytes lie in the set.
 *
 * A class is the state that routines are specialised for, as a number (sampler/fetch/class.h); 0 is none. */
struct lc_descriptor {
    struct lc_slot_name resource; /* a buffer or an image view */
    uint64_t view_class;          /* of an image view or a texel buffer */
    union {
        struct {
            uint64_t offset_B;
            uint32_t size; /* in bytes, or a texel buffer's elements; at most INT32_MAX */
            uint32_t zero; /* so that no range is taken for a sampler */
        } range;
        struct lc_sampler_descriptor {
            struct lc_slot_name name;
            uint32_t zero; /* and no sampler for a range */
            uint32_t class;
        } sampler;
    };
};

/* Under the sanitizer, the top of `view_class` holds a tag: 1 + the VkDescriptorType, or 0 in a null descriptor. */
enum { LC_DESCRIPTOR_TAG_SHIFT = 60, LC_UNWRITTEN_TAG = 15 };

/* A buffer that C code has looked up, from some offset on. */
struct lc_located_buffer {
    _Atomic(uint8_t *) *entries; /* of its page table */
    uint64_t offset_B;           /* in that table */
    uint8_t *host;               /* the first byte; NULL in a sparse buffer */
    uint32_t page_shift;
};

/* Where nothing is bound, a pointer is lc_unbound_set(). */
struct lc_bound_set {
    const struct lc_descriptor *descriptors;
    const struct lc_descriptor *dynamic_buffers; /* copies, with the dynamic offsets applied */
};

/* What is bound for one draw or dispatch. A command's copy ends after the last set that its shaders can name. */
struct lc_bindings {
    uint8_t push_constants[LC_MAX_PUSH_CONSTANTS_B];
    struct lc_cache_user *cache_users[LC_STAGE_COUNT]; /* the program's, for the image routines that it calls */
    /* NULL, or a device address for each set. One that is not 0 is that of a paged set, which `sets` has as unbound.
     * See jit/access/paged_set.h. */
    const uint64_t *set_addresses;
    const uint32_t *set_lengths; /* under the sanitizer: how many descriptors each set has, unless it is paged */
    struct lc_bound_set sets[LC_MAX_DESCRIPTOR_SETS];
};

/* Of a copy that has so many sets; also the offset of the set with that number. */
static inline size_t lc_bindings_size_B(uint32_t set_count)
{
    return offsetof(struct lc_bindings, sets) + set_count * sizeof(struct lc_bound_set);
}

enum {
    LC_UNBOUND_SET_COUNT = LC_PAGE_B / sizeof(struct lc_descriptor),
    /* A binding of up to so many descriptors has them all in each set, even if its count is variable. */
    LC_SHORT_BINDING_COUNT = 16,
};

/* LC_UNBOUND_SET_COUNT null descriptors. */
static inline const struct lc_descriptor *lc_unbound_set(void)
{
    return (const struct lc_descriptor *)lc_zero_page();
}

struct lc_descriptor_place {
    uint16_t set, is_dynamic;
    uint32_t index;
};

static inline const struct lc_descriptor *lc_bound_descriptor(const struct lc_bindings *bindings,
                                                              struct lc_descriptor_place place)
{
    const struct lc_bound_set *bound = &bindings->sets[place.set];
    const struct lc_descriptor *set = place.is_dynamic ? bound->dynamic_buffers : bound->descriptors;
    return place.index >= LC_UNBOUND_SET_COUNT && set == lc_unbound_set() ? set : &set[place.index];
}

enum { LC_ROUTINE_CACHE_SIZE = 256, LC_LEVEL_HINT_COUNT = 64 };

struct lc_routine_cache_entry {
    uint64_t view_class;
    uint64_t use; /* the operation's bits, below the sampler's class */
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

/* Where a function keeps the arrays, and the values of waiting subgroups, that are too large for the stack. */
struct lc_private_memory {
    /* Gives undefined bytes, aligned to a page, until the next call. NULL: there are none, and the device is lost. The
     * function then returns at once, and writes no output. */
    void *(*reserve)(struct lc_private_memory *memory, uint64_t size_B);
    void *owner, *bytes;
    uint64_t size_B;
    bool was_refused;
};

/* One per thread that runs generated code; the first parameter of all of it. */
struct lc_thread_context {
    const uint8_t *hole_page; /* what reads of an unbound page see */
    const _Atomic(struct lc_directory *) *directory;
    bool fast_paths; /* for C code */
    struct lc_watcher watcher;
    struct lc_access_event event;                               /* generated code fills it in, and its site stays */
    lc_listener *report;                                        /* lc_report_access */
    void (*count)(_Atomic(uint8_t *) *entries, uint32_t lanes); /* lc_page_table_count */
    struct lc_shader_lanes shader_lanes;
    struct lc_recent_page recent_pages[LC_RECENT_PAGE_COUNT];
    struct lc_pending_sums pending_sums;
    struct lc_private_memory private_memory;

    /* Image routines, by sampler/routines/routines.h: the thread's recent ones, and how to get the others. */
    const void *(*find_routine)(struct lc_thread_context *context, uint64_t view_class, uint64_t use,
                                struct lc_cache_user *cache_user);
    void *routine_library;
    struct lc_routine_cache_entry routine_cache[LC_ROUTINE_CACHE_SIZE];
    uint32_t level_hints[LC_LEVEL_HINT_COUNT]; /* the finest level that a view was last read at; any value is safe */
    struct lc_block_cache_entry block_cache[LC_BLOCK_CACHE_SIZE];

    bool works_alone; /* the thread shares no tasks out, so they run in one order */
    struct lc_probing probing;

    uint64_t (*now_ns)(void); /* the shaders' clock */
    const atomic_bool *device_is_lost;
    lc_listener *stopped; /* hears that a shader gives up, at the event's site */
};
