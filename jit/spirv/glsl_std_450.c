/* The extended instruction set GLSL.std.450. */
#include "jit/math/math.h"
#include "jit/spirv/families.h"
#include "jit/spirv/pointer.h"

#include <math.h>
#include <spirv/unified1/GLSL.std.450.h>

/* The operands of OpExtInst. */
enum { SET, INSTRUCTION, X, Y, Z };

/* ---- Functions of each component ---- */

static lc_value sign(struct lc_builder *b, lc_value x)
{
    lc_value zero = lc_like(b, x, 0), otherwise = lc_float_mode(b, lc_type_of(x)) & LC_FLOAT_NANS ? zero : x;
    return lc_select(b, lc_gt(b, x, zero), lc_like(b, x, 1),
                     lc_select(b, lc_lt(b, x, zero), lc_like(b, x, -1), otherwise));
}

/* Fused with a product before it, the difference could be negative. */
static lc_value unfused_difference(struct lc_builder *b, lc_value x, lc_value y)
{
    bool contraction = lc_allow_contraction(b, false);
    lc_value difference = lc_sub(b, x, y);
    lc_allow_contraction(b, contraction);
    return difference;
}

static lc_value fract(struct lc_builder *b, lc_value x)
{
    return unfused_difference(b, x, lc_floor(b, x));
}

static lc_value radians(struct lc_builder *b, lc_value x)
{
    return lc_mul_imm(b, x, M_PI / 180);
}

static lc_value degrees(struct lc_builder *b, lc_value x)
{
    return lc_mul_imm(b, x, 180 / M_PI);
}

static lc_value inverse_sqrt(struct lc_builder *b, lc_value x)
{
    return lc_div(b, lc_like(b, x, 1), lc_sqrt(b, x));
}

static lc_value lowest_bit(struct lc_builder *b, lc_value x)
{
    return lc_select(b, lc_eq_imm(b, x, 0), lc_like(b, x, -1), lc_trailing_zeros(b, x));
}

static lc_value highest_bit(struct lc_builder *b, lc_value x)
{
    return lc_sub(b, lc_like(b, x, lc_type_bits(lc_type_of(x)) - 1), lc_leading_zeros(b, x));
}

static lc_value highest_signed_bit(struct lc_builder *b, lc_value x)
{
    return highest_bit(b, lc_xor(b, x, lc_shr_imm(b, x, lc_type_bits(lc_type_of(x)) - 1)));
}

static lc_value step(struct lc_builder *b, lc_value edge, lc_value x)
{
    return lc_select(b, lc_lt(b, x, edge), lc_like(b, x, 0), lc_like(b, x, 1));
}

static lc_value min_number(struct lc_builder *b, lc_value x, lc_value y)
{
    return spirv_min_max_number(b, LC_OP_MIN, x, y);
}

static lc_value max_number(struct lc_builder *b, lc_value x, lc_value y)
{
    return spirv_min_max_number(b, LC_OP_MAX, x, y);
}

static lc_value clamp_number(struct lc_builder *b, lc_value x, lc_value low, lc_value high)
{
    return min_number(b, max_number(b, x, low), high);
}

static lc_value clamp_unsigned(struct lc_builder *b, lc_value x, lc_value low, lc_value high)
{
    return lc_umin(b, lc_umax(b, x, low), high);
}

static lc_value mix(struct lc_builder *b, lc_value x, lc_value y, lc_value weight)
{
    return lc_add(b, lc_mul(b, x, lc_sub(b, lc_like(b, x, 1), weight)), lc_mul(b, y, weight));
}

static lc_value smooth_step(struct lc_builder *b, lc_value low, lc_value high, lc_value x)
{
    lc_value t = lc_clamp(b, lc_div(b, lc_sub(b, x, low), lc_sub(b, high, low)), lc_like(b, x, 0), lc_like(b, x, 1));
    return lc_mul(b, lc_mul(b, t, t), lc_sub(b, lc_like(b, x, 3), lc_mul_imm(b, t, 2)));
}

