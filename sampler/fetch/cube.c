#include "sampler/fetch/cube.h"

#include <stdlib.h>

static lc_value negate_if(struct lc_builder *b, lc_value condition, lc_value x)
{
    return lc_select(b, condition, lc_neg(b, x), x);
}

static lc_value major_of(struct lc_builder *b, const struct lc_cube_face *face, const lc_value v[3])
{
    return lc_select(b, face->is_z, v[2], lc_select(b, face->is_y, v[1], v[0]));
}

/* The specification's sc and tc. */
static void project(struct lc_builder *b, const struct lc_cube_face *face, const lc_value v[3], lc_value minor[2])
{
    lc_value signed_s = negate_if(b, face->is_negative, lc_select(b, face->is_z, v[0], lc_neg(b, v[2])));
    minor[0] = lc_select(b, face->is_y, v[0], signed_s);
    minor[1] = lc_select(b, face->is_y, negate_if(b, face->is_negative, v[2]), lc_neg(b, v[1]));
}

struct lc_cube_face lc_cube_select_face(struct lc_builder *b, const lc_value direction[3])
{
    lc_value x = lc_abs(b, direction[0]), y = lc_abs(b, direction[1]), z = lc_abs(b, direction[2]);
    struct lc_cube_face face = {.is_z = lc_ge(b, z, lc_max(b, x, y))};
    face.is_y = lc_and(b, lc_not(b, face.is_z), lc_ge(b, y, x));
    lc_value major = major_of(b, &face, direction);
    face.is_negative = lc_lt_imm(b, major, 0);
    lc_value positive_face = major_of(b, &face, (lc_value[]){lc_i32(b, 0), lc_i32(b, 2), lc_i32(b, 4)});
    face.index = lc_select(b, face.is_negative, lc_add_imm(b, positive_face, 1), positive_face);
    face.inverse_major = lc_div(b, lc_f32(b, 1), lc_abs(b, major));
    project(b, &face, direction, face.ratios);
    for (uint32_t axis = 0; axis < 2; axis++)
        face.ratios[axis] = lc_mul(b, face.ratios[axis], face.inverse_major);
    return face;
}

lc_value lc_cube_coordinate(struct lc_builder *b, const struct lc_cube_face *face, uint32_t axis)
{
    return lc_fma(b, face->ratios[axis], lc_f32(b, 0.5F), lc_f32(b, 0.5F));
}

void lc_cube_derivative(struct lc_builder *b, const struct lc_cube_face *face, const lc_value of_direction[3],
                        lc_value of_coordinates[2])
{
    lc_value of_minor[2];
    project(b, face, of_direction, of_minor);
    lc_value of_major = negate_if(b, face->is_negative, major_of(b, face, of_direction));
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value numerator = lc_fma(b, lc_neg(b, face->ratios[axis]), of_major, of_minor[axis]);
        of_coordinates[axis] = lc_mul(b, numerator, lc_mul_imm(b, face->inverse_major, 0.5));
    }
}

/* ---- Edges ---- */

enum { X = 1, Y, Z };

/* Where each face's s and t axes point; a negative number is the opposite direction. */
static const int face_axes[6][2] = {{-Z, -Y}, {Z, -Y}, {X, Z}, {X, -Z}, {X, -Y}, {-X, -Y}};

/* A crossing is the neighbour's index, and these facts about the shared edge as the neighbour sees it. */
enum { FACE_MASK = 7, RUNS_ALONG_X = 8, IS_REVERSED = 16, IS_FAR_EDGE = 32 };

/* Edges are numbered: low x, high x, low y, high y. */
static int32_t find_crossing(int face, int edge)
{
    int normal = (face / 2 + 1) * (face % 2 ? -1 : 1);
    int outward = face_axes[face][edge / 2] * (edge % 2 ? 1 : -1), along = face_axes[face][1 - edge / 2];
    int neighbour = (abs(outward) - 1) * 2 + (outward < 0);
    const int *axes = face_axes[neighbour];
    int along_axis = abs(axes[0]) == abs(along) ? 0 : 1;
    return neighbour | (along_axis == 0 ? RUNS_ALONG_X : 0) | (axes[along_axis] != along ? IS_REVERSED : 0) |
           (axes[1 - along_axis] == normal ? IS_FAR_EDGE : 0);
}

static lc_value look_up_crossing(struct lc_builder *b, lc_value face, lc_value edge)
{
    int32_t table[2 * LC_LANES] = {0};
    for (int i = 0; i < 6 * 4; i++)
        table[i] = find_crossing(i / 4, i % 4);
    return lc_permute(b, lc_lanes(b, table), lc_lanes(b, &table[LC_LANES]), lc_add(b, lc_shl_imm(b, face, 2), edge));
}

static lc_value has(struct lc_builder *b, lc_value crossing, int fact)
{
    return lc_ne_imm(b, lc_and_imm(b, crossing, fact), 0);
}

void lc_cube_cross_edge(struct lc_builder *b, lc_value size_px, lc_value texel[3])
{
    lc_value zero = lc_i32(b, 0), last = lc_sub_imm(b, size_px, 1);
    lc_value off_x = lc_ult(b, last, texel[0]), off = lc_or(b, off_x, lc_ult(b, last, texel[1]));
    lc_value is_low = lc_ushr_imm(b, lc_select(b, off_x, texel[0], texel[1]), 31);
    lc_value edge = lc_sub(b, lc_select(b, off_x, lc_i32(b, 1), lc_i32(b, 3)), is_low);
    lc_value crossing = look_up_crossing(b, texel[2], edge);

    lc_value along = lc_clamp(b, lc_select(b, off_x, texel[1], texel[0]), zero, last);
    along = lc_select(b, has(b, crossing, IS_REVERSED), lc_sub(b, last, along), along);
    lc_value across = lc_select(b, has(b, crossing, IS_FAR_EDGE), last, zero);
    lc_value along_x = has(b, crossing, RUNS_ALONG_X);
    texel[0] = lc_select(b, off, lc_select(b, along_x, along, across), texel[0]);
    texel[1] = lc_select(b, off, lc_select(b, along_x, across, along), texel[1]);
    texel[2] = lc_select(b, off, lc_and_imm(b, crossing, FACE_MASK), texel[2]);
}
