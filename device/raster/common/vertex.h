/* Shaded vertices, and where each stage's outputs lie in them. */
#pragma once

#include "base/util.h"
#include "device/command/graphics_state.h"

enum {
    LC_SUBPIXELS = 1 << LC_SUBPIXEL_BITS,
    /* Triangles are clipped to a square around the largest framebuffer. No two positions differ by 2^23 subpixels,
     * so an edge function changes by less than 2^30 across a tile. */
    LC_GUARD_CENTRE_PX = LC_MAX_FRAMEBUFFER_PX / 2,
    LC_GUARD_RADIUS_PX = 15000,
    LC_POSITION_RADIUS_PX = 16000, /* wide points and lines stick out of the guard band */
    /* Locations, clip and cull distances, the layer, the viewport, the point coordinate and a line's sides. */
    LC_MAX_VARYINGS = 4 * LC_MAX_LOCATIONS + 2 * LC_MAX_CLIP_DISTANCES + 8,
    LC_VERTEX_ALIGNMENT_B = 16,
    LC_MAX_CLIP_PLANES = 7 + LC_MAX_CLIP_DISTANCES,
    LC_MAX_POLYGON_CORNERS = 3 + LC_MAX_CLIP_PLANES, /* each plane can add one to a triangle */
};

/* In place of `x`: the vertex has no place on the screen, and `y` has a bit for each plane that it is outside of. */
#define LC_NEEDS_CLIPPING INT32_MIN

struct lc_vertex {
    int32_t x, y; /* subpixels */
    float z, inverse_w;
    union {
        float position[4]; /* clip coordinates */
        float whole_bias;  /* at a corner of a point or line: the whole units of its polygon's depth bias */
    };
    float words[]; /* the varyings, which the fragment shader reads, and then the other outputs */
};
static_assert(sizeof(struct lc_vertex) == 32 && offsetof(struct lc_vertex, z) == 8 &&
                  offsetof(struct lc_vertex, position) == 16,
              "generated code reads it");

struct lc_vertex_layout {
    uint16_t offset_B[LC_SLOT_COUNT]; /* 0: not stored. Slots of a patch lie in a record of their own. */
    uint16_t size_B, patch_size_B;
    uint16_t point_coord_B; /* two varyings that points fill in; 0: not read */
    uint16_t line_sides_B;  /* four varyings: how many pixels inside each side of a smooth line; 0: not smooth */
    uint16_t varying_count;
    uint8_t varying_flags[LC_MAX_VARYINGS]; /* enum lc_slot_flag */
};

/* The layout of what `fragment` reads, which may be NULL. Fragment code depends on this much only. */
void lc_vertex_layout_init(struct lc_vertex_layout *layout, const struct lc_shader *fragment);

/* For smooth lines. It must come next. */
void lc_vertex_layout_add_line_sides(struct lc_vertex_layout *layout);

/* Adds what clipping, binning and transform feedback read from the last stage before them. */
void lc_vertex_layout_add_fixed_function(struct lc_vertex_layout *layout, const struct lc_shader *last);

/* The layout between two shaders: all that the first one writes. */
void lc_vertex_layout_init_between(struct lc_vertex_layout *layout, const struct lc_shader *producer);

static inline uint32_t lc_varying_index(uint32_t offset_B)
{
    return (offset_B - (uint32_t)sizeof(struct lc_vertex)) / 4;
}

/* A viewport as arithmetic: framebuffer = clip / w * scale + offset. */
struct lc_projection {
    float scale[3], offset[3];
    float near;           /* the near plane is z = near * w */
    uint32_t clips_depth; /* 0 or 1 */
};
static_assert(sizeof(struct lc_projection) == 32 && offsetof(struct lc_projection, offset) == 12 &&
                  offsetof(struct lc_projection, near) == 24,
              "generated code reads it");