static const struct function {
    enum spirv_class operands;
    bool has_no_double;
    lc_value (*unary)(struct lc_builder *b, lc_value x);
    lc_value (*binary)(struct lc_builder *b, lc_value x, lc_value y);
    lc_value (*ternary)(struct lc_builder *b, lc_value x, lc_value y, lc_value z);
} functions[GLSLstd450Count] = {
    [GLSLstd450Round] = {SPIRV_FLOAT, .unary = lc_round_even},
    [GLSLstd450RoundEven] = {SPIRV_FLOAT, .unary = lc_round_even},
    [GLSLstd450Trunc] = {SPIRV_FLOAT, .unary = lc_trunc},
    [GLSLstd450FAbs] = {SPIRV_FLOAT, .unary = lc_abs},
    [GLSLstd450SAbs] = {SPIRV_INT, .unary = lc_abs},
    [GLSLstd450FSign] = {SPIRV_FLOAT, .unary = sign},
    [GLSLstd450SSign] = {SPIRV_INT, .unary = sign},
    [GLSLstd450Floor] = {SPIRV_FLOAT, .unary = lc_floor},
    [GLSLstd450Ceil] = {SPIRV_FLOAT, .unary = lc_ceil},
    [GLSLstd450Fract] = {SPIRV_FLOAT, .unary = fract},
    [GLSLstd450Radians] = {SPIRV_FLOAT, .unary = radians},
    [GLSLstd450Degrees] = {SPIRV_FLOAT, .unary = degrees},
    [GLSLstd450Sin] = {SPIRV_FLOAT, true, lc_sin},
    [GLSLstd450Cos] = {SPIRV_FLOAT, true, lc_cos},
    [GLSLstd450Tan] = {SPIRV_FLOAT, true, lc_tan},
    [GLSLstd450Asin] = {SPIRV_FLOAT, true, lc_asin},
    [GLSLstd450Acos] = {SPIRV_FLOAT, true, lc_acos},
    [GLSLstd450Atan] = {SPIRV_FLOAT, true, lc_atan},
    [GLSLstd450Sinh] = {SPIRV_FLOAT, true, lc_sinh},
    [GLSLstd450Cosh] = {SPIRV_FLOAT, true, lc_cosh},
    [GLSLstd450Tanh] = {SPIRV_FLOAT, true, lc_tanh},
    [GLSLstd450Asinh] = {SPIRV_FLOAT, true, lc_asinh},
    [GLSLstd450Acosh] = {SPIRV_FLOAT, true, lc_acosh},
    [GLSLstd450Atanh] = {SPIRV_FLOAT, true, lc_atanh},
    [GLSLstd450Atan2] = {SPIRV_FLOAT, true, .binary = lc_atan2},
    [GLSLstd450Pow] = {SPIRV_FLOAT, true, .binary = lc_pow},
    [GLSLstd450Exp] = {SPIRV_FLOAT, true, lc_exp},
    [GLSLstd450Log] = {SPIRV_FLOAT, true, lc_ln},
    [GLSLstd450Exp2] = {SPIRV_FLOAT, true, lc_exp2},
    [GLSLstd450Log2] = {SPIRV_FLOAT, true, lc_log2f},
    [GLSLstd450Sqrt] = {SPIRV_FLOAT, .unary = lc_sqrt},
    [GLSLstd450InverseSqrt] = {SPIRV_FLOAT, .unary = inverse_sqrt},
    [GLSLstd450FMin] = {SPIRV_FLOAT, .binary = lc_min},
    [GLSLstd450UMin] = {SPIRV_INT, .binary = lc_umin},
    [GLSLstd450SMin] = {SPIRV_INT, .binary = lc_min},
    [GLSLstd450NMin] = {SPIRV_FLOAT, .binary = min_number},
    [GLSLstd450FMax] = {SPIRV_FLOAT, .binary = lc_max},
    [GLSLstd450UMax] = {SPIRV_INT, .binary = lc_umax},
    [GLSLstd450SMax] = {SPIRV_INT, .binary = lc_max},
    [GLSLstd450NMax] = {SPIRV_FLOAT, .binary = max_number},
    [GLSLstd450FClamp] = {SPIRV_FLOAT, .ternary = lc_clamp},
    [GLSLstd450UClamp] = {SPIRV_INT, .ternary = clamp_unsigned},
    [GLSLstd450SClamp] = {SPIRV_INT, .ternary = lc_clamp},
    [GLSLstd450NClamp] = {SPIRV_FLOAT, .ternary = clamp_number},
    [GLSLstd450FMix] = {SPIRV_FLOAT, .ternary = mix},
    [GLSLstd450Step] = {SPIRV_FLOAT, .binary = step},
    [GLSLstd450SmoothStep] = {SPIRV_FLOAT, .ternary = smooth_step},
    [GLSLstd450Fma] = {SPIRV_FLOAT, .ternary = lc_fma},
    [GLSLstd450FindILsb] = {SPIRV_INT, .unary = lowest_bit},
    [GLSLstd450FindSMsb] = {SPIRV_INT, .unary = highest_signed_bit},
    [GLSLstd450FindUMsb] = {SPIRV_INT, .unary = highest_bit},
};

