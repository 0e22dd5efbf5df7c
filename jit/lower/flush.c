/* The CPU flushes the operands and results of arithmetic on singles and doubles. What is left for this pass are halves,
 * and the operations that may only move bits. Even those need nothing if their result goes into further arithmetic. */
#include "jit/lower/lower.h"

struct value {
    bool is_seen;  /* by something that does not flush its operands */
    bool is_clean; /* it will be no denormal */
    bool flushes_operand, flushes_result;
};

static bool flushes(const struct lc_instr *instr)
{
    return instr->float_mode & LC_FLOAT_FLUSH;
}

static bool has_const_operand(lc_value instr, double magnitude)
{
    for (uint32_t i = 0; i < instr->arg_count; i++) {
        lc_value arg = instr->args[i];
        uint64_t bits = lc_flushed_bits(arg->type, arg->imm) & lc_low_bits(lc_type_bits(arg->type) - 1);
        if (arg->op == LC_OP_CONST && bits == lc_float_bits(arg->type, magnitude))
            return true;
    }
    return false;
}

/* Whether a back end may give an operand's bits as the result, apart from the sign. */
static bool may_hand_on(lc_value instr)
{
    switch (instr->op) {
    case LC_OP_NEG:
    case LC_OP_ABS:
    case LC_OP_MIN:
    case LC_OP_MAX: return true;
    case LC_OP_ADD:
    case LC_OP_SUB:
    case LC_OP_FMA: return has_const_operand(instr, 0);
    case LC_OP_MUL:
    case LC_OP_DIV: return has_const_operand(instr, 1);
    default: return false;
    }
}

static bool is_clean(const struct value *values, lc_value value)
{
    return value->op == LC_OP_CONST ? lc_flushed_bits(value->type, value->imm) == value->imm
                                    : values[value->index].is_clean;
}

static bool may_give_denormal(const struct value *values, lc_value instr)
{
    enum lc_type from = instr->args[0]->type;
    /* Narrowing gives a half, or may cancel a widening. */
    if (instr->op == LC_OP_CONVERT)
        return lc_type_is_float(from) && lc_type_bits(instr->type) < lc_type_bits(from);
    for (uint32_t i = 0; i < instr->arg_count; i++)
        if (!is_clean(values, instr->args[i]))
            return may_hand_on(instr);
    return false;
}

/* False if the CPU does it all. */
static bool plan(const struct lc_function *function, struct value *values)
{
    LC_FOREACH_INSTR (instr, function)
        for (uint32_t i = 0; !flushes(instr) && i < instr->arg_count; i++)
            if (instr->args[i])
                values[instr->args[i]->index].is_seen = true;

    bool any = false;
    LC_FOREACH_INSTR (instr, function) {
        struct value *value = &values[instr->index];
        if (!flushes(instr) || !lc_type_is_float(instr->type))
            continue;
        bool is_dirty = may_give_denormal(values, instr);
        value->flushes_operand = instr->args[0]->type == LC_F16 && !is_clean(values, instr->args[0]);
        value->flushes_result = is_dirty && value->is_seen;
        value->is_clean = !is_dirty || value->flushes_result;
        any |= value->flushes_operand || value->flushes_result;
    }
    return any;
}

static lc_value flush_bits(struct lc_builder *b, lc_value x)
{
    uint32_t width = lc_type_bits(x->type);
    lc_value bits = lc_bitcast(b, lc_int_type(width), x);
    lc_value sign = lc_and(b, bits, lc_const(b, bits->type, UINT64_C(1) << (width - 1)));
    lc_value exponent = lc_and(b, bits, lc_const(b, bits->type, lc_exponent_mask(x->type)));
    return lc_bitcast(b, x->type, lc_select(b, lc_eq_imm(b, exponent, 0), sign, bits));
}

static bool spell_out(struct lc_builder *b, const struct lc_instr *instr, lc_value *results, void *data)
{
    const struct value *value = (const struct value *)data + instr->index;
    if (!value->flushes_operand && !value->flushes_result)
        return false;
    if (value->flushes_operand)
        instr->args[0] = flush_bits(b, instr->args[0]);
    results[0] = lc_build(b, instr);
    if (value->flushes_result)
        results[0] = flush_bits(b, results[0]);
    return true;
}

struct lc_function *lc_spell_out_flushes(const struct lc_function *function)
{
    if (!(lc_float_modes_in(function) & LC_FLOAT_FLUSH))
        return NULL;
    struct value *values = LC_ARENA_NEW(function->arena, struct value, function->value_count);
    if (!plan(function, values))
        return NULL;
    struct lc_builder *b = lc_builder_create_like(function->arena, function);
    lc_copy_body(b, function, &(struct lc_copy_options){.replace = spell_out, .data = values});
    return b->function;
}
