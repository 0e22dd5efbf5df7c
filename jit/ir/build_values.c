/* The builder's arithmetic, conversions and operations across lanes. */
#include "jit/ir/build.h"

enum { CARRIED_MODES = LC_FLOAT_CPU_MODES | LC_FLOAT_FLUSH };

static enum lc_type result_type(enum lc_op op, lc_value x)
{
    uint32_t result = lc_op_row(op)->result;
    return result == LC_T ? x->type : (enum lc_type)result;
}

/* Halves are never denormal as singles, so their operations take the singles' choice, which saves switching. */
static uint8_t mode_of(const struct lc_builder *b, enum lc_type type)
{
    uint8_t mode = lc_float_mode(b, type);
    return type == LC_F16 ? (mode & ~LC_FLOAT_PRESERVE) | (lc_float_mode(b, LC_F32) & LC_FLOAT_PRESERVE) : mode;
}

/* Sets the modes for the wider steps of an operation on halves. Two roundings in one direction are as good as one, and
 * so are two to even, with as many bits between them as here. */
static struct lc_float_modes begin_wider_steps(struct lc_builder *b)
{
    return lc_set_float_modes(b, lc_float_modes_with(b->float_modes, mode_of(b, LC_F16) & ~LC_FLOAT_FLUSH, UINT8_MAX));
}

static lc_value compute(struct lc_builder *b, enum lc_op op, uint32_t count, lc_value *args);

static lc_value compute_halves(struct lc_builder *b, enum lc_op op, uint32_t count, lc_value *args)
{
    for (uint32_t i = 0; i < count; i++)
        args[i] = lc_convert(b, LC_F32, args[i]);
    struct lc_float_modes modes = begin_wider_steps(b);
    lc_value result = compute(b, op, count, args);
    lc_set_float_modes(b, modes);
    return result->type == LC_F32 ? lc_convert(b, LC_F16, result) : result;
}

/* `extreme` is the minimum or maximum of x and y, which is y if they are equal. */
static lc_value order_zeros(struct lc_builder *b, enum lc_op op, lc_value x, lc_value y, lc_value extreme)
{
    lc_value is_negative = lc_lt_imm(b, lc_bitcast(b, lc_int_type(lc_type_bits(x->type)), x), 0);
    lc_value wins_tie = op == LC_OP_MIN ? is_negative : lc_not(b, is_negative);
    return lc_select(b, lc_and(b, lc_eq(b, x, y), wins_tie), lc_flush(b, x), extreme);
}

static lc_value compute(struct lc_builder *b, enum lc_op op, uint32_t count, lc_value *args)
{
    enum lc_type type = args[0]->type;
    if (type == LC_F16)
        return compute_halves(b, op, count, args);
    uint32_t traits = lc_op_traits(op), mode = mode_of(b, type);
    lc_value result =
        lc_build(b, &(struct lc_instr){
                        .op = op,
                        .type = result_type(op, args[0]),
                        .flags = b->contract && type == LC_F32 && traits & LC_FUSABLE ? LC_INSTR_CONTRACT : 0,
                        .float_mode = mode & CARRIED_MODES & ~(traits & LC_TO_EVEN ? LC_FLOAT_TOWARD_ZERO : 0),
                        .args = args,
                        .arg_count = count,
                    });
    bool orders_zeros = mode & LC_FLOAT_SIGNED_ZEROS && (op == LC_OP_MIN || op == LC_OP_MAX);
    return orders_zeros ? order_zeros(b, op, args[0], args[1], result) : result;
}

lc_value lc_unary(struct lc_builder *b, enum lc_op op, lc_value x)
{
    return compute(b, op, 1, &x);
}

lc_value lc_binary(struct lc_builder *b, enum lc_op op, lc_value x, lc_value y)
{
    assert(x->type == y->type);
    return compute(b, op, 2, (lc_value[]){x, y});
}

lc_value lc_not(struct lc_builder *b, lc_value x)
{
    return lc_xor(b, x, lc_const(b, x->type, UINT64_MAX));
}

lc_value lc_fma(struct lc_builder *b, lc_value x, lc_value y, lc_value addend)
{
    assert(x->type == y->type && x->type == addend->type);
    if (x->type != LC_F16 && x->type != LC_F32)
        return lc_add(b, lc_mul(b, x, y), addend);
    return compute(b, LC_OP_FMA, 3, (lc_value[]){x, y, addend});
}

lc_value lc_flush(struct lc_builder *b, lc_value x)
{
    if (!(lc_float_mode(b, x->type) & LC_FLOAT_FLUSH) || x->float_mode & LC_FLOAT_FLUSH)
        return x;
    bool contraction = lc_allow_contraction(b, false);
    x = lc_mul_imm(b, x, 1);
    lc_allow_contraction(b, contraction);
    return x;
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

/* Only the narrower of two floats can have denormals that matter, and only the result is rounded. */
static uint8_t conversion_mode(const struct lc_builder *b, enum lc_type to, enum lc_type from)
{
    bool result_decides = !lc_type_is_float(from) || (lc_type_is_float(to) && lc_type_bits(to) < lc_type_bits(from));
    return mode_of(b, result_decides ? to : from) & CARRIED_MODES;
}

static lc_value convert(struct lc_builder *b, enum lc_op op, enum lc_type type, lc_value x)
{
    assert(type != LC_BOOL && x->type != LC_BOOL && !lc_type_is_packed(type) && !lc_type_is_packed(x->type));
    if (type == x->type)
        return x;
    /* Halves convert to and from LC_F32 only. */
    if (type == LC_F16 && x->type != LC_F32) {
        struct lc_float_modes modes = begin_wider_steps(b);
        x = x->type == LC_F64 ? narrow_to_odd(b, x) : convert(b, op, LC_F32, x);
        lc_set_float_modes(b, modes);
    } else if (x->type == LC_F16 && type != LC_F32) {
        x = convert(b, op, LC_F32, x);
    }
    if (lc_type_is_float(type) && lc_type_is_float(x->type))
        op = LC_OP_CONVERT;
    return lc_build(
        b, &(struct lc_instr){.op = op, .type = type, .float_mode = conversion_mode(b, type, x->type), LC_ARGS(x)});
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
