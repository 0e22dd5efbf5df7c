/* The part of an attachment that lies in one tile. */
#pragma once

#include "device/raster/fragment/job.h"
#include "device/surface/pack.h"
#include "device/transfer/resolve.h"

/* Whether a target could be drawn in a worker's own memory, with the same results. */
bool lc_target_can_be_transient(const struct lc_target *target);

/* The index of the micro-tile that holds a pixel of the framebuffer, within its tile. */
static inline uint32_t lc_stamp_index(int32_t x, int32_t y)
{
    return (uint32_t)y % LC_TILE_PX / LC_STAMP_PX * LC_TILE_SIDE_STAMPS + (uint32_t)x % LC_TILE_PX / LC_STAMP_PX;
}

/* Tiled planes are drawn in place. A linear plane's rows are rearranged into micro-tiles while its tile is open. */
struct lc_open_target {
    struct lc_scratch staging; /* or the waste */
    uint8_t *reads[LC_TILE_STAMPS], *writes[LC_TILE_STAMPS];
    const struct lc_target *target;
    struct lc_tile_area area; /* the part of the tile that the attachment has */
    struct lc_target_tables tables;
    bool writes_back;
};

enum lc_target_use {
    LC_TARGET_UPDATED,
    LC_TARGET_REPLACED,  /* all of the area is filled first */
    LC_TARGET_TRANSIENT, /* and the result is not needed after its tile is done */
};

/* `area` lies in one tile. */
void lc_target_open(struct lc_open_target *open, const struct lc_target *target, const struct lc_tile_area *area,
                    enum lc_target_use use);
void lc_target_fill(const struct lc_open_target *open, struct lc_rect rect, const struct lc_packed_element *element);
void lc_target_resolve(const struct lc_open_target *open, const struct lc_attachment_resolve *resolve,
                       struct lc_thread_context *context, struct lc_scratch *scratch);

/* Afterwards memory has all that has been drawn, unless the target is transient. */
void lc_target_write_back(struct lc_open_target *open);
