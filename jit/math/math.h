/* Elementary functions as IR, within Vulkan's precision and with the same bits on every CPU. They take LC_F32 and
 * LC_F16. */
#pragma once

#include "jit/ir/builder.h"

/* Results and arguments below the smallest normal LC_F32 count as 0. */
lc_value lc_exp2(struct lc_builder *b, lc_value x);
lc_value lc_log2f(struct lc_builder *b, lc_value x);
lc_value lc_pow(struct lc_builder *b, lc_value x, lc_value y);
lc_value lc_exp(struct lc_builder *b, lc_value x);
lc_value lc_ln(struct lc_builder *b, lc_value x);

lc_value lc_sinh(struct lc_builder *b, lc_value x);
lc_value lc_cosh(struct lc_builder *b, lc_value x);
lc_value lc_tanh(struct lc_builder *b, lc_value x);
lc_value lc_asinh(struct lc_builder *b, lc_value x);
lc_value lc_acosh(struct lc_builder *b, lc_value x);
lc_value lc_atanh(struct lc_builder *b, lc_value x);

lc_value lc_sin(struct lc_builder *b, lc_value x);
lc_value lc_cos(struct lc_builder *b, lc_value x);
lc_value lc_tan(struct lc_builder *b, lc_value x);
lc_value lc_asin(struct lc_builder *b, lc_value x);
lc_value lc_acos(struct lc_builder *b, lc_value x);
lc_value lc_atan(struct lc_builder *b, lc_value x);
lc_value lc_atan2(struct lc_builder *b, lc_value y, lc_value x);

/* These take LC_F64 too. Exponents are LC_I32. */
lc_value lc_copy_sign(struct lc_builder *b, lc_value magnitude, lc_value sign);
lc_value lc_ldexp(struct lc_builder *b, lc_value x, lc_value exponent);
lc_value lc_frexp(struct lc_builder *b, lc_value x, lc_value *exponent);
