/* The blit that makes a mip level: each element is the mean of two by two. */
#pragma once

#include "device/surface/surface.h"

/* Both surfaces have the format. `extent_el` is the destination's, and both regions lie inside their surfaces. */
void lc_halve_region(struct lc_runner *runner, const struct lc_format *format, struct lc_place to, struct lc_place from,
                     struct lc_extent extent_el);
