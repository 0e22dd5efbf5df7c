/* Algebra that the builder applies to each instruction. No rule changes a result, but the fusing of multiply and add,
 * which goes by the expression alone. */
#include "jit/ir/build.h"

#include <string.h>

/* Constants up to this move from an access's offset to its displacement, where they cost nothing. */
enum { MAX_DISPLACEMENT_B = 1 << 24 };

static bool is(lc_value value, uint64_t bits)
{
    return value->op == LC_OP_CONST && value->imm == (bits & lc_low_bits(lc_type_bits(value->type)));
}

/* Whether `value` is `op` of something and a constant. */
static bool is_with_const(lc_value value, enum lc_op op)
{
    return value->op == op && value->args[1]->op == LC_OP_CONST;
}

/* `instr` with other arguments. */
static lc_value rebuild(struct lc_builder *b, const struct lc_instr *instr, lc_value *args)
{
    struct lc_instr model = *instr;
    model.args = args;
    return lc_build(b, &model);
}

static lc_value fold_constants(struct lc_builder *b, const struct lc_instr *instr)
{
    bool by_lane = false;
    for (uint32_t i = 0; i < instr->arg_count; i++) {
        if (!instr->args[i] || (instr->args[i]->op != LC_OP_CONST && instr->args[i]->op != LC_OP_LANES))
            return NULL;
        by_lane |= instr->args[i]->op == LC_OP_LANES;
    }
    if (by_lane && instr->type != LC_I32)
        return NULL;

    int32_t lanes[LC_LANES];
    for (uint32_t lane = 0; lane < LC_LANES; lane++) {
        uint64_t args[LC_MAX_FOLDED_ARGS], result;
        for (uint32_t i = 0; i < instr->arg_count; i++)
            args[i] = instr->args[i]->data ? ((const uint32_t *)instr->args[i]->data)[lane] : instr->args[i]->imm;
        if (!lc_fold(instr, args, &result))
            return NULL;
        if (!by_lane)
            return lc_const(b, instr->type, result);
        lanes[lane] = (int32_t)result;
    }
    return lc_lanes(b, lanes);
}

/* Constants go last, and the others in the order of their definitions, so that equal expressions look equal. */
static bool is_out_of_order(lc_value x, lc_value y)
{
    if ((x->op == LC_OP_CONST) != (y->op == LC_OP_CONST))
        return x->op == LC_OP_CONST;
    return !lc_type_is_float(x->type) && x->index > y->index;
}

/* Constant terms move outwards, where they add up, and where accesses find them. */
static lc_value simplify_sum(struct lc_builder *b, lc_value x, lc_value y)
{
    if (is(y, 0))
        return x;
    if (is_with_const(x, LC_OP_ADD) && y->op == LC_OP_CONST)
        return lc_add(b, x->args[0], lc_add(b, x->args[1], y));
    if (is_with_const(x, LC_OP_ADD))
        return lc_add(b, lc_add(b, x->args[0], y), x->args[1]);
    if (is_with_const(y, LC_OP_ADD))
        return lc_add(b, lc_add(b, x, y->args[0]), y->args[1]);
    return NULL;
}

static lc_value simplify_product(struct lc_builder *b, lc_value x, lc_value y)
{
    if (y->op != LC_OP_CONST || lc_type_is_packed(y->type))
        return NULL;
    if (y->imm <= 1)
        return y->imm ? x : y;
    if (is_with_const(x, LC_OP_MUL))
        return lc_mul(b, x->args[0], lc_mul(b, x->args[1], y));
    if (is_with_const(x, LC_OP_ADD))
        return lc_add(b, lc_mul(b, x->args[0], y), lc_mul(b, x->args[1], y));
    return NULL;
}

static lc_value simplify_equality(struct lc_builder *b, enum lc_op op, lc_value x, lc_value y)
{
    if (x == y)
        return lc_bool(b, op == LC_OP_EQ);
    if (x->type == LC_BOOL)
        return op == LC_OP_NE ? lc_xor(b, x, y) : lc_not(b, lc_xor(b, x, y));
    /* A Boolean that was made a number, and is tested again. */
    if (y->op == LC_OP_CONST && x->op == LC_OP_SELECT && x->args[1]->op == LC_OP_CONST && x->args[2]->op == LC_OP_CONST)
        return lc_select(b, x->args[0], lc_binary(b, op, x->args[1], y), lc_binary(b, op, x->args[2], y));
    return NULL;
}