static void read_function(struct spirv_reader *r, const struct function *function)
{
    struct spirv_vector x = spirv_vector(r, X, function->operands);
    struct spirv_vector y = function->unary ? x : spirv_vector_like(r, Y, &x);
    struct spirv_vector z = function->ternary ? spirv_vector_like(r, Z, &x) : x;
    SPIRV_REQUIRE(r, x.type != LC_F64 || !function->has_no_double, "it takes no 64-bit floats");
    SPIRV_EACH (i, x) {
        x.at[i] = function->unary    ? function->unary(r->b, x.at[i])
                  : function->binary ? function->binary(r->b, x.at[i], y.at[i])
                                     : function->ternary(r->b, x.at[i], y.at[i], z.at[i]);
        x.at[i] = lc_flush(r->b, x.at[i]);
    }
    spirv_define_vector(r, &x);
}

/* ---- Parts of a float ---- */

/* The second result follows the first in a structure, or goes through a pointer; its integers may have any width. */
static void define_two(struct spirv_reader *r, const struct spirv_vector *first, struct spirv_vector second,
                       bool as_struct)
{
    struct spirv_pointer pointer = as_struct ? (struct spirv_pointer){0} : spirv_pointer(r, Y);
    uint32_t first_part = 0;
    const struct spirv_type *type = as_struct ? spirv_child(r, spirv_result_type(r), 1, &first_part) : pointer.pointee;
    SPIRV_REQUIRE(r, type->scalar != LC_VOID && type->scalar != LC_BOOL, "the second result has the wrong type");
    SPIRV_EACH (i, second)
        second.at[i] = lc_convert(r->b, type->scalar, second.at[i]);

    if (as_struct) {
        spirv_define_pair(r, first, &second);
        return;
    }
    spirv_check_parts(r, type, second.at, second.count);
    spirv_store(r, &pointer, second.at);
    spirv_define_vector(r, first);
}

static void read_modf(struct spirv_reader *r, bool as_struct)
{
    struct lc_builder *b = r->b;
    struct spirv_vector x = spirv_vector(r, X, SPIRV_FLOAT), whole = x;
    SPIRV_EACH (i, x) {
        whole.at[i] = lc_trunc(b, x.at[i]);
        lc_value rest = unfused_difference(b, x.at[i], whole.at[i]);
        x.at[i] = lc_copy_sign(b, lc_select(b, lc_eq(b, x.at[i], whole.at[i]), lc_like(b, rest, 0), rest), x.at[i]);
    }
    define_two(r, &x, whole, as_struct);
}

static void read_frexp(struct spirv_reader *r, bool as_struct)
{
    struct spirv_vector x = spirv_vector(r, X, SPIRV_FLOAT), exponent = x;
    SPIRV_EACH (i, x)
        x.at[i] = lc_frexp(r->b, x.at[i], &exponent.at[i]);
    define_two(r, &x, exponent, as_struct);
}

static void read_ldexp(struct spirv_reader *r)
{
    struct lc_builder *b = r->b;
    struct spirv_vector x = spirv_vector(r, X, SPIRV_FLOAT), y = spirv_sized_vector(r, Y, SPIRV_INT, x.count);
    SPIRV_EACH (i, x) {
        if (y.type == LC_I64)
            y.at[i] = lc_min_imm(b, lc_max_imm(b, y.at[i], INT32_MIN), INT32_MAX);
        x.at[i] = lc_ldexp(b, x.at[i], lc_convert(b, LC_I32, y.at[i]));
    }
    spirv_define_vector(r, &x);
}

/* ---- Packing ---- */

