#include "sampler/filter/lod.h"

/* Half the binary logarithm, within 0.0005 and exact at powers of two. A float's bits are the logarithm already, but
 * for a bulge between those powers. */
static lc_value log2_of_root(struct lc_builder *b, lc_value square)
{
    const uint32_t mantissa_mask = 0x007fffff, one_bits = 0x3f800000;
    lc_value bits = lc_bitcast(b, LC_I32, square);
    lc_value straight = lc_fma(b, lc_convert(b, LC_F32, bits), lc_f32(b, 0x1p-24F), lc_f32(b, -63.5F));
    lc_value mantissa = lc_bitcast(b, LC_F32, lc_or_imm(b, lc_and_imm(b, bits, mantissa_mask), one_bits));
    lc_value m = lc_sub_imm(b, mantissa, 1);
    lc_value bulge = lc_fma(b, lc_neg(b, m), m, m);
    return lc_fma(b, bulge, lc_fma(b, m, lc_f32(b, -0.0782F), lc_f32(b, 0.2114F)), straight);
}

/* Lane i gets the lane `pattern[i % 4]` of its quad. */
static lc_value within_quads(struct lc_builder *b, lc_value x, const int32_t pattern[4])
{
    int32_t sources[LC_LANES];
    for (int32_t i = 0; i < LC_LANES; i++)
        sources[i] = (i & ~3) + pattern[i & 3];
    return lc_shuffle(b, x, NULL, sources);
}

static lc_value quad_difference(struct lc_builder *b, lc_value x, const int32_t pattern[4])
{
    return lc_sub(b, within_quads(b, x, pattern), within_quads(b, x, (int32_t[]){0, 0, 0, 0}));
}

/* The change of the normalised coordinates over one pixel, and its squared length in texels. */
struct gradient {
    lc_value of_coordinates[3];
    lc_value length_squared;
};

static struct gradient measure(const struct lc_operation *o, const struct lc_cube_face *face,
                               const lc_value *of_operands)
{
    struct lc_builder *b = o->b;
    struct gradient gradient = {{of_operands[0], of_operands[1], of_operands[2]}};
    if (face)
        lc_cube_derivative(b, face, of_operands, gradient.of_coordinates);
    for (uint32_t axis = 0; axis < lc_image_op_axes(o->op); axis++) {
        lc_value size_px = lc_convert(b, LC_F32, LC_VIEW_FIELD(o, LC_I32, levels[0].extent_px[axis]));
        lc_value texels = lc_mul(b, gradient.of_coordinates[axis], size_px);
        gradient.length_squared = axis ? lc_fma(b, texels, texels, gradient.length_squared) : lc_mul(b, texels, texels);
    }
    return gradient;
}

static struct gradient measure_in_quads(const struct lc_operation *o, const struct lc_cube_face *face,
                                        const int32_t pattern[4])
{
    lc_value differences[3] = {0};
    for (uint32_t i = 0; i < (face ? 3 : lc_image_op_axes(o->op)); i++)
        differences[i] = quad_difference(o->b, o->operands[LC_OPERAND_COORD + i], pattern);
    return measure(o, face, differences);
}

/* Along the screen's x (0) or y (1). */
static struct gradient screen_gradient(const struct lc_operation *o, const struct lc_cube_face *face, int32_t direction)
{
    if (o->op.lod_mode == LC_LOD_GRADIENT)
        return measure(o, face, &o->operands[direction ? LC_OPERAND_DDY : LC_OPERAND_DDX]);
    int32_t lane = 1 + direction;
    return measure_in_quads(o, face, (int32_t[]){lane, lane, lane, lane});
}

static lc_value longest_squared(const struct lc_operation *o, const struct lc_cube_face *face)
{
    struct lc_builder *b = o->b;
    if (face || o->op.lod_mode == LC_LOD_GRADIENT)
        return lc_max(b, screen_gradient(o, face, 0).length_squared, screen_gradient(o, face, 1).length_squared);
    /* A quad has one LOD, so its even lanes measure along x while its odd lanes measure along y. */
    lc_value either = measure_in_quads(o, NULL, (int32_t[]){1, 2, 1, 2}).length_squared;
    return lc_max(b, either, within_quads(b, either, (int32_t[]){1, 0, 3, 2}));
}