static lc_value simplify_integer(struct lc_builder *b, enum lc_op op, lc_value x, lc_value y)
{
    bool by_pow2 = y->op == LC_OP_CONST && lc_is_pow2(y->imm) && !lc_type_is_packed(y->type);
    switch (op) {
    case LC_OP_ADD: return simplify_sum(b, x, y);
    case LC_OP_SUB: return x == y ? lc_const(b, x->type, 0) : y->op == LC_OP_CONST ? lc_add(b, x, lc_neg(b, y)) : NULL;
    case LC_OP_MUL: return simplify_product(b, x, y);
    case LC_OP_UDIV: return by_pow2 ? lc_ushr_imm(b, x, lc_log2(y->imm)) : NULL;
    case LC_OP_UREM: return by_pow2 ? lc_and(b, x, lc_const(b, x->type, y->imm - 1)) : NULL;
    case LC_OP_AND:
    case LC_OP_UMIN: return is(y, 0) ? y : x == y || is(y, UINT64_MAX) ? x : NULL;
    case LC_OP_OR:
    case LC_OP_UMAX: return is(y, UINT64_MAX) ? y : x == y || is(y, 0) ? x : NULL;
    case LC_OP_XOR:
        if (y->op == LC_OP_CONST && is_with_const(x, LC_OP_XOR))
            return lc_xor(b, x->args[0], lc_xor(b, x->args[1], y));
        return x == y ? lc_const(b, x->type, 0) : is(y, 0) ? x : NULL;
    case LC_OP_SHL:
    case LC_OP_SHR:
    case LC_OP_USHR: return is(x, 0) || is(y, 0) ? x : NULL;
    case LC_OP_EQ:
    case LC_OP_NE: return simplify_equality(b, op, x, y);
    default: return NULL;
    }
}

static bool is_fusable_product(const struct lc_instr *sum, lc_value value)
{
    return value->op == LC_OP_MUL && value->flags & LC_INSTR_CONTRACT && value->float_mode == sum->float_mode;
}

/* The builder's modes need not be those that the sum was emitted with. */
static lc_value fuse(struct lc_builder *b, const struct lc_instr *sum)
{
    bool product_is_last = is_fusable_product(sum, sum->args[1]);
    lc_value product = sum->args[product_is_last];
    if (!is_fusable_product(sum, product))
        return NULL;
    lc_value args[] = {product->args[0], product->args[1], sum->args[!product_is_last]};
    struct lc_instr model = {.op = LC_OP_NEG, .type = sum->type, .float_mode = sum->float_mode, .arg_count = 1};
    lc_value *subtracted = &args[product_is_last ? 0 : 2];
    if (sum->op == LC_OP_SUB)
        *subtracted = rebuild(b, &model, subtracted);
    model.op = LC_OP_FMA;
    model.arg_count = LC_COUNT(args);
    return rebuild(b, &model, args);
}

static lc_value simplify_float(struct lc_builder *b, const struct lc_instr *instr)
{
    lc_value x = instr->args[0], y = instr->args[1];
    if ((instr->op == LC_OP_ADD || instr->op == LC_OP_SUB) && instr->flags & LC_INSTR_CONTRACT)
        return fuse(b, instr);
    if ((instr->op == LC_OP_MUL || instr->op == LC_OP_DIV) && is(y, lc_float_bits(y->type, 1)) &&
        !(instr->float_mode & ~x->float_mode & LC_FLOAT_FLUSH))
        return x;
    return NULL;
}

static lc_value simplify_select(struct lc_builder *b, lc_value condition, lc_value x, lc_value y)
{
    if (condition->op == LC_OP_CONST || x == y)
        return is(condition, 0) ? y : x;
    if (is_with_const(condition, LC_OP_XOR))
        return lc_select(b, condition->args[0], y, x);
    if (x->type == LC_BOOL)
        return lc_or(b, lc_and(b, condition, x), lc_and(b, lc_not(b, condition), y));
    return NULL;
}

