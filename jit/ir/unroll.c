/* Picks the loops to unroll, and counts their iterations by running them on what is constant. */
#include "jit/ir/passes.h"

enum {
    MAX_ITERATIONS = 64,
    MAX_UNROLLED_COST = 640,
    /* Unrolling a loop over a local array may turn the whole array into registers, which is worth more code. */
    MAX_UNROLLED_COST_WITH_ARRAY = 2560,
    COSTLY_INSTR_COST = 50,
};

struct known {
    bool is_known;
    uint64_t bits;
};

struct loop {
    const struct lc_construct *construct;
    const lc_value *body; /* between LOOP and END */
    uint32_t body_count;
    struct known *values; /* by index */
};

static struct known known(const struct loop *loop, lc_value value)
{
    if (value->op == LC_OP_CONST)
        return (struct known){true, value->imm};
    return lc_construct_holds(loop->construct, value->index) ? loop->values[value->index] : (struct known){0};
}

static struct known evaluate(const struct loop *loop, lc_value instr)
{
    uint64_t args[LC_MAX_FOLDED_ARGS];
    struct known result = {0};
    if (!(lc_op_traits(instr->op) & LC_PER_LANE))
        return result;
    for (uint32_t i = 0; i < instr->arg_count; i++) {
        struct known arg = known(loop, instr->args[i]);
        if (!arg.is_known)
            return result;
        args[i] = arg.bits;
    }
    result.is_known = lc_fold(instr, args, &result.bits);
    return result;
}

/* Whether a break is sure to be reached if the iteration gets that far: it is the whole arm that a known condition
 * picks. `marker` is the instruction before it. */
static bool is_taken(const struct loop *loop, lc_value marker)
{
    if (marker->op != LC_OP_IF && marker->op != LC_OP_ELSE)
        return false;
    lc_value branch = marker->construct->open;
    struct known condition = known(loop, branch->args[0]);
    return lc_construct_around(branch) == loop->construct && condition.is_known &&
           condition.bits == (marker->op == LC_OP_IF);
}

/* False if the iteration leaves the loop. */
static bool run_iteration(const struct loop *loop)
{
    for (uint32_t i = 0; i < loop->body_count; i++) {
        lc_value instr = loop->body[i];
        if (instr->op == LC_OP_BREAK && i > 0 && is_taken(loop, loop->body[i - 1]))
            return false;
        if (instr->op != LC_OP_LOOP_PHI)
            loop->values[instr->index] = evaluate(loop, instr);
    }
    return true;
}

/* How many iterations begin, the one that leaves included; 0 if that is unknown or above `limit`. */
static uint32_t count_iterations(struct lc_arena *arena, const struct loop *loop, uint32_t limit)
{
    const struct lc_construct *construct = loop->construct;
    struct known *next = LC_ARENA_NEW(arena, struct known, construct->loop_phi_count);
    for (uint32_t count = 1; count <= limit; count++) {
        for (uint32_t i = 0; i < construct->loop_phi_count; i++)
            next[i] = known(loop, construct->loop_phis[i]->args[count > 1]);
        for (uint32_t i = 0; i < construct->loop_phi_count; i++)
            loop->values[construct->loop_phis[i]->index] = next[i];
        if (!run_iteration(loop))
            return count;
    }
    return 0;
}

static uint32_t affordable_iterations(const struct loop *loop)
{
    uint32_t cost = 1, budget = MAX_UNROLLED_COST;
    for (uint32_t i = 0; i < loop->body_count; i++) {
        lc_value instr = loop->body[i];
        bool costly = instr->flags & LC_INSTR_COSTLY || instr->op == LC_OP_CALL || instr->op == LC_OP_BARRIER;
        cost += costly ? COSTLY_INSTR_COST : 1;
        if (instr->local && instr->args[0]->op != LC_OP_CONST)
            budget = MAX_UNROLLED_COST_WITH_ARRAY;
    }
    return 1 + LC_MIN(budget / cost, (uint32_t)MAX_ITERATIONS);
}

const uint32_t *lc_plan_unrolling(const struct lc_function *function)
{
    struct lc_arena *arena = function->arena;
    uint32_t *peel_counts = LC_ARENA_NEW(arena, uint32_t, function->construct_count);
    struct loop loop = {.values = LC_ARENA_NEW(arena, struct known, function->value_count)};
    bool any = false;
    for (uint32_t i = 0; i < function->body_count; i++) {
        lc_value instr = function->body[i];
        if (instr->op == LC_OP_LOOP) {
            loop.construct = instr->construct;
            loop.body = &function->body[i + 1];
        } else if (loop.construct && instr == loop.construct->end) {
            loop.body_count = (uint32_t)(&function->body[i] - loop.body);
            peel_counts[loop.construct->index] = count_iterations(arena, &loop, affordable_iterations(&loop));
            any |= peel_counts[loop.construct->index] != 0;
        }
    }
    return any ? peel_counts : NULL;
}