/* Samples are about a texel apart along the major axis, so magnification takes one. */
static lc_value anisotropic_squared(const struct lc_operation *o, struct lc_lod *lod)
{
    struct lc_builder *b = o->b;
    struct gradient x = screen_gradient(o, NULL, 0), y = screen_gradient(o, NULL, 1);
    lc_value x_is_major = lc_gt(b, x.length_squared, y.length_squared);
    lc_value major = lc_select(b, x_is_major, x.length_squared, y.length_squared);
    lc_value minor = lc_select(b, x_is_major, y.length_squared, x.length_squared);
    lc_value ratio = lc_sqrt(b, lc_div(b, major, lc_max_imm(b, minor, 1)));
    ratio = lc_clamp(b, ratio, lc_f32(b, 1), LC_SAMPLER_FIELD(o, LC_F32, max_anisotropy));
    const double tolerance = 1.0 / 16; /* a footprint that is nearly round is not worth another sample */
    lod->sample_count = lc_ceil(b, lc_sub_imm(b, ratio, tolerance));
    for (uint32_t axis = 0; axis < 2; axis++)
        lod->major_axis[axis] = lc_select(b, x_is_major, x.of_coordinates[axis], y.of_coordinates[axis]);
    return lc_div(b, major, lc_mul(b, ratio, ratio));
}

static lc_value base_lod(const struct lc_operation *o, const struct lc_cube_face *face, struct lc_lod *lod)
{
    if (o->op.lod_mode == LC_LOD_EXPLICIT)
        return o->operands[LC_OPERAND_LOD];
    if (o->op.lod_mode == LC_LOD_NONE)
        return lc_f32(o->b, 0);
    return log2_of_root(o->b, o->sampler_class.anisotropic ? anisotropic_squared(o, lod) : longest_squared(o, face));
}

static lc_value bias(const struct lc_operation *o)
{
    struct lc_builder *b = o->b;
    lc_value of_sampler = LC_SAMPLER_FIELD(o, LC_F32, lod_bias);
    if (o->op.lod_mode != LC_LOD_BIAS)
        return of_sampler;
    lc_value sum = lc_add(b, o->operands[LC_OPERAND_LOD], of_sampler);
    return lc_clamp(b, sum, lc_f32(b, -LC_MAX_LOD_BIAS), lc_f32(b, LC_MAX_LOD_BIAS));
}

static lc_value choose_filter(const struct lc_operation *o, lc_value lambda)
{
    const struct lc_sampler_class *sampler = &o->sampler_class;
    if (sampler->linear_mag == sampler->linear_min)
        return sampler->linear_mag ? lc_bool(o->b, true) : NULL;
    lc_value magnifies = lc_le_imm(o->b, lambda, 0);
    return sampler->linear_mag ? magnifies : lc_not(o->b, magnifies);
}

static void choose_levels(const struct lc_operation *o, lc_value lambda, struct lc_lod *lod)
{
    struct lc_builder *b = o->b;
    const uint32_t one = 1 << LC_SUBTEXEL_BITS;
    lc_value level = lc_clamp(b, lambda, LC_VIEW_FIELD(o, LC_F32, min_level), LC_VIEW_FIELD(o, LC_F32, max_level));
    if (!o->sampler_class.linear_mip) {
        lod->level = lc_trunc_to_i32(b, lc_ceil(b, lc_sub_imm(b, level, 0.5)));
        return;
    }
    lc_value fixed = lc_round_to_i32(b, lc_mul_imm(b, level, one));
    lod->level = lc_shr_imm(b, fixed, LC_SUBTEXEL_BITS);
    lod->weight = lc_and_imm(b, fixed, one - 1);
}

struct lc_lod lc_emit_lod(const struct lc_operation *o, const struct lc_cube_face *face)
{
    struct lc_builder *b = o->b;
    struct lc_lod lod = {.level = lc_i32(b, 0)};
    lod.unclamped = lc_add(b, base_lod(o, face, &lod), bias(o));
    lc_value lambda = lod.unclamped;
    if (o->op.has_min_lod)
        lambda = lc_max(b, lambda, o->operands[LC_OPERAND_MIN_LOD]);
    lambda = lc_clamp(b, lambda, LC_SAMPLER_FIELD(o, LC_F32, min_lod), LC_SAMPLER_FIELD(o, LC_F32, max_lod));
    lod.linear = choose_filter(o, lambda);
    if (o->view_class.mipmapped)
        choose_levels(o, lambda, &lod);
    return lod;
}
