/* The state of a draw, whether a pipeline or a command set it. It comes in pieces that are immutable once a draw
 * points to them, so consecutive draws with the same pointer have the same state. */
#pragma once

#include "jit/code/shaders.h"
#include "sampler/fetch/view.h"

enum {
    LC_MAX_COLOR_ATTACHMENTS = 8,
    LC_MAX_VERTEX_ATTRIBUTES = 32,
    LC_MAX_VERTEX_BUFFERS = 32,
    LC_MAX_VIEWPORTS = 16,
    LC_MAX_SAMPLES = 16,
    LC_MAX_VIEWS = 16,
    LC_MAX_FRAMEBUFFER_PX = 16384,
    LC_MAX_FRAMEBUFFER_LAYERS = 2048,
    LC_SUBPIXEL_BITS = 8,
    LC_SAMPLE_GRID_BITS = 4, /* of a sample's place in its pixel */
    LC_SAMPLE_GRID = 1 << LC_SAMPLE_GRID_BITS,
    LC_MAX_POINT_SIZE_PX = 1024,
    LC_MAX_LINE_WIDTH_PX = 256,
    LC_MAX_EXTRA_OVERESTIMATION_PX = 256,
};

struct lc_vertex_input {
    struct lc_vertex_attribute {
        VkFormat format; /* UNDEFINED: none at this location */
        uint32_t binding, offset_B;
    } attributes[LC_MAX_VERTEX_ATTRIBUTES];
    struct lc_vertex_binding {
        uint32_t stride_B;
        bool per_instance;
        uint32_t divisor;
    } bindings[LC_MAX_VERTEX_BUFFERS];
};

struct lc_vertex_buffers {
    struct lc_buffer_range ranges[LC_MAX_VERTEX_BUFFERS];
};

struct lc_viewports {
    uint32_t count;
    VkViewport viewports[LC_MAX_VIEWPORTS];
    VkRect2D scissors[LC_MAX_VIEWPORTS];
};

/* A straight colour is one that is not premultiplied by its alpha. */
struct lc_advanced_blend {
    bool straight_source, straight_destination;
    uint8_t overlap; /* a VkBlendOverlapEXT */
    bool clamps;     /* its result to [0, 1] */
};

struct lc_depth_bias_state {
    float constant, clamp, slope;
    VkDepthBiasRepresentationEXT representation;
    VkBool32 exact;
};

/* Attachments are numbered: the colours, and then these. */
enum { LC_DEPTH_TARGET = LC_MAX_COLOR_ATTACHMENTS, LC_STENCIL_TARGET, LC_TARGET_COUNT };

/* Which output of the fragment shader each colour attachment takes. All zero, it is the one of its own index. */
struct lc_output_locations {
    uint8_t xor_index[LC_MAX_COLOR_ATTACHMENTS];
};

/* LC_MAX_COLOR_ATTACHMENTS: none. */
static inline uint32_t lc_output_location(const struct lc_output_locations *locations, uint32_t attachment)
{
    return locations->xor_index[attachment] ^ attachment;
}

struct lc_render_state {
    struct {
        VkPrimitiveTopology topology;
        bool primitive_restart, provoking_last;
        uint32_t patch_control_points;
        bool domain_origin_lower_left;
    } assembly;
    struct {
        bool discard, depth_clamp, depth_clip, depth_minus_one_to_one;
        uint32_t stream;
        VkPolygonMode polygon_mode;
        VkCullModeFlags cull_mode;
        VkFrontFace front_face;
        VkConservativeRasterizationModeEXT conservative_mode;
        float extra_overestimation_px;
        bool depth_bias;
        struct lc_depth_bias_state bias;
        float line_width;
        VkLineRasterizationModeEXT line_mode;
        bool line_stipple;
        uint32_t line_stipple_factor, line_stipple_pattern;
    } raster;
    struct {
        uint32_t samples, mask;
        bool sample_shading, alpha_to_coverage, alpha_to_one, custom_locations;
        float min_sample_shading;
        uint8_t locations[2][LC_MAX_SAMPLES]; /* x and y, on the LC_SAMPLE_GRID */
    } multisample;
    struct {
        bool test, write, bounds_test;
        bool feedback_loop; /* the fragment shader may sample the depth or stencil attachment */
        bool orders_reads;  /* of the attachment by the fragment shader, as they always are here; for the sanitizer */
        VkCompareOp compare;
        float min_bound, max_bound;
    } depth;
    struct {
        bool test;
        VkStencilOpState front, back;
    } stencil;
    struct {
        bool logic_op_enabled, orders_reads;
        struct lc_advanced_blend advanced[LC_MAX_COLOR_ATTACHMENTS];
        VkLogicOp logic_op;
        float constants[4];
        uint32_t write_enables; /* a bit per attachment */
        VkPipelineColorBlendAttachmentState attachments[LC_MAX_COLOR_ATTACHMENTS];
    } blend;
    struct lc_output_locations output_locations;
    uint32_t unused_targets; /* a bit for each attachment that the pipeline has no format for */
};

struct lc_attachment {
    const struct lc_view *view; /* NULL: unused */
    bool clear;                 /* else it is loaded */
    bool discard;               /* it need not be stored */
    /* Only the observers and a quirk care: LOAD_OP_LOAD, LOAD_OP_DONT_CARE, and a store that keeps the contents. */
    bool load, forget, store;
    VkClearValue clear_value;
    const struct lc_view *resolve_view; /* NULL: none */
    VkResolveModeFlagBits resolve_mode;
    const struct lc_view *stands_for; /* if `view` is of an implicit image, the program's own */
};

/* One instance of dynamic rendering. A subpass of a VkRenderPass is recorded as one. */
struct lc_rendering {
    VkRect2D area;
    uint32_t layers, view_mask;
    /* If not 0, attachments with one sample are drawn in implicit images with so many. Each that is to be stored is its
     * own `resolve_view`. */
    uint32_t implicit_samples;
    bool suspends, resumes;
    struct lc_attachment colors[LC_MAX_COLOR_ATTACHMENTS], depth, stencil;
};

static inline const struct lc_attachment *lc_target_attachment(const struct lc_rendering *rendering, uint32_t target)
{
    if (target == LC_DEPTH_TARGET)
        return &rendering->depth;
    return target == LC_STENCIL_TARGET ? &rendering->stencil : &rendering->colors[target];
}
