/* Atomics: a loop over the lanes that take part. */
#include "jit/access/abi.h"
#include "jit/backend/llvm/access.h"

static const struct {
    enum lc_op op;
    LLVMAtomicRMWBinOp integer, real;
} operations[] = {
    [LC_ATOMIC_EXCHANGE] = {LC_OP_NOP, LLVMAtomicRMWBinOpXchg, LLVMAtomicRMWBinOpXchg},
    [LC_ATOMIC_COMPARE_EXCHANGE] = {LC_OP_NOP},
    [LC_ATOMIC_ADD] = {LC_OP_ADD, LLVMAtomicRMWBinOpAdd, LLVMAtomicRMWBinOpFAdd},
    [LC_ATOMIC_MIN] = {LC_OP_MIN, LLVMAtomicRMWBinOpMin, LLVMAtomicRMWBinOpFMin},
    [LC_ATOMIC_MAX] = {LC_OP_MAX, LLVMAtomicRMWBinOpMax, LLVMAtomicRMWBinOpFMax},
    [LC_ATOMIC_UMIN] = {LC_OP_UMIN, LLVMAtomicRMWBinOpUMin},
    [LC_ATOMIC_UMAX] = {LC_OP_UMAX, LLVMAtomicRMWBinOpUMax},
    [LC_ATOMIC_AND] = {LC_OP_AND, LLVMAtomicRMWBinOpAnd},
    [LC_ATOMIC_OR] = {LC_OP_OR, LLVMAtomicRMWBinOpOr},
    [LC_ATOMIC_XOR] = {LC_OP_XOR, LLVMAtomicRMWBinOpXor},
};

static LLVMValueRef update_locked(struct lc_emitter *e, LLVMValueRef pointer, const LLVMValueRef *operands)
{
    LLVMAtomicOrdering order = LLVMAtomicOrderingSequentiallyConsistent;
    uint64_t op = e->instr->imm;
    if (op == LC_ATOMIC_COMPARE_EXCHANGE)
        return LLVMBuildExtractValue(
            e->builder, LLVMBuildAtomicCmpXchg(e->builder, pointer, operands[1], operands[0], order, order, false), 0,
            "");
    return LLVMBuildAtomicRMW(e->builder,
                              lc_type_is_float(e->instr->type) ? operations[op].real : operations[op].integer, pointer,
                              operands[0], order, false);
}

static LLVMValueRef update_unlocked(struct lc_emitter *e, LLVMValueRef pointer, const LLVMValueRef *operands)
{
    LLVMBuilderRef b = e->builder;
    uint64_t op = e->instr->imm;
    LLVMValueRef old = LLVMBuildLoad2(b, LLVMTypeOf(operands[0]), pointer, ""), updated = operands[0];
    if (op == LC_ATOMIC_COMPARE_EXCHANGE)
        updated = LLVMBuildSelect(b, LLVMBuildICmp(b, LLVMIntEQ, old, operands[1], ""), updated, old, "");
    else if (op != LC_ATOMIC_EXCHANGE)
        updated = lc_llvm_binary(e, operations[op].op, updated, old);
    /* As in the locked form, a NaN in memory loses against a number. */
    if (lc_type_is_float(e->instr->type) && (op == LC_ATOMIC_MIN || op == LC_ATOMIC_MAX))
        updated = LLVMBuildSelect(b, LLVMBuildFCmp(b, LLVMRealUNO, old, old, ""), operands[0], updated, "");
    LLVMBuildStore(b, updated, pointer);
    return old;
}

/* Adds to the thread's pending sum for `target`. Another target's sum, in the same entry, is added to memory first. */
static void defer_sum(struct lc_emitter *e, LLVMValueRef target, LLVMValueRef term)
{
    LLVMBuilderRef b = e->builder;
    LLVMValueRef word = LLVMBuildLShr(b, LLVMBuildPtrToInt(b, target, e->i64, ""), lc_llvm_int(e->i64, 2), "");
    LLVMValueRef index = LLVMBuildAnd(b, word, lc_llvm_int(e->i64, LC_PENDING_SUM_COUNT - 1), "");
    LLVMValueRef entry =
        lc_llvm_offset_pointer(e, LLVMBuildIntToPtr(b, LLVMGetParam(e->function, 0), e->pointer, ""),
                               LLVMBuildMul(b, index, lc_llvm_int(e->i64, sizeof(struct lc_pending_sum)), ""),
                               offsetof(struct lc_thread_context, pending_sums));
    LLVMValueRef sum = lc_llvm_offset_pointer(e, entry, NULL, offsetof(struct lc_pending_sum, sum));
    LLVMValueRef owner = LLVMBuildLoad2(b, e->pointer, entry, "");

    LLVMBasicBlockRef foreign = lc_llvm_block(e), evict = lc_llvm_block(e), take = lc_llvm_block(e);
    LLVMBasicBlockRef owned = lc_llvm_block(e);
    lc_llvm_mark_rare(e, LLVMBuildCondBr(b, LLVMBuildICmp(b, LLVMIntNE, owner, target, ""), foreign, owned));
    lc_llvm_enter(e, foreign);
    LLVMBuildCondBr(b, LLVMBuildIsNotNull(b, owner, ""), evict, take);
    lc_llvm_enter(e, evict);
    update_locked(e, owner, (LLVMValueRef[2]){LLVMBuildLoad2(b, e->i32, sum, "")});
    LLVMBuildBr(b, take);
    lc_llvm_enter(e, take);
    LLVMBuildStore(b, target, entry);
    LLVMBuildStore(b, LLVMConstNull(e->i32), sum);
    LLVMBuildBr(b, owned);
    lc_llvm_enter(e, owned);
    LLVMBuildStore(b, LLVMBuildAdd(b, LLVMBuildLoad2(b, e->i32, sum, ""), term, ""), sum);
}

