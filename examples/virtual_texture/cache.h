/* Decides which blocks of the texture get the few slots of memory. No Vulkan objects, only numbers. */
#pragma once

#include "examples/common/vkx.h"
#include "examples/virtual_texture/world.h"

enum { CACHE_NONE = -1 };

/* Blocks are numbered row by row and level by level, from the finest. The mip tail has none. */
struct cache_level {
    uint32_t first_block;
    VkExtent3D size_pg;
};

struct cache {
    struct cache_level levels[TEXTURE_LEVELS];
    uint32_t level_count, block_count, slot_count;
    uint32_t frame;
    struct cache_block {
        uint32_t wanted_frame; /* the last */
        bool resident;
    } *blocks;
    int32_t *slots; /* the block in each, or CACHE_NONE */
};

struct block_place {
    uint32_t level;
    VkOffset3D position_pg;
};

struct cache_load {
    int32_t block;
    uint32_t slot;
    int32_t evicted_block; /* or CACHE_NONE */
};

struct cache cache_create(const struct vkx_image *image, VkExtent3D block_px, uint32_t level_count,
                          uint32_t slot_count);
void cache_destroy(struct cache *cache);

struct block_place cache_place(const struct cache *cache, int32_t block);

/* Takes one flag for each block, and clears them. Returns the number of loads, which count as done from now on. */
uint32_t cache_plan(struct cache *cache, uint32_t *feedback, struct cache_load *loads, uint32_t most_loads);
