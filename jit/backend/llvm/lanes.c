/* Operations across lanes. */
#include "jit/backend/llvm/emitter.h"

static LLVMValueRef read_lane(struct lc_emitter *e, lc_value value, LLVMValueRef lane)
{
    LLVMBuilderRef b = e->builder;
    if (value->shape == LC_SHAPE_UNIFORM)
        return lc_llvm_value(e, value);
    if (value->shape == LC_SHAPE_PATTERN) {
        LLVMValueRef term = LLVMBuildExtractElement(b, lc_llvm_ints(e->i32, LC_LANES, value->pattern), lane, "");
        return LLVMBuildAdd(b, lc_llvm_value(e, value), term, "");
    }
    LLVMValueRef vector = lc_llvm_vector(e, value);
    if (value->type != LC_BOOL)
        return LLVMBuildExtractElement(b, vector, lane, "");
    LLVMValueRef bits = LLVMBuildZExt(b, lc_llvm_to_bits(e, vector), e->i32, "");
    return LLVMBuildTrunc(b, LLVMBuildLShr(b, bits, lane, ""), e->i1, "");
}

LLVMValueRef lc_llvm_scalar(struct lc_emitter *e, lc_value value)
{
    if (value->shape == LC_SHAPE_UNIFORM || !e->mask)
        return read_lane(e, value, lc_llvm_int(e->i32, 0));
    /* The last lane's bit stands in if none is active, as can be in an arm that is run without a branch. */
    LLVMValueRef bits = LLVMBuildZExt(e->builder, lc_llvm_to_bits(e, e->mask), e->i32, "");
    bits = LLVMBuildOr(e->builder, bits, lc_llvm_int(e->i32, 1 << (LC_LANES - 1)), "");
    return read_lane(
        e, value,
        lc_llvm_intrinsic(e, (struct lc_llvm_intrinsic){"llvm.cttz", {e->i32}, {bits, LLVMConstAllOnes(e->i1)}}));
}

static LLVMValueRef wrap_lane(struct lc_emitter *e, LLVMValueRef lane, uint32_t count)
{
    return LLVMBuildAnd(e->builder, lane, lc_llvm_int(LLVMTypeOf(lane), count - 1), "");
}

static LLVMValueRef permute(struct lc_emitter *e, lc_value *args)
{
    LLVMBuilderRef b = e->builder;
    LLVMValueRef halves[] = {lc_llvm_vector(e, args[0]), args[1] ? lc_llvm_vector(e, args[1]) : NULL};
    bool uniform = e->instr->shape == LC_SHAPE_UNIFORM;
    LLVMValueRef source = uniform ? lc_llvm_value(e, args[2]) : lc_llvm_vector(e, args[2]);
    LLVMValueRef fast = uniform ? NULL : lc_llvm_x86_permute(e, halves[0], halves[1], source);
    if (fast)
        return fast;

    LLVMValueRef table = lc_llvm_concat(e, halves, halves[1] ? 2 : 1);
    source = wrap_lane(e, source, lc_llvm_width(table));
    if (uniform)
        return LLVMBuildExtractElement(b, table, source, "");
    LLVMValueRef result = LLVMGetPoison(LLVMTypeOf(halves[0]));
    for (uint32_t i = 0; i < LC_LANES; i++) {
        LLVMValueRef lane = lc_llvm_int(e->i32, i);
        LLVMValueRef picked = LLVMBuildExtractElement(b, table, LLVMBuildExtractElement(b, source, lane, ""), "");
        result = LLVMBuildInsertElement(b, result, picked, lane, "");
    }
    return result;
}

