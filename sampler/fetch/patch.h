/* The fastest way to load taps. Neighbouring lanes mostly read neighbouring texels, and those mostly lie in one block,
 * where each row of micro-tiles is contiguous. A patch is a few such rows, or rows of a linear image: one scalar
 * address and one lookup give it as a few vectors, and lanes pick their texels by permutes. */
#pragma once

#include "sampler/fetch/footprint.h"

/* A patch is placed in cells: micro-tiles, or the texels of a linear image. */
struct lc_patch_shape {
    uint32_t cells[2];    /* 0: a patch does not suit */
    uint32_t row_vectors; /* each holds 16 words, or 16 elements if they are larger */
    bool minifies;        /* it holds the taps of lanes that are two texels apart, not just one */
};

struct lc_patch_shape lc_patch_shape(const struct lc_operation *o, const struct lc_footprint *footprint);

/* Opens an lc_if for the case that a patch holds all the taps, and loads them there. */
struct lc_taps lc_if_in_patch(const struct lc_operation *o, const struct lc_footprint *footprint,
                              const struct lc_patch_shape *shape);
