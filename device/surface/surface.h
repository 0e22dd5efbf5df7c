/* One addressing scheme for all that transfers touch: a level of an image's plane, an image in a buffer, or scratch
 * memory. Coordinates are in elements, and z counts the slices of a 3D image and the layers of any other. */
#pragma once

#include "device/runtime/runner.h"
#include "sampler/format/image.h"

struct lc_surface {
    const struct lc_page_table *table;
    bool tiled, in_blocks;
    uint32_t element_B, samples;
    uint32_t extent_el[3], block_shift[3];
    uint64_t offset_B, step_B[3], jump_B[3]; /* as in struct lc_level_layout */
};

struct lc_point {
    uint32_t x, y, z;
};

/* An element of a surface: the corner of a region. */
struct lc_place {
    const struct lc_surface *surface;
    struct lc_point at;
};

struct lc_surface lc_image_surface(const struct lc_image *image, uint32_t plane, uint32_t level);

/* The first layer of a level as a copy of its raw bytes holds it, with no table yet; further layers follow it. A linear
 * level is as in the image. A tiled one is plain rows of micro-tiles, whatever the shape of its blocks. */
struct lc_surface lc_raw_surface(const struct lc_image *image, uint32_t plane, uint32_t level);
uint64_t lc_raw_layer_B(const struct lc_image *image, uint32_t plane, uint32_t level);

/* One sample of a surface, as a surface. */
struct lc_surface lc_sample_surface(const struct lc_surface *surface, uint32_t sample);

/* The element of a subresource that holds a texel, given as transfer commands give it. */
struct lc_point lc_image_point(const struct lc_image *image, uint32_t plane, uint32_t layer, VkOffset3D offset_px);

/* As much of `extent_el` as lies inside the surface. */
struct lc_extent lc_place_clip(struct lc_place place, struct lc_extent extent_el);

static inline struct lc_place lc_place_moved(struct lc_place place, struct lc_point by)
{
    return (struct lc_place){place.surface, {place.at.x + by.x, place.at.y + by.y, place.at.z + by.z}};
}

/* Of the first sample, in the table. */
static inline uint64_t lc_place_offset_B(struct lc_place place)
{
    const struct lc_surface *surface = place.surface;
    const uint32_t at[3] = {place.at.x, place.at.y, place.at.z};
    uint64_t offset_B = surface->offset_B;
    for (int axis = 0; axis < 3; axis++) {
        uint32_t steps = surface->tiled && axis < 2 ? at[axis] >> LC_MICRO_TILE_SHIFT : at[axis];
        offset_B += steps * surface->step_B[axis] + (at[axis] >> surface->block_shift[axis]) * surface->jump_B[axis];
    }
    return surface->tiled ? offset_B + (uint64_t)lc_micro_tile_index(at[0], at[1]) * surface->element_B : offset_B;
}

struct lc_tile_run {
    uint8_t *data; /* of the first micro-tile, step_B[0] from the next; NULL: a hole */
    uint32_t count;
};

/* The micro-tiles from the one that holds `place` to the right, for `width_el`, as far as they are in one page. */
struct lc_tile_run lc_tile_run_at(struct lc_place place, uint32_t width_el);

/* Micro-tiles in one piece of memory, step_B[0] apart in a row and step_B[1] in a column. */
struct lc_tile_patch {
    uint8_t *data; /* NULL: a hole */
    uint32_t columns, rows;
};

/* The run at `place`, with as many of the runs below it, for `height_el`, as are in the same page. */
struct lc_tile_patch lc_tile_patch_at(struct lc_place place, uint32_t width_el, uint32_t height_el);

/* A part of a region: one slice, of at most LC_PAGE_B bytes. */
struct lc_piece {
    struct lc_point start; /* from the region's corner */
    uint32_t width_el, height_el;
};

/* A piece as rows without padding, from the start of `table`. */
struct lc_surface lc_piece_rows(const struct lc_page_table *table, const struct lc_piece *piece, uint32_t element_B);

/* Room for a piece, rounded out to micro-tiles, without its further samples. It belongs on a worker's stack. */
struct lc_scratch {
    struct lc_page_table table;
    struct lc_surface surface;
    _Alignas(64) uint8_t bytes[4 * LC_PAGE_B];
};

/* Each returns where the piece starts. The tiled one has its micro-tiles where `like` has them. */
struct lc_place lc_scratch_linear(struct lc_scratch *scratch, const struct lc_piece *piece, uint32_t element_B);
struct lc_place lc_scratch_tiled(struct lc_scratch *scratch, const struct lc_piece *piece, struct lc_place like);

struct lc_walk {
    struct lc_place to;
    struct lc_extent extent_el; /* inside the surface */
    uint32_t cost_B;            /* of one element, as the bytes that a copy moves in the same time */
    void (*visit)(const void *data, const struct lc_piece *piece, struct lc_thread_context *context);
    const void *data;
    bool prefers_rows; /* to blocks, as pieces; a sparse surface has its holes skipped by blocks all the same */

    /* What the visits read, unless they report that themselves. No surface: nothing. */
    struct lc_place from;
    struct lc_extent from_el;
};

/* lc_place_clip for a transfer, which says so if it leaves anything out. */
struct lc_extent lc_clip_transfer(const struct lc_runner *runner, struct lc_place place, struct lc_extent extent_el);

/* Makes the access events, then visits the destination's pieces in parallel, but for those that are all hole. */
void lc_walk(struct lc_runner *runner, const struct lc_walk *walk);
