/* Computes operations on constants, with the bits that generated code would give. */
#include "base/float_mode.h"
#include "jit/ir/build.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int64_t sign_extend(uint64_t bits, uint32_t width)
{
    return (int64_t)(bits << (64 - width)) >> (64 - width);
}

static uint64_t half_bits(double value)
{
    uint64_t sign = signbit(value) ? 0x8000 : 0;
    double magnitude = fabs(value);
    if (isnan(value))
        return sign | 0x7e00;
    if (isinf(value))
        return sign | 0x7c00;
    /* From here on, a number becomes infinity or the largest half, as the rounding mode has it. */
    magnitude = fmin(magnitude, 65520);
    /* A significand that rounds up to the next power of two carries into the exponent. */
    int exponent = magnitude < 0x1p-14 ? -14 : ilogb(magnitude);
    return sign | (((uint64_t)(exponent + 14) << 10) + (uint64_t)nearbyint(ldexp(magnitude, 10 - exponent)));
}

uint64_t lc_float_bits(enum lc_type type, double value)
{
    if (type == LC_F16)
        return half_bits(value);
    if (type == LC_F64) {
        uint64_t bits;
        memcpy(&bits, &value, sizeof bits);
        return bits;
    }
    float narrow = (float)value;
    uint32_t bits;
    memcpy(&bits, &narrow, sizeof bits);
    return bits;
}

static double float_value(enum lc_type type, uint64_t bits)
{
    if (type == LC_F16) {
        int exponent = (int)(bits >> 10 & 31);
        double significand = (double)(bits & 1023);
        double magnitude = exponent == 31 ? (significand != 0 ? NAN : INFINITY)
                           : exponent     ? ldexp(significand + 1024, exponent - 25)
                                          : ldexp(significand, -24);
        return bits & 0x8000 ? -magnitude : magnitude;
    }
    if (type == LC_F64) {
        double value;
        memcpy(&value, &bits, sizeof value);
        return value;
    }
    float value;
    memcpy(&value, &(uint32_t){(uint32_t)bits}, sizeof value);
    return value;
}

uint64_t lc_exponent_mask(enum lc_type type)
{
    return lc_float_bits(type, INFINITY);
}

uint64_t lc_flushed_bits(enum lc_type type, uint64_t bits)
{
    return bits & lc_exponent_mask(type) ? bits : bits & ~lc_low_bits(lc_type_bits(type) - 1);
}

/* Applies the mode to an operand or a result. False for what is left to the workers: the payloads of NaNs, and the
 * denormals of an operation that has no mode for them. */
static bool settle(const struct lc_instr *instr, enum lc_type type, uint64_t *bits)
{
    if (instr->float_mode & LC_FLOAT_FLUSH)
        *bits = lc_flushed_bits(type, *bits);
    bool keeps_denormals = type == LC_F16 || instr->float_mode & LC_FLOAT_PRESERVE;
    return (keeps_denormals || lc_flushed_bits(type, *bits) == *bits) && !isnan(float_value(type, *bits));
}

/* ---- What the rows of op_table.h use ---- */

static uint64_t saturate(double value, uint32_t width, bool is_signed)
{
    double limit = ldexp(1, (int)width - is_signed);
    if (value >= limit)
        return lc_low_bits(width - is_signed);
    if (!is_signed)
        return value > 0 ? (uint64_t)value : 0;
    return (uint64_t)(int64_t)LC_MAX(value, -limit);
}

static uint64_t to_i32_or_minimum(double whole)
{
    return whole >= -0x1p31 && whole < 0x1p31 ? (uint64_t)(int64_t)whole : (uint64_t)INT32_MIN;
}

static uint64_t from_float(enum lc_type to, double value, bool is_signed)
{
    return lc_type_is_float(to) ? lc_float_bits(to, value) : saturate(value, lc_type_bits(to), is_signed);
}

/* A double cannot hold every integer, so going through one would round twice. */
#define FROM_INTEGER(to, x) \
    ((to) == LC_F32 ? lc_float_bits(to, (float)(x)) : (to) == LC_F64 ? lc_float_bits(to, (double)(x)) : (uint64_t)(x))

