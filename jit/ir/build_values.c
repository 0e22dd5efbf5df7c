/* The builder's arithmetic, conversions and operations across lanes. */
#include "jit/ir/build.h"

static lc_value widen(struct lc_builder *b, lc_value half)
{
    return lc_convert(b, LC_F32, half);
}

/* The result of an operation on widened halves. */
static lc_value narrow(struct lc_builder *b, lc_value result)
{
    return result->type == LC_F32 ? lc_convert(b, LC_F16, result) : result;
}

static enum lc_type result_type(enum lc_op op, lc_value x)
{
    uint32_t result = lc_op_row(op)->result;
    return result == LC_T ? x->type : (enum lc_type)result;
}

lc_value lc_unary(struct lc_builder *b, enum lc_op op, lc_value x)
{
    if (x->type == LC_F16)
        return narrow(b, lc_unary(b, op, widen(b, x)));
    return lc_build(b, &(struct lc_instr){.op = op, .type = result_type(op, x), LC_ARGS(x)});
}

lc_value lc_binary(struct lc_builder *b, enum lc_op op, lc_value x, lc_value y)
{
    assert(x->type == y->type);
    if (x->type == LC_F16)
        return narrow(b, lc_binary(b, op, widen(b, x), widen(b, y)));
    uint32_t flags = b->contract && x->type == LC_F32 && lc_op_traits(op) & LC_FUSABLE ? LC_INSTR_CONTRACT : 0;
    return lc_build(b, &(struct lc_instr){.op = op, .type = result_type(op, x), .flags = flags, LC_ARGS(x, y)});
}

lc_value lc_not(struct lc_builder *b, lc_value x)
{
    return lc_xor(b, x, lc_const(b, x->type, UINT64_MAX));
}

lc_value lc_fma(struct lc_builder *b, lc_value x, lc_value y, lc_value addend)
{
    assert(x->type == y->type && x->type == addend->type);
    if (x->type == LC_F16)
        return narrow(b, lc_fma(b, widen(b, x), widen(b, y), widen(b, addend)));
    if (x->type != LC_F32)
        return lc_add(b, lc_mul(b, x, y), addend);
    return lc_build(b, &(struct lc_instr){.op = LC_OP_FMA, .type = LC_F32, LC_ARGS(x, y, addend)});
}

lc_value lc_select(struct lc_builder *b, lc_value condition, lc_value if_true, lc_value if_false)
{
    assert(condition->type == LC_BOOL && if_true->type == if_false->type);
    return lc_build(
        b, &(struct lc_instr){.op = LC_OP_SELECT, .type = if_true->type, LC_ARGS(condition, if_true, if_false)});
}

/* Rounds an inexact result to its odd neighbour, after which a second, coarser rounding is still correct. */
static lc_value narrow_to_odd(struct lc_builder *b, lc_value x)
{
    lc_value nearest = lc_convert(b, LC_F32, x);
    lc_value magnitude = lc_abs(b, x), rounded = lc_abs(b, lc_convert(b, LC_F64, nearest));
    lc_value bits = lc_bitcast(b, LC_I32, nearest);
    bits = lc_select(b, lc_gt(b, rounded, magnitude), lc_sub_imm(b, bits, 1), bits);
    return lc_bitcast(b, LC_F32, lc_select(b, lc_ne(b, rounded, magnitude), lc_or_imm(b, bits, 1), bits));
}

static lc_value convert(struct lc_builder *b, enum lc_op op, enum lc_type type, lc_value x)
{
    assert(type != LC_BOOL && x->type != LC_BOOL && !lc_type_is_packed(type) && !lc_type_is_packed(x->type));
    if (type == x->type)
        return x;
    /* Halves convert to and from LC_F32 only. */
    if (type == LC_F16 && x->type == LC_F64)
        x = narrow_to_odd(b, x);
    else if ((type == LC_F16) != (x->type == LC_F16) && type != LC_F32)
        x = convert(b, op, LC_F32, x);
    if (lc_type_is_float(type) && lc_type_is_float(x->type))
        op = LC_OP_CONVERT;
    return lc_build(b, &(struct lc_instr){.op = op, .type = type, LC_ARGS(x)});
}

lc_value lc_convert(struct lc_builder *b, enum lc_type type, lc_value x)
{
    return convert(b, LC_OP_CONVERT, type, x);
}

lc_value lc_uconvert(struct lc_builder *b, enum lc_type type, lc_value x)
{
    return convert(b, LC_OP_UCONVERT, type, x);
}

lc_value lc_bitcast(struct lc_builder *b, enum lc_type type, lc_value x)
{
    assert(lc_type_bits(type) == lc_type_bits(x->type));
    return lc_build(b, &(struct lc_instr){.op = LC_OP_BITCAST, .type = type, LC_ARGS(x)});
}

