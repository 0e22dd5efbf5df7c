/* Removes the instructions that no effect depends on. */
#include "jit/ir/passes.h"

struct worklist {
    lc_value *items;
    uint32_t count;
};

static void mark_args(struct worklist *pending, lc_value instr)
{
    for (uint32_t i = 0; i < instr->arg_count; i++) {
        lc_value arg = instr->args[i];
        if (arg && !arg->live) {
            arg->live = true;
            pending->items[pending->count++] = arg;
        }
    }
}

static bool has_effect(lc_value instr, const bool *local_is_read)
{
    if (instr->op == LC_OP_LOCAL_STORE)
        return local_is_read[instr->local->index];
    return lc_op_traits(instr->op) & (LC_EFFECT | LC_CONTROL) || instr->flags & (LC_INSTR_EFFECT | LC_ACCESS_VOLATILE);
}

static uint32_t keep_live(lc_value *phis, uint32_t count)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++)
        if (phis[i]->live)
            phis[kept++] = phis[i];
    return kept;
}

void lc_remove_dead_code(struct lc_function *function)
{
    struct worklist pending = {.items = LC_ARENA_NEW(function->arena, lc_value, function->value_count)};
    bool *local_is_read = LC_ARENA_NEW(function->arena, bool, function->local_count);
    LC_FOREACH_INSTR (instr, function)
        if (instr->op == LC_OP_LOCAL_LOAD)
            local_is_read[instr->local->index] = true;

    LC_FOREACH_INSTR (instr, function)
        if (has_effect(instr, local_is_read))
            mark_args(&pending, instr);
    while (pending.count)
        mark_args(&pending, pending.items[--pending.count]);

    uint32_t kept = 0;
    LC_FOREACH_INSTR (instr, function) {
        if (instr->live || has_effect(instr, local_is_read))
            function->body[kept++] = instr;
        if (instr->op == LC_OP_END) {
            struct lc_construct *construct = instr->construct;
            construct->phi_count = keep_live(construct->phis, construct->phi_count);
            construct->loop_phi_count = keep_live(construct->loop_phis, construct->loop_phi_count);
        }
    }
    function->body_count = kept;
}
