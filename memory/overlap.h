/* Whether the texels of explicit layouts share bytes. Rows, layers and planes may interleave in any other way.
 * The planes are linear and 2D, have one level, and their rows do not overlap each other. */
#pragma once

#include "memory/image_layout.h"

bool lc_layers_overlap(const struct lc_plane_layout *plane);
bool lc_planes_overlap(const struct lc_plane_layout *one, const struct lc_plane_layout *other);
