/* Emits the level of detail, and the choice of levels and filters that follows from it. */
#pragma once

#include "sampler/fetch/cube.h"
#include "sampler/fetch/operation.h"

struct lc_lod {
    lc_value unclamped; /* the specification's lambda' */
    lc_value level;     /* LC_I32 */
    lc_value weight;    /* of the next level, in LC_SUBTEXEL_BITS; NULL if levels are not blended */
    lc_value linear;    /* whether the filter within a level is; NULL if it never is */

    /* With anisotropy: how many samples to take (LC_F32), and the normalised line that they are spread over. */
    lc_value sample_count, major_axis[2];
};

/* `face` is NULL unless the view is a cube. */
struct lc_lod lc_emit_lod(const struct lc_operation *o, const struct lc_cube_face *face);
