/* Control flow. A uniform construct is plain branches. In a divergent one, lanes that reach an edge are noted in its
 * `arrived` mask and wait, while the rest go on; when none is left, the code skips ahead to the innermost divergent
 * construct's next arm or end. */
#include "jit/backend/llvm/emitter.h"

/* An arm of up to this many instructions, all harmless, is run without first asking whether any lane needs it. */
enum { MAX_UNGUARDED_ARM = 12 };

/* The state of one construct. */
struct lc_flow {
    LLVMBasicBlockRef head, second_arm, end;
    LLVMBasicBlockRef skip_to; /* if it is divergent: where to go on when no lane is active */
    struct lc_slot on_entry;   /* the active lanes; no slot if that is all */
    struct lc_slot arrived, waiting_for_arm, iterating;
    uint32_t arm_costs[2];
};

static struct lc_flow *flow_of(struct lc_emitter *e, const struct lc_construct *construct)
{
    return &e->flows[construct->index];
}

static uint32_t cost_of(lc_value instr)
{
    enum lc_op op = instr->op;
    if (op == LC_OP_BREAK || op == LC_OP_BITCAST)
        return 0;
    return (lc_op_traits(op) & (LC_PURE | LC_SLOW)) == LC_PURE ? 1 : MAX_UNGUARDED_ARM + 1;
}

void lc_llvm_plan_control(struct lc_emitter *e)
{
    e->flows = LC_ARENA_NEW(e->arena, struct lc_flow, e->source->construct_count);
    LC_FOREACH_INSTR (instr, e->source) {
        struct lc_construct *around = lc_construct_around(instr);
        struct lc_scope *scope = lc_real_scope(instr->scope);
        if (around && instr->index != scope->end)
            flow_of(e, around)->arm_costs[scope->end == around->end->index] += cost_of(instr);
    }
}

static struct lc_slot mask_slot(struct lc_emitter *e, const struct lc_construct *construct, LLVMValueRef initial)
{
    struct lc_slot slot = lc_llvm_slot(e, e->bool_vector, lc_llvm_holds_barrier(e, construct));
    lc_llvm_set(e, slot, initial);
    return slot;
}

static void restore_entry_mask(struct lc_emitter *e, const struct lc_flow *flow)
{
    e->mask = flow->on_entry.memory ? lc_llvm_get(e, flow->on_entry) : NULL;
}

/* Where lanes may be waiting, from inside `construct`. */
static LLVMBasicBlockRef skip_target(struct lc_emitter *e, const struct lc_construct *construct)
{
    while (!construct->divergent)
        construct = lc_construct_around(construct->open);
    return flow_of(e, construct)->skip_to;
}

static void skip_if_idle(struct lc_emitter *e, LLVMBasicBlockRef target)
{
    LLVMBasicBlockRef go_on = lc_llvm_block(e);
    LLVMBuildCondBr(e->builder, lc_llvm_any(e, e->mask), go_on, target);
    lc_llvm_enter(e, go_on);
}

static void make_phi_slots(struct lc_emitter *e, const struct lc_construct *construct, lc_value *phis, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        struct lc_emitted *phi = &e->values[phis[i]->index];
        LLVMTypeRef type = lc_llvm_type(e, phis[i]->type, phis[i]->shape == LC_SHAPE_VARYING);
        phi->slot = lc_llvm_slot(e, type, phi->outlasts_barrier || lc_llvm_holds_barrier(e, construct));
        if (phis[i]->op == LC_OP_PHI && construct->divergent)
            lc_llvm_set(e, phi->slot, LLVMConstNull(type));
    }
}

/* All arguments are read before any phi is written. `lanes` says which lanes change; NULL: all. */
static void assign_phis(struct lc_emitter *e, lc_value *phis, uint32_t count, uint64_t edge, LLVMValueRef lanes)
{
    LLVMValueRef *values = LC_ARENA_NEW(e->arena, LLVMValueRef, count);
    for (uint32_t i = 0; i < count; i++) {
        bool varying = phis[i]->shape == LC_SHAPE_VARYING;
        values[i] = varying ? lc_llvm_vector(e, phis[i]->args[edge]) : lc_llvm_value(e, phis[i]->args[edge]);
        if (varying && lanes)
            values[i] = LLVMBuildSelect(e->builder, lc_llvm_to_i1(e, lanes), values[i],
                                        lc_llvm_get(e, e->values[phis[i]->index].slot), "");
    }
    for (uint32_t i = 0; i < count; i++)
        lc_llvm_set(e, e->values[phis[i]->index].slot, values[i]);
}

static void take_edge(struct lc_emitter *e)
{
    struct lc_construct *target = e->instr->construct;
    struct lc_flow *flow = flow_of(e, target);
    bool others_arrived = target->divergent && e->instr->op != LC_OP_ELSE;
    assign_phis(e, target->phis, target->phi_count, e->instr->imm, others_arrived ? e->mask : NULL);
    if (target->leaks)
        lc_llvm_set(e, flow->arrived, LLVMBuildOr(e->builder, lc_llvm_get(e, flow->arrived), lc_llvm_active(e), ""));
    LLVMBuildBr(e->builder, target->divergent ? skip_target(e, lc_construct_around(e->instr)) : flow->end);
}

