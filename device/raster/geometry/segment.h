/* Draws are cut into segments, which workers take through the geometry half independently of one another. Where the
 * cuts fall depends on the draw alone. */
#pragma once

#include "device/raster/common/state.h"

/* What a segment may cost, counted in triangles that only have a vertex shader. */
enum { LC_SEGMENT_COST = 2048 };

struct lc_segment {
    const struct lc_draw *draw;
    const struct lc_draw_state *state;
    struct lc_draw_range range; /* of the whole draw */
    uint32_t view;
    uint32_t sparse_targets; /* these two as in lc_bin_state */
    struct lc_counters *tally;
    uint32_t first_instance, instance_count; /* counted from the draw's first */
    /* Positions among the draw's indices or vertices. The primitives that start from `begin` up to `end` are its own.
     */
    uint32_t begin, end;
    uint32_t strip_start;        /* of the strip that `begin` lies in */
    uint32_t strip_primitive_id; /* of that strip's first primitive */
};

/* Fill in the members before `first_instance`, and leave the rest zero. Each call then moves on to the draw's next
 * segment, and returns its cost; or 0 at the end. */
uint32_t lc_segment_advance(struct lc_segment *segment);

/* A stippled strip is one segment however long it is, since its pattern runs on. Its worker takes it in parts: make the
 * first, and then each next one until the part ends where the segment does. Any other segment is one part. */
struct lc_segment lc_segment_first_part(const struct lc_segment *segment);
void lc_segment_next_part(struct lc_segment *part, const struct lc_segment *segment);

/* The indices at some positions, without the vertex offset. One outside the index buffer, or in a hole, is 0. */
void lc_segment_read_indices(const struct lc_segment *segment, uint32_t position, uint32_t count, uint32_t *indices);

static inline bool lc_segment_restarts(const struct lc_segment *segment)
{
    return segment->draw->index_B && segment->state->render->assembly.primitive_restart;
}

static inline uint32_t lc_segment_restart_index(const struct lc_segment *segment)
{
    return (uint32_t)lc_low_bits(8 * segment->draw->index_B);
}
