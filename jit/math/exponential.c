/* Exponentials, logarithms, and the hyperbolic functions that follow from them. */
#include "jit/math/math.h"
#include "jit/math/single.h"

#include <float.h>
#include <math.h>

enum { MANTISSA_BITS = 23, EXPONENT_BIAS = 127, SQRT_HALF_BITS = 0x3f3504f3, MAX_MULTIPLIED_POWER = 8 };

static lc_value exp2_single(struct lc_builder *b, lc_value x)
{
    static const float on_unit_interval[] = {
        1, 0.693151313F, 0.240164443F, 0.0557999299F, 0.00901701332F, 0.00186713616F};

    /* The ends give the exponent fields of 0 and of infinity. In this order of operands, NaN passes. */
    x = lc_min(b, lc_f32(b, EXPONENT_BIAS + 1), lc_max(b, lc_f32(b, -EXPONENT_BIAS), x));
    lc_value whole = lc_floor(b, x);
    lc_value scale = lc_shl_imm(b, lc_add_imm(b, lc_trunc_to_i32(b, whole), EXPONENT_BIAS), MANTISSA_BITS);
    return lc_mul(b, LC_POLYNOMIAL(b, lc_sub(b, x, whole), on_unit_interval), lc_bitcast(b, LC_F32, scale));
}

static lc_value log2_single(struct lc_builder *b, lc_value x)
{
    /* log2(1 + t) / t, for 1 + t between the square roots of 1/2 and 2. */
    static const float near_one[] = {1.44269477F,  -0.721357154F, 0.480939388F, -0.360086974F,
                                     0.286708873F, -0.250073108F, 0.236881102F, -0.145720957F};

    lc_value bits = lc_bitcast(b, LC_I32, x);
    lc_value exponent = lc_shr_imm(b, lc_sub_imm(b, bits, SQRT_HALF_BITS), MANTISSA_BITS);
    lc_value t = lc_sub_imm(b, lc_bitcast(b, LC_F32, lc_sub(b, bits, lc_shl_imm(b, exponent, MANTISSA_BITS))), 1);
    lc_value result = lc_fma(b, LC_POLYNOMIAL(b, t, near_one), t, lc_convert(b, LC_F32, exponent));

    lc_value below = lc_select(b, lc_le_imm(b, x, -FLT_MIN), lc_f32(b, NAN), lc_f32(b, -INFINITY));
    result = lc_select(b, lc_lt_imm(b, x, INFINITY), result, x);
    return lc_select(b, lc_lt_imm(b, x, FLT_MIN), below, result);
}

static lc_value whole_power(struct lc_builder *b, lc_value x, uint32_t power)
{
    if (power == 1)
        return x;
    lc_value root = whole_power(b, x, power / 2);
    lc_value square = lc_mul(b, root, root);
    return power % 2 ? lc_mul(b, square, x) : square;
}

static lc_value pow_single(struct lc_builder *b, lc_value x, lc_value y)
{
    union {
        uint64_t bits;
        float number;
    } power;
    if (lc_is_const(y, &power.bits) && power.number >= 1 && power.number <= MAX_MULTIPLIED_POWER &&
        power.number == (float)(uint32_t)power.number)
        return whole_power(b, x, (uint32_t)power.number);
    return exp2_single(b, lc_mul(b, y, log2_single(b, x)));
}

static lc_value exp_single(struct lc_builder *b, lc_value x)
{
    return exp2_single(b, lc_mul_imm(b, x, M_LOG2E));
}

static lc_value ln_single(struct lc_builder *b, lc_value x)
{
    return lc_mul_imm(b, log2_single(b, x), M_LN2);
}

static lc_value sinh_single(struct lc_builder *b, lc_value x)
{
    return lc_mul_imm(b, lc_sub(b, exp_single(b, x), exp_single(b, lc_neg(b, x))), 0.5);
}

static lc_value cosh_single(struct lc_builder *b, lc_value x)
{
    return lc_mul_imm(b, lc_add(b, exp_single(b, x), exp_single(b, lc_neg(b, x))), 0.5);
}

static lc_value tanh_single(struct lc_builder *b, lc_value x)
{
    /* The exponent is never positive, so nothing overflows. */
    lc_value decay = exp2_single(b, lc_mul_imm(b, lc_abs(b, x), -2 * M_LOG2E));
    return lc_copy_sign(b, lc_div(b, lc_sub(b, lc_f32(b, 1), decay), lc_add_imm(b, decay, 1)), x);
}

static lc_value asinh_single(struct lc_builder *b, lc_value x)
{
    lc_value root = lc_sqrt(b, lc_fma(b, x, x, lc_f32(b, 1)));
    return lc_copy_sign(b, ln_single(b, lc_add(b, lc_abs(b, x), root)), x);
}

static lc_value acosh_single(struct lc_builder *b, lc_value x)
{
    return ln_single(b, lc_add(b, x, lc_sqrt(b, lc_fma(b, x, x, lc_f32(b, -1)))));
}

static lc_value atanh_single(struct lc_builder *b, lc_value x)
{
    return lc_mul_imm(b, ln_single(b, lc_div(b, lc_add_imm(b, x, 1), lc_sub(b, lc_f32(b, 1), x))), 0.5);
}

LC_DEFINE_FROM_SINGLE(lc_exp2, exp2_single)
LC_DEFINE_FROM_SINGLE(lc_log2f, log2_single)
LC_DEFINE_BINARY_FROM_SINGLE(lc_pow, pow_single)
LC_DEFINE_FROM_SINGLE(lc_exp, exp_single)
LC_DEFINE_FROM_SINGLE(lc_ln, ln_single)
LC_DEFINE_FROM_SINGLE(lc_sinh, sinh_single)
LC_DEFINE_FROM_SINGLE(lc_cosh, cosh_single)
LC_DEFINE_FROM_SINGLE(lc_tanh, tanh_single)
LC_DEFINE_FROM_SINGLE(lc_asinh, asinh_single)
LC_DEFINE_FROM_SINGLE(lc_acosh, acosh_single)
LC_DEFINE_FROM_SINGLE(lc_atanh, atanh_single)