static const struct packing {
    enum GLSLstd450 pack, unpack;
    enum lc_type field;
    double low, scale; /* a scale of 0: the field is a float */
} packings[] = {
    {GLSLstd450PackSnorm4x8, GLSLstd450UnpackSnorm4x8, LC_I8, -1, INT8_MAX},
    {GLSLstd450PackUnorm4x8, GLSLstd450UnpackUnorm4x8, LC_I8, 0, UINT8_MAX},
    {GLSLstd450PackSnorm2x16, GLSLstd450UnpackSnorm2x16, LC_I16, -1, INT16_MAX},
    {GLSLstd450PackUnorm2x16, GLSLstd450UnpackUnorm2x16, LC_I16, 0, UINT16_MAX},
    {GLSLstd450PackHalf2x16, GLSLstd450UnpackHalf2x16, LC_F16},
};

static void define_repacked(struct spirv_reader *r, struct spirv_vector x, enum lc_type type)
{
    x = spirv_repack(r, &x, type);
    spirv_define_vector(r, &x);
}

static void read_unpack_double(struct spirv_reader *r)
{
    struct spirv_vector x = spirv_vector(r, X, SPIRV_FLOAT);
    x.at[0] = lc_flush(r->b, x.at[0]);
    define_repacked(r, x, LC_I32);
}

static void read_pack(struct spirv_reader *r, const struct packing *packing)
{
    struct lc_builder *b = r->b;
    struct spirv_vector x = spirv_vector_like(r, X, &(struct spirv_vector){32 / lc_type_bits(packing->field), LC_F32});
    spirv_round_halves_plainly(b);
    SPIRV_EACH (i, x) {
        if (packing->scale != 0) {
            lc_value clamped = lc_min_imm(b, lc_max_imm(b, x.at[i], packing->low), 1);
            x.at[i] = lc_round_to_i32(b, lc_mul_imm(b, clamped, packing->scale));
        }
        x.at[i] = lc_convert(b, packing->field, x.at[i]);
    }
    x.type = packing->field;
    define_repacked(r, x, LC_I32);
}

static void read_unpack(struct spirv_reader *r, const struct packing *packing)
{
    struct lc_builder *b = r->b;
    struct spirv_vector word = spirv_vector_like(r, X, &(struct spirv_vector){1, LC_I32});
    struct spirv_vector x = spirv_repack(r, &word, packing->field);
    SPIRV_EACH (i, x) {
        bool is_unsigned = packing->scale != 0 && packing->low == 0;
        x.at[i] = is_unsigned ? lc_uconvert(b, LC_F32, x.at[i]) : lc_convert(b, LC_F32, x.at[i]);
        if (packing->scale != 0)
            x.at[i] = lc_max_imm(b, lc_div_imm(b, x.at[i], packing->scale), packing->low);
    }
    spirv_define_vector(r, &x);
}

static bool read_packing(struct spirv_reader *r, enum GLSLstd450 instruction)
{
    for (size_t i = 0; i < LC_COUNT(packings); i++) {
        if (instruction == packings[i].pack || instruction == packings[i].unpack) {
            (instruction == packings[i].pack ? read_pack : read_unpack)(r, &packings[i]);
            return true;
        }
    }
    return false;
}

/* ---- Geometry. Each takes the first operand, and changes it into the result. ---- */

static void length(struct spirv_reader *r, struct spirv_vector *x)
{
    x->at[0] = x->count == 1 ? lc_abs(r->b, x->at[0]) : lc_sqrt(r->b, spirv_dot(r->b, x, x));
    x->count = 1;
}

static void distance(struct spirv_reader *r, struct spirv_vector *x)
{
    struct spirv_vector y = spirv_vector_like(r, Y, x);
    SPIRV_EACH (i, y)
        x->at[i] = lc_sub(r->b, x->at[i], y.at[i]);
    length(r, x);
}

static void normalize(struct spirv_reader *r, struct spirv_vector *x)
{
    lc_value factor = inverse_sqrt(r->b, spirv_dot(r->b, x, x));
    SPIRV_EACH (i, *x)
        x->at[i] = lc_mul(r->b, x->at[i], factor);
}

static void cross(struct spirv_reader *r, struct spirv_vector *result)
{
    struct lc_builder *b = r->b;
    struct spirv_vector x = spirv_sized_vector(r, X, SPIRV_FLOAT, 3), y = spirv_vector_like(r, Y, &x);
    SPIRV_EACH (i, x) {
        uint32_t j = (i + 1) % 3, k = (i + 2) % 3;
        result->at[i] = lc_sub(b, lc_mul(b, x.at[j], y.at[k]), lc_mul(b, y.at[j], x.at[k]));
    }
}

