/* Operations within a lane. What LLVM leaves undefined is defined here. */
#include "jit/backend/llvm/emitter.h"

#include <math.h>

/* Operations that are one LLVM instruction, or one intrinsic, for integers and for floats. */
static const struct {
    LLVMOpcode integer, real;
    const char *integer_intrinsic, *real_intrinsic;
} direct[LC_OP_COUNT] = {
    [LC_OP_ADD] = {LLVMAdd, LLVMFAdd},
    [LC_OP_SUB] = {LLVMSub, LLVMFSub},
    [LC_OP_MUL] = {LLVMMul, LLVMFMul},
    [LC_OP_DIV] = {LLVMSDiv, LLVMFDiv},
    [LC_OP_UDIV] = {LLVMUDiv},
    [LC_OP_REM] = {LLVMSRem},
    [LC_OP_UREM] = {LLVMURem},
    [LC_OP_AND] = {LLVMAnd},
    [LC_OP_OR] = {LLVMOr},
    [LC_OP_XOR] = {LLVMXor},
    [LC_OP_SHL] = {LLVMShl},
    [LC_OP_SHR] = {LLVMAShr},
    [LC_OP_USHR] = {LLVMLShr},
    [LC_OP_UADD_SAT] = {.integer_intrinsic = "llvm.uadd.sat"},
    [LC_OP_USUB_SAT] = {.integer_intrinsic = "llvm.usub.sat"},
    [LC_OP_MIN] = {.integer_intrinsic = "llvm.smin"},
    [LC_OP_MAX] = {.integer_intrinsic = "llvm.smax"},
    [LC_OP_UMIN] = {.integer_intrinsic = "llvm.umin"},
    [LC_OP_UMAX] = {.integer_intrinsic = "llvm.umax"},
    [LC_OP_FMA] = {.real_intrinsic = "llvm.fma"},
    [LC_OP_ABS] = {.integer_intrinsic = "llvm.abs", .real_intrinsic = "llvm.fabs"},
    [LC_OP_SQRT] = {.real_intrinsic = "llvm.sqrt"},
    [LC_OP_FLOOR] = {.real_intrinsic = "llvm.floor"},
    [LC_OP_CEIL] = {.real_intrinsic = "llvm.ceil"},
    [LC_OP_TRUNC] = {.real_intrinsic = "llvm.trunc"},
    [LC_OP_ROUND_EVEN] = {.real_intrinsic = "llvm.roundeven"},
    [LC_OP_POPCOUNT] = {.integer_intrinsic = "llvm.ctpop"},
    [LC_OP_LEADING_ZEROS] = {.integer_intrinsic = "llvm.ctlz"},
    [LC_OP_TRAILING_ZEROS] = {.integer_intrinsic = "llvm.cttz"},
    [LC_OP_BIT_REVERSE] = {.integer_intrinsic = "llvm.bitreverse"},
};

static const struct {
    LLVMIntPredicate integer;
    LLVMRealPredicate real;
} predicates[] = {
    [LC_OP_EQ] = {LLVMIntEQ, LLVMRealOEQ},
    [LC_OP_NE] = {LLVMIntNE, LLVMRealUNE},
    [LC_OP_LT] = {LLVMIntSLT, LLVMRealOLT},
    [LC_OP_LE] = {LLVMIntSLE, LLVMRealOLE},
    [LC_OP_ULT] = {LLVMIntULT},
    [LC_OP_ULE] = {LLVMIntULE},
};

static LLVMTypeRef element_type(LLVMValueRef value)
{
    LLVMTypeRef type = LLVMTypeOf(value);
    return LLVMGetTypeKind(type) == LLVMVectorTypeKind ? LLVMGetElementType(type) : type;
}

static bool is_integer(LLVMValueRef value)
{
    return LLVMGetTypeKind(element_type(value)) == LLVMIntegerTypeKind;
}

