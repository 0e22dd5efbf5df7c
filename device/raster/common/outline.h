/* Convex polygons on the screen, and which cells of a grid they touch or fill. A cell is a tile or a pixel. */
#pragma once

#include "device/raster/common/framebuffer.h"
#include "device/raster/common/vertex.h"

/* What is left of a triangle after clipping. Its corners run clockwise; one without area has two, or one. */
struct lc_outline {
    _Alignas(LC_VERTEX_ALIGNMENT_B) struct lc_rect pixels; /* all that it may cover lie in here */
    uint32_t primitive_id;
    uint32_t count;
    int32_t corners[][2]; /* subpixels */
};

/* Cells include their edges and corners. */
struct lc_cell_test {
    int32_t side_px;
    bool must_fill;                /* else it is enough to touch the cell */
    int32_t growth_half_subpixels; /* the polygon counts as larger by this much, in x and y */
};

/* A cell fails the test if `start + steps . cell` is negative for any edge. */
struct lc_cell_edges {
    uint32_t count;
    struct lc_cell_edge {
        int64_t start, steps[2];
    } edges[LC_MAX_POLYGON_CORNERS];
};

/* `corners` run clockwise. Cells beyond a sharp corner may pass too, so callers keep to the polygon's bounds. */
void lc_find_cell_edges(struct lc_cell_edges *edges, const int32_t (*corners)[2], uint32_t count,
                        struct lc_cell_test test);

struct lc_columns {
    int32_t first, end;
};

/* Those of `columns`, which are not empty, whose cell in `row` passes. */
static inline struct lc_columns lc_passing_columns(const struct lc_cell_edges *edges, struct lc_columns columns,
                                                   int32_t row)
{
    for (const struct lc_cell_edge *edge = edges->edges; edge < edges->edges + edges->count; edge++) {
        int64_t start = edge->start + edge->steps[1] * row, step = edge->steps[0];
        bool first_fails = start + step * columns.first < 0, last_fails = start + step * (columns.end - 1) < 0;
        if (first_fails && last_fails)
            return (struct lc_columns){columns.first, columns.first};
        if (first_fails)
            columns.first = (int32_t)((step - 1 - start) / step);
        else if (last_fails)
            columns.end = (int32_t)(start / -step + 1);
    }
    return columns;
}

/* The test that gives a draw's fragments under conservative rasterization. */
struct lc_cell_test lc_conservative_test(const struct lc_render_state *render);
