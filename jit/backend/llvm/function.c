/* A whole function: its signature, calls, and the walk over its instructions.
 *
 * A routine takes the thread context, the active lanes and its parameters, and returns a structure of vectors. Varying
 * Booleans cross a call as 16 bits. */
#include "jit/backend/llvm/emitter.h"

#include <stdio.h>

static LLVMTypeRef passed_type(struct lc_emitter *e, enum lc_type type, bool varying)
{
    return type == LC_BOOL && varying ? e->i16 : lc_llvm_type(e, type, varying);
}

static LLVMValueRef passed_vector(struct lc_emitter *e, lc_value value)
{
    LLVMValueRef vector = lc_llvm_vector(e, value);
    return value->type == LC_BOOL ? lc_llvm_to_bits(e, vector) : vector;
}

static LLVMTypeRef results_type(struct lc_emitter *e, uint32_t count, const enum lc_type *types)
{
    LLVMTypeRef members[LC_MAX_RESULTS];
    for (uint32_t i = 0; i < count; i++)
        members[i] = passed_type(e, types[i], true);
    return count ? LLVMStructTypeInContext(e->context, members, count, false) : LLVMVoidTypeInContext(e->context);
}

static LLVMValueRef call_pointer(struct lc_emitter *e, LLVMTypeRef result, LLVMValueRef *args, uint32_t count)
{
    LLVMTypeRef *types = LC_ARENA_NEW(e->arena, LLVMTypeRef, count);
    for (uint32_t i = 0; i < count; i++)
        types[i] = LLVMTypeOf(args[i]);
    LLVMValueRef callee = LLVMBuildIntToPtr(e->builder, lc_llvm_scalar(e, e->instr->args[0]), e->pointer, "");
    return LLVMBuildCall2(e->builder, LLVMFunctionType(result, types, count, false), callee, args, count, "");
}

static void call_routine(struct lc_emitter *e)
{
    lc_value instr = e->instr;
    LLVMValueRef *args = LC_ARENA_NEW(e->arena, LLVMValueRef, 1 + instr->arg_count);
    args[0] = LLVMGetParam(e->function, 0);
    args[1] = lc_llvm_to_bits(e, e->mask);
    for (uint32_t i = 1; i < instr->arg_count; i++)
        args[1 + i] = i <= instr->imm ? lc_llvm_scalar(e, instr->args[i]) : passed_vector(e, instr->args[i]);
    LLVMValueRef all =
        call_pointer(e, results_type(e, instr->result_count, instr->result_types), args, 1 + instr->arg_count);
    for (uint32_t i = 0; i < instr->result_count; i++) {
        LLVMValueRef result = LLVMBuildExtractValue(e->builder, all, i, "");
        e->values[instr->index].results[i] = instr->result_types[i] == LC_BOOL ? lc_llvm_from_bits(e, result) : result;
    }
}

static LLVMValueRef call_host(struct lc_emitter *e)
{
    lc_value instr = e->instr;
    LLVMValueRef *args = LC_ARENA_NEW(e->arena, LLVMValueRef, instr->arg_count);
    for (uint32_t i = 1; i < instr->arg_count; i++)
        args[i - 1] = lc_llvm_scalar(e, instr->args[i]);
    return call_pointer(e, lc_llvm_type(e, instr->type, false), args, instr->arg_count - 1);
}

static void emit_return(struct lc_emitter *e)
{
    LLVMValueRef results[LC_MAX_RESULTS];
    for (uint32_t i = 0; i < e->instr->arg_count; i++)
        results[i] = passed_vector(e, e->instr->args[i]);
    if (e->instr->arg_count)
        LLVMBuildAggregateRet(e->builder, results, e->instr->arg_count);
    else
        LLVMBuildRetVoid(e->builder);
}

static LLVMValueRef emit_instr(struct lc_emitter *e)
{
    lc_value instr = e->instr;
    if (instr->construct)
        return lc_llvm_control(e);
    switch (instr->op) {
    case LC_OP_RESULT: return e->values[instr->args[0]->index].results[instr->imm];
    case LC_OP_LOAD:
    case LC_OP_STORE:
    case LC_OP_LOCAL_LOAD:
    case LC_OP_LOCAL_STORE: return lc_llvm_memory(e);
    case LC_OP_ATOMIC: return lc_llvm_atomic(e);
    case LC_OP_FENCE: return LLVMBuildFence(e->builder, LLVMAtomicOrderingSequentiallyConsistent, false, "");
    case LC_OP_PREFETCH:
        lc_llvm_prefetch(e, LLVMBuildIntToPtr(e->builder, lc_llvm_scalar(e, instr->args[0]), e->pointer, ""));
        return NULL;
    case LC_OP_SET_FLOAT_MODE: lc_llvm_set_float_mode(e); return NULL;
    case LC_OP_BARRIER: lc_llvm_barrier(e); return NULL;
    case LC_OP_CALL: call_routine(e); return NULL;
    case LC_OP_CALL_HOST: return call_host(e);
    case LC_OP_RETURN: emit_return(e); return NULL;
    case LC_OP_ABANDON:
        emit_return(e);
        lc_llvm_enter(e, lc_llvm_block(e));
        return NULL;
    default: return lc_op_traits(instr->op) & LC_PER_LANE ? lc_llvm_arithmetic(e) : lc_llvm_lanes(e);
    }
}

