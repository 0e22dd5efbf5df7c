/* Conversions of numbers, and of bits. */
#include "jit/math/math.h"
#include "jit/spirv/families.h"

static const struct conversion {
    enum spirv_class from, to;
    lc_value (*convert)(struct lc_builder *b, enum lc_type type, lc_value x);
} conversions[] = {
    [SpvOpConvertFToU] = {SPIRV_FLOAT, SPIRV_INT, lc_uconvert},
    [SpvOpConvertFToS] = {SPIRV_FLOAT, SPIRV_INT, lc_convert},
    [SpvOpConvertSToF] = {SPIRV_INT, SPIRV_FLOAT, lc_convert},
    [SpvOpConvertUToF] = {SPIRV_INT, SPIRV_FLOAT, lc_uconvert},
    [SpvOpUConvert] = {SPIRV_INT, SPIRV_INT, lc_uconvert},
    [SpvOpSConvert] = {SPIRV_INT, SPIRV_INT, lc_convert},
    [SpvOpFConvert] = {SPIRV_FLOAT, SPIRV_FLOAT, lc_convert},
    [SpvOpConvertPtrToU] = {SPIRV_ADDRESS, SPIRV_INT, lc_uconvert},
    [SpvOpConvertUToPtr] = {SPIRV_INT, SPIRV_ADDRESS, lc_uconvert},
};

static void read_conversion(struct spirv_reader *r, const struct conversion *conversion)
{
    struct spirv_vector result = spirv_result_vector(r, conversion->to);
    struct spirv_vector x = spirv_sized_vector(r, 0, conversion->from, result.count);
    SPIRV_EACH (i, x)
        result.at[i] = conversion->convert(r->b, result.type, x.at[i]);
    spirv_define_vector(r, &result);
}

static void read_quantize(struct spirv_reader *r)
{
    const double smallest_normal_half = 0x1p-14;
    struct lc_builder *b = r->b;
    struct spirv_vector x = spirv_vector(r, 0, SPIRV_FLOAT);
    spirv_round_halves_plainly(b);
    SPIRV_EACH (i, x) {
        lc_value rounded = lc_convert(b, x.type, lc_convert(b, LC_F16, x.at[i]));
        lc_value vanishes = lc_lt_imm(b, lc_abs(b, rounded), smallest_normal_half);
        x.at[i] = lc_select(b, vanishes, lc_copy_sign(b, lc_float(b, x.type, 0), x.at[i]), rounded);
    }
    spirv_define_vector(r, &x);
}

struct spirv_vector spirv_repack(struct spirv_reader *r, const struct spirv_vector *x, enum lc_type type)
{
    struct lc_builder *b = r->b;
    uint32_t from_bits = lc_type_bits(x->type), to_bits = lc_type_bits(type), total_bits = x->count * from_bits;
    enum lc_type from = lc_int_type(from_bits), to = lc_int_type(to_bits);
    struct spirv_vector result = {total_bits / to_bits, type};
    SPIRV_REQUIRE(r, total_bits % to_bits == 0 && result.count <= SPIRV_MAX_COMPONENTS,
                  "the operand's bits do not fill the result");

    SPIRV_EACH (i, result) {
        uint32_t start = i * to_bits;
        lc_value first = x->at[start / from_bits];
        if (from_bits == to_bits) {
            result.at[i] = lc_bitcast(b, type, first);
            continue;
        }
        lc_value bits = lc_uconvert(b, to, lc_ushr_imm(b, lc_bitcast(b, from, first), start % from_bits));
        for (uint32_t filled = from_bits; filled < to_bits; filled += from_bits) {
            lc_value piece = lc_uconvert(b, to, lc_bitcast(b, from, x->at[(start + filled) / from_bits]));
            bits = lc_or(b, bits, lc_shl_imm(b, piece, filled));
        }
        result.at[i] = lc_bitcast(b, type, bits);
    }
    return result;
}

static void read_bitcast(struct spirv_reader *r)
{
    struct spirv_vector x = spirv_vector(r, 0, SPIRV_NUMBER | SPIRV_ADDRESS);
    struct spirv_vector result = spirv_repack(r, &x, spirv_result_vector(r, SPIRV_NUMBER | SPIRV_ADDRESS).type);
    spirv_define_vector(r, &result);
}

bool spirv_read_conversion(struct spirv_reader *r)
{
    SpvOp opcode = r->at->opcode;
    if (opcode < LC_COUNT(conversions) && conversions[opcode].convert)
        read_conversion(r, &conversions[opcode]);
    else if (opcode == SpvOpQuantizeToF16)
        read_quantize(r);
    else if (opcode == SpvOpBitcast)
        read_bitcast(r);
    else
        return false;
    return true;
}
