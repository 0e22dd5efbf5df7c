/* Functions of a float's sign, exponent and mantissa. */
#include "base/util.h"
#include "jit/math/math.h"

struct float_format {
    enum lc_type bits_type;
    int32_t mantissa_bits, bias;
};

static const struct float_format formats[] = {[LC_F32] = {LC_I32, 23, 127}, [LC_F64] = {LC_I64, 52, 1023}};

lc_value lc_copy_sign(struct lc_builder *b, lc_value magnitude, lc_value sign)
{
    enum lc_type type = lc_type_of(magnitude), bits_type = lc_int_type(lc_type_bits(type));
    lc_value sign_bit = lc_const(b, bits_type, UINT64_C(1) << (lc_type_bits(type) - 1));
    lc_value unsigned_bits = lc_bitcast(b, bits_type, lc_abs(b, magnitude));
    return lc_bitcast(b, type, lc_or(b, unsigned_bits, lc_and(b, lc_bitcast(b, bits_type, sign), sign_bit)));
}

/* `exponent` is that of a normal number. */
static lc_value power_of_two(struct lc_builder *b, enum lc_type type, lc_value exponent)
{
    const struct float_format *format = &formats[type];
    lc_value field = lc_convert(b, format->bits_type, lc_add_imm(b, exponent, format->bias));
    return lc_bitcast(b, type, lc_shl_imm(b, field, format->mantissa_bits));
}

lc_value lc_ldexp(struct lc_builder *b, lc_value x, lc_value exponent)
{
    enum lc_type type = lc_type_of(x);
    if (type == LC_F16)
        return lc_convert(b, type, lc_ldexp(b, lc_convert(b, LC_F32, x), exponent));

    /* Three factors reach from the smallest number to beyond the largest. The one nearest to 1 comes first, so that a
     * denormal is rounded only once. */
    int32_t bias = formats[type].bias;
    lc_value steps[3];
    for (size_t i = 0; i < LC_COUNT(steps); i++) {
        steps[i] = lc_clamp(b, exponent, lc_i32(b, 1 - bias), lc_i32(b, bias));
        exponent = lc_sub(b, exponent, steps[i]);
    }
    for (size_t i = LC_COUNT(steps); i-- > 0;)
        x = lc_mul(b, x, power_of_two(b, type, steps[i]));
    return x;
}

lc_value lc_frexp(struct lc_builder *b, lc_value x, lc_value *exponent)
{
    enum lc_type type = lc_type_of(x);
    if (type == LC_F16)
        return lc_convert(b, type, lc_frexp(b, lc_convert(b, LC_F32, x), exponent));

    const struct float_format *format = &formats[type];
    lc_value bias = lc_i32(b, format->bias - 1);
    if (lc_float_mode(b, type) & LC_FLOAT_PRESERVE) {
        lc_value is_tiny = lc_lt(b, lc_abs(b, x), power_of_two(b, type, lc_i32(b, 1 - format->bias)));
        lc_value shift = lc_select(b, is_tiny, lc_i32(b, format->mantissa_bits), lc_i32(b, 0));
        x = lc_mul(b, x, power_of_two(b, type, shift));
        bias = lc_add(b, bias, shift);
    }
    lc_value bits = lc_bitcast(b, format->bits_type, lc_abs(b, x));
    lc_value field = lc_convert(b, LC_I32, lc_ushr_imm(b, bits, format->mantissa_bits));
    lc_value mantissa = lc_and(b, bits, lc_const(b, format->bits_type, lc_low_bits(format->mantissa_bits)));
    lc_value half = lc_bitcast(b, format->bits_type, lc_float(b, type, 0.5));
    lc_value fraction = lc_bitcast(b, type, lc_or(b, mantissa, half));

    /* A denormal that is left counts as 0. */
    lc_value is_zero = lc_eq_imm(b, field, 0);
    *exponent = lc_select(b, is_zero, field, lc_sub(b, field, bias));
    return lc_copy_sign(b, lc_select(b, is_zero, lc_float(b, type, 0), fraction), x);
}