static void emit_body(struct lc_emitter *e)
{
    LC_FOREACH_INSTR (instr, e->source) {
        struct lc_emitted *emitted = &e->values[instr->index];
        e->instr = instr;
        emitted->results = LC_ARENA_NEW(e->arena, LLVMValueRef, instr->result_count);
        emitted->value = emit_instr(e);
        if (emitted->outlasts_barrier && !emitted->slot.memory) {
            emitted->slot = lc_llvm_slot(e, LLVMTypeOf(emitted->value), true);
            lc_llvm_set(e, emitted->slot, emitted->value);
        }
    }
}

/* `result` is the function's RETURN, or NULL. */
static LLVMTypeRef signature(struct lc_emitter *e, lc_value result)
{
    const struct lc_function *source = e->source;
    LLVMTypeRef *params = LC_ARENA_NEW(e->arena, LLVMTypeRef, source->param_count + 1);
    uint32_t count = 0;
    params[count++] = e->i64;
    if (result)
        params[count++] = e->i16;
    e->first_param = count;
    for (uint32_t i = 1; i < source->param_count; i++)
        params[count++] = passed_type(e, source->params[i].type, !source->params[i].uniform);

    enum lc_type types[LC_MAX_RESULTS];
    uint32_t result_count = result ? result->arg_count : 0;
    for (uint32_t i = 0; i < result_count; i++)
        types[i] = result->args[i]->type;
    return LLVMFunctionType(results_type(e, result_count, types), params, count, false);
}

static void add_attributes(struct lc_emitter *e)
{
    static const char *const settings[][2] = {
        {"min-legal-vector-width", "512"},
        {"prefer-vector-width", "512"},
        {"no-builtins", ""},
        /* Without a frame pointer LLVM leaves spilled vectors unaligned, so that most of them straddle cache lines. */
        {"frame-pointer", "all"},
    };
    LLVMAddAttributeAtIndex(e->function, LLVMAttributeFunctionIndex, lc_llvm_attribute(e, "nounwind", 0));
    for (size_t i = 0; i < LC_COUNT(settings); i++)
        LLVMAddTargetDependentFunctionAttr(e->function, settings[i][0], settings[i][1]);
    LLVMAddTargetDependentFunctionAttr(e->function, "denormal-fp-math",
                                       e->switches_float_mode ? "dynamic,dynamic" : "preserve-sign,preserve-sign");

    /* Only the code generator knows how many values it spills. */
    char max_frame_B[16];
    snprintf(max_frame_B, sizeof max_frame_B, "%u", e->request->max_frame_B);
    LLVMAddTargetDependentFunctionAttr(e->function, "warn-stack-size", max_frame_B);
}

void lc_llvm_function(struct lc_emitter *e)
{
    const struct lc_function *source = e->source;
    e->i1 = LLVMInt1TypeInContext(e->context);
    e->i8 = LLVMInt8TypeInContext(e->context);
    e->i16 = LLVMInt16TypeInContext(e->context);
    e->i32 = LLVMInt32TypeInContext(e->context);
    e->i64 = LLVMInt64TypeInContext(e->context);
    e->pointer = LLVMPointerTypeInContext(e->context, 0);
    e->bool_vector = LLVMVectorType(e->cpu->mask_registers ? e->i1 : e->i32, LC_LANES);
    e->values = LC_ARENA_NEW(e->arena, struct lc_emitted, source->value_count);
    e->locals = LC_ARENA_NEW(e->arena, struct lc_slot, source->local_count);

    lc_value last = source->body_count ? source->body[source->body_count - 1] : NULL;
    lc_value result = last && last->op == LC_OP_RETURN ? last : NULL;
    e->is_routine = result;
    e->function = LLVMAddFunction(e->module, e->request->name, signature(e, result));
    lc_llvm_plan_float_modes(e);
    add_attributes(e);

    LLVMPositionBuilderAtEnd(e->entry, lc_llvm_block(e));
    LLVMBasicBlockRef start = lc_llvm_block(e);
    LLVMPositionBuilderBefore(e->entry, LLVMBuildBr(e->entry, start));
    lc_llvm_enter(e, start);
    e->mask = result ? lc_llvm_from_bits(e, LLVMGetParam(e->function, 1)) : NULL;

    lc_llvm_plan_control(e);
    lc_llvm_begin_subgroups(e);
    emit_body(e);
    if (result)
        return;
    /* After a loop that never ends. */
    if (LLVMGetBasicBlockTerminator(LLVMGetInsertBlock(e->builder)))
        lc_llvm_enter(e, lc_llvm_block(e));
    lc_llvm_end_subgroups(e);
    LLVMBuildRetVoid(e->builder);
    lc_llvm_finish_frame(e);
}
