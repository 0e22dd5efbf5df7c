/* The families of instructions. Each reads the current instruction and returns true, if it is one of its own. */
#pragma once

#include "jit/spirv/value.h"

/* Outside functions. */
bool spirv_read_preamble(struct spirv_reader *r);
bool spirv_read_type(struct spirv_reader *r);
bool spirv_read_constant(struct spirv_reader *r);

/* Inside functions; the first three also in OpSpecConstantOp. */
bool spirv_read_arithmetic(struct spirv_reader *r);
bool spirv_read_conversion(struct spirv_reader *r);
bool spirv_read_composite(struct spirv_reader *r);
bool spirv_read_access_chain(struct spirv_reader *r);
bool spirv_read_memory(struct spirv_reader *r);
bool spirv_read_variable(struct spirv_reader *r);
bool spirv_read_linear_algebra(struct spirv_reader *r);
bool spirv_read_extended(struct spirv_reader *r);
bool spirv_read_image(struct spirv_reader *r);
bool spirv_read_synchronization(struct spirv_reader *r);
bool spirv_read_subgroup(struct spirv_reader *r);
bool spirv_read_stage(struct spirv_reader *r);

/* Reads an instruction of a block, other than those of control flow. */
void spirv_read_instruction(struct spirv_reader *r);

/* Applies the entry point's execution modes, once the constants are known. */
void spirv_read_execution_modes(struct spirv_reader *r);

/* Read an execution mode. The first returns true if it is one for the floats of a width; those need no constants, and
 * apply to them. */
bool spirv_read_float_mode(struct spirv_reader *r);
void spirv_read_fast_math_default(struct spirv_reader *r);

/* Gives the builder the float modes of the current instruction, and says whether it may contract. */
void spirv_apply_float_controls(struct spirv_reader *r);

/* For an instruction that makes halves on its way, and whose result does not follow their modes. */
void spirv_round_halves_plainly(struct lc_builder *b);

/* Emits the entry point's body, and all that it calls. */
void spirv_read_entry_function(struct spirv_reader *r);

/* ---- What families share ---- */

lc_value spirv_dot(struct lc_builder *b, const struct spirv_vector *x, const struct spirv_vector *y);

/* The other operand, if one is NaN. `op` is LC_OP_MIN or LC_OP_MAX. */
lc_value spirv_min_max_number(struct lc_builder *b, enum lc_op op, lc_value x, lc_value y);

/* The same bits, lowest first, as components of `type`. */
struct spirv_vector spirv_repack(struct spirv_reader *r, const struct spirv_vector *x, enum lc_type type);

/* Each lane gets `x` from the lane whose index is (its own & keep) ^ flip. */
lc_value spirv_swizzle_lanes(struct lc_builder *b, lc_value x, uint32_t keep, uint32_t flip);

/* Refuses the current instruction unless the shader has derivatives. */
void spirv_use_derivatives(struct spirv_reader *r);

/* Determinant and MatrixInverse, of operand `n`. */
void spirv_determinant(struct spirv_reader *r, uint32_t n);
void spirv_matrix_inverse(struct spirv_reader *r, uint32_t n);

/* An atomic operation on the texel of an OpImageTexelPointer; with no `value`, a load of `type`. */
lc_value spirv_texel_atomic(struct spirv_reader *r, const struct lc_image_access *texel, enum lc_type type,
                            enum lc_atomic_op op, lc_value value, lc_value comparator);