static void begin_arm(struct lc_emitter *e, struct lc_flow *flow, uint32_t arm, LLVMValueRef lanes)
{
    e->mask = lanes;
    flow->skip_to = arm ? flow->end : flow->second_arm;
    if (flow->arm_costs[arm] > MAX_UNGUARDED_ARM)
        skip_if_idle(e, flow->skip_to);
}

static void begin_if(struct lc_emitter *e, const struct lc_construct *construct, struct lc_flow *flow)
{
    flow->second_arm = lc_llvm_block(e);
    LLVMValueRef condition = lc_llvm_value(e, e->instr->args[0]);
    if (construct->divergent) {
        flow->waiting_for_arm =
            mask_slot(e, construct, lc_llvm_both(e, e->mask, LLVMBuildNot(e->builder, condition, "")));
        begin_arm(e, flow, 0, lc_llvm_both(e, e->mask, condition));
    } else {
        LLVMBasicBlockRef first_arm = lc_llvm_block(e);
        LLVMValueRef branch = LLVMBuildCondBr(e->builder, condition, first_arm, flow->second_arm);
        if (e->instr->args[0]->op == LC_OP_RARELY)
            lc_llvm_mark_rare(e, branch);
        lc_llvm_enter(e, first_arm);
    }
}

static void begin_loop(struct lc_emitter *e, const struct lc_construct *loop, struct lc_flow *flow)
{
    make_phi_slots(e, loop, loop->loop_phis, loop->loop_phi_count);
    assign_phis(e, loop->loop_phis, loop->loop_phi_count, 0, NULL);
    bool loses_lanes = loop->divergent || loop->leaks;
    if (loses_lanes)
        flow->iterating = mask_slot(e, loop, lc_llvm_active(e));
    flow->head = lc_llvm_block(e);
    LLVMBuildBr(e->builder, flow->head);
    lc_llvm_enter(e, flow->head);
    if (loses_lanes)
        e->mask = lc_llvm_get(e, flow->iterating);
    else
        restore_entry_mask(e, flow);
}

static void begin_construct(struct lc_emitter *e, const struct lc_construct *construct, struct lc_flow *flow)
{
    flow->skip_to = flow->end = lc_llvm_block(e);
    if (e->mask)
        flow->on_entry = mask_slot(e, construct, e->mask);
    if (construct->leaks)
        flow->arrived = mask_slot(e, construct, LLVMConstNull(e->bool_vector));
    make_phi_slots(e, construct, construct->phis, construct->phi_count);
    if (construct->kind == LC_OP_IF)
        begin_if(e, construct, flow);
    else if (construct->kind == LC_OP_LOOP)
        begin_loop(e, construct, flow);
}

static void begin_else(struct lc_emitter *e, const struct lc_construct *construct, struct lc_flow *flow)
{
    lc_llvm_enter(e, flow->second_arm);
    if (construct->divergent)
        begin_arm(e, flow, 1, lc_llvm_get(e, flow->waiting_for_arm));
    else
        restore_entry_mask(e, flow);
}

static void end_construct(struct lc_emitter *e, const struct lc_construct *construct, const struct lc_flow *flow)
{
    if (construct->kind == LC_OP_LOOP && !(e->instr->flags & LC_INSTR_UNREACHED)) {
        assign_phis(e, construct->loop_phis, construct->loop_phi_count, 1, NULL);
        if (flow->iterating.memory)
            lc_llvm_set(e, flow->iterating, lc_llvm_active(e));
        LLVMBuildBr(e->builder, flow->head);
    }
    lc_llvm_enter(e, flow->end);

    /* Unless lanes can leave for an outer construct, those that entered are all here again. */
    bool may_be_idle = construct->leaks && construct->divergent;
    if (construct->edge_count == 0 && may_be_idle)
        LLVMBuildBr(e->builder, skip_target(e, lc_construct_around(construct->open)));
    else if (construct->edge_count == 0)
        LLVMBuildUnreachable(e->builder);
    else if (!construct->leaks)
        restore_entry_mask(e, flow);
    else
        e->mask = lc_llvm_get(e, flow->arrived);
    if (construct->edge_count && may_be_idle)
        skip_if_idle(e, skip_target(e, lc_construct_around(construct->open)));
}

LLVMValueRef lc_llvm_control(struct lc_emitter *e)
{
    lc_value instr = e->instr;
    struct lc_flow *flow = flow_of(e, instr->construct);
    if (lc_is_edge(instr))
        take_edge(e);
    switch (instr->op) {
    case LC_OP_PHI:
    case LC_OP_LOOP_PHI: return lc_llvm_get(e, e->values[instr->index].slot);
    case LC_OP_BREAK: break;
    case LC_OP_ELSE: begin_else(e, instr->construct, flow); break;
    case LC_OP_END: end_construct(e, instr->construct, flow); break;
    default: begin_construct(e, instr->construct, flow);
    }
    return NULL;
}
