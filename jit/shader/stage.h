/* Puts a shader's body into the function of its stage, which supplies the inputs and takes the outputs. */
#pragma once

#include "jit/access/image_op.h"
#include "jit/shader/shader.h"

/* Each emits code, and gets the environment's `stage`. Those that a stage's shaders cannot use may be NULL. */
struct lc_stage_ops {
    lc_value (*input)(struct lc_builder *b, void *stage, const struct lc_io *io);

    /* Called for every used output slot before each emit_vertex of its stream in a geometry shader, and where the
     * shader stores in a tessellation control shader. Otherwise once a slot, at the end, outside the shader's
     * constructs, so that the stage can simply keep the value. */
    void (*output)(struct lc_builder *b, void *stage, const struct lc_io *io, lc_value bits);
    lc_value (*read_output)(struct lc_builder *b, void *stage, const struct lc_io *io); /* tessellation control */

    /* The built-in inputs that have no slot, as LC_I32 bits (0 or 1 for a Boolean). The stage is not asked for what
     * follows from the lane (SubgroupSize, SubgroupLocalInvocationId, the subgroup masks), for DeviceIndex, or for
     * WorkgroupSize, NumSubgroups and GlobalInvocationId. */
    lc_value (*system_value)(struct lc_builder *b, void *stage, SpvBuiltIn which, uint32_t component);

    /* `where` is nothing, the LC_I32 sample, or the LC_F32 offset in x and y. */
    lc_value (*interpolate)(struct lc_builder *b, void *stage, uint32_t slot, enum lc_interpolation at,
                            const lc_value where[2]);

    /* The active lanes become helpers; the shader itself stops those that terminate. Memory is written only where
     * the system value HelperInvocation is 0. */
    void (*demote)(struct lc_builder *b, void *stage);

    /* The view that an input attachment is really read from. It may change the access's operands too. */
    struct lc_image_object (*input_attachment)(struct lc_builder *b, void *stage, struct lc_image_access *access,
                                               struct lc_image_object view);

    void (*emit_vertex)(struct lc_builder *b, void *stage, uint32_t stream);
    void (*end_primitive)(struct lc_builder *b, void *stage, uint32_t stream);
};

/* What code that reaches buffers through descriptors must be ready for, at a cost. It is a part of the code's key. */
enum lc_buffer_variant {
    LC_BUFFERS_PAGED = 1 << 0,
    LC_BUFFERS_MAY_BE_NULL = 1 << 1,
    LC_SETS_PAGED = 1 << 2,    /* see jit/access/paged_set.h */
    LC_NULL_IS_VALID = 1 << 3, /* for the sanitizer: the device has null descriptors */
};

struct lc_shader_environment {
    const struct lc_stage_ops *ops;
    void *stage;
    const struct lc_image_emitters *images;
    lc_value bindings;       /* a uniform `const struct lc_bindings *` */
    lc_value shared_memory;  /* compute: uniform, and info.workgroup.shared_B bytes long */
    uint32_t buffer_variant; /* enum lc_buffer_variant */
    bool keeps_pages; /* the caller clears the thread's `recent_pages`, and keeps `bindings` until it next does */
};

/* Optional, before the stage's loops: reads the descriptors that the shader lists. The builder merges the shader's own
 * reads with these, and what it does not read is dropped. */
void lc_shader_read_descriptors(struct lc_builder *b, const struct lc_shader *shader, lc_value bindings,
                                uint32_t buffer_variant);

void lc_shader_inline(struct lc_builder *b, const struct lc_shader *shader,
                      const struct lc_shader_environment *environment);