static lc_value simplify_shuffle(struct lc_builder *b, const struct lc_instr *instr)
{
    const int32_t *sources = instr->data;
    lc_value x = instr->args[0], y = instr->args[1];
    if (x == y && x->op == LC_OP_CONST)
        return x;
    return memcmp(sources, lc_lane_index(b)->data, instr->imm) == 0 ? x : NULL;
}

static lc_value simplify_permute(struct lc_builder *b, lc_value x, lc_value y, lc_value source)
{
    if (source->op == LC_OP_LANES) {
        lc_value lanes = lc_and_imm(b, source, y ? 2 * LC_LANES - 1 : LC_LANES - 1);
        return lanes->op == LC_OP_LANES ? lc_shuffle(b, x, y, lanes->data) : NULL;
    }
    return source->op == LC_OP_CONST ? lc_read_lane(b, y && source->imm & LC_LANES ? y : x, source) : NULL;
}

static lc_value simplify_access(struct lc_builder *b, const struct lc_instr *instr)
{
    lc_value args[LC_ARG_VALUES + LC_MAX_ACCESS_COUNT];
    memcpy(args, instr->args, instr->arg_count * sizeof(lc_value));
    struct lc_instr model = *instr;
    lc_value offset = args[LC_ARG_OFFSET];
    if (args[LC_ARG_MASK] && is(args[LC_ARG_MASK], 1)) {
        args[LC_ARG_MASK] = NULL;
    } else if (instr->op != LC_OP_ATOMIC && is_with_const(offset, LC_OP_ADD) &&
               offset->args[1]->imm < MAX_DISPLACEMENT_B) {
        /* What remains may be negative, which is why the back end extends offsets by their sign. */
        args[LC_ARG_OFFSET] = offset->args[0];
        model.imm += offset->args[1]->imm;
    } else {
        return NULL;
    }
    return rebuild(b, &model, args);
}

static lc_value simplify_arithmetic(struct lc_builder *b, const struct lc_instr *instr)
{
    lc_value *args = instr->args;
    lc_value folded = fold_constants(b, instr);
    if (folded)
        return folded;
    if (lc_op_traits(instr->op) & LC_COMMUTATIVE && is_out_of_order(args[0], args[1]))
        return rebuild(b, instr, (lc_value[]){args[1], args[0], instr->arg_count > 2 ? args[2] : NULL});
    if (instr->op == LC_OP_SELECT)
        return simplify_select(b, args[0], args[1], args[2]);
    if (instr->op == LC_OP_BITCAST && args[0]->type == instr->type)
        return args[0];
    if (instr->op == LC_OP_BITCAST && args[0]->op == LC_OP_BITCAST)
        return lc_bitcast(b, instr->type, args[0]->args[0]);
    if (instr->arg_count != 2)
        return NULL;
    return lc_type_is_float(args[0]->type) ? simplify_float(b, instr)
                                           : simplify_integer(b, instr->op, args[0], args[1]);
}

lc_value lc_simplify(struct lc_builder *b, const struct lc_instr *instr)
{
    lc_value *args = instr->args;
    uint32_t traits = lc_op_traits(instr->op);
    if (traits & LC_PER_LANE)
        return simplify_arithmetic(b, instr);
    if (traits & LC_ADDRESSED)
        return simplify_access(b, instr);
    if (traits & LC_PICKS_A_LANE || instr->op == LC_OP_RARELY)
        return args[0]->op == LC_OP_CONST ? args[0] : NULL;
    switch (instr->op) {
    case LC_OP_SHUFFLE: return simplify_shuffle(b, instr);
    case LC_OP_PERMUTE: return simplify_permute(b, args[0], args[1], args[2]);
    case LC_OP_SPREAD: return args[0]->op == LC_OP_CONST ? lc_i32(b, 0) : NULL;
    default: return NULL;
    }
}