lc_value lc_shuffle_bytes(struct lc_builder *b, lc_value x, const int8_t sources[4])
{
    assert(lc_type_bits(x->type) == 32);
    return lc_build(
        b, &(struct lc_instr){.op = LC_OP_SHUFFLE_BYTES, .type = x->type, .data = sources, .imm = 4, LC_ARGS(x)});
}

lc_value lc_shuffle(struct lc_builder *b, lc_value x, lc_value y, const int32_t sources[LC_LANES])
{
    assert(!y || y->type == x->type);
    return lc_build(b, &(struct lc_instr){.op = LC_OP_SHUFFLE,
                                          .type = x->type,
                                          .data = sources,
                                          .imm = LC_LANES * sizeof *sources,
                                          LC_ARGS(x, y ? y : x)});
}

/* Word `which` of the bits of `x`, which may be NULL. */
static lc_value word_of(struct lc_builder *b, lc_value x, uint32_t which)
{
    if (!x)
        return NULL;
    if (x->type == LC_BOOL)
        return lc_select(b, x, lc_i32(b, 1), lc_i32(b, 0));
    lc_value bits = lc_bitcast(b, lc_int_type(lc_type_bits(x->type)), x);
    return lc_uconvert(b, LC_I32, lc_ushr_imm(b, bits, 32 * which));
}

lc_value lc_permute(struct lc_builder *b, lc_value x, lc_value y, lc_value source)
{
    assert(source->type == LC_I32 && (!y || y->type == x->type));
    lc_value words[2];
    uint32_t bits = lc_type_bits(x->type);
    for (uint32_t i = 0; i < (bits == 64 ? 2 : 1); i++)
        words[i] =
            lc_build(b, &(struct lc_instr){
                            .op = LC_OP_PERMUTE, .type = LC_I32, LC_ARGS(word_of(b, x, i), word_of(b, y, i), source)});
    if (x->type == LC_BOOL)
        return lc_ne_imm(b, words[0], 0);
    lc_value whole = lc_uconvert(b, lc_int_type(bits), words[0]);
    if (bits == 64)
        whole = lc_or(b, whole, lc_shl_imm(b, lc_uconvert(b, LC_I64, words[1]), 32));
    return lc_bitcast(b, x->type, whole);
}

lc_value lc_read_lane(struct lc_builder *b, lc_value x, lc_value lane)
{
    assert(lane->type == LC_I32);
    return lc_build(b, &(struct lc_instr){.op = LC_OP_READ_LANE, .type = x->type, LC_ARGS(x, lane)});
}

lc_value lc_read_first(struct lc_builder *b, lc_value x)
{
    return lc_build(b, &(struct lc_instr){.op = LC_OP_READ_FIRST, .type = x->type, LC_ARGS(x)});
}

lc_value lc_ballot(struct lc_builder *b, lc_value condition)
{
    assert(condition->type == LC_BOOL);
    return lc_build(b, &(struct lc_instr){.op = LC_OP_BALLOT, .type = LC_I32, LC_ARGS(condition)});
}

lc_value lc_any(struct lc_builder *b, lc_value condition)
{
    assert(condition->type == LC_BOOL);
    return lc_build(b, &(struct lc_instr){.op = LC_OP_ANY, .type = LC_BOOL, LC_ARGS(condition)});
}

lc_value lc_all(struct lc_builder *b, lc_value condition)
{
    return lc_not(b, lc_any(b, lc_not(b, condition)));
}

lc_value lc_reduce(struct lc_builder *b, enum lc_op op, lc_value x)
{
    assert(lc_op_takes(LC_OP_REDUCE, x->type));
    return lc_build(b, &(struct lc_instr){.op = LC_OP_REDUCE, .type = x->type, .imm = op, LC_ARGS(x)});
}

lc_value lc_spread(struct lc_builder *b, lc_value x)
{
    return lc_build(b, &(struct lc_instr){.op = LC_OP_SPREAD, .type = LC_I32, LC_ARGS(x)});
}

lc_value lc_lowest(struct lc_builder *b, lc_value x)
{
    assert(x->type == LC_I32);
    return lc_build(b, &(struct lc_instr){.op = LC_OP_LOWEST, .type = LC_I32, LC_ARGS(x)});
}

lc_value lc_from_bits(struct lc_builder *b, lc_value bits)
{
    assert(bits->type == LC_I32);
    return lc_build(b, &(struct lc_instr){.op = LC_OP_FROM_BITS, .type = LC_BOOL, LC_ARGS(bits)});
}
