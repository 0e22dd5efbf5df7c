/* The fixed-function tessellator: from a patch's levels to points of its domain, and the primitives between them. */
#pragma once

#include "device/raster/geometry/stages.h"

enum {
    LC_MAX_TESS_LEVEL = 64,
    LC_MAX_TESS_POINTS = (LC_MAX_TESS_LEVEL + 1) * (LC_MAX_TESS_LEVEL + 1),
    LC_MAX_TESS_INDICES = 6 * LC_MAX_TESS_LEVEL * LC_MAX_TESS_LEVEL,
};

struct lc_tess_levels {
    float outer[4], inner[2];
};

struct lc_tessellation {
    uint32_t point_count, index_count;
    float coordinates[3][LC_MAX_TESS_POINTS + LC_LANES];
    uint16_t indices[LC_MAX_TESS_INDICES]; /* `mode->corners` for each primitive */
};

/* Windings are those of a domain whose origin is at the lower left. A discarded patch has no points. */
void lc_tessellate(const struct lc_tessellation_mode *mode, const struct lc_tess_levels *levels,
                   struct lc_tessellation *out);
