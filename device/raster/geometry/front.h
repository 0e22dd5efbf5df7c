/* The geometry half: one worker takes one segment from its indices to triangles in bins. */
#pragma once

#include "device/raster/common/bytes.h"
#include "device/raster/geometry/segment.h"
#include "device/raster/geometry/stages.h"

/* A list of primitives. Each is `size` vertices, and then its ID. */
struct lc_primitives {
    struct lc_bytes words;
    uint32_t size;
};

static inline uint32_t lc_primitive_count(const struct lc_primitives *list)
{
    return list->words.size_B / 4 / (list->size + 1);
}

static inline void lc_primitives_reset(struct lc_primitives *list, uint32_t size)
{
    list->words.size_B = 0;
    list->size = size;
}

static inline uint32_t *lc_primitive_at(const struct lc_primitives *list, uint32_t index)
{
    return (uint32_t *)list->words.data + (size_t)index * (list->size + 1);
}

enum { LC_VERTEX_CACHE_SIZE = 4096, LC_OPEN_BIN_COUNT = 4096, LC_CULL_BATCH = 256 };

/* One worker's results and scratch memory. */
struct lc_front {
    /* The results, which add up until they are taken. */
    _Alignas(LC_CACHE_LINE_B) struct lc_bytes memory; /* vertices, bins and their states */
    struct lc_bytes bin_refs;                         /* struct lc_bin_ref, by age */
    struct lc_bytes captures;                         /* for transform feedback */
    struct lc_counters counters;

    uint32_t worker;
    struct lc_thread_context *context;
    const struct lc_framebuffer *framebuffer;
    bool capturing;
    jmp_buf escape; /* out of memory */

    /* Of the segment. */
    const struct lc_segment *segment;
    const struct lc_draw_state *state;
    struct lc_stage_job job;
    struct lc_bytes indices, vertex_indices, instances, stage_output, tessellation;
    struct lc_primitives assembled, tessellated, streams[LC_MAX_STREAMS];
    uint64_t vertex_cache[LC_VERTEX_CACHE_SIZE]; /* an index, above the serial number of its vertex */
    uint32_t next_serial;

    /* Of the viewport, whose projection is in `job`. */
    uint32_t viewport;
    uint32_t bin_state_B, first_bin_ref;
    uint32_t open_bins[LC_OPEN_BIN_COUNT]; /* by tile: the index of its newest bin, unless that is stale */
    uint32_t queued_count;
    struct lc_triangle queued[LC_CULL_BATCH];
    uint32_t stipple_counter, last_line_end;
};

void lc_front_init(struct lc_front *front, uint32_t worker, const struct lc_framebuffer *framebuffer);
void lc_front_finish(struct lc_front *front);

/* False: out of memory. */
bool lc_front_run(struct lc_front *front, const struct lc_segment *segments, uint32_t count);

/* ---- What its parts share ---- */

static inline struct lc_vertex *lc_vertex_at(const struct lc_front *front, uint32_t offset_B)
{
    return (struct lc_vertex *)(front->memory.data + offset_B);
}

/* An output of the last stage, which the layout must have. */
static inline const void *lc_output_at(const struct lc_front *front, uint32_t vertex_B, uint32_t slot)
{
    return front->memory.data + vertex_B + front->state->layout->offset_B[slot];
}

static inline bool lc_front_has_output(const struct lc_front *front, uint32_t slot)
{
    return front->state->linkage->last->info.outputs[slot];
}

/* Runs a stage that appends `job.count` vertices to the memory. */
void lc_front_shade(struct lc_front *front, enum lc_stage stage);

/* assemble.c: lists the segment's primitives in `assembled`, and shades each of their vertices once. */
void lc_assemble(struct lc_front *front);

/* amplify.c: from `assembled` to `tessellated`, and from either to `streams`. */
void lc_run_tessellation(struct lc_front *front);
void lc_run_geometry(struct lc_front *front, const struct lc_primitives *inputs);

/* bin.c. Triangles are binned in the order in which they are given to either function. */
void lc_use_viewport(struct lc_front *front, uint32_t index);
void lc_bin_triangles(struct lc_front *front, struct lc_triangle *triangles, uint32_t count); /* padded to vectors */
void lc_queue_triangle(struct lc_front *front, struct lc_triangle triangle);                  /* needs no clipping */
void lc_bin_queued(struct lc_front *front);

/* primitive.c: the general way for a point, line or triangle to become queued triangles. */
void lc_draw_primitive(struct lc_front *front, const uint32_t *primitive, uint32_t size);
