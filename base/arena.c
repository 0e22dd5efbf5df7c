#include "base/arena.h"

#include "base/util.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CHUNK_B = 4096, LARGEST_CHUNK_B = 256 * 1024, FIRST_CAPACITY = 4 };

struct lc_arena_chunk {
    struct lc_arena_chunk *previous;
    size_t size_B;
    alignas(max_align_t) char data[];
};

static void *allocate(const struct lc_allocator *allocator, size_t size_B)
{
    return allocator ? allocator->allocate(allocator, size_B) : malloc(size_B);
}

static bool add_chunk(struct lc_arena *arena, size_t needed_B)
{
    size_t size_B = arena->chunks ? LC_MIN(arena->chunks->size_B * 2, (size_t)LARGEST_CHUNK_B) : FIRST_CHUNK_B;
    size_B = LC_MAX(size_B, needed_B);
    struct lc_arena_chunk *chunk = size_B < SIZE_MAX / 2 ? allocate(arena->allocator, sizeof *chunk + size_B) : NULL;
    if (!chunk)
        return false;
    chunk->previous = arena->chunks;
    chunk->size_B = size_B;
    arena->chunks = chunk;
    arena->next = chunk->data;
    arena->end = chunk->data + size_B;
    return true;
}

void *lc_arena_alloc(struct lc_arena *arena, size_t size_B)
{
    size_t padded_B = LC_MAX(size_B, lc_round_up(size_B, alignof(max_align_t)));
    if ((!arena->chunks || padded_B > (size_t)(arena->end - arena->next)) && !add_chunk(arena, padded_B)) {
        if (arena->escape)
            longjmp(*arena->escape, 1);
        return NULL;
    }
    void *data = arena->next;
    arena->next += padded_B;
    return memset(data, 0, size_B);
}

void *lc_arena_copy(struct lc_arena *arena, const void *data, size_t size_B)
{
    void *copy = lc_arena_alloc(arena, size_B);
    return copy && size_B ? memcpy(copy, data, size_B) : copy;
}

void *lc_arena_grow(struct lc_arena *arena, void *items, size_t count, size_t item_size_B)
{
    /* The capacity is implicit: the next power of two. */
    if (items && (count < FIRST_CAPACITY || !lc_is_pow2(count)))
        return items;
    void *larger = lc_arena_alloc(arena, LC_MAX(count * 2, (size_t)FIRST_CAPACITY) * item_size_B);
    return larger && items ? memcpy(larger, items, count * item_size_B) : larger;
}

void lc_arena_finish(struct lc_arena *arena)
{
    while (arena->chunks) {
        struct lc_arena_chunk *previous = arena->chunks->previous;
        if (arena->allocator)
            arena->allocator->release(arena->allocator, arena->chunks);
        else
            free(arena->chunks);
        arena->chunks = previous;
    }
    arena->next = arena->end = NULL;
}
