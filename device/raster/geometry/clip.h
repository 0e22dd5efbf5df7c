/* Clipping, and the making of new vertices. */
#pragma once

#include "device/raster/geometry/front.h"

/* A point of a primitive, in clip coordinates, and as a mixture of the primitive's vertices. */
struct lc_clip_point {
    double position[4];
    double weights[3];
};

/* A point, a line or a triangle. */
struct lc_primitive {
    uint32_t size;
    uint32_t vertices[3], provoking; /* offsets */
    uint32_t id;
};

/* A point, a line or a convex polygon. */
struct lc_shape {
    uint32_t count;
    struct lc_clip_point points[LC_MAX_POLYGON_CORNERS];
};

/* Whether cull distances, or a coordinate that is not finite, remove it. */
bool lc_primitive_is_culled(const struct lc_front *front, const struct lc_primitive *primitive);

struct lc_clip_point lc_primitive_corner(const struct lc_front *front, const struct lc_primitive *primitive,
                                         uint32_t corner);
struct lc_clip_point lc_point_between(const struct lc_clip_point *from, const struct lc_clip_point *to, double share);

/* Leaves no points if nothing is inside. Filled triangles are cut at the guard band; all else at the viewport. */
void lc_clip(const struct lc_front *front, const struct lc_primitive *primitive, struct lc_shape *shape);

/* Appends a projected vertex to the memory, and returns its offset. */
uint32_t lc_add_vertex(struct lc_front *front, const struct lc_primitive *primitive, const struct lc_clip_point *point);

/* Sets the first four members from the position. */
void lc_project_vertex(const struct lc_projection *projection, struct lc_vertex *vertex);

/* Projects a vertex if it needs no clipping, and else marks it. */
void lc_place_vertex(const struct lc_front *front, uint32_t vertex_B);

/* The nearest position that the rasterizer can represent. */
int32_t lc_snap(double subpixels);