/* Integers of `bits`, as many as `model` has elements. */
static LLVMTypeRef ints_like(struct lc_emitter *e, uint32_t bits, LLVMValueRef model)
{
    return lc_llvm_shaped_like(LLVMIntTypeInContext(e->context, bits), LLVMTypeOf(model));
}

/* The intrinsics for abs and zero counts end in a flag that makes an edge case poison; it stays off. */
static LLVMValueRef emit_direct(struct lc_emitter *e, enum lc_op op, LLVMValueRef x, LLVMValueRef y, LLVMValueRef z)
{
    LLVMOpcode opcode = is_integer(x) ? direct[op].integer : direct[op].real;
    if (opcode)
        return LLVMBuildBinOp(e->builder, opcode, x, y, "");
    return lc_llvm_intrinsic(e, (struct lc_llvm_intrinsic){
                                    .name = is_integer(x) ? direct[op].integer_intrinsic : direct[op].real_intrinsic,
                                    .overloads = {LLVMTypeOf(x)},
                                    .args = {x, y ? y : LLVMConstNull(e->i1), z},
                                });
}

static LLVMValueRef flush_denormal(struct lc_emitter *e, LLVMValueRef x)
{
    LLVMBuilderRef b = e->builder;
    bool is_double = LLVMGetTypeKind(element_type(x)) == LLVMDoubleTypeKind;
    LLVMTypeRef type = ints_like(e, is_double ? 64 : 32, x);
    LLVMValueRef bits = LLVMBuildBitCast(b, x, type, "");
    LLVMValueRef exponent = lc_llvm_int(type, is_double ? UINT64_C(0x7ff) << 52 : 0xffU << 23);
    LLVMValueRef sign = LLVMBuildAnd(b, bits, lc_llvm_int(type, UINT64_C(1) << (is_double ? 63 : 31)), "");
    LLVMValueRef is_tiny = LLVMBuildIsNull(b, LLVMBuildAnd(b, bits, exponent, ""), "");
    return LLVMBuildBitCast(b, LLVMBuildSelect(b, is_tiny, sign, bits, ""), LLVMTypeOf(x), "");
}

LLVMValueRef lc_llvm_binary(struct lc_emitter *e, enum lc_op op, LLVMValueRef x, LLVMValueRef y)
{
    if (is_integer(x) || (op != LC_OP_MIN && op != LC_OP_MAX))
        return emit_direct(e, op, x, y, NULL);
    LLVMValueRef pick_x = LLVMBuildFCmp(e->builder, op == LC_OP_MIN ? LLVMRealOLT : LLVMRealOGT, x, y, "");
    LLVMValueRef picked = LLVMBuildSelect(e->builder, pick_x, x, y, "");
    /* On x86 this becomes one instruction, which flushes its result if the mode does. */
    return e->cpu->level == LC_CPU_NEON && !(e->instr->float_mode & LC_FLOAT_PRESERVE) ? flush_denormal(e, picked)
                                                                                       : picked;
}

/* CPUs divide integers one at a time, but doubles a vector at a time, and those are exact for 32 bits. */
static LLVMValueRef divide_as_doubles(struct lc_emitter *e, bool is_signed, LLVMValueRef x, LLVMValueRef y)
{
    LLVMBuilderRef b = e->builder;
    LLVMTypeRef doubles = lc_llvm_shaped_like(LLVMDoubleTypeInContext(e->context), LLVMTypeOf(x));
    LLVMOpcode widen = is_signed ? LLVMSIToFP : LLVMUIToFP;
    LLVMValueRef quotient =
        LLVMBuildFDiv(b, LLVMBuildCast(b, widen, x, doubles, ""), LLVMBuildCast(b, widen, y, doubles, ""), "");
    return LLVMBuildCast(b, is_signed ? LLVMFPToSI : LLVMFPToUI, quotient, LLVMTypeOf(x), "");
}

