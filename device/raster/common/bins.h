/* What the geometry half hands to the fragment half: triangles, sorted into tiles. */
#pragma once

#include "device/raster/common/state.h"

enum { LC_TILE_SHIFT = 6, LC_TILE_PX = 1 << LC_TILE_SHIFT };

/* Pixels from `low` up to, but without, `high`; in x and y. */
struct lc_rect {
    int32_t low[2], high[2];
};

static inline struct lc_rect lc_rect_from_vk(VkRect2D rect)
{
    int64_t right = (int64_t)rect.offset.x + rect.extent.width, bottom = (int64_t)rect.offset.y + rect.extent.height;
    return (struct lc_rect){
        {LC_MAX(rect.offset.x, 0), LC_MAX(rect.offset.y, 0)},
        {(int32_t)LC_MIN(right, LC_MAX_FRAMEBUFFER_PX), (int32_t)LC_MIN(bottom, LC_MAX_FRAMEBUFFER_PX)},
    };
}

static inline struct lc_rect lc_rect_intersect(struct lc_rect a, struct lc_rect b)
{
    return (struct lc_rect){
        {LC_MAX(a.low[0], b.low[0]), LC_MAX(a.low[1], b.low[1])},
        {LC_MIN(a.high[0], b.high[0]), LC_MIN(a.high[1], b.high[1])},
    };
}

static inline bool lc_rect_is_empty(struct lc_rect rect)
{
    return rect.low[0] >= rect.high[0] || rect.low[1] >= rect.high[1];
}

/* One rendering, and the numbering of its tiles: by layer, then row, then column. */
struct lc_framebuffer {
    const struct lc_rendering *rendering;
    struct lc_rect area;
    uint32_t columns, rows, layers;
};

static inline uint32_t lc_tile_number(const struct lc_framebuffer *framebuffer, uint32_t column, uint32_t row,
                                      uint32_t layer)
{
    return (layer * framebuffer->rows + row) * framebuffer->columns + column;
}

/* Vertices are known by their offsets in the memory of the worker that shaded them. In a bin they run clockwise, from
 * the provoking one, whose offset also holds LC_BACK_FACING. Points and lines have become triangles. */
struct lc_triangle {
    uint32_t vertices[3];
    uint32_t primitive_id;
};

enum { LC_BACK_FACING = 1 };

/* What the triangles of one draw, view and viewport share. */
struct lc_bin_state {
    _Alignas(LC_VERTEX_ALIGNMENT_B) const struct lc_draw_state *draw;
    const struct lc_bindings *bindings;
    struct lc_rect scissor;
    float min_depth, max_depth;
    uint32_t view;
};

/* Up to a vector of triangles that may touch one tile, in the order in which they were drawn. */
struct lc_bin {
    _Alignas(LC_VERTEX_ALIGNMENT_B) uint32_t state_B; /* the offset of its lc_bin_state */
    uint32_t count;
    _Alignas(LC_VERTEX_ALIGNMENT_B) struct lc_triangle triangles[LC_LANES];
};

struct lc_bin_ref {
    uint32_t tile;
    uint32_t worker, offset_B;
};
