/* Computes operations on constants, with the bits that generated code would give. */
#include "jit/ir/build.h"

#include <math.h>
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
    if (magnitude >= 65520)
        return sign | 0x7c00;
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

/* Workers flush denormals and pass on the payloads of NaNs; both are left to them. */
static bool is_ordinary(enum lc_type type, uint64_t bits)
{
    uint64_t magnitude = bits & lc_low_bits(lc_type_bits(type) - 1);
    bool denormal = type != LC_F16 && magnitude && magnitude >> (type == LC_F32 ? 23 : 52) == 0;
    return !denormal && !isnan(float_value(type, bits));
}

static bool float_result(enum lc_type type, double value, uint64_t *result)
{
    *result = lc_float_bits(type, value);
    return is_ordinary(type, *result);
}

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

/* Double precision is wide enough that rounding again, to single, gives the correctly rounded result. */
static bool fold_float(const struct lc_instr *instr, const uint64_t *args, uint64_t *result)
{
    enum lc_type type = instr->args[0]->type;
    double x[3] = {0};
    for (uint32_t i = 0; i < instr->arg_count; i++) {
        if (!is_ordinary(type, args[i]))
            return false;
        x[i] = float_value(type, args[i]);
    }
    switch (instr->op) {
    case LC_OP_ADD: return float_result(type, x[0] + x[1], result);
    case LC_OP_SUB: return float_result(type, x[0] - x[1], result);
    case LC_OP_MUL: return float_result(type, x[0] * x[1], result);
    case LC_OP_DIV: return float_result(type, x[0] / x[1], result);
    case LC_OP_FMA: return float_result(type, fmaf((float)x[0], (float)x[1], (float)x[2]), result);
    case LC_OP_MIN: return float_result(type, x[0] < x[1] ? x[0] : x[1], result);
    case LC_OP_MAX: return float_result(type, x[0] > x[1] ? x[0] : x[1], result);
    case LC_OP_NEG: return float_result(type, -x[0], result);
    case LC_OP_ABS: return float_result(type, fabs(x[0]), result);
    case LC_OP_SQRT: return float_result(type, sqrt(x[0]), result);
    case LC_OP_FLOOR: return float_result(type, floor(x[0]), result);
    case LC_OP_CEIL: return float_result(type, ceil(x[0]), result);
    case LC_OP_TRUNC: return float_result(type, trunc(x[0]), result);
    case LC_OP_ROUND_EVEN: return float_result(type, nearbyint(x[0]), result);
    case LC_OP_EQ: *result = x[0] == x[1]; return true;
    case LC_OP_NE: *result = x[0] != x[1]; return true;
    case LC_OP_LT: *result = x[0] < x[1]; return true;
    case LC_OP_LE: *result = x[0] <= x[1]; return true;
    case LC_OP_TRUNC_TO_I32: *result = to_i32_or_minimum(trunc(x[0])); return true;
    case LC_OP_ROUND_TO_I32: *result = to_i32_or_minimum(nearbyint(x[0])); return true;
    case LC_OP_CONVERT:
    case LC_OP_UCONVERT:
        if (lc_type_is_float(instr->type))
            return float_result(instr->type, x[0], result);
        *result = saturate(x[0], lc_type_bits(instr->type), instr->op == LC_OP_CONVERT);
        return true;
    default: return false;
    }
}

static uint64_t reverse_bits(uint64_t x, uint32_t width)
{
    uint64_t reversed = 0;
    LC_FOREACH_BIT (bit, x)
        reversed |= UINT64_C(1) << (width - 1 - bit);
    return reversed;
}