static LLVMValueRef divide(struct lc_emitter *e, enum lc_op op, LLVMValueRef x, LLVMValueRef y)
{
    LLVMBuilderRef b = e->builder;
    LLVMTypeRef type = LLVMTypeOf(x);
    uint32_t bits = LLVMGetIntTypeWidth(element_type(x));
    bool is_signed = op == LC_OP_DIV || op == LC_OP_REM;

    /* Dividing by 1 instead gives the defined result in both cases. */
    LLVMValueRef traps = LLVMBuildIsNull(b, y, "");
    LLVMValueRef by_minus_one = LLVMBuildICmp(b, LLVMIntEQ, y, LLVMConstAllOnes(type), "");
    if (is_signed && !LLVMIsNull(by_minus_one)) {
        LLVMValueRef is_minimum = LLVMBuildICmp(b, LLVMIntEQ, x, lc_llvm_int(type, UINT64_C(1) << (bits - 1)), "");
        traps = LLVMBuildOr(b, traps, LLVMBuildAnd(b, is_minimum, by_minus_one, ""), "");
    }
    y = LLVMBuildSelect(b, traps, lc_llvm_int(type, 1), y, "");

    if (lc_llvm_width(x) == 1 || bits > 32 || LLVMIsConstant(y))
        return emit_direct(e, op, x, y, NULL);
    LLVMValueRef quotient = divide_as_doubles(e, is_signed, x, y);
    return op == LC_OP_DIV || op == LC_OP_UDIV ? quotient : LLVMBuildSub(b, x, LLVMBuildMul(b, quotient, y, ""), "");
}

static LLVMValueRef wide_product(struct lc_emitter *e, bool is_signed, LLVMValueRef x, LLVMValueRef y)
{
    LLVMTypeRef wide = ints_like(e, 2 * LLVMGetIntTypeWidth(element_type(x)), x);
    return LLVMBuildMul(e->builder, LLVMBuildIntCast2(e->builder, x, wide, is_signed, ""),
                        LLVMBuildIntCast2(e->builder, y, wide, is_signed, ""), "");
}

static LLVMValueRef multiply_high(struct lc_emitter *e, enum lc_op op, LLVMValueRef x, LLVMValueRef y)
{
    LLVMValueRef product = wide_product(e, op != LC_OP_UMUL_HIGH, x, y);
    uint32_t shift = LLVMGetIntTypeWidth(element_type(x));
    if (op == LC_OP_MUL_Q15) {
        product = LLVMBuildAdd(e->builder, product, lc_llvm_int(LLVMTypeOf(product), 0x4000), "");
        shift = 15;
    }
    product = LLVMBuildLShr(e->builder, product, lc_llvm_int(LLVMTypeOf(product), shift), "");
    return LLVMBuildTrunc(e->builder, product, LLVMTypeOf(x), "");
}

static LLVMValueRef dot_pairs(struct lc_emitter *e, LLVMValueRef x, LLVMValueRef y)
{
    LLVMValueRef products = wide_product(e, true, x, y);
    uint32_t count = lc_llvm_width(x) / 2;
    int32_t even[LC_LANES], odd[LC_LANES];
    for (int32_t i = 0; i < LC_LANES; i++) {
        even[i] = 2 * i;
        odd[i] = 2 * i + 1;
    }
    return LLVMBuildAdd(e->builder, lc_llvm_shuffle(e, products, NULL, count, even),
                        lc_llvm_shuffle(e, products, NULL, count, odd), "");
}

static LLVMValueRef to_i32_or_minimum(struct lc_emitter *e, enum lc_op op, LLVMValueRef x)
{
    LLVMBuilderRef b = e->builder;
    if (op == LC_OP_ROUND_TO_I32)
        x = emit_direct(e, LC_OP_ROUND_EVEN, x, NULL, NULL);
    LLVMValueRef fits = LLVMBuildFCmp(b, LLVMRealOLT, emit_direct(e, LC_OP_ABS, x, NULL, NULL),
                                      LLVMConstReal(LLVMTypeOf(x), 0x1p31), "");
    x = LLVMBuildSelect(b, fits, x, LLVMConstReal(LLVMTypeOf(x), -0x1p31), "");
    return LLVMBuildFPToSI(b, x, ints_like(e, 32, x), "");
}

