/* A heap for each test, and what the kernel says of its memory. */
#pragma once

#include "memory/page_table.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static struct lc_heap *heap;

static inline void create_heap(void)
{
    heap = lc_heap_create(lc_zero_page());
    cr_assert(heap);
}

static inline void destroy_heap(void)
{
    cr_assert_eq(lc_heap_used_B(heap), 0);
    lc_heap_destroy(heap);
}

static inline struct lc_allocation *allocate(struct lc_allocation_info info)
{
    struct lc_allocation *allocation;
    cr_assert_eq(lc_allocation_create(heap, &info, &allocation), LC_MEMORY_OK);
    return allocation;
}

static inline struct lc_allocation *allocate_private(uint64_t size_B)
{
    return allocate((struct lc_allocation_info){.size_B = size_B});
}

enum host_page { UNMAPPED, MAPPED, RESIDENT };

static inline enum host_page host_page_at(uint8_t *data)
{
    unsigned char flags;
    return mincore(data, 1, &flags) != 0 ? UNMAPPED : flags & 1 ? RESIDENT : MAPPED;
}

static inline uint64_t resident_B(void)
{
    char line[128];
    FILE *file = fopen("/proc/self/statm", "r");
    cr_assert(file && fgets(line, sizeof line, file));
    fclose(file);
    /* The second number is the resident pages. */
    return strtoull(line + strcspn(line, " "), NULL, 10) * (uint64_t)getpagesize();
}
