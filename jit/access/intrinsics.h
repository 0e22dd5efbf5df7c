/* What a shader asks of its surroundings. The SPIR-V reader emits these as single instructions, and lc_shader_inline
 * expands them once the stage and the device's state are known. jit/shader/stage.h and jit/access/image_op.h give the
 * details. */
#pragma once

#include "jit/access/abi.h"
#include "jit/access/image_op.h"
#include "jit/access/interface.h"

/* The accesses that follow are at this one of the shader's `lines`, counted from 1; or 0. */
void lc_set_source_line(struct lc_builder *b, uint16_t line);

/* ---- Memory ---- */

enum lc_space {
    LC_SPACE_BUFFER,  /* `base` is the address of a descriptor */
    LC_SPACE_ADDRESS, /* `base` is a buffer device address */
    LC_SPACE_SHARED,  /* no base */
    LC_SPACE_PUSH_CONSTANTS,
    LC_SPACE_INLINE_BLOCK, /* no base; it is only read */
};

struct lc_pointer {
    enum lc_space space;
    lc_value base;     /* LC_I64; it may vary by lane */
    lc_value offset_B; /* LC_I32 */
    uint32_t flags;    /* LC_ACCESS_CONSTANT for uniform blocks, LC_ACCESS_VOLATILE */
    const struct lc_binding_layout *inline_block;
};

/* The host address of element `index` (LC_I32, clamped to the array) of a binding. `types` has a bit for each
 * VkDescriptorType that it may have; that of a sampler alone asks for the sampler of any descriptor. */
lc_value lc_emit_descriptor(struct lc_builder *b, const struct lc_binding_layout *binding, lc_value index,
                            uint32_t types);

/* Up to LC_MAX_ACCESS_COUNT consecutive values. Bounds, helper lanes and page tables are taken care of. */
void lc_emit_load(struct lc_builder *b, const struct lc_pointer *at, enum lc_type type, uint32_t count,
                  lc_value *values);
void lc_emit_store(struct lc_builder *b, const struct lc_pointer *at, uint32_t count, const lc_value *values);
lc_value lc_emit_atomic(struct lc_builder *b, const struct lc_pointer *at, enum lc_atomic_op op, lc_value value,
                        lc_value comparator);

/* The descriptors' addresses may vary by lane. */
struct lc_image_result lc_emit_image(struct lc_builder *b, const struct lc_image_access *access);

/* ---- Probes ---- */

/* An offset in shared memory at which accesses are dropped, and no fault is reported. */
enum { LC_DROPPED_OFFSET_B = 1 << 30 };

struct lc_probe_call {
    enum lc_probe_kind kind;
    uint32_t detail;
    lc_value condition; /* NULL: all active lanes take part. Else it is rarely true, and helpers do not count */
    uint32_t operand_count;
    const lc_value *operands; /* LC_I64, or LC_I32, which get their signs extended */
};

void lc_emit_probe(struct lc_builder *b, const struct lc_probe_call *call);

/* ---- The stage, as in struct lc_stage_ops. Unused inputs and system values are dropped. ---- */

lc_value lc_emit_input(struct lc_builder *b, const struct lc_io *io);
void lc_emit_output(struct lc_builder *b, const struct lc_io *io, lc_value bits);
lc_value lc_emit_read_output(struct lc_builder *b, const struct lc_io *io);
lc_value lc_emit_system_value(struct lc_builder *b, SpvBuiltIn which, uint32_t component);
lc_value lc_emit_interpolate(struct lc_builder *b, uint32_t slot, enum lc_interpolation at, const lc_value where[2]);
void lc_emit_demote(struct lc_builder *b);
void lc_emit_vertex(struct lc_builder *b, uint32_t stream);
void lc_emit_end_primitive(struct lc_builder *b, uint32_t stream);
