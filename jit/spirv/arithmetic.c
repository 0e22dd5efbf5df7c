/* Arithmetic, logic, bit operations and comparisons: all that works on each component by itself. */
#include "jit/spirv/families.h"

#include <math.h>

static lc_value signed_modulo(struct lc_builder *b, lc_value x, lc_value y)
{
    lc_value rest = lc_rem(b, x, y);
    lc_value has_wrong_sign = lc_and(b, lc_ne_imm(b, rest, 0), lc_lt_imm(b, lc_xor(b, rest, y), 0));
    return lc_select(b, has_wrong_sign, lc_add(b, rest, y), rest);
}

static lc_value float_remainder(struct lc_builder *b, lc_value x, lc_value y)
{
    return lc_sub(b, x, lc_mul(b, y, lc_trunc(b, lc_div(b, x, y))));
}

static lc_value float_modulo(struct lc_builder *b, lc_value x, lc_value y)
{
    return lc_sub(b, x, lc_mul(b, y, lc_floor(b, lc_div(b, x, y))));
}

static lc_value less_or_greater(struct lc_builder *b, lc_value x, lc_value y)
{
    return lc_or(b, lc_lt(b, x, y), lc_gt(b, x, y));
}

static lc_value is_nan(struct lc_builder *b, lc_value x)
{
    return lc_ne(b, x, x);
}

static lc_value is_infinite(struct lc_builder *b, lc_value x)
{
    return lc_eq_imm(b, lc_abs(b, x), INFINITY);
}

lc_value spirv_min_max_number(struct lc_builder *b, enum lc_op op, lc_value x, lc_value y)
{
    return lc_select(b, is_nan(b, y), lc_flush(b, x), lc_binary(b, op, x, y));
}

enum {
    SWAPPED = 1 << 0,   /* the operands */
    NEGATED = 1 << 1,   /* the result */
    ANY_WIDTH = 1 << 2, /* of the second operand */
    UNFUSED = 1 << 3,
};

