/* Emits the arithmetic of an lc_depth_bias. */
#pragma once

#include "device/raster/common/emit.h"

struct lc_bias_parts {
    lc_value rest, whole;
};

/* `bias` points to an lc_depth_bias; the others are a triangle's depths, and their slopes in x and y. */
struct lc_bias_parts lc_emit_bias_parts(struct lc_builder *b, lc_value bias, const lc_value z[3],
                                        const lc_value slopes[2]);

/* What each sample of a triangle gets. */
struct lc_whole_bias {
    lc_value amount;
    /* Only rounding takes a depth beyond these. The depth clamp would then take the bias away again. */
    lc_value low, high;
};

/* `depth` plus the whole units, which in `format` (or NULL) is never stored as `depth` is. It rises with `depth`. */
lc_value lc_add_whole_bias(struct lc_builder *b, const struct lc_format *format, lc_value depth,
                           const struct lc_whole_bias *bias);
