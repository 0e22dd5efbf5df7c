/* A block of memory that grows at its end. It moves when it grows, so its contents are known by their offsets. */
#pragma once

#include "base/util.h"

#include <setjmp.h>

/* Zero-initialised and given an escape, it is empty and ready. It never outgrows the offsets of generated code. */
struct lc_bytes {
    uint8_t *data; /* aligned to a cache line */
    uint32_t size_B, capacity_B;
    jmp_buf *escape; /* where running out of memory jumps */
};

void lc_bytes_grow(struct lc_bytes *bytes, uint64_t capacity_B);
void lc_bytes_finish(struct lc_bytes *bytes);

/* Makes room for `size_B` more bytes, and returns where they will be. */
static inline void *lc_bytes_reserve(struct lc_bytes *bytes, uint64_t size_B)
{
    if (bytes->size_B + size_B >= bytes->capacity_B)
        lc_bytes_grow(bytes, bytes->size_B + size_B + 1);
    return bytes->data + bytes->size_B;
}

/* Appends undefined bytes. */
static inline void *lc_bytes_push(struct lc_bytes *bytes, uint64_t size_B)
{
    void *added = lc_bytes_reserve(bytes, size_B);
    bytes->size_B += (uint32_t)size_B;
    return added;
}

/* Forgets the contents, and returns room for `size_B` bytes. */
static inline void *lc_bytes_scratch(struct lc_bytes *bytes, uint64_t size_B)
{
    bytes->size_B = 0;
    return lc_bytes_reserve(bytes, size_B);
}

static inline uint32_t lc_bytes_offset_B(const struct lc_bytes *bytes, const void *inside)
{
    return (uint32_t)((const uint8_t *)inside - bytes->data);
}
