/* Hierarchical depth: a bound on a tile's depths, behind which setup drops whole triangles. It is measured from the
 * attachment now and then, lasts for one visit of the tile, and changes no result. */
#pragma once

#include "device/raster/fragment/target.h"

/* Zero-initialised, it knows nothing. */
struct lc_occlusion {
    int32_t direction; /* as in lc_draw_state */
    bool known;
    float limit;            /* the greatest of `direction` times a depth */
    uint32_t stamps;        /* shaded with depth writes since it was measured */
    uint32_t vain_measures; /* in a row, that hid nothing */
};

/* Sets the job's `hidden_beyond` for its bin. */
void lc_occlusion_before_bin(struct lc_occlusion *occlusion, const struct lc_open_target *depth,
                             struct lc_tile_job *job);
void lc_occlusion_after_bin(struct lc_occlusion *occlusion, const struct lc_tile_job *job);
