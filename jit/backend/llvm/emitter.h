/* Translates the IR to LLVM's. A uniform value is an LLVM scalar, a pattern is the scalar that its constants are added
 * to, and a varying value is a vector. Packed types are held as i32, and halves as i16. */
#pragma once

#include "jit/backend/llvm/backend.h"

#include <llvm-c/Core.h>

/* Memory for a value that changes, or that must outlast a barrier. LLVM turns the former kind into phis. */
struct lc_slot {
    LLVMValueRef memory; /* NULL: none */
    LLVMTypeRef type;
    bool per_subgroup;
};

struct lc_emitted {
    LLVMValueRef value;
    LLVMValueRef *results;
    struct lc_slot slot; /* of a phi, or of a value that is used after a barrier */
    bool outlasts_barrier;
    bool pins_operand, pins_result; /* by lc_llvm_pin */
};

struct lc_emitter {
    const struct lc_backend_request *request;
    const struct lc_cpu_traits *cpu;
    bool fast_paths;
    const struct lc_function *source;
    struct lc_arena *arena;
    struct lc_backend_error complaint; /* LLVM's; empty: none */

    LLVMContextRef context;
    LLVMModuleRef module;
    LLVMBuilderRef builder;
    LLVMBuilderRef entry; /* before the entry block's terminator */
    LLVMValueRef function;
    LLVMTypeRef i1, i8, i16, i32, i64, pointer;
    /* A varying LC_BOOL. Without mask registers it is a vector of 0 and -1, as the hardware has it. */
    LLVMTypeRef bool_vector;

    struct lc_emitted *values; /* by index */
    struct lc_slot *locals;
    struct lc_flow *flows; /* by construct */
    bool is_routine;
    uint32_t first_param; /* where the parameters after the thread context start */
    struct {
        uint64_t on_stack_B, private_B;
        LLVMValueRef private_memory; /* the call that reserves it */
    } arrays;
    LLVMValueRef zeros, sink; /* where inactive lanes read and write */
    LLVMValueRef pointer_spill;
    bool switches_float_mode;
    LLVMValueRef float_controls[LC_FLOAT_CPU_MODES + 1]; /* constants in memory, by mode */

    lc_value instr;    /* being emitted */
    LLVMValueRef mask; /* the active lanes, a bool_vector; NULL: all */

    struct {
        LLVMValueRef index;
        uint32_t *barriers_before; /* by instruction index; NULL if the function needs no barriers */
        struct lc_slot index_slot, pending, resume_at;
        LLVMValueRef dispatch;
        LLVMBasicBlockRef head, next;
    } subgroups;
};

/* ---- values.c ---- */

LLVMTypeRef lc_llvm_type(struct lc_emitter *e, enum lc_type type, bool vector);

/* `element` with as many lanes as `model`, which may be a scalar type. */
LLVMTypeRef lc_llvm_shaped_like(LLVMTypeRef element, LLVMTypeRef model);
uint32_t lc_llvm_width(LLVMValueRef value); /* 1 for a scalar */

/* A constant of a scalar or vector type. */
LLVMValueRef lc_llvm_int(LLVMTypeRef type, uint64_t bits);
LLVMValueRef lc_llvm_ints(LLVMTypeRef element, uint32_t count, const int32_t *values);

enum { LC_LLVM_MAX_WIDTH = 128 };

/* Picks from `x` and then `y`, which may be NULL. A source of -1 is any value. */
LLVMValueRef lc_llvm_shuffle(struct lc_emitter *e, LLVMValueRef x, LLVMValueRef y, uint32_t count,
                             const int32_t *sources);
LLVMValueRef lc_llvm_slice(struct lc_emitter *e, LLVMValueRef x, uint32_t first, uint32_t count);
LLVMValueRef lc_llvm_concat(struct lc_emitter *e, const LLVMValueRef *parts, uint32_t count); /* a power of two */
LLVMValueRef lc_llvm_splat(struct lc_emitter *e, LLVMValueRef scalar, uint32_t count);

struct lc_llvm_intrinsic {
    const char *name;
    LLVMTypeRef overloads[2];
    LLVMValueRef args[4];
};
LLVMValueRef lc_llvm_intrinsic(struct lc_emitter *e, struct lc_llvm_intrinsic call);
LLVMAttributeRef lc_llvm_attribute(struct lc_emitter *e, const char *name, uint64_t value);

/* An IR value, as its shape has it; as a vector; or as a scalar, from the first active lane if need be. */
LLVMValueRef lc_llvm_value(struct lc_emitter *e, lc_value value);
LLVMValueRef lc_llvm_vector(struct lc_emitter *e, lc_value value);
LLVMValueRef lc_llvm_scalar(struct lc_emitter *e, lc_value value);

