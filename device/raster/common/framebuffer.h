/* One rendering's attachments, the tiles that it is cut into, and where those have memory. */
#pragma once

#include "base/util.h"
#include "device/command/commands.h"
#include "device/surface/surface.h"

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

/* Pixels of one layer. */
struct lc_tile_area {
    struct lc_rect rect;
    uint32_t layer;
};

/* ---- Attachments ---- */

/* Both are NULL if the rendering does not have that attachment. */
const struct lc_image_plane *lc_target_plane(const struct lc_rendering *rendering, uint32_t target);
const struct lc_format *lc_target_format(const struct lc_rendering *rendering, uint32_t target);

/* The view of the implicit image that stands for what `view` shows; without one, `view`. */
const struct lc_view *lc_input_view(const struct lc_rendering *rendering, const struct lc_view *view);

/* An attachment, as a rendering has it. */
struct lc_target {
    const struct lc_image_plane *plane; /* NULL: unused */
    struct lc_surface surface;
    uint32_t first_layer, layer_count;
};

static inline struct lc_place lc_target_place(const struct lc_target *target, uint32_t layer, int32_t x, int32_t y)
{
    return (struct lc_place){&target->surface, {(uint32_t)x, (uint32_t)y, target->first_layer + layer}};
}

static inline uint64_t lc_target_offset_B(const struct lc_target *target, uint32_t layer, int32_t x, int32_t y)
{
    return lc_place_offset_B(lc_target_place(target, layer, x, y));
}

static inline struct lc_rect lc_rect_in_surface(const struct lc_surface *surface, struct lc_rect rect)
{
    return lc_rect_intersect(
        rect, (struct lc_rect){.high = {(int32_t)surface->extent_el[0], (int32_t)surface->extent_el[1]}});
}

/* The part of `area` that the attachment has. */
static inline struct lc_rect lc_target_part(const struct lc_target *target, const struct lc_tile_area *area)
{
    return area->layer < target->layer_count ? lc_rect_in_surface(&target->surface, area->rect) : (struct lc_rect){0};
}

/* ---- Tiles ---- */

/* Tiles are numbered by layer, then row, then column. */
struct lc_framebuffer {
    const struct lc_rendering *rendering;
    struct lc_rect area;
    uint32_t columns, rows, layers;
    uint32_t used, sparse;  /* a bit for each target */
    uint32_t linear_inputs; /* and for each that is linear, and that shaders may read as an input attachment */
    struct lc_target targets[LC_TARGET_COUNT];
};

void lc_framebuffer_init(struct lc_framebuffer *framebuffer, const struct lc_rendering *rendering);

static inline uint32_t lc_tile_number(const struct lc_framebuffer *framebuffer, uint32_t column, uint32_t row,
                                      uint32_t layer)
{
    return (layer * framebuffer->rows + row) * framebuffer->columns + column;
}

/* ---- Holes. These take time by what is bound. `targets` has a bit for each attachment to look at. ---- */

/* Those of `targets` in which not all of the area is surely a hole. */
uint32_t lc_bound_targets(const struct lc_framebuffer *framebuffer, uint32_t targets, const struct lc_tile_area *area);

enum { LC_MAX_SIDE_TILES = LC_MAX_FRAMEBUFFER_PX / LC_TILE_PX };

/* Columns or rows of tiles, a bit each. */
struct lc_tile_set {
    uint64_t words[LC_MAX_SIDE_TILES / 64];
};

#define LC_FOREACH_IN_TILE_SET(index, set) \
    for (uint32_t index = 0; (index = lc_tile_set_next(set, index)) < LC_MAX_SIDE_TILES; index++)

/* Its least member from `first` on, or LC_MAX_SIDE_TILES. */
uint32_t lc_tile_set_next(const struct lc_tile_set *set, uint32_t first);

/* Adds the columns (axis 0) or the rows (axis 1) of `area` in which a target may be bound, and some near them. */
void lc_add_bound_tiles(struct lc_tile_set *set, const struct lc_framebuffer *framebuffer, uint32_t targets,
                        const struct lc_tile_area *area, uint32_t axis);