static LLVMValueRef saturate_to_integer(struct lc_emitter *e, bool is_signed, LLVMValueRef x, uint32_t bits)
{
    LLVMBuilderRef b = e->builder;
    LLVMTypeRef real = LLVMTypeOf(x), integer = ints_like(e, bits, x);
    double limit = ldexp(1, (int)bits - is_signed);
    LLVMValueRef too_large = LLVMBuildFCmp(b, LLVMRealOGE, x, LLVMConstReal(real, limit), "");
    LLVMValueRef convertible = LLVMBuildFCmp(b, LLVMRealOLT, x, LLVMConstReal(real, limit), "");
    x = lc_llvm_binary(e, LC_OP_MAX, x, LLVMConstReal(real, is_signed ? -limit : 0));
    x = LLVMBuildSelect(b, convertible, x, LLVMConstNull(real), "");
    x = LLVMBuildCast(b, is_signed ? LLVMFPToSI : LLVMFPToUI, x, integer, "");
    return LLVMBuildSelect(b, too_large, lc_llvm_int(integer, lc_low_bits(bits - is_signed)), x, "");
}

static LLVMValueRef convert(struct lc_emitter *e, LLVMValueRef x)
{
    LLVMBuilderRef b = e->builder;
    enum lc_type from = e->instr->args[0]->type, to = e->instr->type;
    bool is_signed = e->instr->op == LC_OP_CONVERT;
    LLVMTypeRef type = lc_llvm_shaped_like(lc_llvm_type(e, to, false), LLVMTypeOf(x));
    LLVMTypeRef half = lc_llvm_shaped_like(LLVMHalfTypeInContext(e->context), LLVMTypeOf(x));
    if (from == LC_F16)
        return LLVMBuildFPExt(b, LLVMBuildBitCast(b, x, half, ""), type, "");
    if (to == LC_F16)
        return LLVMBuildFPTrunc(b, x, half, "");
    if (lc_type_is_float(from))
        return lc_type_is_float(to) ? LLVMBuildFPCast(b, x, type, "")
                                    : saturate_to_integer(e, is_signed, x, lc_type_bits(to));
    return lc_type_is_float(to) ? LLVMBuildCast(b, is_signed ? LLVMSIToFP : LLVMUIToFP, x, type, "")
                                : LLVMBuildIntCast2(b, x, type, is_signed, "");
}

/* `x` as a vector of the parts of type `part`. */
static LLVMValueRef as_parts(struct lc_emitter *e, LLVMValueRef x, enum lc_type part)
{
    uint32_t count = lc_llvm_width(x) * 32 / lc_type_bits(part);
    return LLVMBuildBitCast(e->builder, x, LLVMVectorType(lc_llvm_type(e, part, false), count), "");
}

static LLVMValueRef shuffle_bytes(struct lc_emitter *e, LLVMValueRef x)
{
    const int8_t *pattern = e->instr->data;
    LLVMValueRef bytes = as_parts(e, x, LC_I8);
    int32_t count = (int32_t)lc_llvm_width(bytes), sources[4 * LC_LANES];
    for (int32_t i = 0; i < count; i++)
        sources[i] = pattern[i % 4] < 0 ? count + i : i / 4 * 4 + pattern[i % 4];
    return lc_llvm_shuffle(e, bytes, LLVMConstNull(LLVMTypeOf(bytes)), (uint32_t)count, sources);
}

