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

struct lc_callers_rules {
    bool contraction;
    struct lc_float_modes modes;
};

/* The functions rely on rounding to even, and none is correctly rounded. */
static inline struct lc_callers_rules lc_begin_function(struct lc_builder *b)
{
    struct lc_float_modes modes =
        lc_float_modes_with(lc_float_modes(b), 0, LC_FLOAT_TOWARD_ZERO | LC_FLOAT_SIGNED_ZEROS);
    return (struct lc_callers_rules){lc_allow_contraction(b, false), lc_set_float_modes(b, modes)};
}

static inline lc_value lc_end_function(struct lc_builder *b, struct lc_callers_rules callers, enum lc_type type,
                                       lc_value single)
{
    lc_value result = lc_convert(b, type, single);
    lc_allow_contraction(b, callers.contraction);
    lc_set_float_modes(b, callers.modes);
    return result;
}

/* Defines `name`, for LC_F16 and LC_F32, from a function of LC_F32. */
#define LC_DEFINE_FROM_SINGLE(name, single)                                                     \
    lc_value name(struct lc_builder *b, lc_value x)                                             \
    {                                                                                           \
        struct lc_callers_rules callers = lc_begin_function(b);                                 \
        return lc_end_function(b, callers, lc_type_of(x), single(b, lc_convert(b, LC_F32, x))); \
    }

#define LC_DEFINE_BINARY_FROM_SINGLE(name, single)                                                \
    lc_value name(struct lc_builder *b, lc_value first, lc_value second)                          \
    {                                                                                             \
        struct lc_callers_rules callers = lc_begin_function(b);                                   \
        lc_value result = single(b, lc_convert(b, LC_F32, first), lc_convert(b, LC_F32, second)); \
        return lc_end_function(b, callers, lc_type_of(first), result);                            \
    }
