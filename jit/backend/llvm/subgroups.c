/* Runs a function's body once for each subgroup of a workgroup. At a barrier a subgroup notes where it stopped, and the
 * next one runs; after the last, another round resumes them all. Values that are used after a barrier are kept in a
 * slot for each subgroup. */
#include "jit/backend/llvm/emitter.h"

enum { AT_START, FINISHED, FIRST_BARRIER };

static bool has_barrier_in(const struct lc_emitter *e, uint32_t first, uint32_t last)
{
    return e->subgroups.barriers_before && e->subgroups.barriers_before[first] != e->subgroups.barriers_before[last];
}

bool lc_llvm_holds_barrier(const struct lc_emitter *e, const struct lc_construct *construct)
{
    return has_barrier_in(e, construct->open->index, construct->end->index);
}

bool lc_llvm_barrier_between(const struct lc_emitter *e, lc_value value, lc_value user)
{
    /* In a loop, a barrier after the use comes before the next one. */
    uint32_t last = user->index;
    for (struct lc_construct *around = lc_construct_around(user); around && around->open->index > value->index;
         around = lc_construct_around(around->open))
        if (around->kind == LC_OP_LOOP)
            last = around->end->index;
    return has_barrier_in(e, value->index, last);
}

static void note_use(struct lc_emitter *e, lc_value value, lc_value user)
{
    if (value && value->scope && lc_llvm_barrier_between(e, value, user))
        e->values[value->index].outlasts_barrier = true;
}

/* A phi's argument is used where its edge is. */
static void note_edge(struct lc_emitter *e, lc_value *phis, uint32_t count, uint64_t edge, lc_value user)
{
    for (uint32_t i = 0; i < count; i++)
        note_use(e, phis[i]->args[edge], user);
}

static void find_barriers(struct lc_emitter *e)
{
    uint32_t *before = LC_ARENA_NEW(e->arena, uint32_t, e->source->value_count), count = 0;
    LC_FOREACH_INSTR (instr, e->source) {
        before[instr->index] = count;
        count += instr->op == LC_OP_BARRIER;
    }
    if (!count)
        return;
    e->subgroups.barriers_before = before;
    LC_FOREACH_INSTR (instr, e->source) {
        struct lc_construct *construct = instr->construct;
        for (uint32_t i = 0; instr->op != LC_OP_PHI && instr->op != LC_OP_LOOP_PHI && i < instr->arg_count; i++)
            note_use(e, instr->args[i], instr);
        if (lc_is_edge(instr))
            note_edge(e, construct->phis, construct->phi_count, instr->imm, instr);
        else if (instr->op == LC_OP_LOOP || (instr->op == LC_OP_END && construct->kind == LC_OP_LOOP))
            note_edge(e, construct->loop_phis, construct->loop_phi_count, instr->op == LC_OP_END, instr);
    }
}

void lc_llvm_begin_subgroups(struct lc_emitter *e)
{
    LLVMBuilderRef b = e->builder;
    uint32_t count = e->source->subgroup_count;
    if (count <= 1)
        return;
    find_barriers(e);
    e->subgroups.index_slot = lc_llvm_slot(e, e->i32, false);
    lc_llvm_set(e, e->subgroups.index_slot, LLVMConstNull(e->i32));
    if (e->subgroups.barriers_before) {
        e->subgroups.resume_at = lc_llvm_slot(e, e->i32, true);
        LLVMBuildStore(b, lc_llvm_int(LLVMVectorType(e->i32, count), AT_START), e->subgroups.resume_at.memory);
        LLVMSetAlignment(LLVMGetLastInstruction(LLVMGetInsertBlock(b)), LC_CACHE_LINE_B);
        e->subgroups.pending = lc_llvm_slot(e, e->i1, false);
        lc_llvm_set(e, e->subgroups.pending, LLVMConstNull(e->i1));
    }

    e->subgroups.head = lc_llvm_block(e);
    e->subgroups.next = lc_llvm_block(e);
    LLVMBuildBr(b, e->subgroups.head);
    lc_llvm_enter(e, e->subgroups.head);
    e->subgroups.index = lc_llvm_get(e, e->subgroups.index_slot);
    if (e->subgroups.barriers_before) {
        LLVMBasicBlockRef start = lc_llvm_block(e);
        e->subgroups.dispatch = LLVMBuildSwitch(b, lc_llvm_get(e, e->subgroups.resume_at), e->subgroups.next, 0);
        LLVMAddCase(e->subgroups.dispatch, lc_llvm_int(e->i32, AT_START), start);
        lc_llvm_enter(e, start);
    }
}

void lc_llvm_barrier(struct lc_emitter *e)
{
    if (!e->subgroups.barriers_before)
        return;
    struct lc_slot mask = {0};
    if (e->mask) {
        mask = lc_llvm_slot(e, e->bool_vector, true);
        lc_llvm_set(e, mask, e->mask);
    }
    LLVMValueRef place = lc_llvm_int(e->i32, FIRST_BARRIER + e->subgroups.barriers_before[e->instr->index]);
    lc_llvm_set(e, e->subgroups.resume_at, place);
    lc_llvm_set(e, e->subgroups.pending, LLVMConstAllOnes(e->i1));
    LLVMBuildBr(e->builder, e->subgroups.next);

    LLVMBasicBlockRef resume = lc_llvm_block(e);
    LLVMAddCase(e->subgroups.dispatch, place, resume);
    lc_llvm_enter(e, resume);
    if (e->mask)
        e->mask = lc_llvm_get(e, mask);
}

void lc_llvm_end_subgroups(struct lc_emitter *e)
{
    LLVMBuilderRef b = e->builder;
    if (e->source->subgroup_count <= 1)
        return;
    if (e->subgroups.barriers_before)
        lc_llvm_set(e, e->subgroups.resume_at, lc_llvm_int(e->i32, FINISHED));
    LLVMBuildBr(b, e->subgroups.next);

    lc_llvm_enter(e, e->subgroups.next);
    LLVMValueRef index = LLVMBuildAdd(b, e->subgroups.index, lc_llvm_int(e->i32, 1), "");
    lc_llvm_set(e, e->subgroups.index_slot, index);
    LLVMBasicBlockRef round_over = lc_llvm_block(e);
    LLVMBuildCondBr(b, LLVMBuildICmp(b, LLVMIntULT, index, lc_llvm_int(e->i32, e->source->subgroup_count), ""),
                    e->subgroups.head, round_over);
    lc_llvm_enter(e, round_over);
    if (!e->subgroups.barriers_before)
        return;

    LLVMValueRef pending = lc_llvm_get(e, e->subgroups.pending);
    lc_llvm_set(e, e->subgroups.pending, LLVMConstNull(e->i1));
    lc_llvm_set(e, e->subgroups.index_slot, LLVMConstNull(e->i32));
    LLVMBasicBlockRef done = lc_llvm_block(e);
    LLVMBuildCondBr(b, pending, e->subgroups.head, done);
    lc_llvm_enter(e, done);
}