static const struct operation {
    enum spirv_class operands;
    lc_value (*binary)(struct lc_builder *b, lc_value x, lc_value y);
    uint32_t flags;
    lc_value (*unary)(struct lc_builder *b, lc_value x);
} operations[] = {
    [SpvOpSNegate] = {SPIRV_INT, .unary = lc_neg},
    [SpvOpFNegate] = {SPIRV_FLOAT, .unary = lc_neg},
    [SpvOpIAdd] = {SPIRV_INT, lc_add},
    [SpvOpFAdd] = {SPIRV_FLOAT, lc_add},
    [SpvOpISub] = {SPIRV_INT, lc_sub},
    [SpvOpFSub] = {SPIRV_FLOAT, lc_sub},
    [SpvOpIMul] = {SPIRV_INT, lc_mul},
    [SpvOpFMul] = {SPIRV_FLOAT, lc_mul},
    [SpvOpUDiv] = {SPIRV_INT, lc_udiv},
    [SpvOpSDiv] = {SPIRV_INT, lc_div},
    [SpvOpFDiv] = {SPIRV_FLOAT, lc_div},
    [SpvOpUMod] = {SPIRV_INT, lc_urem},
    [SpvOpSRem] = {SPIRV_INT, lc_rem},
    [SpvOpSMod] = {SPIRV_INT, signed_modulo},
    [SpvOpFRem] = {SPIRV_FLOAT, float_remainder, UNFUSED},
    [SpvOpFMod] = {SPIRV_FLOAT, float_modulo, UNFUSED},
    [SpvOpIsNan] = {SPIRV_FLOAT, .unary = is_nan},
    [SpvOpIsInf] = {SPIRV_FLOAT, .unary = is_infinite},
    [SpvOpLogicalEqual] = {SPIRV_BOOL, lc_xor, NEGATED},
    [SpvOpLogicalNotEqual] = {SPIRV_BOOL, lc_xor},
    [SpvOpLogicalOr] = {SPIRV_BOOL, lc_or},
    [SpvOpLogicalAnd] = {SPIRV_BOOL, lc_and},
    [SpvOpLogicalNot] = {SPIRV_BOOL, .unary = lc_not},
    [SpvOpIEqual] = {SPIRV_INT, lc_eq},
    [SpvOpINotEqual] = {SPIRV_INT, lc_ne},
    [SpvOpUGreaterThan] = {SPIRV_INT, lc_ult, SWAPPED},
    [SpvOpSGreaterThan] = {SPIRV_INT, lc_gt},
    [SpvOpUGreaterThanEqual] = {SPIRV_INT, lc_ule, SWAPPED},
    [SpvOpSGreaterThanEqual] = {SPIRV_INT, lc_ge},
    [SpvOpULessThan] = {SPIRV_INT, lc_ult},
    [SpvOpSLessThan] = {SPIRV_INT, lc_lt},
    [SpvOpULessThanEqual] = {SPIRV_INT, lc_ule},
    [SpvOpSLessThanEqual] = {SPIRV_INT, lc_le},
    [SpvOpFOrdEqual] = {SPIRV_FLOAT, lc_eq},
    [SpvOpFUnordEqual] = {SPIRV_FLOAT, less_or_greater, NEGATED},
    [SpvOpFOrdNotEqual] = {SPIRV_FLOAT, less_or_greater},
    [SpvOpFUnordNotEqual] = {SPIRV_FLOAT, lc_ne},
    [SpvOpFOrdLessThan] = {SPIRV_FLOAT, lc_lt},
    [SpvOpFUnordLessThan] = {SPIRV_FLOAT, lc_ge, NEGATED},
    [SpvOpFOrdGreaterThan] = {SPIRV_FLOAT, lc_gt},
    [SpvOpFUnordGreaterThan] = {SPIRV_FLOAT, lc_le, NEGATED},
    [SpvOpFOrdLessThanEqual] = {SPIRV_FLOAT, lc_le},
    [SpvOpFUnordLessThanEqual] = {SPIRV_FLOAT, lc_gt, NEGATED},
    [SpvOpFOrdGreaterThanEqual] = {SPIRV_FLOAT, lc_ge},
    [SpvOpFUnordGreaterThanEqual] = {SPIRV_FLOAT, lc_lt, NEGATED},
    [SpvOpShiftRightLogical] = {SPIRV_INT, lc_ushr, ANY_WIDTH},
    [SpvOpShiftRightArithmetic] = {SPIRV_INT, lc_shr, ANY_WIDTH},
    [SpvOpShiftLeftLogical] = {SPIRV_INT, lc_shl, ANY_WIDTH},
    [SpvOpBitwiseOr] = {SPIRV_INT, lc_or},
    [SpvOpBitwiseXor] = {SPIRV_INT, lc_xor},
    [SpvOpBitwiseAnd] = {SPIRV_INT, lc_and},
    [SpvOpNot] = {SPIRV_INT, .unary = lc_not},
    [SpvOpBitReverse] = {SPIRV_INT, .unary = lc_bit_reverse},
};

static void read_unary(struct spirv_reader *r, const struct operation *operation)
{
    struct spirv_vector x = spirv_vector(r, 0, operation->operands);
    SPIRV_EACH (i, x)
        x.at[i] = operation->unary(r->b, x.at[i]);
    spirv_define_vector(r, &x);
}

static void read_binary(struct spirv_reader *r, const struct operation *operation)
{
    struct lc_builder *b = r->b;
    uint32_t flags = operation->flags;
    struct spirv_vector x = spirv_vector(r, 0, operation->operands);
    struct spirv_vector y =
        flags & ANY_WIDTH ? spirv_sized_vector(r, 1, SPIRV_INT, x.count) : spirv_vector_like(r, 1, &x);
    if (flags & UNFUSED)
        lc_allow_contraction(b, false);
    SPIRV_EACH (i, x) {
        lc_value other = flags & ANY_WIDTH ? lc_uconvert(b, x.type, y.at[i]) : y.at[i];
        lc_value result = flags & SWAPPED ? operation->binary(b, other, x.at[i]) : operation->binary(b, x.at[i], other);
        x.at[i] = flags & NEGATED ? lc_not(b, result) : result;
    }
    spirv_define_vector(r, &x);
}