static LLVMValueRef compare(struct lc_emitter *e, enum lc_op op, LLVMValueRef x, LLVMValueRef y)
{
    /* A choice between the floats that were compared must keep their bits. LLVM would make a minimum or a maximum of
     * it, which flushes denormals, unless it cannot see that they are the same. */
    if (!is_integer(x) && (op == LC_OP_LT || op == LC_OP_LE)) {
        LLVMValueRef *hidden = LLVMIsConstant(x) ? &y : &x;
        *hidden = lc_llvm_intrinsic(e, (struct lc_llvm_intrinsic){"llvm.arithmetic.fence", {LLVMTypeOf(x)}, {*hidden}});
    }
    return lc_llvm_from_i1(e, is_integer(x) ? LLVMBuildICmp(e->builder, predicates[op].integer, x, y, "")
                                            : LLVMBuildFCmp(e->builder, predicates[op].real, x, y, ""));
}

static LLVMValueRef compute(struct lc_emitter *e, enum lc_op op, LLVMValueRef x, LLVMValueRef y, LLVMValueRef z)
{
    LLVMValueRef fast = lc_llvm_x86(e, op, x, y);
    if (fast)
        return fast;
    switch (op) {
    case LC_OP_DIV:
    case LC_OP_UDIV:
    case LC_OP_REM:
    case LC_OP_UREM: return is_integer(x) ? divide(e, op, x, y) : emit_direct(e, op, x, y, NULL);
    case LC_OP_MUL_HIGH:
    case LC_OP_UMUL_HIGH:
    case LC_OP_MUL_Q15: return multiply_high(e, op, x, y);
    case LC_OP_DOT_PAIRS: return dot_pairs(e, x, y);
    case LC_OP_MIN:
    case LC_OP_MAX: return lc_llvm_binary(e, op, x, y);
    case LC_OP_SHL:
    case LC_OP_SHR:
    case LC_OP_USHR: {
        LLVMValueRef modulus = lc_llvm_int(LLVMTypeOf(y), LLVMGetIntTypeWidth(element_type(y)) - 1);
        return emit_direct(e, op, x, LLVMBuildAnd(e->builder, y, modulus, ""), NULL);
    }
    case LC_OP_NEG: return is_integer(x) ? LLVMBuildNeg(e->builder, x, "") : LLVMBuildFNeg(e->builder, x, "");
    case LC_OP_EQ:
    case LC_OP_NE:
    case LC_OP_LT:
    case LC_OP_LE:
    case LC_OP_ULT:
    case LC_OP_ULE: return compare(e, op, x, y);
    case LC_OP_CONVERT:
    case LC_OP_UCONVERT: return convert(e, x);
    case LC_OP_TRUNC_TO_I32:
    case LC_OP_ROUND_TO_I32: return to_i32_or_minimum(e, op, x);
    case LC_OP_BITCAST: return x;
    case LC_OP_SHUFFLE_BYTES: return shuffle_bytes(e, x);
    default: return emit_direct(e, op, x, y, z);
    }
}

LLVMValueRef lc_llvm_arithmetic(struct lc_emitter *e)
{
    lc_value instr = e->instr;
    bool vector = instr->shape == LC_SHAPE_VARYING;
    LLVMValueRef args[3] = {NULL};
    for (uint32_t i = 0; i < instr->arg_count; i++) {
        lc_value arg = instr->args[i];
        args[i] = vector ? lc_llvm_vector(e, arg) : lc_llvm_value(e, arg);
        if (lc_type_is_packed(arg->type) && !(lc_op_traits(instr->op) & LC_ON_BITS))
            args[i] = as_parts(e, args[i], lc_part_type(arg->type));
    }
    if (instr->op == LC_OP_SELECT)
        return LLVMBuildSelect(e->builder, lc_llvm_to_i1(e, args[0]), args[1], args[2], "");
    const struct lc_emitted *emitted = &e->values[instr->index];
    if (emitted->pins_operand)
        args[0] = lc_llvm_pin(e, args[0], instr->args[0]->type);
    LLVMValueRef result = LLVMBuildBitCast(e->builder, compute(e, instr->op, args[0], args[1], args[2]),
                                           lc_llvm_type(e, instr->type, vector), "");
    return emitted->pins_result ? lc_llvm_pin(e, result, instr->type) : result;
}
