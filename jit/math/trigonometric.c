/* The circular functions and their inverses. */
#include "jit/math/math.h"
#include "jit/math/single.h"

#include <math.h>

/* An angle as a whole number of half turns and a rest. */
struct reduced_angle {
    lc_value rest; /* between -pi/2 and pi/2 */
    lc_value sign; /* LC_I32: the sign bit, if the half turns are odd */
};

static struct reduced_angle reduce(struct lc_builder *b, lc_value x)
{
    /* Adding this rounds to a whole number, and leaves that in the lowest bits. */
    const float rounder = 0x1.8p23F;
    const float pi_high = (float)M_PI, pi_low = (float)(M_PI - pi_high);

    lc_value shifted = lc_fma(b, x, lc_f32(b, (float)M_1_PI), lc_f32(b, rounder));
    lc_value half_turns = lc_sub_imm(b, shifted, rounder);
    return (struct reduced_angle){
        .rest = lc_fma(b, half_turns, lc_f32(b, -pi_low), lc_fma(b, half_turns, lc_f32(b, -pi_high), x)),
        .sign = lc_shl_imm(b, lc_bitcast(b, LC_I32, shifted), 31),
    };
}

/* Huge angles lose all precision, but still give a result between -1 and 1. NaN passes. */
static lc_value unreduce(struct lc_builder *b, struct reduced_angle angle, lc_value result)
{
    result = lc_min(b, lc_f32(b, 1), lc_max(b, lc_f32(b, -1), result));
    return lc_bitcast(b, LC_F32, lc_xor(b, lc_bitcast(b, LC_I32, result), angle.sign));
}

static lc_value sin_single(struct lc_builder *b, lc_value x)
{
    static const float of_square[] = {1, -0.166666596F, 0.00833306629F, -0.000198096055F, 2.60578585e-06F};
    struct reduced_angle angle = reduce(b, x);
    return unreduce(b, angle, lc_mul(b, angle.rest, LC_POLYNOMIAL(b, lc_mul(b, angle.rest, angle.rest), of_square)));
}

static lc_value cos_single(struct lc_builder *b, lc_value x)
{
    static const float of_square[] = {1, -0.499999323F, 0.0416639899F, -0.00138559302F, 2.3194448e-05F};
    struct reduced_angle angle = reduce(b, x);
    return unreduce(b, angle, LC_POLYNOMIAL(b, lc_mul(b, angle.rest, angle.rest), of_square));
}

static lc_value tan_single(struct lc_builder *b, lc_value x)
{
    return lc_div(b, sin_single(b, x), cos_single(b, x));
}

static lc_value atan2_single(struct lc_builder *b, lc_value y, lc_value x)
{
    static const float of_square[] = {1,           -0.333284908F,  0.198978554F,  -0.135444874F,
                                      0.08483917F, -0.0377949569F, 0.00810575431F};

    lc_value run = lc_abs(b, x), rise = lc_abs(b, y);
    lc_value steep = lc_gt(b, rise, run);
    lc_value slope = lc_div(b, lc_select(b, steep, run, rise), lc_select(b, steep, rise, run));
    /* Two zeros or two infinities have no quotient. */
    slope = lc_select(b, lc_eq(b, rise, run), lc_select(b, lc_eq_imm(b, rise, 0), rise, lc_f32(b, 1)), slope);

    lc_value angle = lc_mul(b, slope, LC_POLYNOMIAL(b, lc_mul(b, slope, slope), of_square));
    angle = lc_select(b, steep, lc_sub(b, lc_f32(b, (float)M_PI_2), angle), angle);
    angle = lc_select(b, lc_lt_imm(b, x, 0), lc_sub(b, lc_f32(b, (float)M_PI), angle), angle);
    return lc_copy_sign(b, angle, y);
}

static lc_value atan_single(struct lc_builder *b, lc_value x)
{
    return atan2_single(b, x, lc_f32(b, 1));
}

/* The other leg of a right triangle whose hypotenuse is 1. */
static lc_value other_leg(struct lc_builder *b, lc_value leg)
{
    return lc_sqrt(b, lc_fma(b, lc_neg(b, leg), leg, lc_f32(b, 1)));
}

static lc_value asin_single(struct lc_builder *b, lc_value x)
{
    return atan2_single(b, x, other_leg(b, x));
}

static lc_value acos_single(struct lc_builder *b, lc_value x)
{
    return atan2_single(b, other_leg(b, x), x);
}

LC_DEFINE_FROM_SINGLE(lc_sin, sin_single)
LC_DEFINE_FROM_SINGLE(lc_cos, cos_single)
LC_DEFINE_FROM_SINGLE(lc_tan, tan_single)
LC_DEFINE_FROM_SINGLE(lc_asin, asin_single)
LC_DEFINE_FROM_SINGLE(lc_acos, acos_single)
LC_DEFINE_FROM_SINGLE(lc_atan, atan_single)
LC_DEFINE_BINARY_FROM_SINGLE(lc_atan2, atan2_single)
