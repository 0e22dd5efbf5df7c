/* Emits the geometry of cube maps. */
#pragma once

#include "jit/ir/builder.h"

/* The face that a direction points at. */
struct lc_cube_face {
    lc_value index;
    lc_value is_y, is_z, is_negative; /* of the major axis */
    lc_value ratios[2];               /* the direction's place on the face, from -1 to 1 */
    lc_value inverse_major;
};

struct lc_cube_face lc_cube_select_face(struct lc_builder *b, const lc_value direction[3]);

/* The normalised coordinate along axis 0 or 1 of the face. */
lc_value lc_cube_coordinate(struct lc_builder *b, const struct lc_cube_face *face, uint32_t axis);

/* Turns a derivative of the direction into those of the two coordinates. */
void lc_cube_derivative(struct lc_builder *b, const struct lc_cube_face *face, const lc_value of_direction[3],
                        lc_value of_coordinates[2]);

/* Moves a texel (x, y, face) that lies one step off its face to the neighbouring face. One off a corner does not exist;
 * it becomes the corner texel of the neighbour along x, which is among those that stand in for it. */
void lc_cube_cross_edge(struct lc_builder *b, lc_value size_px, lc_value texel[3]);