/* Between LC_BOOL as it is held and LLVM's i1, scalar or vector; and between a bool_vector and an i16. */
LLVMValueRef lc_llvm_to_i1(struct lc_emitter *e, LLVMValueRef boolean);
LLVMValueRef lc_llvm_from_i1(struct lc_emitter *e, LLVMValueRef condition);
LLVMValueRef lc_llvm_to_bits(struct lc_emitter *e, LLVMValueRef mask);
LLVMValueRef lc_llvm_from_bits(struct lc_emitter *e, LLVMValueRef bits);

/* For masks, where NULL is all lanes. */
LLVMValueRef lc_llvm_both(struct lc_emitter *e, LLVMValueRef x, LLVMValueRef y);
LLVMValueRef lc_llvm_any(struct lc_emitter *e, LLVMValueRef mask);
LLVMValueRef lc_llvm_active(struct lc_emitter *e); /* never NULL */

struct lc_slot lc_llvm_slot(struct lc_emitter *e, LLVMTypeRef type, bool per_subgroup);
LLVMValueRef lc_llvm_slot_address(struct lc_emitter *e, struct lc_slot slot);
LLVMValueRef lc_llvm_get(struct lc_emitter *e, struct lc_slot slot);
void lc_llvm_set(struct lc_emitter *e, struct lc_slot slot, LLVMValueRef value);
LLVMValueRef lc_llvm_constant_memory(struct lc_emitter *e, const void *data, uint32_t size_B);
LLVMBasicBlockRef lc_llvm_block(struct lc_emitter *e);

/* Moves on to `block`, which goes after all blocks so far. */
void lc_llvm_enter(struct lc_emitter *e, LLVMBasicBlockRef block);

void lc_llvm_prefetch(struct lc_emitter *e, LLVMValueRef pointer);

/* Says that a conditional branch seldom takes its first way. */
void lc_llvm_mark_rare(struct lc_emitter *e, LLVMValueRef branch);

/* ---- frame.c: the memory of one call ---- */

/* The address of an undefined value of `type`. */
LLVMValueRef lc_llvm_allocate(struct lc_emitter *e, LLVMTypeRef type);

/* After the last of those. */
void lc_llvm_finish_frame(struct lc_emitter *e);

/* ---- One file for each family of instructions. They emit `e->instr`. ---- */

LLVMValueRef lc_llvm_arithmetic(struct lc_emitter *e);
LLVMValueRef lc_llvm_lanes(struct lc_emitter *e);
LLVMValueRef lc_llvm_memory(struct lc_emitter *e);
LLVMValueRef lc_llvm_atomic(struct lc_emitter *e);
void lc_llvm_plan_control(struct lc_emitter *e);
LLVMValueRef lc_llvm_control(struct lc_emitter *e);

/* An integer operation, by enum lc_op, over the lanes of `mask`. */
LLVMValueRef lc_llvm_reduce(struct lc_emitter *e, enum lc_op op, LLVMValueRef vector, LLVMValueRef mask);

/* What an atomic of that name computes, on scalars or vectors. */
LLVMValueRef lc_llvm_binary(struct lc_emitter *e, enum lc_op op, LLVMValueRef x, LLVMValueRef y);

/* ---- x86.c: the fast path for a vector operation, or NULL if the generic form is to be used. ---- */

LLVMValueRef lc_llvm_x86(struct lc_emitter *e, enum lc_op op, LLVMValueRef x, LLVMValueRef y);
LLVMValueRef lc_llvm_x86_permute(struct lc_emitter *e, LLVMValueRef x, LLVMValueRef y, LLVMValueRef source);

/* ---- float_mode.c ---- */

void lc_llvm_plan_float_modes(struct lc_emitter *e);
void lc_llvm_set_float_mode(struct lc_emitter *e);

/* `x`, which is computed before this place, and used after it. */
LLVMValueRef lc_llvm_pin(struct lc_emitter *e, LLVMValueRef x, enum lc_type type);

/* ---- subgroups.c: running a function once per subgroup, and barriers ---- */

void lc_llvm_begin_subgroups(struct lc_emitter *e);
void lc_llvm_barrier(struct lc_emitter *e);
void lc_llvm_end_subgroups(struct lc_emitter *e);
bool lc_llvm_holds_barrier(const struct lc_emitter *e, const struct lc_construct *construct);

/* Whether a barrier can come between the definition of `value` and its use by `user`. */
bool lc_llvm_barrier_between(const struct lc_emitter *e, lc_value value, lc_value user);

/* ---- function.c ---- */

/* Adds `e->function` to the module. The caller has set up the request, the arena and LLVM's objects. */
void lc_llvm_function(struct lc_emitter *e);
