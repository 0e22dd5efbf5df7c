/* What the elementary functions share: they work in single precision, and say themselves what is fused. */
#pragma once

#include "base/util.h"
#include "jit/ir/builder.h"

/* The coefficients are minimax fits, lowest degree first. */
static inline lc_value lc_polynomial(struct lc_builder *b, lc_value x, const float *coefficients, size_t count)
{
    lc_value sum = lc_f32(b, coefficients[count - 1]);
    for (size_t i = count - 1; i-- > 0;)
        sum = lc_fma(b, sum, x, lc_f32(b, coefficients[i]));
    return sum;
}
#define LC_POLYNOMIAL(b, x, coefficients) lc_polynomial(b, x, coefficients, LC_COUNT(coefficients))

/* Defines `name`, for LC_F16 and LC_F32, from a function of LC_F32. */
#define LC_DEFINE_FROM_SINGLE(name, single)                    \
    lc_value name(struct lc_builder *b, lc_value x)            \
    {                                                          \
        bool contraction = lc_allow_contraction(b, false);     \
        lc_value result = single(b, lc_convert(b, LC_F32, x)); \
        lc_allow_contraction(b, contraction);                  \
        return lc_convert(b, lc_type_of(x), result);           \
    }

#define LC_DEFINE_BINARY_FROM_SINGLE(name, single)                                                \
    lc_value name(struct lc_builder *b, lc_value first, lc_value second)                          \
    {                                                                                             \
        bool contraction = lc_allow_contraction(b, false);                                        \
        lc_value result = single(b, lc_convert(b, LC_F32, first), lc_convert(b, LC_F32, second)); \
        lc_allow_contraction(b, contraction);                                                     \
        return lc_convert(b, lc_type_of(first), result);                                          \
    }
