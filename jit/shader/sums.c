#include "jit/shader/sums.h"

#include "jit/access/intrinsic_codes.h"

#include <stdatomic.h>

static union lc_intrinsic_code code_of(lc_value instr)
{
    return (union lc_intrinsic_code){.imm = instr->imm};
}

static bool accesses_buffer(lc_value instr)
{
    union lc_intrinsic_code code = code_of(instr);
    return instr->op == LC_OP_INTRINSIC &&
           (code.id == LC_INTRINSIC_LOAD || code.id == LC_INTRINSIC_STORE || code.id == LC_INTRINSIC_ATOMIC) &&
           (code.detail == LC_SPACE_BUFFER || code.detail == LC_SPACE_ADDRESS);
}

static bool is_image_effect(lc_value instr)
{
    return instr->op == LC_OP_INTRINSIC && code_of(instr).id == LC_INTRINSIC_IMAGE && instr->flags & LC_INSTR_EFFECT;
}

static bool is_blind_sum(lc_value instr)
{
    return accesses_buffer(instr) && code_of(instr).id == LC_INTRINSIC_ATOMIC &&
           code_of(instr).variant == LC_ATOMIC_ADD && instr->result_types[0] == LC_I32 && !instr->live;
}

/* The first instruction that may run after `instr`. */
static uint32_t earliest_successor(lc_value instr)
{
    uint32_t index = instr->index;
    for (struct lc_construct *around = lc_construct_around(instr); around; around = lc_construct_around(around->open))
        if (around->kind == LC_OP_LOOP)
            index = around->open->index;
    return index;
}

/* With this, a workgroup could wait for a sum that an earlier one on its own thread has left pending. An instruction is
 * live if any of its results is used. A fence in a loop makes even plain loads look again. */
static bool may_poll(lc_value instr)
{
    if (instr->op == LC_OP_FENCE)
        return earliest_successor(instr) < instr->index;
    bool sees_others =
        accesses_buffer(instr) && (code_of(instr).id == LC_INTRINSIC_ATOMIC || instr->flags & LC_ACCESS_VOLATILE);
    return instr->live && (sees_others || is_image_effect(instr));
}

/* Whether `instr` could read an earlier sum, overwrite it, or tell another thread that it has been made. */
static bool needs_earlier_sums(lc_value instr)
{
    bool reads_input = code_of(instr).id == LC_INTRINSIC_LOAD && !(instr->flags & LC_ACCESS_ALIASED) &&
                       instr->flags & (LC_ACCESS_CONSTANT | LC_ACCESS_READ_ONLY);
    return instr->op == LC_OP_FENCE || is_image_effect(instr) ||
           (accesses_buffer(instr) && !is_blind_sum(instr) && !reads_input);
}

bool lc_defer_sums(struct lc_function *function)
{
    uint32_t last_need = 0;
    LC_FOREACH_INSTR (instr, function) {
        if (may_poll(instr))
            return false;
        if (needs_earlier_sums(instr))
            last_need = instr->index;
    }
    bool any = false;
    LC_FOREACH_INSTR (instr, function) {
        if (is_blind_sum(instr) && earliest_successor(instr) >= last_need) {
            instr->flags |= LC_ACCESS_DEFERRED;
            any = true;
        }
    }
    return any;
}

void lc_flush_sums(struct lc_pending_sums *sums)
{
    for (struct lc_pending_sum *entry = sums->entries; entry < sums->entries + LC_PENDING_SUM_COUNT; entry++) {
        if (entry->target)
            atomic_fetch_add(entry->target, entry->sum);
        entry->target = NULL;
    }
}
