#include "device/raster/common/outline.h"

#include <math.h>
#include <stdlib.h>

void lc_find_cell_edges(struct lc_cell_edges *edges, const int32_t (*corners)[2], uint32_t count,
                        struct lc_cell_test test)
{
    edges->count = count;
    for (uint32_t k = 0; k < count; k++) {
        const int32_t *from = corners[k], *to = corners[k + 1 < count ? k + 1 : 0];
        const int64_t inward[2] = {from[1] - to[1], to[0] - from[0]};
        struct lc_cell_edge *edge = &edges->edges[k];
        edge->start = (llabs(inward[0]) + llabs(inward[1])) * test.growth_half_subpixels / 2;
        edge->start -= test.must_fill; /* a cell that an edge touches is not filled */
        for (uint32_t axis = 0; axis < 2; axis++) {
            int64_t step = edge->steps[axis] = inward[axis] * test.side_px * LC_SUBPIXELS;
            edge->start += (test.must_fill ? LC_MIN(step, 0) : LC_MAX(step, 0)) - inward[axis] * from[axis];
        }
    }
}

/* Rounding has moved each corner by up to half a subpixel, so overestimation gives that back. */
struct lc_cell_test lc_conservative_test(const struct lc_render_state *render)
{
    if (render->raster.conservative_mode == VK_CONSERVATIVE_RASTERIZATION_MODE_UNDERESTIMATE_EXT)
        return (struct lc_cell_test){.side_px = 1, .must_fill = true};
    float extra_px = render->raster.extra_overestimation_px;
    extra_px = extra_px > 0 ? LC_MIN(extra_px, LC_MAX_EXTRA_OVERESTIMATION_PX) : 0;
    return (struct lc_cell_test){.side_px = 1,
                                 .growth_half_subpixels = 1 + 2 * (int32_t)ceilf(extra_px * LC_SUBPIXELS)};
}
