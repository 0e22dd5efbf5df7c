/* The order of the passes. One round's findings (a constant index, a uniform address, a loop's length) open the way
 * for the next. */
#include "jit/ir/passes.h"
#include "jit/ir/verify.h"

enum {
    MAX_ROUNDS = 6,
    MAX_SIZE_TO_UNROLL = 20000, /* instructions */
};

/* Whether `instr` asks what the lanes have in common, of a value that they share anyway. */
static bool is_needless_vote(const struct lc_instr *instr)
{
    bool idempotent =
        instr->op == LC_OP_REDUCE && instr->imm != LC_OP_ADD && instr->imm != LC_OP_MUL && instr->imm != LC_OP_XOR;
    return (lc_op_traits(instr->op) & LC_PICKS_A_LANE || instr->op == LC_OP_SPREAD || idempotent) &&
           instr->args[0]->shape == LC_SHAPE_UNIFORM;
}

/* The copy's instructions keep the index of the old ones, which `data` has a flag for. */
static bool drop_needless_vote(struct lc_builder *b, const struct lc_instr *instr, lc_value *results, void *data)
{
    const bool *needless = data;
    if (needless[instr->index])
        results[0] = instr->op == LC_OP_SPREAD ? lc_i32(b, 0) : instr->args[0];
    return needless[instr->index];
}

static bool has_promotable_local(const struct lc_function *function)
{
    bool *indexed = LC_ARENA_NEW(function->arena, bool, function->local_count);
    LC_FOREACH_INSTR (instr, function)
        if (instr->local && instr->args[0]->op != LC_OP_CONST)
            indexed[instr->local->index] = true;
    LC_FOREACH_INSTR (instr, function)
        if (instr->local && !indexed[instr->local->index])
            return true;
    return false;
}

/* A copy of `function` that uses what has been found out about it; NULL if there is nothing to use. */
static struct lc_function *improve(const struct lc_function *function)
{
    bool *needless = LC_ARENA_NEW(function->arena, bool, function->value_count);
    struct lc_copy_options options = {
        .replace = drop_needless_vote,
        .data = needless,
        .peel_counts = function->body_count < MAX_SIZE_TO_UNROLL ? lc_plan_unrolling(function) : NULL,
    };
    bool worthwhile = options.peel_counts || has_promotable_local(function);
    LC_FOREACH_INSTR (instr, function) {
        needless[instr->index] = is_needless_vote(instr);
        worthwhile |=
            needless[instr->index] || (instr->op == LC_OP_LOOP_PHI && instr->args[1] == instr) ||
            (instr->op == LC_OP_END && instr->construct->kind == LC_OP_LOOP && instr->flags & LC_INSTR_UNREACHED);
    }
    if (!worthwhile)
        return NULL;
    struct lc_builder *b = lc_builder_create_like(function->arena, function);
    lc_copy_body(b, function, &options);
    return b->function;
}

struct lc_function *lc_optimise(const struct lc_function *function)
{
    for (uint32_t round = 1;; round++) {
        lc_verify(function, LC_AS_BUILT, round == 1 ? "emitting" : "unrolling");
        struct lc_function *ssa = lc_to_ssa(function);
        lc_verify(ssa, LC_IN_SSA, "making SSA form");
        lc_remove_dead_code(ssa);
        lc_verify(ssa, LC_IN_SSA, "removing dead code");
        lc_analyse_uniformity(ssa);
        lc_verify(ssa, LC_ANALYSED, "analysing uniformity");
        function = round < MAX_ROUNDS ? improve(ssa) : NULL;
        if (!function)
            return ssa;
    }
}
