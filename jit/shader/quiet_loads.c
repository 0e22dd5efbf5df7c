#include "jit/shader/quiet_loads.h"

#include "jit/access/intrinsic_codes.h"

static bool accesses_shared(lc_value instr, enum lc_intrinsic id)
{
    union lc_intrinsic_code code = {.imm = instr->imm};
    return instr->op == LC_OP_INTRINSIC && code.id == id && code.detail == LC_SPACE_SHARED;
}

static bool is_in_loop(lc_value instr)
{
    struct lc_construct *around = lc_construct_around(instr);
    while (around && around->kind != LC_OP_LOOP)
        around = lc_construct_around(around->open);
    return around;
}

/* Those up to `end` that no invocation gets to without passing the barrier. */
static void mark_loads(const lc_value *barrier, const lc_value *end, bool *are_quiet)
{
    for (const lc_value *at = barrier; at < end; at++)
        are_quiet[(*at)->index] = accesses_shared(*at, LC_INTRINSIC_LOAD) && lc_is_visible(*barrier, (*at)->index);
}

const bool *lc_find_quiet_loads(const struct lc_function *function, struct lc_arena *arena)
{
    bool *are_quiet = LC_ARENA_NEW(arena, bool, function->value_count);
    const lc_value *barrier = NULL,
                   *end = function->body + function->body_count; /* the last, if no write has followed */
    bool may_leave = false;                                      /* the barrier's scope, since then */
    for (const lc_value *at = function->body; at < end; at++) {
        lc_value instr = *at;
        if (instr->op == LC_OP_BARRIER) {
            if (barrier && !may_leave && lc_real_scope((*barrier)->scope) == lc_real_scope(instr->scope))
                mark_loads(barrier, at, are_quiet);
            barrier = at;
            may_leave = false;
        } else if (accesses_shared(instr, LC_INTRINSIC_STORE) || accesses_shared(instr, LC_INTRINSIC_ATOMIC)) {
            barrier = NULL;
        } else if (barrier && instr->op == LC_OP_BREAK) {
            may_leave |= instr->construct->open->index < (*barrier)->index;
        }
    }
    if (barrier && !is_in_loop(*barrier))
        mark_loads(barrier, end, are_quiet);
    return are_quiet;
}
