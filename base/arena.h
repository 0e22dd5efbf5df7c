/* Memory that is handed out piece by piece and freed all at once. */
#pragma once

#include <setjmp.h>
#include <stddef.h>

/* A source of memory other than the C library. */
struct lc_allocator {
    void *(*allocate)(const struct lc_allocator *allocator, size_t size_B); /* aligned for any scalar type */
    void (*release)(const struct lc_allocator *allocator, void *data);
};

/* Zero-initialised, it is empty and ready. Not thread-safe. */
struct lc_arena {
    struct lc_arena_chunk *chunks;
    char *next, *end;
    /* If set, running out of memory jumps here instead of returning NULL, so that a compiler's many small
     * allocations need no error paths. */
    jmp_buf *escape;
    const struct lc_allocator *allocator; /* of its chunks; NULL: malloc */
};

/* Zeroed, and aligned for any scalar type. */
void *lc_arena_alloc(struct lc_arena *arena, size_t size_B);
void *lc_arena_copy(struct lc_arena *arena, const void *data, size_t size_B);

/* Returns `items`, or a larger copy of it, with room for one more than `count` items. */
void *lc_arena_grow(struct lc_arena *arena, void *items, size_t count, size_t item_size_B);

/* Frees everything, and leaves the arena empty and ready. */
void lc_arena_finish(struct lc_arena *arena);

#define LC_ARENA_NEW(arena, type, count) ((type *)lc_arena_alloc(arena, sizeof(type) * (size_t)(count)))

/* Appends to an array that starts as NULL and grows only this way. The arena must have an escape. */
#define LC_ARENA_PUSH(arena, items, count, ...) \
    ((items) = lc_arena_grow(arena, items, count, sizeof *(items)), (items)[(count)++] = (__VA_ARGS__))
