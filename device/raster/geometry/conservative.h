/* Conservative rasterization takes a clipped triangle whole. Cut into triangles again, it would give two fragments to
 * the pixels along each cut, and fill none of them. */
#pragma once

#include "device/raster/geometry/front.h"

/* Culls and bins a convex polygon. `vertices` have places on the screen, and the provoking one comes first. */
void lc_draw_conservatively(struct lc_front *front, const uint32_t *vertices, uint32_t count, uint32_t primitive_id);
