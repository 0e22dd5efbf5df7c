/* FMA and the conversions of halves, for CPUs that lack them. */
#include "jit/lower/lower.h"

/* The product of two floats is exact as a double. The sum is rounded to odd, so that narrowing it rounds as if once. */
static lc_value emulate_fma(struct lc_builder *b, const lc_value *args)
{
    lc_value product = lc_mul(b, lc_convert(b, LC_F64, args[0]), lc_convert(b, LC_F64, args[1]));
    lc_value addend = lc_convert(b, LC_F64, args[2]);
    lc_value sum = lc_add(b, product, addend);
    if (lc_float_mode(b, LC_F32) & LC_FLOAT_TOWARD_ZERO)
        return lc_convert(b, LC_F32, sum);

    /* Knuth's two-sum gives what the addition lost; NaN if it is not finite. */
    lc_value addend_part = lc_sub(b, sum, product);
    lc_value error = lc_add(b, lc_sub(b, product, lc_sub(b, sum, addend_part)), lc_sub(b, addend, addend_part));

    lc_value bits = lc_bitcast(b, LC_I64, sum);
    lc_value rounded_away = lc_ushr_imm(b, lc_xor(b, bits, lc_bitcast(b, LC_I64, error)), 63);
    lc_value odd = lc_or_imm(b, lc_sub(b, bits, rounded_away), 1);
    lc_value inexact = lc_gt(b, lc_abs(b, error), lc_float(b, LC_F64, 0));
    return lc_convert(b, LC_F32, lc_bitcast(b, LC_F64, lc_select(b, inexact, odd, bits)));
}

static lc_value emulate_half_to_float(struct lc_builder *b, lc_value half)
{
    lc_value bits = lc_uconvert(b, LC_I32, lc_bitcast(b, LC_I16, half));
    lc_value magnitude = lc_and_imm(b, bits, 0x7fff);
    lc_value aligned = lc_shl_imm(b, magnitude, 13);

    lc_value result = lc_add_imm(b, aligned, (127 - 15) << 23);
    lc_value denormal = lc_bitcast(b, LC_I32, lc_mul_imm(b, lc_convert(b, LC_F32, magnitude), 0x1p-24));
    result = lc_select(b, lc_lt_imm(b, magnitude, 0x400), denormal, result);
    result = lc_select(b, lc_eq_imm(b, magnitude, 0x7c00), lc_i32(b, 0x7f800000), result);
    result = lc_select(b, lc_le_imm(b, magnitude, 0x7c00), result, lc_or_imm(b, aligned, 0x7fc00000));
    return lc_bitcast(b, LC_F32, lc_or(b, result, lc_shl_imm(b, lc_and_imm(b, bits, 0x8000), 16)));
}

static lc_value emulate_float_to_half(struct lc_builder *b, lc_value x)
{
    lc_value bits = lc_bitcast(b, LC_I32, x);
    lc_value magnitude = lc_and_imm(b, bits, 0x7fffffff);
    lc_value kept = lc_ushr_imm(b, magnitude, 13);

    lc_value result, denormal = lc_mul_imm(b, lc_abs(b, x), 0x1p24);
    if (lc_float_mode(b, LC_F32) & LC_FLOAT_TOWARD_ZERO) {
        lc_value largest = lc_select(b, lc_eq_imm(b, magnitude, 0x7f800000), lc_i32(b, 0x7c00), lc_i32(b, 0x7bff));
        result = lc_umin(b, lc_sub_imm(b, kept, (127 - 15) << 10), largest);
        denormal = lc_trunc_to_i32(b, denormal);
    } else {
        lc_value rounded = lc_add(b, lc_add_imm(b, magnitude, 0xfff - ((127 - 15) << 23)), lc_and_imm(b, kept, 1));
        result = lc_umin_imm(b, lc_ushr_imm(b, rounded, 13), 0x7c00);
        denormal = lc_round_to_i32(b, denormal);
    }
    result = lc_select(b, lc_lt_imm(b, magnitude, (127 - 14) << 23), denormal, result);
    result =
        lc_select(b, lc_le_imm(b, magnitude, 0x7f800000), result, lc_or_imm(b, lc_and_imm(b, kept, 0x3ff), 0x7e00));
    result = lc_or(b, result, lc_and_imm(b, lc_ushr_imm(b, bits, 16), 0x8000));
    return lc_bitcast(b, LC_F16, lc_uconvert(b, LC_I16, result));
}

static bool emulate(struct lc_builder *b, const struct lc_instr *instr, lc_value *results, void *data)
{
    lc_set_float_modes(b, lc_float_modes_with((struct lc_float_modes){0}, instr->float_mode, 0));
    if (instr->op == LC_OP_FMA)
        results[0] = emulate_fma(b, instr->args);
    else if (instr->op == LC_OP_CONVERT && instr->type == LC_F16)
        results[0] = emulate_float_to_half(b, instr->args[0]);
    else if (instr->op == LC_OP_CONVERT && instr->args[0]->type == LC_F16)
        results[0] = emulate_half_to_float(b, instr->args[0]);
    else
        return false;
    return true;
}

struct lc_function *lc_emulate_missing_instructions(const struct lc_function *function)
{
    if (function->options.cpu->fused_multiply_add)
        return NULL;
    struct lc_builder *b = lc_builder_create_like(function->arena, function);
    lc_copy_body(b, function, &(struct lc_copy_options){.replace = emulate});
    return b->function;
}
