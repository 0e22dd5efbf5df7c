#include "examples/virtual_texture/cache.h"

#include <stdlib.h>

struct cache cache_create(const struct vkx_image *image, VkExtent3D block_px, uint32_t level_count, uint32_t slot_count)
{
    struct cache cache = {.level_count = level_count, .slot_count = slot_count};
    for (uint32_t level = 0; level < level_count; level++) {
        VkExtent3D size_pg = vkx_level_blocks(image, block_px, level);
        cache.levels[level] = (struct cache_level){cache.block_count, size_pg};
        cache.block_count += size_pg.width * size_pg.height;
    }
    cache.blocks = vkx_calloc(cache.block_count, sizeof(*cache.blocks));
    cache.slots = vkx_calloc(slot_count, sizeof(*cache.slots));
    for (uint32_t slot = 0; slot < slot_count; slot++)
        cache.slots[slot] = CACHE_NONE;
    return cache;
}

void cache_destroy(struct cache *cache)
{
    free(cache->blocks);
    free(cache->slots);
}

struct block_place cache_place(const struct cache *cache, int32_t block)
{
    uint32_t level = cache->level_count - 1;
    while (cache->levels[level].first_block > (uint32_t)block)
        level--;
    int32_t index = block - (int32_t)cache->levels[level].first_block;
    int32_t width_pg = (int32_t)cache->levels[level].size_pg.width;
    return (struct block_place){level, {index % width_pg, index / width_pg}};
}

/* The coarser blocks over a wanted one are wanted too: they are what the shader falls back to. */
static void take_feedback(struct cache *cache, uint32_t *feedback)
{
    for (int32_t block = 0; block < (int32_t)cache->block_count; block++) {
        if (!feedback[block])
            continue;
        feedback[block] = 0;
        cache->blocks[block].wanted_frame = cache->frame;

        struct block_place place = cache_place(cache, block);
        if (place.level + 1 < cache->level_count) {
            const struct cache_level *coarser = &cache->levels[place.level + 1];
            uint32_t row_start = coarser->first_block + place.position_pg.y / 2 * coarser->size_pg.width;
            feedback[row_start + place.position_pg.x / 2] = 1;
        }
    }
}

/* An empty slot, or else the one that has gone unwanted for longest. CACHE_NONE if all are wanted now. */
static int32_t choose_slot(const struct cache *cache)
{
    int32_t chosen = CACHE_NONE;
    uint32_t oldest_frame = cache->frame;
    for (int32_t slot = 0; slot < (int32_t)cache->slot_count; slot++) {
        int32_t block = cache->slots[slot];
        if (block == CACHE_NONE)
            return slot;
        if (cache->blocks[block].wanted_frame < oldest_frame) {
            oldest_frame = cache->blocks[block].wanted_frame;
            chosen = slot;
        }
    }
    return chosen;
}

uint32_t cache_plan(struct cache *cache, uint32_t *feedback, struct cache_load *loads, uint32_t most_loads)
{
    cache->frame++;
    take_feedback(cache, feedback);

    /* Coarse blocks go first, since each helps more of the picture. */
    uint32_t count = 0;
    for (int32_t block = (int32_t)cache->block_count - 1; block >= 0 && count < most_loads; block--) {
        if (cache->blocks[block].resident || cache->blocks[block].wanted_frame != cache->frame)
            continue;
        int32_t slot = choose_slot(cache);
        if (slot == CACHE_NONE)
            break;

        int32_t evicted = cache->slots[slot];
        if (evicted != CACHE_NONE)
            cache->blocks[evicted].resident = false;
        cache->slots[slot] = block;
        cache->blocks[block].resident = true;
        loads[count++] = (struct cache_load){block, (uint32_t)slot, evicted};
    }
    return count;
}