static bool fold_integer(enum lc_op op, uint32_t width, uint64_t x, uint64_t y, uint64_t *result)
{
    int64_t signed_x = sign_extend(x, width), signed_y = sign_extend(y, width);
    uint32_t count = (uint32_t)y & (width - 1);
    switch (op) {
    case LC_OP_ADD: *result = x + y; break;
    case LC_OP_SUB: *result = x - y; break;
    case LC_OP_MUL: *result = x * y; break;
    case LC_OP_DIV: *result = !y ? x : signed_y == -1 ? -x : (uint64_t)(signed_x / signed_y); break;
    case LC_OP_UDIV: *result = y ? x / y : x; break;
    case LC_OP_REM: *result = !y || signed_y == -1 ? 0 : (uint64_t)(signed_x % signed_y); break;
    case LC_OP_UREM: *result = y ? x % y : 0; break;
    case LC_OP_MUL_HIGH: *result = (uint64_t)((__int128)signed_x * signed_y >> width); break;
    case LC_OP_UMUL_HIGH: *result = (uint64_t)((unsigned __int128)x * y >> width); break;
    case LC_OP_MUL_Q15: *result = (uint64_t)((signed_x * signed_y + 0x4000) >> 15); break;
    case LC_OP_UADD_SAT: *result = x + LC_MIN(y, lc_low_bits(width) - x); break;
    case LC_OP_USUB_SAT: *result = x - LC_MIN(x, y); break;
    case LC_OP_MIN: *result = signed_x < signed_y ? x : y; break;
    case LC_OP_MAX: *result = signed_x > signed_y ? x : y; break;
    case LC_OP_UMIN: *result = LC_MIN(x, y); break;
    case LC_OP_UMAX: *result = LC_MAX(x, y); break;
    case LC_OP_AND: *result = x & y; break;
    case LC_OP_OR: *result = x | y; break;
    case LC_OP_XOR: *result = x ^ y; break;
    case LC_OP_SHL: *result = x << count; break;
    case LC_OP_SHR: *result = (uint64_t)(signed_x >> count); break;
    case LC_OP_USHR: *result = x >> count; break;
    case LC_OP_NEG: *result = -x; break;
    case LC_OP_ABS: *result = signed_x < 0 ? -x : x; break;
    case LC_OP_POPCOUNT: *result = (uint64_t)__builtin_popcountll(x); break;
    case LC_OP_LEADING_ZEROS: *result = x ? width - 1 - lc_log2(x) : width; break;
    case LC_OP_TRAILING_ZEROS: *result = x ? (uint32_t)__builtin_ctzll(x) : width; break;
    case LC_OP_BIT_REVERSE: *result = reverse_bits(x, width); break;
    case LC_OP_EQ: *result = x == y; break;
    case LC_OP_NE: *result = x != y; break;
    case LC_OP_LT: *result = signed_x < signed_y; break;
    case LC_OP_LE: *result = signed_x <= signed_y; break;
    case LC_OP_ULT: *result = x < y; break;
    case LC_OP_ULE: *result = x <= y; break;
    default: return false;
    }
    return true;
}

static bool fold_parts(const struct lc_instr *instr, const uint64_t *args, uint64_t *result)
{
    enum lc_type type = instr->args[0]->type;
    uint32_t width = lc_type_bits(lc_part_type(type));
    uint64_t mask = lc_low_bits(width), y = instr->arg_count > 1 ? args[1] : 0;
    *result = 0;
    for (uint32_t shift = 0; shift < lc_type_bits(type); shift += width) {
        uint64_t part;
        if (!fold_integer(instr->op, width, args[0] >> shift & mask, y >> shift & mask, &part))
            return false;
        *result |= (part & mask) << shift;
    }
    return true;
}

static uint64_t convert_integer(const struct lc_instr *instr, uint64_t x)
{
    bool is_signed = instr->op == LC_OP_CONVERT;
    int64_t signed_x = sign_extend(x, lc_type_bits(instr->args[0]->type));
    if (instr->type == LC_F32)
        return lc_float_bits(LC_F32, is_signed ? (float)signed_x : (float)x);
    if (instr->type == LC_F64)
        return lc_float_bits(LC_F64, is_signed ? (double)signed_x : (double)x);
    return is_signed ? (uint64_t)signed_x : x;
}

static uint64_t shuffle_bytes(uint64_t x, const int8_t *sources)
{
    uint64_t result = 0;
    for (uint32_t i = 0; i < 4; i++)
        if (sources[i] >= 0)
            result |= (x >> 8 * sources[i] & 0xff) << 8 * i;
    return result;
}

bool lc_fold(const struct lc_instr *instr, const uint64_t *args, uint64_t *result)
{
    bool folded = true;
    if (instr->op == LC_OP_BITCAST)
        *result = args[0];
    else if (instr->op == LC_OP_SELECT)
        *result = args[0] ? args[1] : args[2];
    else if (instr->op == LC_OP_SHUFFLE_BYTES)
        *result = shuffle_bytes(args[0], instr->data);
    else if (lc_type_is_float(instr->args[0]->type))
        folded = fold_float(instr, args, result);
    else if (instr->op == LC_OP_CONVERT || instr->op == LC_OP_UCONVERT)
        *result = convert_integer(instr, args[0]);
    else
        folded = fold_parts(instr, args, result);
    if (folded)
        *result &= lc_low_bits(lc_type_bits(instr->type));
    return folded;
}