static LLVMValueRef update(struct lc_emitter *e, LLVMValueRef pointer, const LLVMValueRef *operands)
{
    if (e->instr->flags & LC_ACCESS_DEFERRED && !e->instr->live && e->fast_paths) {
        defer_sum(e, pointer, operands[0]);
        return NULL;
    }
    return e->instr->flags & LC_ACCESS_ONE_THREAD ? update_unlocked(e, pointer, operands)
                                                  : update_locked(e, pointer, operands);
}

/* A vector in memory, where a loop can index it. */
static struct lc_slot spill(struct lc_emitter *e, LLVMValueRef vector)
{
    struct lc_slot slot = lc_llvm_slot(e, LLVMTypeOf(vector), false);
    lc_llvm_set(e, slot, vector);
    return slot;
}

static LLVMValueRef lane_address(struct lc_emitter *e, struct lc_slot spilled, LLVMValueRef lane)
{
    return LLVMBuildGEP2(e->builder, LLVMGetElementType(spilled.type), spilled.memory, &lane, 1, "");
}

static LLVMValueRef lane_value(struct lc_emitter *e, struct lc_slot spilled, LLVMValueRef lane)
{
    return LLVMBuildLoad2(e->builder, LLVMGetElementType(spilled.type), lane_address(e, spilled, lane), "");
}

static LLVMValueRef update_each_lane(struct lc_emitter *e, const struct lc_access *access)
{
    LLVMBuilderRef b = e->builder;
    struct lc_slot pointers = spill(e, lc_llvm_lane_pointers(e, access)), operands[2];
    for (uint32_t i = 0; i < access->count; i++)
        operands[i] = spill(e, access->values[i]);
    struct lc_slot results = spill(e, LLVMConstNull(LLVMTypeOf(access->values[0])));
    struct lc_slot remaining = spill(e, LLVMBuildZExt(b, lc_llvm_to_bits(e, access->mask), e->i32, ""));

    LLVMBasicBlockRef body = lc_llvm_block(e), done = lc_llvm_block(e);
    LLVMBuildCondBr(b, lc_llvm_any(e, access->mask), body, done);
    lc_llvm_enter(e, body);
    LLVMValueRef bits = lc_llvm_get(e, remaining), scalars[2] = {NULL};
    LLVMValueRef lane =
        lc_llvm_intrinsic(e, (struct lc_llvm_intrinsic){"llvm.cttz", {e->i32}, {bits, LLVMConstAllOnes(e->i1)}});
    for (uint32_t i = 0; i < access->count; i++)
        scalars[i] = lane_value(e, operands[i], lane);
    LLVMValueRef old = update(e, lane_value(e, pointers, lane), scalars);
    if (e->instr->live)
        LLVMBuildStore(b, old, lane_address(e, results, lane));
    bits = LLVMBuildAnd(b, bits, LLVMBuildSub(b, bits, lc_llvm_int(e->i32, 1), ""), "");
    lc_llvm_set(e, remaining, bits);
    LLVMBuildCondBr(b, LLVMBuildIsNotNull(b, bits, ""), body, done);
    lc_llvm_enter(e, done);
    return lc_llvm_get(e, results);
}

LLVMValueRef lc_llvm_atomic(struct lc_emitter *e)
{
    lc_value instr = e->instr;
    /* A half is held as an integer, which the exchange alone can work on. */
    assert(instr->type != LC_F16 || instr->imm == LC_ATOMIC_EXCHANGE);
    struct lc_access access = lc_llvm_describe_access(e, instr->type, instr->arg_count - LC_ARG_VALUES);
    for (uint32_t i = 0; i < access.count; i++)
        access.values[i] = lc_llvm_vector(e, instr->args[LC_ARG_VALUES + i]);

    /* Lanes that update one integer, and do not ask what it was, combine their operands first. */
    enum lc_op op = operations[instr->imm].op;
    if (instr->live || op == LC_OP_NOP || lc_type_is_float(instr->type) || !lc_llvm_has_one_address(&access) ||
        !e->fast_paths)
        return update_each_lane(e, &access);
    LLVMBasicBlockRef body = lc_llvm_block(e), done = lc_llvm_block(e);
    LLVMBuildCondBr(e->builder, lc_llvm_any(e, access.mask), body, done);
    lc_llvm_enter(e, body);
    update(e, lc_llvm_offset_pointer(e, access.base, access.offset, 0),
           (LLVMValueRef[2]){lc_llvm_reduce(e, op, access.values[0], access.mask)});
    LLVMBuildBr(e->builder, done);
    lc_llvm_enter(e, done);
    return NULL;
}