LLVMValueRef lc_llvm_reduce(struct lc_emitter *e, enum lc_op op, LLVMValueRef vector, LLVMValueRef mask)
{
    uint64_t sign = UINT64_C(1) << (LLVMGetIntTypeWidth(LLVMGetElementType(LLVMTypeOf(vector))) - 1);
    const struct {
        const char *name;
        uint64_t identity;
    } reductions[] = {
        [LC_OP_ADD] = {"llvm.vector.reduce.add", 0},
        [LC_OP_MUL] = {"llvm.vector.reduce.mul", 1},
        [LC_OP_MIN] = {"llvm.vector.reduce.smin", sign - 1},
        [LC_OP_MAX] = {"llvm.vector.reduce.smax", sign},
        [LC_OP_UMIN] = {"llvm.vector.reduce.umin", UINT64_MAX},
        [LC_OP_UMAX] = {"llvm.vector.reduce.umax", 0},
        [LC_OP_AND] = {"llvm.vector.reduce.and", UINT64_MAX},
        [LC_OP_OR] = {"llvm.vector.reduce.or", 0},
        [LC_OP_XOR] = {"llvm.vector.reduce.xor", 0},
    };
    if (mask)
        vector = LLVMBuildSelect(e->builder, lc_llvm_to_i1(e, mask), vector,
                                 lc_llvm_int(LLVMTypeOf(vector), reductions[op].identity), "");
    return lc_llvm_intrinsic(e, (struct lc_llvm_intrinsic){reductions[op].name, {LLVMTypeOf(vector)}, {vector}});
}

/* The extremes of the constants that the lanes of `value` add. */
static void pattern_range(lc_value value, int64_t *lowest, int64_t *highest)
{
    *lowest = *highest = value->shape == LC_SHAPE_PATTERN ? value->pattern[0] : 0;
    for (uint32_t lane = 1; value->shape == LC_SHAPE_PATTERN && lane < LC_LANES; lane++) {
        *lowest = LC_MIN(*lowest, (int64_t)value->pattern[lane]);
        *highest = LC_MAX(*highest, (int64_t)value->pattern[lane]);
    }
}

static LLVMValueRef describe_range(struct lc_emitter *e, lc_value value)
{
    int64_t lowest, highest;
    if (value->shape == LC_SHAPE_VARYING)
        return lc_llvm_int(e->i32, INT32_MAX);
    pattern_range(value, &lowest, &highest);
    if (e->instr->op == LC_OP_SPREAD)
        return lc_llvm_int(e->i32, (uint64_t)LC_MIN(highest - lowest, (int64_t)INT32_MAX));
    return LLVMBuildAdd(e->builder, lc_llvm_value(e, value), lc_llvm_int(e->i32, (uint64_t)lowest), "");
}

LLVMValueRef lc_llvm_lanes(struct lc_emitter *e)
{
    lc_value instr = e->instr, x = instr->args[0];
    switch (instr->op) {
    case LC_OP_SHUFFLE:
        if (instr->shape == LC_SHAPE_UNIFORM)
            return lc_llvm_value(e, x);
        return lc_llvm_shuffle(e, lc_llvm_vector(e, x), lc_llvm_vector(e, instr->args[1]), LC_LANES, instr->data);
    case LC_OP_PERMUTE: return permute(e, instr->args);
    case LC_OP_READ_LANE: return read_lane(e, x, wrap_lane(e, lc_llvm_scalar(e, instr->args[1]), LC_LANES));
    case LC_OP_SPREAD:
    case LC_OP_LOWEST: return describe_range(e, x);
    case LC_OP_RARELY: return lc_llvm_value(e, x);
    case LC_OP_READ_FIRST: return lc_llvm_scalar(e, x);
    case LC_OP_FROM_BITS: return lc_llvm_from_bits(e, LLVMBuildTrunc(e->builder, lc_llvm_scalar(e, x), e->i16, ""));
    case LC_OP_BALLOT:
        return LLVMBuildZExt(e->builder, lc_llvm_to_bits(e, lc_llvm_both(e, e->mask, lc_llvm_vector(e, x))), e->i32,
                             "");
    case LC_OP_ANY: return lc_llvm_any(e, lc_llvm_both(e, e->mask, lc_llvm_vector(e, x)));
    default:
        assert(instr->op == LC_OP_REDUCE);
        return lc_llvm_reduce(e, (enum lc_op)instr->imm, lc_llvm_vector(e, x), e->mask);
    }
}
