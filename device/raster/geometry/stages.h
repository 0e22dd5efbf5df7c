/* The generated code of the geometry half, and what it reads. Vertices are known by their offsets in `memory`. */
#pragma once

#include "device/raster/common/bins.h"

/* One attribute's elements. With LC_FETCH_FLAT, only `buffer.host` locates them. */
struct lc_attribute_source {
    struct lc_located_buffer buffer; /* from the first element on */
    uint32_t stride_B;
    uint32_t last_index; /* of the elements that lie wholly in the buffer */
    uint32_t any;        /* 0: there is none */
    uint32_t divisor;
};
static_assert(sizeof(struct lc_attribute_source) == 48 && offsetof(struct lc_attribute_source, stride_B) == 32,
              "generated code reads it");

struct lc_stage_job {
    const struct lc_bindings *bindings;
    uint8_t *memory;
    uint8_t *output; /* with room for a whole vector of invocations */
    uint32_t count;  /* invocations. Arrays with an element for each are padded to whole vectors. */
    uint32_t view, draw_index, base_vertex, base_instance;
    struct lc_projection projection;

    /* Vertex shaders. */
    const uint32_t *vertex_indices, *instances; /* instances count from the draw's first */

    /* Tessellation and geometry shaders. A primitive is its vertices, and then its ID. */
    const uint32_t *primitives;
    uint32_t primitive_size;
    const uint8_t *patch;        /* evaluation: the control shader's output, its patch record and then its vertices */
    const float *coordinates[3]; /* evaluation */
    uint32_t first_invocation;   /* geometry: a call runs one vector, and writes `emitted` */
    uint32_t *emitted;

    struct lc_attribute_source attributes[LC_MAX_VERTEX_ATTRIBUTES];
};
static_assert(sizeof(struct lc_stage_job) == 1696 && offsetof(struct lc_stage_job, projection) == 44 &&
                  offsetof(struct lc_stage_job, primitives) == 96 && offsetof(struct lc_stage_job, attributes) == 160,
              "generated code reads it");

/* A geometry shader leaves these in the `x` of each vertex that it emits. */
enum { LC_EMITTED_STREAM = 0xff, LC_EMITTED_STARTS_STRIP = 0x100 };

/* Each is for an lc_stage_code, and refers to the state. A last vertex or evaluation shader also projects its vertices.
 */
struct lc_code_request lc_vertex_request(const struct lc_draw_state *state);
struct lc_code_request lc_tess_control_request(const struct lc_draw_state *state);
struct lc_code_request lc_tess_evaluation_request(const struct lc_draw_state *state);
struct lc_code_request lc_geometry_request(const struct lc_draw_state *state);

/* The execution modes of both tessellation shaders together. */
struct lc_tessellation_mode {
    SpvExecutionMode domain, spacing;
    bool clockwise;
    uint32_t corners;
    uint32_t patch_vertices; /* that the control shader writes */
};

struct lc_tessellation_mode lc_tessellation_mode(const struct lc_program *program);

/* Of a vector of triangles, a bit each. Those with neither are dropped. */
struct lc_cull_verdict {
    uint16_t visible, needs_clipping;
};
static_assert(sizeof(struct lc_cull_verdict) == 4 && offsetof(struct lc_cull_verdict, needs_clipping) == 2,
              "generated code reads it");

/* The tiles that a triangle may touch: [axis]. */
struct lc_tile_range {
    uint8_t first[2], last[2];
};
static_assert(sizeof(struct lc_tile_range) == 4 && offsetof(struct lc_tile_range, last) == 2,
              "generated code reads it");

struct lc_cull_job {
    const uint8_t *memory;
    const struct lc_bin_state *state;
    struct lc_triangle *triangles; /* padded to whole vectors; the visible ones become what a bin holds */
    uint32_t count;
    uint32_t provoking_last;
    uint32_t keeps[2], facings[2]; /* counter-clockwise and clockwise: 0 or 1, and 0 or LC_BACK_FACING */
    struct lc_cull_verdict *verdicts;
    struct lc_tile_range *tiles;
};
static_assert(sizeof(struct lc_cull_job) == 64 && offsetof(struct lc_cull_job, keeps) == 32 &&
                  offsetof(struct lc_cull_job, verdicts) == 48,
              "generated code reads it");

/* An lc_cull_code. */
void lc_emit_cull(struct lc_builder *b, const void *unused);
