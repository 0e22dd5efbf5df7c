/* Emits the mean, minimum or maximum of several elements, for resolves and for blits that halve. */
#pragma once

#include "sampler/format/texel.h"

/* It has no padding, and so is the key of its code. */
struct lc_combination {
    VkFormat format; /* of one plane */
    uint32_t count;  /* a power of two, up to LC_MAX_SAMPLES */
    VkResolveModeFlagBits mode;
};

struct lc_element_bits lc_emit_combination(struct lc_builder *b, const struct lc_combination *how,
                                           const struct lc_element_bits *elements);
