/* Device memory: host address ranges that pages can be bound to. */
#pragma once

#include "memory/dma_buf.h"

/* All the allocations of one device. Thread-safe. */
struct lc_heap;

/* One VkDeviceMemory. It is zeroed when new, and costs only the pages that are touched. */
struct lc_allocation;

/* Reads of the holes in its sparse tables see `hole_page`. */
struct lc_heap *lc_heap_create(const uint8_t *hole_page);
void lc_heap_destroy(struct lc_heap *heap);

/* Before it is used. Its memory can then be mapped a second time. With `uses_mmu`, its sparse tables do that, in flat
 * ranges (flat_range.h). */
void lc_heap_share_memory(struct lc_heap *heap, bool uses_mmu);

/* The sum of the sizes of the allocations that have not been freed. */
uint64_t lc_heap_used_B(const struct lc_heap *heap);

struct lc_work {
    struct lc_work *next;
    uint64_t serial;
};

/* Work that reads page tables runs between these two calls, and does not wait for the program there. An address range
 * that was freed or unbound meanwhile stays mapped until all the work that began before has ended. */
void lc_heap_begin_work(struct lc_heap *heap, struct lc_work *work);
void lc_heap_end_work(struct lc_heap *heap, struct lc_work *work);

enum lc_allocation_kind {
    LC_ALLOCATION_PRIVATE,
    LC_ALLOCATION_EXPORTABLE, /* backed by a memfd */
    LC_ALLOCATION_IMPORTED_FD,
    LC_ALLOCATION_IMPORTED_HOST,
};

struct lc_allocation_info {
    enum lc_allocation_kind kind;
    uint64_t size_B;
    int fd;             /* IMPORTED_FD: the allocation owns it on success, and only then */
    void *host_pointer; /* IMPORTED_HOST */
    bool is_dma_buf;    /* IMPORTED_FD: `fd` is one. EXPORTABLE: exports are, and `size_B` is whole host pages */
};

enum lc_memory_result { LC_MEMORY_OK, LC_MEMORY_EXHAUSTED, LC_MEMORY_BAD_HANDLE };

/* Logs why, unless it is simply that memory has run out. */
enum lc_memory_result lc_allocation_create(struct lc_heap *heap, const struct lc_allocation_info *info,
                                           struct lc_allocation **allocation);

/* False, after logging why, if no allocation of any size could be made of the descriptor. */
bool lc_allocation_can_import(int fd);

/* vkFreeMemory. Pages that are still bound to it stay safe to access. */
void lc_allocation_free(struct lc_allocation *allocation);

/* Keeps the object and its address range, though not its contents, past lc_allocation_free. */
void lc_allocation_ref(struct lc_allocation *allocation);
void lc_allocation_unref(struct lc_allocation *allocation);

/* Aligned to at least 256 bytes. */
uint8_t *lc_allocation_data(const struct lc_allocation *allocation);
uint64_t lc_allocation_size_B(const struct lc_allocation *allocation);

/* How many bytes of its data may be touched. Our own ranges are whole pages, but what follows the program's memory is
 * not ours. */
uint64_t lc_allocation_reach_B(const struct lc_allocation *allocation);

/* Zeroes the leading host pages of some of its bytes, as far as that can be done without committing them. Returns how
 * many bytes it has looked at, at least one, and whether those are now zero. */
struct lc_zeroed {
    uint64_t size_B;
    bool is_zero;
};
struct lc_zeroed lc_allocation_zero_untouched(const struct lc_allocation *allocation, uint8_t *data, uint64_t size_B);

/* Around the program's own accesses. Work needs no such call. */
void lc_allocation_sync(const struct lc_allocation *allocation, enum lc_cpu_access access);

/* A new descriptor of the one file of an EXPORTABLE or IMPORTED_FD allocation; or -1, after logging why. */
int lc_allocation_export(struct lc_allocation *allocation);
