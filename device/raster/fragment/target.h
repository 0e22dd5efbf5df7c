/* The part of an attachment that lies in one tile. */
#pragma once

#include "device/raster/fragment/job.h"
#include "device/transfer/pack.h"

enum { LC_MAX_TARGET_ELEMENT_B = 16 };

/* An attachment, as a rendering has it. */
struct lc_target {
    const struct lc_image_plane *plane; /* NULL: unused */
    uint32_t level, first_layer, layer_count;
    bool layers_are_slices;
};

struct lc_target lc_target_of(const struct lc_rendering *rendering, uint32_t index);

/* Pixels of one layer. */
struct lc_tile_area {
    struct lc_rect rect;
    uint32_t layer;
};

/* False if all of the area is surely a hole. It takes time by what is bound. */
bool lc_target_may_be_bound(const struct lc_target *target, const struct lc_tile_area *area);

/* The index of the micro-tile that holds a pixel of the framebuffer, within its tile. */
static inline uint32_t lc_stamp_index(int32_t x, int32_t y)
{
    return (uint32_t)y % LC_TILE_PX / LC_STAMP_PX * LC_TILE_SIDE_STAMPS + (uint32_t)x % LC_TILE_PX / LC_STAMP_PX;
}

/* Tiled planes are drawn in place. A linear plane's rows are rearranged into micro-tiles while its tile is open. */
struct lc_open_target {
    _Alignas(LC_CACHE_LINE_B) uint8_t staging[LC_TILE_PX * LC_TILE_PX * LC_MAX_TARGET_ELEMENT_B]; /* or the waste */
    uint8_t *reads[LC_TILE_STAMPS], *writes[LC_TILE_STAMPS];
    const struct lc_target *target;
    struct lc_tile_area area; /* the part of the tile that the attachment has */
    struct lc_target_tables tables;
};

/* `area` lies in one tile. */
void lc_target_open(struct lc_open_target *open, const struct lc_target *target, const struct lc_tile_area *area);
void lc_target_fill(const struct lc_open_target *open, struct lc_rect rect, const struct lc_packed_element *element);
void lc_target_close(struct lc_open_target *open);
