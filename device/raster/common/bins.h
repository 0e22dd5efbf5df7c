/* What the geometry half hands to the fragment half: triangles, sorted into tiles. */
#pragma once

#include "device/raster/common/state.h"

/* Vertices are known by their offsets in the memory of the worker that shaded them. In a bin they run clockwise, from
 * the provoking one, whose offset also holds LC_BACK_FACING. Points and lines have become triangles. Under
 * conservative rasterization they may run either way, and give only the planes of an lc_outline. */
struct lc_triangle {
    uint32_t vertices[3];
    union {
        uint32_t primitive_id;
        uint32_t outline_B;
    };
};
static_assert(sizeof(struct lc_triangle) == 16 && offsetof(struct lc_triangle, primitive_id) == 12,
              "generated code reads it");

enum { LC_BACK_FACING = 1 };

/* What the triangles of one draw, view and viewport share. */
struct lc_bin_state {
    _Alignas(LC_VERTEX_ALIGNMENT_B) const struct lc_draw_state *draw;
    const struct lc_bindings *bindings;
    struct lc_rect scissor;
    float min_depth, max_depth;
    uint32_t view;
    uint32_t sparse_targets;   /* if not 0, the triangles are left out of tiles where all these are holes */
    struct lc_counters *tally; /* NULL: no query is active */
};
static_assert(sizeof(struct lc_bin_state) == 64 && offsetof(struct lc_bin_state, scissor) == 16 &&
                  offsetof(struct lc_bin_state, min_depth) == 32,
              "generated code reads it");

/* Up to a vector of triangles that may touch one tile, in the order in which they were drawn. */
struct lc_bin {
    _Alignas(LC_VERTEX_ALIGNMENT_B) uint32_t state_B; /* the offset of its lc_bin_state */
    uint32_t count;
    _Alignas(LC_VERTEX_ALIGNMENT_B) struct lc_triangle triangles[LC_LANES];
};
static_assert(sizeof(struct lc_bin) == 272 && offsetof(struct lc_bin, count) == 4 &&
                  offsetof(struct lc_bin, triangles) == 16,
              "generated code reads it");

struct lc_bin_ref {
    uint32_t tile;
    uint32_t worker, offset_B;
};
