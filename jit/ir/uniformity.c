/* Uniformity analysis. Everything starts as uniform as it could be, and is lowered until nothing changes. */
#include "jit/ir/passes.h"

#include <string.h>

struct shape {
    enum lc_shape kind;
    int32_t pattern[LC_LANES]; /* 0 unless PATTERN */
};

static const struct shape uniform = {LC_SHAPE_UNIFORM}, varying = {LC_SHAPE_VARYING};

static struct shape shape_of(lc_value value)
{
    struct shape shape = {value->shape};
    if (value->shape == LC_SHAPE_PATTERN)
        memcpy(shape.pattern, value->pattern, sizeof shape.pattern);
    return shape;
}

static bool same_shape(struct shape x, struct shape y)
{
    return x.kind == y.kind && memcmp(x.pattern, y.pattern, sizeof x.pattern) == 0;
}

static struct shape meet(struct shape x, struct shape y)
{
    if (x.kind == LC_SHAPE_UNKNOWN || y.kind == LC_SHAPE_UNKNOWN)
        return x.kind == LC_SHAPE_UNKNOWN ? y : x;
    return same_shape(x, y) ? x : varying;
}

static void classify_scopeless(const struct lc_function *function, lc_value value)
{
    bool is_varying = value->op == LC_OP_PARAM && !function->params[value->imm].uniform;
    value->shape = value->op == LC_OP_LANES ? LC_SHAPE_PATTERN : is_varying ? LC_SHAPE_VARYING : LC_SHAPE_UNIFORM;
    value->pattern = value->data;
}

static bool args_are_at_most(lc_value instr, enum lc_shape shape)
{
    for (uint32_t i = 0; i < instr->arg_count; i++)
        if (instr->args[i] && instr->args[i]->shape > shape)
            return false;
    return true;
}

/* Sums of patterns, and their multiples, are patterns. */
static struct shape linear_shape(lc_value instr)
{
    bool scales = (instr->op == LC_OP_MUL || instr->op == LC_OP_SHL) && instr->args[1]->op == LC_OP_CONST;
    if (instr->type != LC_I32 || (instr->op != LC_OP_ADD && instr->op != LC_OP_SUB && !scales) ||
        !args_are_at_most(instr, LC_SHAPE_PATTERN))
        return varying;
    struct shape x = shape_of(instr->args[0]), y = shape_of(instr->args[1]), result = uniform;
    for (uint32_t lane = 0; lane < LC_LANES; lane++) {
        uint64_t args[] = {(uint32_t)x.pattern[lane], scales ? instr->args[1]->imm : (uint32_t)y.pattern[lane]}, bits;
        lc_fold(instr, args, &bits);
        result.pattern[lane] = (int32_t)bits;
        if (bits)
            result.kind = LC_SHAPE_PATTERN;
    }
    return result;
}

/* Whether all lanes bring the same value to a phi, however they parted: one that no loop in the construct repeats. */
static bool merges_one_value(lc_value phi)
{
    for (uint32_t i = 1; i < phi->arg_count; i++)
        if (phi->args[i] != phi->args[0])
            return false;
    for (struct lc_construct *around = lc_construct_around(phi->args[0]);
         around && around->open->index >= phi->construct->open->index; around = lc_construct_around(around->open))
        if (around->kind == LC_OP_LOOP)
            return false;
    return true;
}

static struct shape infer(lc_value instr)
{
    switch (instr->op) {
    case LC_OP_PHI:
    case LC_OP_LOOP_PHI: {
        /* Only the lanes that stay in a loop take part in its next iteration, so they are always in step. */
        if (instr->op == LC_OP_PHI && instr->construct->divergent && !merges_one_value(instr))
            return varying;
        struct shape shape = {LC_SHAPE_UNKNOWN};
        for (uint32_t i = 0; i < instr->arg_count; i++)
            shape = meet(shape, shape_of(instr->args[i]));
        return shape;
    }
    case LC_OP_SHUFFLE:
        return instr->args[0] == instr->args[1] && args_are_at_most(instr, LC_SHAPE_UNIFORM) ? uniform : varying;
    case LC_OP_PERMUTE: return instr->args[2]->shape == LC_SHAPE_UNIFORM ? uniform : varying;
    default:
        if (lc_op_traits(instr->op) & LC_VARYING_RESULT)
            return varying;
        if (lc_op_traits(instr->op) & LC_UNIFORM_RESULT || args_are_at_most(instr, LC_SHAPE_UNIFORM))
            return uniform;
        return linear_shape(instr);
    }
}

static bool set(bool *flag, bool value)
{
    bool changes = value && !*flag;
    *flag |= value;
    return changes;
}

/* A break parts lanes if others may be waiting in a construct that it leaves. */
static bool update_break(lc_value instr)
{
    struct lc_construct *target = instr->construct;
    bool changed = false;
    for (struct lc_construct *left = lc_construct_around(instr); left != target;
         left = lc_construct_around(left->open)) {
        changed |= set(&target->divergent, left->divergent);
        changed |= set(&left->leaks, target->divergent);
    }
    return changed;
}

static bool update(struct lc_function *function, lc_value instr)
{
    if (instr->op == LC_OP_IF)
        return set(&instr->construct->divergent, instr->args[0]->shape > LC_SHAPE_UNIFORM);
    if (instr->op == LC_OP_BREAK)
        return update_break(instr);
    if (instr->shape == LC_SHAPE_VARYING)
        return false;
    struct shape old = shape_of(instr), shape = meet(old, infer(instr));
    if (same_shape(old, shape))
        return false;
    instr->shape = shape.kind;
    if (shape.kind == LC_SHAPE_PATTERN)
        instr->pattern = lc_arena_copy(function->arena, shape.pattern, sizeof shape.pattern);
    return true;
}

void lc_analyse_uniformity(struct lc_function *function)
{
    LC_FOREACH_INSTR (instr, function)
        for (uint32_t i = 0; i < instr->arg_count; i++)
            if (instr->args[i] && !instr->args[i]->scope)
                classify_scopeless(function, instr->args[i]);

    for (bool changed = true; changed;) {
        changed = false;
        LC_FOREACH_INSTR (instr, function)
            changed |= update(function, instr);
    }
}
