/* A draw's state as the rasterizer uses it: compiled code, and the numbers that the code reads. */
#pragma once

#include "base/util.h"
#include "device/command/commands.h"
#include "device/command/variant.h"
#include "device/raster/common/framebuffer.h"
#include "device/raster/common/vertex.h"
#include "device/runtime/runner.h"

/* How a program's stages hand vertices on. */
struct lc_linkage {
    const struct lc_program *program;
    struct lc_cache_user *cache_user; /* the last stage's that has one, for code that is made from no shader */
    bool smooth_lines;
    const struct lc_shader *last;                                      /* before rasterization */
    struct lc_vertex_layout outputs[LC_PRE_RASTERIZATION_STAGE_COUNT]; /* by stage */
    struct lc_hash hash;                                               /* of the layouts */
    uint32_t attributes;                     /* a bit for each location that the vertex shader reads */
    uint32_t clip_distances, cull_distances; /* a bit for each that `last` writes */
    uint32_t fragment_cost;                  /* about how many instructions the fragment shader runs */
};

struct lc_sample_pattern {
    uint32_t count;
    int32_t positions[2][LC_MAX_SAMPLES]; /* x and y, in sixteenths of a pixel */
    int32_t low, high;                    /* the least and the greatest of them, in subpixels */
};
static_assert(sizeof(struct lc_sample_pattern) == 140 && offsetof(struct lc_sample_pattern, positions) == 4 &&
                  offsetof(struct lc_sample_pattern, low) == 132,
              "generated code reads it");

/* bias = clamp(slope * m + (fraction + whole) * r, low, high), where r = unit + float_unit * 2^exponent(z).
 *
 * Interpolation rounds, and could lose a unit that was added before it. So the whole units are added after it, to each
 * sample, and only the rest to the triangle. A bias that is clamped has no whole units. */
struct lc_depth_bias {
    float slope, fraction, whole;
    float unit, float_unit;
    float low, high;
};
static_assert(sizeof(struct lc_depth_bias) == 28 && offsetof(struct lc_depth_bias, unit) == 12 &&
                  offsetof(struct lc_depth_bias, low) == 20,
              "generated code reads it");

/* The least 2^exponent(z). With less, a unit would be flushed to zero. */
#define LC_LEAST_BIAS_POWER 0x1p-103F

enum lc_vertex_fetch {
    LC_FETCH_FLAT,
    LC_FETCH_PAGED,       /* through page tables, with 64-bit offsets */
    LC_FETCH_PAGED_BYTES, /* and some attribute is so misaligned that one channel can lie in two pages */
};

struct lc_stage_job;
struct lc_cull_job;
struct lc_tile_job;
struct lc_extreme_job;

typedef void lc_stage_code(struct lc_thread_context *context, const struct lc_stage_job *job);
typedef void lc_cull_code(struct lc_thread_context *context, const struct lc_cull_job *job);
typedef void lc_tile_code(struct lc_thread_context *context, struct lc_tile_job *job);
typedef void lc_extreme_code(struct lc_thread_context *context, struct lc_extreme_job *job);

struct lc_draw_state {
    const struct lc_linkage *linkage;
    const struct lc_vertex_layout *layout; /* of the vertices that are rasterized */
    const struct lc_render_state *render;
    const struct lc_vertex_input *vertex_input;
    enum lc_vertex_fetch fetch;
    union lc_variants variants;

    lc_stage_code *stages[LC_PRE_RASTERIZATION_STAGE_COUNT];
    lc_cull_code *cull;
    lc_extreme_code *find_extreme; /* if it `skips_hidden` */
    lc_tile_code *setup, *set_up_varyings, *shade;
    lc_tile_code *test; /* the depth and stencil tests alone; NULL unless shading can be deferred */

    uint32_t corners; /* of the primitives that are rasterized: 1, 2 or 3 */
    uint32_t varying_count;
    uint32_t sample_mask;
    int32_t depth_direction; /* 1 if greater depths fail the test, -1 if lesser ones do; else 0 */
    bool writes_depth, unrestricted_depth;
    bool regroups;     /* shortcuts may change which quads share a vector, since the shader cannot tell */
    bool skips_hidden; /* a fragment that fails it has no effect */
    /* A bit for each attachment that it writes, if all of those are sparse and its fragments have no other effect. */
    uint32_t sparse_targets;
    const struct lc_sample_pattern *samples;
    float sample_offsets[2][LC_MAX_SAMPLES]; /* the same, in pixels from the centre */
    struct lc_depth_bias bias;               /* of polygons */
    struct lc_depth_bias setup_bias;         /* the same if they are filled; else none */

    uint32_t targets;        /* a bit for each attachment that its fragments test or write */
    uint8_t blended_targets; /* and for each colour attachment whose new values depend on the old */
    bool reads_attachments;
    bool orders_pixels; /* a fragment must see what earlier ones did at its pixel's other samples */
    bool masks_late;    /* `sample_mask` applies after the depth and stencil tests */
};
static_assert(sizeof(struct lc_draw_state) == 352 && offsetof(struct lc_draw_state, varying_count) == 132 &&
                  offsetof(struct lc_draw_state, samples) == 152 && offsetof(struct lc_draw_state, bias) == 288,
              "generated code reads it");

/* Whether what is rasterized are triangles that are filled. */
static inline bool lc_draw_fills(const struct lc_draw_state *state)
{
    return state->corners == 3 && state->render->raster.polygon_mode == VK_POLYGON_MODE_FILL;
}

/* Conservative rasterization applies to those alone. */
static inline bool lc_draw_is_conservative(const struct lc_draw_state *state)
{
    return state->render->raster.conservative_mode != VK_CONSERVATIVE_RASTERIZATION_MODE_DISABLED_EXT &&
           lc_draw_fills(state);
}
