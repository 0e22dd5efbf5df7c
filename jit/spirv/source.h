/* What the reader is given, and what it finds out about a shader. */
#pragma once

#include "base/arena.h"
#include "jit/access/abi.h"
#include "jit/access/interface.h"

#include <vulkan/vulkan_core.h>

/* One output slot that transform feedback captures. */
struct lc_xfb_output {
    uint16_t slot, buffer;
    uint32_t offset_B;
};

enum { LC_MAX_LISTED_SAMPLINGS = 16 };

/* An image instruction that samples through descriptors which are in no array. */
struct lc_sampling {
    uint32_t op_bits; /* a union lc_image_op */
    struct lc_descriptor_place image, sampler;
};

enum { LC_MAX_LISTED_DESCRIPTORS = 64 };

/* The descriptors that a shader may use, as far as there are few. */
struct lc_descriptor_uses {
    struct lc_descriptor_list {
        uint32_t count;
        struct lc_descriptor_place places[LC_MAX_LISTED_DESCRIPTORS];
    } buffers, images; /* the latter has samplers and texel buffers too */
    bool has_unlisted_buffers;
};

enum lc_line_text {
    LC_LINE_FILE,
    LC_LINE_FUNCTION,
    LC_LINE_SUBJECT, /* the variable that an access names */
    LC_LINE_TEXT_COUNT,
};

struct lc_shader_info {
    enum lc_stage stage;
    uint8_t inputs[LC_SLOT_COUNT], outputs[LC_SLOT_COUNT]; /* enum lc_slot_flag */
    uint8_t output_streams[LC_SLOT_COUNT];
    uint64_t system_values; /* bit n: SpvBuiltIn n, for n below 64, may be read */
    bool writes_memory;     /* buffers or images */
    bool uses_images;
    bool uses_quads;     /* derivatives, implicit LOD or quad operations: helper lanes matter */
    bool uses_subgroups; /* results may depend on which other lanes run */
    uint32_t cost;       /* roughly, in instructions run */
    struct {
        bool discards, early_tests, per_sample;
        bool interpolates; /* has an InterpolateAt instruction */
        bool reads_attachments;
        bool reads_full_coverage;
        bool post_depth_coverage, pixel_interlock, sample_interlock;
    } fragment;
    struct {
        uint32_t size[3];
        uint32_t shared_B;
        bool defers_sums; /* see jit/shader/sums.h */
        bool in_squares;  /* a quad is 2x2 invocations, not 4 in a row */
    } workgroup;
    /* Geometry and tessellation execution modes; SpvExecutionModeMax or 0 where the shader has none. */
    struct {
        SpvExecutionMode input, output; /* a tessellation domain is the input */
        SpvExecutionMode spacing, winding;
        bool point_mode;
        uint32_t invocations, output_vertices;
    } primitive;
    struct {
        uint32_t output_count;
        const struct lc_xfb_output *outputs;
        uint32_t stride_B[LC_MAX_XFB_BUFFERS], stream[LC_MAX_XFB_BUFFERS];
    } xfb;
    struct lc_descriptor_uses descriptors;
    /* The first few, by which their routines can be compiled before the shader asks for them. */
    uint32_t sampling_count;
    struct lc_sampling samplings[LC_MAX_LISTED_SAMPLINGS];
    /* The places in the module, once for each call that leads there; kept only while accesses are followed. */
    uint32_t line_count;
    const struct lc_source_line {
        const char *texts[LC_LINE_TEXT_COUNT]; /* each may be NULL */
        uint32_t number;
        uint32_t caller;    /* the line of the call, from 1, which is an earlier one; 0: this is in the entry point */
        uint32_t subject_B; /* where the variable starts, if in shared memory */
    } *lines;
};

struct lc_shader_source {
    const uint32_t *words;
    size_t word_count;
    const char *entry_point;
    enum lc_stage stage;
    const VkSpecializationInfo *specialization; /* or NULL */
    const struct lc_binding_layout *bindings;   /* sorted by set, then binding */
    uint32_t binding_count;
    bool robust_buffers; /* out-of-range reads give 0, and writes are dropped, as robustBufferAccess2 has it */
    bool multiview;      /* input attachments are read at the view's layer */
    bool view_is_device; /* ViewIndex reads as DeviceIndex */
    const struct lc_allocator *allocator; /* of what the shader keeps, and lasting as long; or NULL */
    struct lc_code_options options;
};
