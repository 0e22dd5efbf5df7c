/* The geometry half: one worker takes segments from their indices to triangles in bins.
 *
 * One primitive can become millions, and one triangle can fill thousands of bins. So each step takes a little of what
 * waits for it, the latest step first, and the front stops when it has filled its memory. Once its bins are painted, it
 * keeps only the vertices of what waits, and goes on. Where it stops depends on its segments alone. */
#pragma once

#include "device/raster/common/bytes.h"
#include "device/raster/common/outline.h"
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

enum {
    LC_VERTEX_CACHE_SIZE = 4096,
    LC_OPEN_BIN_COUNT = LC_MAX_SIDE_TILES * LC_MAX_SIDE_TILES,
    LC_CULLED_AT_ONCE = 256,
    /* A front that stops has made at least this much. */
    LC_FRONT_BUDGET_B = 16 << 20,
};

enum lc_front_step { LC_STEP_ASSEMBLY, LC_STEP_TESSELLATION, LC_STEP_GEOMETRY, LC_STEP_BINNING, LC_STEP_COUNT };

/* What waits for a step: segments, patches, invocations or primitives, from `next` up to `count`. */
struct lc_backlog {
    struct lc_primitives *list; /* NULL for segments */
    uint32_t next, count;
    uint32_t end_B; /* of the memory, when the list was made */
};

/* Triangles that have been culled. Those from `next` on are still to be binned. */
struct lc_culled {
    struct lc_triangle *triangles;
    uint32_t next, count;
    struct lc_cull_verdict verdicts[LC_CULLED_AT_ONCE / LC_LANES];
    struct lc_tile_range tiles[LC_CULLED_AT_ONCE];
};

/* One worker's results and scratch memory. */
struct lc_front {
    /* The results, which add up until they are cleared. */
    struct lc_bytes memory;   /* vertices, bins and their states */
    struct lc_bytes bin_refs; /* struct lc_bin_ref, by age */
    struct lc_bytes captures; /* for transform feedback */

    uint32_t worker;
    struct lc_thread_context *context;
    const struct lc_framebuffer *framebuffer;
    jmp_buf escape; /* out of memory */

    const struct lc_segment *segments;
    bool capturing;
    struct lc_backlog backlogs[LC_STEP_COUNT];
    uint32_t limit_B;            /* of the memory, for the step that runs */
    struct lc_counters counters; /* not yet in the segment's tally */

    /* Of the segment, or its part. */
    struct lc_segment segment;
    bool has_next_part;
    bool continues_strip; /* its first primitive is not the first of its strip */
    const struct lc_draw_state *state;
    struct lc_stage_job job;
    struct lc_bytes indices, vertex_indices, instances, stage_output, tessellation;
    struct lc_primitives assembled, tessellated, streams[LC_MAX_STREAMS];
    uint64_t vertex_cache[LC_VERTEX_CACHE_SIZE]; /* an index, above the serial number of its vertex */
    uint32_t next_serial;

    /* Of the viewport, whose projection is in `job`. */
    uint32_t viewport;
    uint32_t bin_state_B, first_bin_ref;
    struct lc_culled culled;
    uint32_t queued_count;
    struct lc_triangle queued[LC_CULLED_AT_ONCE];
    uint32_t stipple_counter, last_line_end;
    uint32_t open_bins[LC_OPEN_BIN_COUNT]; /* by tile: the index of its newest bin, unless that is stale */
};

/* NULL: out of memory. */
struct lc_front *lc_front_create(uint32_t worker, const struct lc_framebuffer *framebuffer);
void lc_front_destroy(struct lc_front *front);

/* Gives it work. */
void lc_front_begin(struct lc_front *front, const struct lc_segment *segments, uint32_t count, bool capturing);

enum lc_front_status {
    LC_FRONT_DONE,
    LC_FRONT_FULL, /* use its results, clear them, and run it again */
    LC_FRONT_OUT_OF_MEMORY,
};

enum lc_front_status lc_front_run(struct lc_front *front, struct lc_thread_context *context);

/* Forgets all results, but for the vertices that its unfinished work needs. */
void lc_front_clear(struct lc_front *front);

/* ---- What its parts share ---- */

static inline bool lc_front_is_full(const struct lc_front *front)
{
    return front->memory.size_B >= front->limit_B;
}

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

static inline const struct lc_bin_state *lc_front_bin_state(const struct lc_front *front)
{
    return (const struct lc_bin_state *)(front->memory.data + front->bin_state_B);
}

/* `area` is positive for a polygon that runs clockwise. One without area faces back. */
static inline bool lc_faces_front(const struct lc_render_state *render, double area)
{
    return render->raster.front_face == VK_FRONT_FACE_CLOCKWISE ? area > 0 : area < 0;
}

static inline bool lc_face_is_culled(const struct lc_render_state *render, bool front_facing)
{
    return render->raster.cull_mode & (front_facing ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT);
}

/* Runs a stage's code on `job`. Running out of memory jumps to the escape. */
void lc_front_call(struct lc_front *front, enum lc_stage stage);

/* Runs a stage that appends `job.count` vertices to the memory. */
void lc_front_shade(struct lc_front *front, enum lc_stage stage);

/* assemble.c: lists the segment's primitives in `assembled`, and shades each of their vertices once. */
void lc_assemble(struct lc_front *front);

/* amplify.c: these take some of their backlog, and list what comes of it in `tessellated`, or in `streams`. */
void lc_run_tessellation(struct lc_front *front, struct lc_backlog *patches);
void lc_run_geometry(struct lc_front *front, struct lc_backlog *invocations);

/* bin.c. Triangles are binned in the order in which they are given to these functions. */
void lc_use_viewport(struct lc_front *front, uint32_t index);
void lc_bin_triangles(struct lc_front *front, struct lc_backlog *triangles); /* until the front is full */
void lc_queue_triangle(struct lc_front *front, struct lc_triangle triangle); /* needs no clipping */
void lc_bin_queued(struct lc_front *front);
void lc_bin_outline(struct lc_front *front, const struct lc_triangle *triangle, const struct lc_outline *outline,
                    int32_t growth_half_subpixels);

/* primitive.c: the general way for a point, line or triangle to become queued triangles. */
void lc_draw_primitive(struct lc_front *front, const uint32_t *primitive, uint32_t size);
