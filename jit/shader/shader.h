/* A shader: one SPIR-V entry point, specialised and optimised, ready to be inlined into the code of its stage. */
#pragma once

#include "base/arena.h"
#include "base/hash.h"
#include "jit/access/abi.h"
#include "jit/ir/target.h"

#include <spirv/unified1/spirv.h>
#include <vulkan/vulkan_core.h>

enum lc_stage {
    LC_STAGE_VERTEX,
    LC_STAGE_TESS_CONTROL,
    LC_STAGE_TESS_EVALUATION,
    LC_STAGE_GEOMETRY,
    LC_STAGE_FRAGMENT,
    LC_STAGE_COMPUTE,
    LC_STAGE_COUNT,
};

enum {
    LC_MAX_LOCATIONS = 32,
    LC_MAX_CLIP_DISTANCES = 8,
    LC_MAX_XFB_BUFFERS = 4,
    LC_MAX_STREAMS = 4,
    LC_MAX_SHARED_B = 64 * 1024,
    LC_MAX_WORKGROUP_INVOCATIONS = 1024,
};

/* Inputs and outputs are 32-bit slots. A 64-bit component takes two; a 16-bit one is widened to its 32-bit type. */
enum lc_slot {
    LC_SLOT_LOCATION = 0,          /* + 4 * location + component */
    LC_SLOT_SECOND_SOURCE = 4 * 8, /* a fragment output with Index 1 */
    LC_SLOT_POSITION = 4 * LC_MAX_LOCATIONS,
    LC_SLOT_POINT_SIZE = LC_SLOT_POSITION + 4,
    LC_SLOT_CLIP_DISTANCE,
    LC_SLOT_CULL_DISTANCE = LC_SLOT_CLIP_DISTANCE + LC_MAX_CLIP_DISTANCES,
    LC_SLOT_LAYER = LC_SLOT_CULL_DISTANCE + LC_MAX_CLIP_DISTANCES,
    LC_SLOT_VIEWPORT,
    LC_SLOT_PRIMITIVE_ID, /* a geometry output or a fragment input; elsewhere a system value */
    LC_SLOT_DEPTH,
    LC_SLOT_SAMPLE_MASK, /* the output; the input is a system value */
    LC_SLOT_STENCIL_REFERENCE,
    LC_SLOT_TESS_OUTER,
    LC_SLOT_TESS_INNER = LC_SLOT_TESS_OUTER + 4,
    LC_SLOT_PATCH = LC_SLOT_TESS_INNER + 2, /* + 4 * location + component */
    LC_SLOT_COUNT = LC_SLOT_PATCH + 4 * LC_MAX_LOCATIONS,
};

enum lc_slot_flag {
    LC_SLOT_USED = 1 << 0,
    LC_SLOT_FLAT = 1 << 1, /* this and the following: fragment inputs */
    LC_SLOT_NO_PERSPECTIVE = 1 << 2,
    LC_SLOT_CENTROID = 1 << 3,
    LC_SLOT_PER_SAMPLE = 1 << 4,
};

/* One output slot that transform feedback captures. */
struct lc_xfb_output {
    uint16_t slot, buffer;
    uint32_t offset_B;
};

enum { LC_MAX_LISTED_SAMPLINGS = 16 };

/* An image instruction that samples through descriptors which are in no array. */
struct lc_sampling {
    uint32_t op_bits; /* a union lc_image_op */
    struct lc_descriptor_place {
        uint32_t set, index;
    } image, sampler;
};

struct lc_shader_info {
    enum lc_stage stage;
    uint8_t inputs[LC_SLOT_COUNT], outputs[LC_SLOT_COUNT]; /* enum lc_slot_flag */
    uint8_t output_streams[LC_SLOT_COUNT];
    uint64_t system_values; /* bit n: SpvBuiltIn n, for n below 64, may be read */
    bool writes_memory;     /* buffers or images */
    bool uses_quads;        /* derivatives, implicit LOD or quad operations: helper lanes matter */
    bool uses_subgroups;    /* results may depend on which other lanes run */
    uint32_t cost;          /* roughly, in instructions run */
    struct {
        bool discards, early_tests, per_sample;
        bool interpolates; /* has an InterpolateAt instruction */
        bool reads_attachments;
    } fragment;
    struct {
        uint32_t size[3];
        uint32_t shared_B;
        bool defers_sums; /* see jit/shader/sums.h */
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
    /* The first few, by which their routines can be compiled before the shader asks for them. */
    uint32_t sampling_count;
    struct lc_sampling samplings[LC_MAX_LISTED_SAMPLINGS];
    /* The module's debug lines, kept only while accesses are followed. */
    const struct lc_source_line {
        const char *file;
        uint32_t number;
    } *lines;
};

/* Where a binding's descriptors are. */
struct lc_binding_layout {
    uint32_t set, binding;
    uint32_t first, count; /* in descriptors, within lc_bindings' `sets` or `dynamic_buffers` */
    uint32_t is_dynamic;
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
    struct lc_caches *caches; /* NULL: none is used */
};

/* Read-only once it is made, and independent of its source. */
struct lc_shader {
    struct lc_hash hash; /* of all of the source */
    struct lc_shader_info info;
    /* If `info` came from a cache, so will the code, most likely. Then the module has not been read, and is kept. */
    const struct lc_function *function;
    struct lc_shader_source unread;
    bool robust_buffers;
    struct lc_arena arena;
};

/* VK_ERROR_OUT_OF_HOST_MEMORY; or VK_ERROR_UNKNOWN if the module is broken or needs something that is not supported,
 * after logging an error that names the instruction. */
VkResult lc_shader_create(const struct lc_shader_source *source, struct lc_shader **shader);
void lc_shader_destroy(struct lc_shader *shader);

/* The shader's body. It may be read only now, into `arena`, whose escape is taken if that fails. */
const struct lc_function *lc_shader_function(const struct lc_shader *shader, struct lc_arena *arena);