static void face_forward(struct spirv_reader *r, struct spirv_vector *normal)
{
    struct spirv_vector incident = spirv_vector_like(r, Y, normal), reference = spirv_vector_like(r, Z, normal);
    lc_value faces = lc_lt_imm(r->b, spirv_dot(r->b, &reference, &incident), 0);
    SPIRV_EACH (i, *normal)
        normal->at[i] = lc_select(r->b, faces, normal->at[i], lc_neg(r->b, normal->at[i]));
}

static void reflect(struct spirv_reader *r, struct spirv_vector *incident)
{
    struct lc_builder *b = r->b;
    struct spirv_vector normal = spirv_vector_like(r, Y, incident);
    lc_value twice_cosine = lc_mul_imm(b, spirv_dot(b, &normal, incident), 2);
    SPIRV_EACH (i, normal)
        incident->at[i] = lc_sub(b, incident->at[i], lc_mul(b, twice_cosine, normal.at[i]));
}

static void refract(struct spirv_reader *r, struct spirv_vector *incident)
{
    struct lc_builder *b = r->b;
    struct spirv_vector normal = spirv_vector_like(r, Y, incident);
    lc_value eta = lc_convert(b, normal.type, spirv_scalar(r, Z, SPIRV_FLOAT)), one = lc_like(b, eta, 1);
    lc_value cosine = spirv_dot(b, &normal, incident);
    lc_value k = lc_sub(b, one, lc_mul(b, lc_mul(b, eta, eta), lc_sub(b, one, lc_mul(b, cosine, cosine))));
    lc_value along_normal = lc_add(b, lc_mul(b, eta, cosine), lc_sqrt(b, k));
    SPIRV_EACH (i, normal) {
        lc_value refracted = lc_sub(b, lc_mul(b, eta, incident->at[i]), lc_mul(b, along_normal, normal.at[i]));
        incident->at[i] = lc_select(b, lc_lt_imm(b, k, 0), lc_like(b, k, 0), refracted);
    }
}

static void read_geometry(struct spirv_reader *r, void (*change)(struct spirv_reader *, struct spirv_vector *))
{
    struct spirv_vector x = spirv_vector(r, X, SPIRV_FLOAT);
    change(r, &x);
    SPIRV_EACH (i, x)
        x.at[i] = lc_flush(r->b, x.at[i]);
    spirv_define_vector(r, &x);
}

bool spirv_read_extended(struct spirv_reader *r)
{
    if (r->at->opcode != SpvOpExtInst)
        return false;
    enum GLSLstd450 instruction = spirv_word(r, INSTRUCTION);
    if (instruction < GLSLstd450Count && functions[instruction].operands) {
        read_function(r, &functions[instruction]);
        return true;
    }
    switch (instruction) {
    case GLSLstd450Determinant: spirv_determinant(r, X); return true;
    case GLSLstd450MatrixInverse: spirv_matrix_inverse(r, X); return true;
    case GLSLstd450Modf: read_modf(r, false); return true;
    case GLSLstd450ModfStruct: read_modf(r, true); return true;
    case GLSLstd450Frexp: read_frexp(r, false); return true;
    case GLSLstd450FrexpStruct: read_frexp(r, true); return true;
    case GLSLstd450Ldexp: read_ldexp(r); return true;
    case GLSLstd450PackDouble2x32: define_repacked(r, spirv_vector(r, X, SPIRV_INT), LC_F64); return true;
    case GLSLstd450UnpackDouble2x32: read_unpack_double(r); return true;
    case GLSLstd450Length: read_geometry(r, length); return true;
    case GLSLstd450Distance: read_geometry(r, distance); return true;
    case GLSLstd450Cross: read_geometry(r, cross); return true;
    case GLSLstd450Normalize: read_geometry(r, normalize); return true;
    case GLSLstd450FaceForward: read_geometry(r, face_forward); return true;
    case GLSLstd450Reflect: read_geometry(r, reflect); return true;
    case GLSLstd450Refract: read_geometry(r, refract); return true;
    case GLSLstd450InterpolateAtCentroid: spirv_interpolate(r, LC_AT_CENTROID, X); return true;
    case GLSLstd450InterpolateAtSample: spirv_interpolate(r, LC_AT_SAMPLE, X); return true;
    case GLSLstd450InterpolateAtOffset: spirv_interpolate(r, LC_AT_OFFSET, X); return true;
    default: return read_packing(r, instruction);
    }
}
