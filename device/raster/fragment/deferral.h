/* Deferred shading of opaque draws. A tile's bins first go through the depth and stencil tests alone. What survives is
 * then shaded from the last bin to the first, but for the samples that a later one covers. No result changes. */
#pragma once

#include "device/raster/fragment/job.h"

enum {
    LC_MAX_DEFERRED_BINS = 512,
    LC_MAX_DEFERRED_STAMPS = 4 * LC_LANES * LC_TILE_STAMPS,
};

struct lc_deferred_bin {
    _Alignas(LC_CACHE_LINE_B) struct lc_triangle_planes planes;
    const struct lc_bin_state *state;
    const uint8_t *vertices;
    uint32_t first_run, run_count, stamp_count;
};

/* One worker's. Zero-initialised, it is empty. */
struct lc_deferral {
    int64_t credit; /* what deferring has lately saved, less what it has cost, in instructions */
    bool active;    /* in this tile */
    uint32_t bin_count, run_count, stamp_count;
    struct lc_tile_samples taken;
    struct lc_deferred_bin bins[LC_MAX_DEFERRED_BINS];
    struct lc_run runs[LC_MAX_DEFERRED_STAMPS];
    struct lc_stamp stamps[LC_MAX_DEFERRED_STAMPS + 1];
};

void lc_deferral_begin_tile(struct lc_deferral *deferral);

/* Tests the job's runs, and shades them now or later. */
void lc_shade_or_defer(struct lc_deferral *deferral, struct lc_thread_context *context, struct lc_tile_job *job);

/* Shades all that has been deferred. */
void lc_deferral_flush(struct lc_deferral *deferral, struct lc_thread_context *context, struct lc_tile_job *job);

/* Whether the bins that wait must be shaded before a bin with this state is set up. */
static inline bool lc_deferral_must_flush(const struct lc_deferral *deferral, const struct lc_draw_state *state)
{
    return deferral->bin_count && (!state->test || deferral->bin_count == LC_MAX_DEFERRED_BINS ||
                                   deferral->stamp_count + LC_LANES * LC_TILE_STAMPS > LC_MAX_DEFERRED_STAMPS);
}
