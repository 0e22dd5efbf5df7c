/* The clears, segments and boundaries of queries that have been gathered, and the running of both halves over them on
 * all workers. */
#pragma once

#include "device/raster/fragment/tile.h"
#include "device/raster/geometry/feedback.h"

enum { LC_MAX_CHUNKS = 1024, LC_MAX_SEGMENTS = 16384, LC_MAX_CLEARS = 64, LC_MAX_BOUNDARIES = 4096 };

/* Consecutive segments: one task of the geometry half. */
struct lc_chunk {
    uint32_t first_segment, segment_count, cost;
    /* What it added to its worker's results. */
    uint32_t worker;
    uint32_t bin_refs_B[2], captures_B[2];
    bool unfinished; /* that front is full */
};

/* What one of the pool's workers keeps. Both are made when it first needs them. */
struct lc_raster_worker {
    struct lc_front *front;
    struct lc_painter *painter;
};

/* What the end of a rendering lets its last gathering do, as in lc_tile_work. */
struct lc_ending {
    uint32_t resolved, transient;
    struct lc_attachment_resolve resolves[LC_MAX_COLOR_ATTACHMENTS];
};

struct lc_gathering {
    const struct lc_runtime *runtime;
    struct lc_thread_context *context;
    struct lc_counters *counters;

    struct lc_framebuffer framebuffer;
    struct lc_feedback feedback;
    struct lc_pending_code pending;
    /* Of the rendering's first draw that has one. Its caches get the code for the clears and resolves. */
    struct lc_cache_user *cache_user;
    bool is_first;           /* of its rendering */
    struct lc_ending ending; /* has no bits unless it is the last */

    uint32_t clear_count, chunk_count, segment_count, boundary_count;
    struct lc_clear clears[LC_MAX_CLEARS];
    struct lc_chunk chunks[LC_MAX_CHUNKS];
    struct lc_segment segments[LC_MAX_SEGMENTS];
    struct lc_query_boundary boundaries[LC_MAX_BOUNDARIES];
    struct lc_counters
        tallies[LC_MAX_BOUNDARIES + 1]; /* of the segments before each boundary, and of those after the last */

    uint32_t worker_count;
    struct lc_raster_worker *workers;
    const uint8_t **memories;
    struct lc_bytes sorting[2], tile_starts, rows;
    jmp_buf escape;
};

/* `gathering` is zeroed. False: out of memory. */
bool lc_gathering_init(struct lc_gathering *gathering, const struct lc_runtime *runtime,
                       struct lc_thread_context *context, struct lc_counters *counters);
void lc_gathering_finish(struct lc_gathering *gathering);

/* These run what has been gathered first, where order or room asks for it. */
void lc_gathering_add_clear(struct lc_gathering *gathering, const struct lc_clear *clear);
void lc_gathering_add_segment(struct lc_gathering *gathering, const struct lc_segment *segment, uint32_t cost,
                              bool is_counted);
void lc_gathering_add_boundary(struct lc_gathering *gathering, const struct lc_query_boundary *boundary);

/* Leaves the gathering empty. A failure loses the device. */
void lc_gathering_run(struct lc_gathering *gathering);
