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

/* Depths that are not negative are ordered as their bits are. */
struct lc_extreme_job {
    uint8_t *const *first; /* in a tile's table of micro-tiles */
    uint32_t columns, rows, samples;
    uint32_t mask; /* of a depth's bits */
    int32_t flip;  /* 0 for the greatest, -1 for the least */
    int32_t extreme;
};
static_assert(sizeof(struct lc_extreme_job) == 32 && offsetof(struct lc_extreme_job, columns) == 8 &&
                  offsetof(struct lc_extreme_job, extreme) == 28,
              "generated code reads it");

/* An lc_extreme_code. `data` points to the size of an element, as a uint32_t. */
void lc_emit_depth_extreme(struct lc_builder *b, const void *data);

/* Sets the job's `hidden_beyond` for its bin. */
void lc_occlusion_before_bin(struct lc_occlusion *occlusion, const struct lc_open_target *depth,
                             struct lc_thread_context *context, struct lc_tile_job *job);
void lc_occlusion_after_bin(struct lc_occlusion *occlusion, const struct lc_tile_job *job);