/* The result is the low half, and the carry, the borrow or the high half. */
static void read_extended(struct spirv_reader *r)
{
    struct lc_builder *b = r->b;
    SpvOp opcode = r->at->opcode;
    struct spirv_vector x = spirv_vector(r, 0, SPIRV_INT), y = spirv_vector_like(r, 1, &x), low = x, high = x;
    lc_value one = lc_const(b, x.type, 1), zero = lc_const(b, x.type, 0);
    SPIRV_EACH (i, x) {
        if (opcode == SpvOpIAddCarry) {
            low.at[i] = lc_add(b, x.at[i], y.at[i]);
            high.at[i] = lc_select(b, lc_ult(b, low.at[i], x.at[i]), one, zero);
        } else if (opcode == SpvOpISubBorrow) {
            low.at[i] = lc_sub(b, x.at[i], y.at[i]);
            high.at[i] = lc_select(b, lc_ult(b, x.at[i], y.at[i]), one, zero);
        } else {
            low.at[i] = lc_mul(b, x.at[i], y.at[i]);
            high.at[i] = (opcode == SpvOpUMulExtended ? lc_umul_high : lc_mul_high)(b, x.at[i], y.at[i]);
        }
    }
    spirv_define_pair(r, &low, &high);
}

static void read_bit_field(struct spirv_reader *r)
{
    struct lc_builder *b = r->b;
    bool inserts = r->at->opcode == SpvOpBitFieldInsert;
    struct spirv_vector x = spirv_vector(r, 0, SPIRV_INT), inserted = inserts ? spirv_vector_like(r, 1, &x) : x;
    lc_value offset = lc_uconvert(b, x.type, spirv_scalar(r, 1 + inserts, SPIRV_INT));
    lc_value count = lc_uconvert(b, x.type, spirv_scalar(r, 2 + inserts, SPIRV_INT));

    /* Shifts wrap, so a field of no bits is a case of its own. */
    lc_value zero = lc_const(b, x.type, 0), is_empty = lc_eq(b, count, zero), other_bits = lc_neg(b, count);
    lc_value mask = lc_select(b, is_empty, zero, lc_ushr(b, lc_not(b, zero), other_bits));
    SPIRV_EACH (i, x) {
        if (inserts) {
            lc_value kept = lc_and(b, x.at[i], lc_not(b, lc_shl(b, mask, offset)));
            x.at[i] = lc_or(b, kept, lc_shl(b, lc_and(b, inserted.at[i], mask), offset));
            continue;
        }
        x.at[i] = lc_and(b, lc_ushr(b, x.at[i], offset), mask);
        if (r->at->opcode == SpvOpBitFieldSExtract)
            x.at[i] = lc_shr(b, lc_shl(b, x.at[i], other_bits), other_bits);
    }
    spirv_define_vector(r, &x);
}

static void read_bit_count(struct spirv_reader *r)
{
    struct spirv_vector x = spirv_vector(r, 0, SPIRV_INT);
    SPIRV_EACH (i, x)
        x.at[i] = lc_uconvert(r->b, spirv_result_vector(r, SPIRV_INT).type, lc_popcount(r->b, x.at[i]));
    spirv_define_vector(r, &x);
}

static void read_any_or_all(struct spirv_reader *r, enum lc_op op)
{
    struct spirv_vector x = spirv_vector(r, 0, SPIRV_BOOL);
    for (uint32_t i = 1; i < x.count; i++)
        x.at[0] = lc_binary(r->b, op, x.at[0], x.at[i]);
    spirv_define_scalar(r, x.at[0]);
}

bool spirv_read_arithmetic(struct spirv_reader *r)
{
    SpvOp opcode = r->at->opcode;
    if (opcode < LC_COUNT(operations) && operations[opcode].operands) {
        (operations[opcode].unary ? read_unary : read_binary)(r, &operations[opcode]);
        return true;
    }
    switch (opcode) {
    case SpvOpIAddCarry:
    case SpvOpISubBorrow:
    case SpvOpUMulExtended:
    case SpvOpSMulExtended: read_extended(r); return true;
    case SpvOpBitFieldInsert:
    case SpvOpBitFieldSExtract:
    case SpvOpBitFieldUExtract: read_bit_field(r); return true;
    case SpvOpBitCount: read_bit_count(r); return true;
    case SpvOpAny: read_any_or_all(r, LC_OP_OR); return true;
    case SpvOpAll: read_any_or_all(r, LC_OP_AND); return true;
    default: return false;
    }
}
