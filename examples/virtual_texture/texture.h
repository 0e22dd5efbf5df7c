/* The virtual texture: a sparse image, a pool of memory far smaller than it, and the traffic between them. */
#pragma once

#include "examples/virtual_texture/cache.h"
#include "examples/virtual_texture/landscape.h"

enum {
    TEXTURE_BUDGET_B = 32 << 20, /* for blocks, mip tail and metadata together */
    TEXTURE_STAGING_B = 4 << 20, /* limits what one update uploads */
    /* Tail and metadata get whole steps of the budget, so that devices which differ only in these draw the same frames.
     */
    TEXTURE_TAILS_STEP_B = 256 << 10,
};

struct texture {
    struct vkx *vk;
    const struct landscape *landscape;

    struct vkx_image image;
    VkExtent3D block_px;
    VkDeviceSize block_B, tails_B;
    VkDeviceMemory pool;
    struct cache cache;
    struct vkx_buffer feedback; /* a uint for each block; shaders set those that they would like to read */

    /* Each step that touches the image, be it a bind, an upload or a frame, waits for this point and signals the
     * next. Binds need that even on the same queue: nothing else orders them with commands. */
    struct vkx_point last_step;
    VkCommandBuffer upload; /* the last one's */

    uint32_t bound_count, evicted_count;
};

/* The mip tail is painted; all other levels are holes. */
struct texture texture_create(struct vkx *vk, const struct landscape *landscape);
void texture_destroy(struct texture *texture);

/* What the next step must wait for and signal. */
struct vkx_sync texture_next_step(struct texture *texture);

/* Waits for the last frame's feedback, then queues the evictions, binds and uploads that it calls for.
 * False if there were none. */
bool texture_update(struct texture *texture);
