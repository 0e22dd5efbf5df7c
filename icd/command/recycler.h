/* Keeps the memory of a command pool's buffers when they are reset. Given back to the C library, it would go on to the
 * system, and recording the next frame would fault on each of its pages. */
#pragma once

#include "base/arena.h"

enum { LC_VK_RECYCLED_SIZES = 20 }; /* powers of two; what is larger is not kept */

/* Not thread-safe, as a command pool is not. */
struct lc_vk_recycler {
    struct lc_allocator core;
    const struct lc_allocator *source;
    struct lc_vk_block *spare[LC_VK_RECYCLED_SIZES]; /* lists, by the logarithm of the size */
};

void lc_vk_recycler_init(struct lc_vk_recycler *recycler, const struct lc_allocator *source);

/* Gives what is spare back to the source. */
void lc_vk_recycler_trim(struct lc_vk_recycler *recycler);
