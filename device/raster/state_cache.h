/* From a recorded draw to its lc_draw_state. Draws that have the same shaders and state share one. */
#pragma once

#include "device/raster/common/pending_code.h"
#include "device/raster/common/state.h"

enum { LC_STATE_CACHE_SIZE = 256 };

/* The states of the draws since the last flush. Zero-initialised, it is empty. */
struct lc_state_cache {
    struct lc_arena arena;
    uint32_t count;
    /* Lists, newest first, by a hash of the addresses that their entries were made from. */
    const struct lc_cached_linkage *linkages[LC_STATE_CACHE_SIZE];
    const struct lc_cached_state *states[LC_STATE_CACHE_SIZE];
};

/* The state has its code once the pending code has been delivered. NULL: out of memory. */
const struct lc_draw_state *lc_draw_state_get(struct lc_state_cache *cache, struct lc_pending_code *pending,
                                              const struct lc_runtime *runtime, const struct lc_rendering *rendering,
                                              const struct lc_draw *draw);
void lc_state_cache_clear(struct lc_state_cache *cache);
