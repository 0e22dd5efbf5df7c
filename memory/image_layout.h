/* Where the elements of an image lie: one pure function of its description, used by every query, bind and access.
 *
 * A tiled plane is made of 64 KiB blocks, each made of 4x4x1 micro-tiles in row order. A micro-tile is four 2x2
 * quads, which is also the order of a fragment shader's lanes:
 *
 *      0  1  4  5
 *      2  3  6  7
 *      8  9 12 13
 *     10 11 14 15
 *
 * A micro-tile's samples follow it, one micro-tile each, and none crosses a page. Levels in the mip tail are plain
 * rows of micro-tiles. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    LC_MAX_LEVELS = 15,
    LC_MAX_PLANES = 3,
    LC_MICRO_TILE_SHIFT = 2,
    LC_MICRO_TILE_SIDE_EL = 4,
    LC_MICRO_TILE_EL = 16,
};

struct lc_extent {
    uint32_t width, height, depth;
};

/* The choices that the specification leaves to a device, for tiled planes. All zero, they are the usual ones. */
struct lc_layout_options {
    struct lc_extent block_el; /* a custom shape of 64 KiB: powers of two, at least a micro-tile wide and high */
    bool single_tail;          /* the tails of all layers are one region */
    bool aligned_mip_size;     /* the tail starts at the first level that is not whole blocks */
    bool metadata;             /* a page that holds nothing follows a sparse plane */
};

/* One plane: colour, depth, stencil, or a plane of a multi-planar format. */
struct lc_plane_info {
    uint32_t dimensions; /* 1, 2 or 3 */
    struct lc_extent extent_px;
    uint32_t element_width_px, element_height_px, element_B;
    uint32_t levels, layers, samples;
    bool linear;            /* asked for; 1D planes and elements that are no power of two are linear anyway */
    bool sparse;            /* the plane, and its layers and tails if it is tiled, are whole pages */
    uint64_t offset_B;      /* where the plane starts in its page table */
    uint64_t row_pitch_B;   /* of a linear plane with an explicit layout; else 0 */
    uint64_t layer_pitch_B; /* likewise */
    struct lc_layout_options options;
};

struct lc_level_layout {
    struct lc_extent extent_el;
    uint64_t offset_B; /* of layer 0, in the page table */
    uint64_t size_B;   /* of one layer */
    uint64_t layer_pitch_B;
    /* Per axis. `step_B` is the distance between elements; in a tiled plane's x and y, between micro-tiles.
     * `jump_B` is added on top of that at each block boundary; it is 0 in mip tails and linear planes. */
    uint64_t step_B[3], jump_B[3];
};

struct lc_plane_layout {
    bool tiled;
    uint32_t element_B, samples, level_count, layer_count;
    uint32_t block_shift[3];                /* log2 of a block's elements along each axis; the same for all levels */
    uint64_t offset_B, size_B, alignment_B; /* the plane ends at offset_B + size_B */
    uint32_t tail_first_level;              /* level_count: there is no tail */
    uint64_t tail_offset_B, tail_size_B, tail_pitch_B; /* the first layer's tail, and the distance to the next, or 0 */
    uint64_t metadata_offset_B, metadata_size_B;
    struct lc_level_layout levels[LC_MAX_LEVELS];
};

void lc_plane_layout_init(struct lc_plane_layout *layout, const struct lc_plane_info *info);

/* How many bytes at the start of a page of its table the plane may touch. The rest is padding, or another plane's. */
uint64_t lc_plane_used_in_page_B(const struct lc_plane_layout *layout, uint64_t page);

/* The standard shape of a 64 KiB block. */
struct lc_extent lc_block_extent_el(uint32_t dimensions, uint32_t element_B, uint32_t samples);

struct lc_element {
    uint32_t x, y, z, layer, level, sample;
};

static inline uint32_t lc_micro_tile_index(uint32_t x, uint32_t y)
{
    return (x & 1) | (y & 1) << 1 | (x & 2) << 1 | (y & 2) << 2;
}

/* An element's offset in the page table. A linear plane has one sample. */
static inline uint64_t lc_element_offset_B(const struct lc_plane_layout *plane, struct lc_element at)
{
    const struct lc_level_layout *level = &plane->levels[at.level];
    uint64_t offset_B = level->offset_B + at.layer * level->layer_pitch_B + at.z * level->step_B[2];
    if (!plane->tiled)
        return offset_B + at.x * level->step_B[0] + at.y * level->step_B[1];
    offset_B += (at.x >> LC_MICRO_TILE_SHIFT) * level->step_B[0] + (at.y >> LC_MICRO_TILE_SHIFT) * level->step_B[1];
    offset_B += (at.x >> plane->block_shift[0]) * level->jump_B[0] +
                (at.y >> plane->block_shift[1]) * level->jump_B[1] + (at.z >> plane->block_shift[2]) * level->jump_B[2];
    return offset_B + (uint64_t)(at.sample * LC_MICRO_TILE_EL + lc_micro_tile_index(at.x, at.y)) * plane->element_B;
}
