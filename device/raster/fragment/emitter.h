/* What the parts of the fragment function's emitter share. */
#pragma once

#include "device/raster/common/emit.h"
#include "device/raster/fragment/bias.h"
#include "device/raster/fragment/job.h"
#include "jit/shader/stage.h"
#include "sampler/format/texel.h"

struct lc_stencil_key {
    VkStencilOp fail, depth_fail, pass;
    VkCompareOp compare;
};

enum lc_fragment_role {
    LC_ROLE_WHOLE,
    LC_ROLE_DEFERRABLE, /* the same, but it skips the tests if the job is `tested` */
    LC_ROLE_TEST,       /* without a shader; it lists the survivors */
};

/* All that the fragment function depends on, besides its shader. What has no effect is zero. */
struct lc_fragment_key {
    VkFormat formats[LC_TARGET_COUNT]; /* UNDEFINED: not touched */
    VkPipelineColorBlendAttachmentState blends[LC_MAX_COLOR_ATTACHMENTS];
    struct lc_output_locations locations;
    VkLogicOp logic_op;
    VkCompareOp depth_compare;
    struct lc_stencil_key stencil[2]; /* front and back */
    bool has_logic_op, depth_write, depth_bounds, stencil_write, whole_bias;
    uint32_t samples;
    enum lc_fragment_role role;
    bool per_sample, alpha_to_coverage, alpha_to_one;
    struct lc_advanced_blend advanced_blends[LC_MAX_COLOR_ATTACHMENTS];
    bool depth_feedback_loop, smooth_lines, no_shortcuts;
    bool has_full_coverage; /* the job says which pixels are fully covered */
    uint8_t buffer_variant;
    bool implicit_inputs; /* an input attachment with one sample stands for one with several */
    bool shades_hidden; /* the tests come last even where the shader cannot tell, which only its accesses could show */
};

struct lc_fragment_request {
    struct lc_fragment_key key;
    const struct lc_shader *shader;
    const struct lc_vertex_layout *layout;
};

enum lc_test_order {
    LC_TESTS_FIRST,
    LC_TESTS_LAST,
    LC_PREVIEW_FIRST, /* last, since their writes must wait; but what is hidden need not be shaded */
};

enum lc_test_order lc_test_order(const struct lc_shader *shader, const struct lc_fragment_key *key);

/* An lc_tile_code. `data` is a struct lc_fragment_request. */
void lc_emit_fragment_function(struct lc_builder *b, const void *data);

/* lc_triangle_planes, with each lane's own triangle. */
struct lc_lane_planes {
    lc_value origin[2], weights[2][2], depth, depth_slopes[2], inverse_w, w_ratios[2];
    struct lc_whole_bias bias;
    lc_value back_facing, primitive_id;
    lc_value varyings[LC_MAX_VARYINGS][3];
};

/* A point in each lane's pixel, and the weights of the second and the third vertex there. */
struct lc_fragment_point {
    lc_value offset[2]; /* from the pixel's centre; NULL: none */
    lc_value linear[2], perspective[2];
    lc_value w_ratio; /* the first vertex's w over the point's */
};

struct lc_fragment_emitter {
    struct lc_builder *b;
    const struct lc_fragment_key *key;
    const struct lc_shader *shader; /* or NULL */
    const struct lc_vertex_layout *layout;
    lc_value job, bin_state, draw, render, sample_count;

    /* Of the run. */
    lc_value packed, triangles; /* as in an lc_run */
    struct lc_lane_planes planes;
    lc_value centres[2]; /* of the pixels, from the `corner` of each stamp */
    lc_value has_perspective;

    lc_value stamp;

    /* Of one pass of the shader, which stands for the samples from `first_sample` up to `end_sample`. */
    lc_value first_sample, end_sample;
    lc_value rasterized;       /* a bit for each sample that the triangle covers */
    struct lc_local *coverage; /* and for each that is still alive */
    lc_value shader_coverage;  /* what the shader is told of */
    struct lc_fragment_point point;
    struct lc_local *outputs[LC_SLOT_TESS_OUTER]; /* NULL: never written */
};

static inline struct lc_for lc_for_each_sample(const struct lc_fragment_emitter *e)
{
    return lc_for(e->b, e->first_sample, e->end_sample, lc_i32(e->b, 1));
}

/* ---- inputs.c ---- */

void lc_load_run(struct lc_fragment_emitter *e, lc_value run);
lc_value lc_depth_at_sample(const struct lc_fragment_emitter *e, lc_value sample);

/* The share of each pixel that a smooth line covers, taking the pixel as a square that is turned with the line. */
lc_value lc_line_coverage(const struct lc_fragment_emitter *e);

/* Runs the shader in the lanes that have coverage and their helpers; sets `outputs`, and takes from `coverage`.
 * Only those lanes go on, until the caller's lc_end. */
void lc_begin_fragment_shader(struct lc_fragment_emitter *e);

/* ---- access.c: one sample of the stamp's pixels, in an attachment ---- */

struct lc_element_bits lc_target_load(const struct lc_fragment_emitter *e, uint32_t target, lc_value sample);
void lc_target_store(const struct lc_fragment_emitter *e, uint32_t target, lc_value sample,
                     const struct lc_element_bits *bits, lc_value mask);

/* Emits a loop over several samples twice, for runs that are packed and those that are not, so that neither asks which
 * it is, or finds its addresses, for each sample. */
void lc_emit_by_packing(const struct lc_fragment_emitter *e,
                        void (*emit)(const struct lc_fragment_emitter *e, uint32_t argument), uint32_t argument);

/* ---- depth_stencil.c: these take the samples that fail from `coverage` ---- */

void lc_emit_depth_stencil(const struct lc_fragment_emitter *e);
void lc_emit_depth_preview(const struct lc_fragment_emitter *e); /* the depth test alone, writing nothing */

/* ---- blend.c ---- */

void lc_emit_color_output(const struct lc_fragment_emitter *e, uint32_t target);

/* Whether what is written to a colour attachment depends on what it held. Channels that are masked off do not count. */
bool lc_uses_destination(const struct lc_fragment_key *key, uint32_t target);