static uint64_t reverse_bits(uint64_t x, uint32_t width)
{
    uint64_t reversed = 0;
    LC_FOREACH_BIT (bit, x)
        reversed |= UINT64_C(1) << (width - 1 - bit);
    return reversed;
}

static uint64_t shuffle_bytes(uint64_t x, const int8_t *sources)
{
    uint64_t result = 0;
    for (uint32_t i = 0; i < 4; i++)
        if (sources[i] >= 0)
            result |= (x >> 8 * sources[i] & 0xff) << 8 * i;
    return result;
}

#define NO 0

/* ---- Evaluating the rows ---- */

static uint64_t on_integers(const struct lc_instr *instr, uint32_t width, uint64_t x, uint64_t y, uint64_t z)
{
    enum lc_type to = instr->type;
    int64_t sx = sign_extend(x, width), sy = sign_extend(y, width);
    switch (instr->op) {
#define LC_LANEWISE(op, result, arguments, types, traits, integers, floats) \
    case LC_OP_##op: return (uint64_t)(integers);
#include "jit/ir/op_table.h"
    default: abort();
    }
}

/* Double precision is wide enough that rounding again, to single, gives the correctly rounded result. */
static uint64_t on_floats(const struct lc_instr *instr, double x, double y, double z)
{
    enum lc_type to = instr->type;
    switch (instr->op) {
#define LC_LANEWISE(op, result, arguments, types, traits, integers, floats) \
    case LC_OP_##op: return _Generic(floats, double: lc_float_bits(to, floats), default: (uint64_t)(floats));
#include "jit/ir/op_table.h"
    default: abort();
    }
}

static bool fold_floats(const struct lc_instr *instr, enum lc_type type, const uint64_t *args, uint64_t *result)
{
    double values[LC_MAX_FOLDED_ARGS] = {0};
    for (uint32_t i = 0; i < instr->arg_count; i++) {
        uint64_t bits = args[i];
        if (!settle(instr, type, &bits))
            return false;
        values[i] = float_value(type, bits);
    }
    *result = on_floats(instr, values[0], values[1], values[2]) & lc_low_bits(lc_type_bits(instr->type));
    return !lc_type_is_float(instr->type) || settle(instr, instr->type, result);
}

static uint64_t fold_integers(const struct lc_instr *instr, uint32_t width, uint32_t shift, const uint64_t *args)
{
    uint64_t parts[LC_MAX_FOLDED_ARGS] = {0};
    for (uint32_t i = 0; i < instr->arg_count; i++)
        parts[i] = args[i] >> shift & lc_low_bits(width);
    return on_integers(instr, width, parts[0], parts[1], parts[2]);
}

static bool fold(const struct lc_instr *instr, const uint64_t *args, uint64_t *result)
{
    enum lc_type type = instr->args[instr->arg_count - 1]->type;
    bool on_bits = lc_op_traits(instr->op) & LC_ON_BITS;
    if (!lc_op_takes(instr->op, type))
        return false;
    if (lc_type_is_float(type) && !on_bits)
        return fold_floats(instr, type, args, result);
    if (lc_type_is_packed(instr->type) && !on_bits)
        *result = (uint16_t)fold_integers(instr, 16, 0, args) | fold_integers(instr, 16, 16, args) << 16;
    else
        *result = fold_integers(instr, lc_type_bits(type), 0, args);
    *result &= lc_low_bits(lc_type_bits(instr->type));
    return true;
}

bool lc_fold(const struct lc_instr *instr, const uint64_t *args, uint64_t *result)
{
    if (!instr->float_mode)
        return fold(instr, args, result);
    /* Behind this pointer, the compiler cannot move the arithmetic out of the mode. */
    bool (*volatile fold_in_mode)(const struct lc_instr *, const uint64_t *, uint64_t *) = fold;
    fenv_t callers = lc_float_mode_enter();
    fesetround(instr->float_mode & LC_FLOAT_TOWARD_ZERO ? FE_TOWARDZERO : FE_TONEAREST);
    bool folded = fold_in_mode(instr, args, result);
    lc_float_mode_leave(&callers);
    return folded;
}
