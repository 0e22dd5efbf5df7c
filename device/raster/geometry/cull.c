/* The kernel that drops the triangles which face away or cover no sample, one a lane, and finds the others' tiles. */
#include "device/raster/common/emit.h"
#include "device/raster/geometry/stages.h"

#define JOB_FIELD(type, member) LC_FIELD(b, type, job, struct lc_cull_job, member)

static lc_value by_winding(struct lc_builder *b, lc_value job, size_t offset_B, lc_value clockwise)
{
    return lc_select(b, clockwise, lc_load_field(b, LC_I32, job, offset_B + 4),
                     lc_load_field(b, LC_I32, job, offset_B));
}

static struct lc_corners load_corners(struct lc_builder *b, lc_value job, const lc_value vertices[3], lc_value present)
{
    struct lc_corners corners;
    for (uint32_t corner = 0; corner < 3; corner++) {
        struct lc_address at = {
            .base = JOB_FIELD(LC_I64, memory),
            .offset = lc_select(b, present, lc_and_imm(b, vertices[corner], ~LC_BACK_FACING), lc_i32(b, 0)),
            .flags = LC_ACCESS_CONSTANT | LC_ACCESS_ALL_LANES,
        };
        lc_value position[2];
        lc_load_many(b, &at, LC_I32, 2, position);
        corners.at[0][corner] = position[0];
        corners.at[1][corner] = position[1];
    }
    return corners;
}

/* Puts the provoking vertex first, and the others in clockwise order. */
static void reorder(struct lc_builder *b, lc_value job, lc_value clockwise, lc_value visible, lc_value vertices[3])
{
    lc_value rotates = lc_ne_imm(b, JOB_FIELD(LC_I32, provoking_last), 0);
    lc_value rotated[3];
    for (uint32_t corner = 0; corner < 3; corner++)
        rotated[corner] = lc_select(b, rotates, vertices[(corner + 2) % 3], vertices[corner]);
    lc_value ordered[3] = {
        lc_or(b, rotated[0], by_winding(b, job, offsetof(struct lc_cull_job, facings), clockwise)),
        lc_select(b, clockwise, rotated[1], rotated[2]),
        lc_select(b, clockwise, rotated[2], rotated[1]),
    };
    for (uint32_t corner = 0; corner < 3; corner++)
        vertices[corner] = lc_select(b, visible, ordered[corner], vertices[corner]);
}

static lc_value tile_range(struct lc_builder *b, const struct lc_bounds *bounds)
{
    const lc_value pixels[] = {bounds->first[0], bounds->first[1], bounds->last[0], bounds->last[1]};
    lc_value bytes = lc_i32(b, 0);
    for (uint32_t i = 0; i < LC_COUNT(pixels); i++)
        bytes = lc_or(b, bytes, lc_shl_imm(b, lc_ushr_imm(b, pixels[i], LC_TILE_SHIFT), 8 * i));
    return bytes;
}

static void cull_vector(struct lc_builder *b, lc_value job, lc_value first)
{
    lc_value present = lc_lt(b, lc_add(b, first, lc_lane_index(b)), JOB_FIELD(LC_I32, count));
    lc_value triangles = lc_element_at(b, JOB_FIELD(LC_I64, triangles), first, sizeof(struct lc_triangle));
    struct lc_address at = lc_row_at(b, triangles, 0, sizeof(struct lc_triangle));
    lc_value words[4];
    lc_load_many(b, &at, LC_I32, 4, words);
    struct lc_corners corners = load_corners(b, job, words, present);

    lc_value unplaced = lc_bool(b, false), shared_planes = lc_i32(b, -1);
    for (uint32_t corner = 0; corner < 3; corner++) {
        lc_value outside = lc_eq_imm(b, corners.at[0][corner], LC_NEEDS_CLIPPING);
        unplaced = lc_or(b, unplaced, outside);
        shared_planes = lc_select(b, outside, lc_and(b, shared_planes, corners.at[1][corner]), lc_i32(b, 0));
    }
    lc_value needs_clipping = lc_and(b, lc_and(b, present, unplaced), lc_eq_imm(b, shared_planes, 0));

    lc_value area = lc_emit_area(b, &corners);
    lc_value clockwise = lc_gt(b, area, lc_like(b, area, 0));
    struct lc_bounds bounds = lc_emit_bounds(b, &corners, JOB_FIELD(LC_I64, state));
    lc_value visible = lc_and(b, lc_and(b, present, lc_not(b, unplaced)), lc_ne_imm(b, area, 0));
    visible = lc_and(b, visible, lc_ne_imm(b, by_winding(b, job, offsetof(struct lc_cull_job, keeps), clockwise), 0));
    visible = lc_and(b, visible, lc_bounds_hold_pixels(b, &bounds));

    reorder(b, job, clockwise, visible, words);
    lc_store_many(b, &at, 4, words);
    lc_value tiles = lc_element_at(b, JOB_FIELD(LC_I64, tiles), first, sizeof(struct lc_tile_range));
    lc_store_at(b, lc_row_at(b, tiles, 0, sizeof(struct lc_tile_range)), tile_range(b, &bounds));
    lc_value verdict =
        lc_element_at(b, JOB_FIELD(LC_I64, verdicts), lc_udiv_imm(b, first, LC_LANES), sizeof(struct lc_cull_verdict));
    lc_store_at(b, lc_scalar_at(verdict, 0),
                lc_or(b, lc_ballot(b, visible), lc_shl_imm(b, lc_ballot(b, needs_clipping), 16)));
}

void lc_emit_cull(struct lc_builder *b, const void *unused)
{
    lc_value job = lc_uniform_param(b, LC_I64);
    struct lc_for loop = lc_for(b, lc_i32(b, 0), JOB_FIELD(LC_I32, count), lc_i32(b, LC_LANES));
    cull_vector(b, job, loop.index);
    lc_end_for(b, &loop);
}
