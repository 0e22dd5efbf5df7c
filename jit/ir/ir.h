/* The IR as passes and the back end see it. Emitters need only builder.h.
 *
 * A function is a list of instructions, in which BLOCK, LOOP, IF, ELSE and END mark nested constructs. It has two
 * forms. As it is built, values travel through locals, and may be used after the construct that defined them. In SSA
 * form (lc_to_ssa) a value is used only inside its scope, and leaves it through a PHI. */
#pragma once

#include "base/arena.h"
#include "base/util.h"
#include "jit/ir/builder.h"

/* These share `flags` with enum lc_access_flag. */
enum lc_instr_flag {
    LC_INSTR_CONTRACT = 1 << 8,   /* a float ADD, SUB or MUL that may be fused */
    LC_INSTR_EFFECT = 1 << 9,     /* a CALL or INTRINSIC that is kept even if its results are unused */
    LC_INSTR_PURE = 1 << 10,      /* an INTRINSIC that depends on its arguments alone */
    LC_INSTR_UNREACHED = 1 << 11, /* an ELSE or END that the code before it does not run into */
    LC_INSTR_COSTLY = 1 << 12,    /* an INTRINSIC that expands to much code */
};

/* How a value differs between lanes. */
enum lc_shape {
    LC_SHAPE_UNKNOWN,
    LC_SHAPE_UNIFORM,
    LC_SHAPE_PATTERN, /* an LC_I32 that is a uniform value plus a constant per lane */
    LC_SHAPE_VARYING,
};

/* The first arguments of LOAD, STORE and ATOMIC; the values follow. */
enum { LC_ARG_BASE, LC_ARG_OFFSET, LC_ARG_MASK, LC_ARG_VALUES };

struct lc_instr {
    enum lc_op op;
    enum lc_type type;
    uint32_t flags;
    uint32_t index; /* unique in the function, and rising along its body */

    /* Optional arguments are NULL. A PHI has one for each edge of its construct; a LOOP_PHI has the value on entry and
     * the one from the previous iteration. */
    uint32_t arg_count;
    lc_value *args;

    /* CONST: the bits. PARAM, RESULT: which. LOAD, STORE: the displacement. BREAK, ELSE, END: the edge's number.
     * CALL: how many arguments are uniform. With `data`, its size. REDUCE, ATOMIC, INTRINSIC: the operation.
     * SET_FLOAT_MODE: the mode. */
    uint64_t imm;
    const void *data;               /* with LC_WITH_DATA */
    struct lc_construct *construct; /* control instructions and phis */
    struct lc_local *local;

    /* LOAD, CALL and INTRINSIC have no value of their own: RESULT instructions follow them at once. */
    uint32_t result_count;
    const enum lc_type *result_types;
    lc_value *results;

    /* NULL for constants, parameters and the like, which are in no scope and not in the body. */
    struct lc_scope *scope;

    uint8_t float_mode; /* enum lc_float_mode */

    bool live;              /* by lc_remove_dead_code: its value is used */
    enum lc_shape shape;    /* by lc_analyse_uniformity */
    const int32_t *pattern; /* of LC_SHAPE_PATTERN */
};

/* The function's body, that of a block or a loop, or an arm of an if. */
struct lc_scope {
    struct lc_scope *parent;
    struct lc_construct *construct; /* NULL for the function */
    uint32_t end;                   /* the index of the instruction that closes it; UINT32_MAX until then */
    bool dissolved;                 /* its construct was not needed, so it is a part of `parent` */
};

/* An edge is a way to a construct's end: a BREAK, or running into the ELSE or END of anything but a loop. */
struct lc_construct {
    enum lc_op kind; /* BLOCK, LOOP or IF */
    uint32_t index;
    uint16_t source_line; /* of a shader's loop */
    lc_value open, end;
    uint32_t edge_count;
    lc_value *phis, *loop_phis;
    uint32_t phi_count, loop_phi_count;

    /* By lc_analyse_uniformity. */
    bool divergent; /* lanes may reach its end at different times */
    bool leaks;     /* some lanes may leave it for an outer construct's end while the others go on */
};

struct lc_local {
    uint32_t index, length, slot_B;
    enum lc_type type; /* of a variable */
};

struct lc_param {
    enum lc_type type;
    bool uniform;
};

struct lc_function {
    struct lc_arena *arena;
    struct lc_code_options options;
    lc_value *body;
    uint32_t body_count;
    uint32_t value_count, construct_count, local_count; /* bounds of the `index` members */
    struct lc_param *params;                            /* the thread context is the first */
    uint32_t param_count;
    uint32_t subgroup_count; /* 0 without lc_run_per_subgroup */
};

#define LC_FOREACH_INSTR(instr, function)                         \
    for (struct lc_instr **instr##_at = (function)->body, *instr; \
         (uint32_t)(instr##_at - (function)->body) < (function)->body_count && (instr = *instr##_at); instr##_at++)

/* The type of each separately computed part of a value. */
static inline enum lc_type lc_part_type(enum lc_type type)
{
    return type == LC_I16X2 ? LC_I16 : type;
}

/* Whether an operation of this kind does arithmetic on floats, rather than move their bits. */
static inline bool lc_heeds_cpu_float_mode(const struct lc_instr *instr)
{
    if (instr->op == LC_OP_ATOMIC)
        return lc_type_is_float(instr->type);
    return (lc_op_traits(instr->op) & (LC_PER_LANE | LC_ON_BITS)) == LC_PER_LANE && instr->op != LC_OP_NEG &&
           instr->op != LC_OP_ABS && (lc_type_is_float(instr->type) || lc_type_is_float(instr->args[0]->type));
}

/* All that its operations carry. */
static inline uint8_t lc_float_modes_in(const struct lc_function *function)
{
    uint8_t modes = 0;
    LC_FOREACH_INSTR (instr, function)
        modes |= instr->float_mode;
    return modes;
}

static inline struct lc_scope *lc_real_scope(struct lc_scope *scope)
{
    while (scope && scope->dissolved)
        scope = scope->parent;
    return scope;
}

/* Whether the scope of `value` is still open at the instruction with this index. */
static inline bool lc_is_visible(lc_value value, uint32_t index)
{
    return !value->scope || index <= lc_real_scope(value->scope)->end;
}

/* The innermost construct around an instruction. An ELSE or END counts as inside its construct. */
static inline struct lc_construct *lc_construct_around(lc_value instr)
{
    return instr->scope ? lc_real_scope(instr->scope)->construct : NULL;
}

static inline bool lc_construct_holds(const struct lc_construct *construct, uint32_t index)
{
    return construct->open->index < index && index <= construct->end->index;
}

/* Whether `instr` is an edge of its construct. */
static inline bool lc_is_edge(lc_value instr)
{
    if (instr->op == LC_OP_BREAK)
        return true;
    return (instr->op == LC_OP_ELSE || instr->op == LC_OP_END) && !(instr->flags & LC_INSTR_UNREACHED) &&
           instr->construct->kind != LC_OP_LOOP;
}
