/* Elementary functions as IR, within Vulkan's precision and with the same bits on every CPU. They take LC_F32 and
 * LC_F16. */
#pragma once

#include "jit/ir/builder.h"

lc_value lc_exp2(struct lc_builder *b, lc_value x);
lc_value lc_log2f(struct lc_builder *b, lc_value x);
lc_value lc_pow(struct lc_builder *b, lc_value x, lc_value y);
