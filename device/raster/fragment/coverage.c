/* Finds the samples that a bin's triangles cover. Tiny triangles are tested together, one a lane; the others are walked
 * one after the other, with a stamp or a pixel in each lane. */
#include "device/raster/fragment/setup.h"

static lc_value edge_change(struct lc_builder *b, const lc_value steps[2], lc_value x, lc_value y)
{
    return lc_add(b, lc_mul(b, steps[0], x), lc_mul(b, steps[1], y));
}

/* The least and the greatest that an edge function adds to its value at a corner, within a square of pixels. */
static lc_value least_change(struct lc_builder *b, const lc_value steps[2], uint32_t side_px)
{
    return lc_mul_imm(b, lc_add(b, lc_min_imm(b, steps[0], 0), lc_min_imm(b, steps[1], 0)), side_px);
}

static lc_value greatest_change(struct lc_builder *b, const lc_value steps[2], uint32_t side_px)
{
    lc_value change = lc_mul_imm(b, lc_add(b, lc_max_imm(b, steps[0], 0), lc_max_imm(b, steps[1], 0)), side_px);
    return lc_add_imm(b, change, 1); /* for the fraction that setup dropped */
}

/* Negative outside the bounds. */
static lc_value within(struct lc_builder *b, const struct lc_bounds *bounds, uint32_t axis, lc_value pixel)
{
    return lc_or(b, lc_sub(b, pixel, bounds->first[axis]), lc_sub(b, bounds->last[axis], pixel));
}

static lc_value is_not_negative(struct lc_builder *b, lc_value x)
{
    return lc_ge(b, x, lc_i32(b, 0));
}

/* Sets a bit of a variable where `x` is not negative. */
static void note_inside(struct lc_builder *b, struct lc_local *bits, lc_value x, lc_value bit)
{
    lc_value before = lc_get(b, bits);
    lc_set(b, bits, lc_select(b, is_not_negative(b, x), lc_or(b, before, lc_shl(b, lc_i32(b, 1), bit)), before));
}

static lc_value takes_shortcuts(struct lc_builder *b, lc_value job)
{
    return lc_ne_imm(b, LC_FIELD(b, LC_I32, job, struct lc_tile_job, shortcuts), 0);
}

/* The index of the micro-tile that holds a pixel. */
static lc_value stamp_index(struct lc_builder *b, const lc_value at[2])
{
    return lc_add(b, lc_ushr_imm(b, at[0], 2), lc_mul_imm(b, lc_ushr_imm(b, at[1], 2), LC_TILE_SIDE_STAMPS));
}

/* ---- Tiny triangles ---- */

/* Stores each triangle's quad at pixel `at` as its quad number `index`. Returns where any of it is covered. */
static lc_value cover_quad(struct lc_builder *b, const struct lc_coverage_input *input, const lc_value at[2],
                           lc_value index)
{
    struct lc_local *halves[2] = {lc_variable(b, lc_i32(b, 0)), lc_variable(b, lc_i32(b, 0))};
    lc_value changes[3], in_bounds[2][2];
    for (uint32_t k = 0; k < 3; k++)
        changes[k] = edge_change(b, input->steps[k], at[0], at[1]);
    for (uint32_t i = 0; i < 4; i++)
        in_bounds[i / 2][i % 2] = within(b, &input->bounds, i / 2, lc_add_imm(b, at[i / 2], i % 2));

    struct lc_for samples = lc_repeat(b, input->sample_count);
    lc_value starts = lc_element_at(b, input->job, samples.index, sizeof(int32_t[3][LC_LANES]));
    lc_value first[3];
    for (uint32_t k = 0; k < 3; k++)
        first[k] =
            lc_add(b, changes[k], lc_load_at(b, LC_I32, lc_row_at(b, starts, LC_IN_JOB(edges.sample_starts[0][k]), 4)));
    for (uint32_t pixel = 0; pixel < 4; pixel++) {
        uint32_t x = pixel % 2, y = pixel / 2;
        lc_value inside = lc_or(b, in_bounds[0][x], in_bounds[1][y]);
        for (uint32_t k = 0; k < 3; k++)
            inside = lc_or(b, inside, lc_add(b, first[k], edge_change(b, input->steps[k], lc_i32(b, x), lc_i32(b, y))));
        note_inside(b, halves[y], inside, lc_add_imm(b, samples.index, 16 * x));
    }
    lc_end_for(b, &samples);

    lc_value rows = lc_element_at(b, input->job, index, sizeof(struct lc_tiny_quads));
    lc_value first_pixel =
        lc_or(b, lc_shl_imm(b, lc_and_imm(b, at[0], 2), 9), lc_shl_imm(b, lc_and_imm(b, at[1], 2), 10));
    lc_store_at(b, lc_row_at(b, rows, LC_IN_JOB(tiny_quads[0].places), 4), lc_or(b, stamp_index(b, at), first_pixel));
    for (uint32_t y = 0; y < 2; y++)
        lc_store_at(b, lc_row_at(b, rows, LC_IN_JOB(tiny_quads[0].coverage[y]), 4), lc_get(b, halves[y]));
    return lc_ne_imm(b, lc_or(b, lc_get(b, halves[0]), lc_get(b, halves[1])), 0);
}

/* One axis of the quads in the triangles' bounds. */
struct quad_loop {
    struct lc_for loop;
    lc_value pixel, active;
};

static struct quad_loop for_each_quad(struct lc_builder *b, const struct lc_bounds *bounds, uint32_t axis,
                                      lc_value active)
{
    struct quad_loop quads = {.loop = lc_repeat(b, lc_i32(b, UINT32_MAX))};
    quads.pixel = lc_add(b, lc_and_imm(b, bounds->first[axis], ~1), lc_mul_imm(b, quads.loop.index, 2));
    quads.active = lc_and(b, active, lc_le(b, quads.pixel, bounds->last[axis]));
    lc_break_if(b, quads.loop.label, lc_not(b, lc_any(b, quads.active)));
    return quads;
}

static void cover_tiny(struct lc_builder *b, const struct lc_coverage_input *input, lc_value tiny)
{
    struct lc_local *covered = lc_variable(b, lc_i32(b, 0));
    struct quad_loop rows = for_each_quad(b, &input->bounds, 1, tiny);
    struct quad_loop columns = for_each_quad(b, &input->bounds, 0, rows.active);
    lc_value index = lc_add(b, lc_mul_imm(b, rows.loop.index, LC_TINY_SIDE_QUADS), columns.loop.index);
    lc_value any = lc_and(b, columns.active, cover_quad(b, input, (lc_value[]){columns.pixel, rows.pixel}, index));
    lc_value before = lc_get(b, covered);
    lc_set(b, covered, lc_select(b, any, lc_or(b, before, lc_shl(b, lc_i32(b, 1), index)), before));
    lc_end_for(b, &columns.loop);
    lc_end_for(b, &rows.loop);
    lc_store_at(b, lc_row_at(b, input->job, LC_IN_JOB(tiny_covered), 2), lc_convert(b, LC_I16, lc_get(b, covered)));
}

/* ---- Walked triangles ---- */

enum { BLOCK_SIDE_STAMPS = 4, BLOCK_PX = BLOCK_SIDE_STAMPS * LC_STAMP_PX, LEAST_INSIDE = 6, MAX_UNROLLED_SAMPLES = 4 };

/* Of 4x4 stamps, in row order. In memory, since a lane is cheaper to broadcast from there. */
struct block {
    int32_t changes[3][LC_LANES];    /* of the edge functions, from the tile's corner to the stamp's */
    int32_t from_first[2][LC_LANES]; /* pixels from the first of the bounds */
    uint32_t in_whole_tile_B[LC_LANES];
};

struct walk {
    struct lc_builder *b;
    const struct lc_coverage_input *input;
    struct lc_local *stamp_count;
    lc_value block;  /* a struct block */
    lc_value column; /* the job's address, moved to the triangle's element of each row */
    lc_value steps[3][2];
    struct lc_bounds bounds;
    lc_value lane_changes[3];  /* of the edge functions, from a stamp's corner to each of its pixels */
    uint32_t unrolled_samples; /* all of them, or none */
    lc_value lane_starts[MAX_UNROLLED_SAMPLES][3]; /* the functions at those samples of the tile's first stamp */
};

static lc_value load_element(struct lc_builder *b, lc_value column, size_t offset_B)
{
    return lc_load_at(b, LC_I32, lc_scalar_at(column, offset_B));
}

static void load_lane_starts(const struct walk *walk, lc_value sample, lc_value starts[3])
{
    struct lc_builder *b = walk->b;
    lc_value column = lc_element_at(b, walk->column, sample, sizeof(int32_t[3][LC_LANES]));
    for (uint32_t k = 0; k < 3; k++)
        starts[k] = lc_add(b, walk->lane_changes[k], load_element(b, column, LC_IN_JOB(edges.sample_starts[0][k])));
}

static void load_triangle(struct walk *walk, lc_value triangle)
{
    struct lc_builder *b = walk->b;
    walk->column = lc_element_at(b, walk->input->job, triangle, 4);
    for (uint32_t axis = 0; axis < 2; axis++) {
        for (uint32_t k = 0; k < 3; k++)
            walk->steps[k][axis] = load_element(b, walk->column, LC_IN_JOB(edges.steps[k][axis]));
        walk->bounds.first[axis] = load_element(b, walk->column, LC_IN_JOB(edges.first[axis]));
        walk->bounds.last[axis] = load_element(b, walk->column, LC_IN_JOB(edges.last[axis]));
    }
    for (uint32_t k = 0; k < 3; k++)
        walk->lane_changes[k] = edge_change(b, walk->steps[k], lc_lane_in_stamp(b, 0), lc_lane_in_stamp(b, 1));
    for (uint32_t sample = 0; sample < walk->unrolled_samples; sample++)
        load_lane_starts(walk, lc_i32(b, sample), walk->lane_starts[sample]);
}

/* `stamp` is the block's address, moved to the stamp's element of each row. It counts only if `kept`, 0 or 1, says so.
 */
static void append_stamp(const struct walk *walk, lc_value stamp, lc_value coverage, lc_value kept)
{
    struct lc_builder *b = walk->b;
    lc_value job = walk->input->job, count = lc_get(b, walk->stamp_count);
    lc_value model = lc_element_at(b, lc_add_imm(b, job, LC_IN_JOB(whole_tile)),
                                   load_element(b, stamp, offsetof(struct block, in_whole_tile_B)), 1);
    lc_store_stamp(b, lc_element_at(b, lc_add_imm(b, job, LC_IN_JOB(stamps)), count, sizeof(struct lc_stamp)), coverage,
                   model);
    lc_set(b, walk->stamp_count, lc_add(b, count, kept));
}

static lc_value outside_if_negative(struct lc_builder *b, const lc_value starts[3], const lc_value changes[3])
{
    lc_value signs = lc_i32(b, 0);
    for (uint32_t k = 0; k < 3; k++)
        signs = lc_or(b, signs, lc_add(b, starts[k], changes[k]));
    return signs;
}

static void cover_stamp(const struct walk *walk, lc_value stamp)
{
    struct lc_builder *b = walk->b;
    lc_value changes[3];
    for (uint32_t k = 0; k < 3; k++)
        changes[k] = load_element(b, stamp, offsetof(struct block, changes[k]));
    struct lc_local *covered = lc_variable(b, lc_i32(b, 0));
    for (uint32_t sample = 0; sample < walk->unrolled_samples; sample++)
        note_inside(b, covered, outside_if_negative(b, walk->lane_starts[sample], changes), lc_i32(b, sample));
    if (!walk->unrolled_samples) {
        struct lc_for samples = lc_repeat(b, walk->input->sample_count);
        lc_value starts[3];
        load_lane_starts(walk, samples.index, starts);
        note_inside(b, covered, outside_if_negative(b, starts, changes), samples.index);
        lc_end_for(b, &samples);
    }

    lc_value in_bounds = lc_bool(b, true);
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value from_first = load_element(b, stamp, offsetof(struct block, from_first[axis]));
        lc_value span = lc_sub(b, walk->bounds.last[axis], walk->bounds.first[axis]);
        in_bounds = lc_and(b, in_bounds, lc_ule(b, lc_add(b, from_first, lc_lane_in_stamp(b, axis)), span));
    }
    lc_value coverage = lc_select(b, in_bounds, lc_get(b, covered), lc_i32(b, 0));
    append_stamp(walk, stamp, coverage, lc_select(b, lc_any(b, lc_ne_imm(b, coverage, 0)), lc_i32(b, 1), lc_i32(b, 0)));
}

/* From a value for each pixel of a stamp, the one that is LC_STAMP_PX times as great for each stamp of a block. */
static lc_value magnify(struct lc_builder *b, lc_value by_pixel)
{
    int32_t sources[LC_LANES];
    for (uint32_t lane = 0; lane < LC_LANES; lane++)
        sources[lane] = (int32_t)lc_micro_tile_index(lane % BLOCK_SIDE_STAMPS, lane / BLOCK_SIDE_STAMPS);
    return lc_mul_imm(b, lc_shuffle(b, by_pixel, NULL, sources), LC_STAMP_PX);
}

/* The least and the greatest of each edge function in the tile's first stamp. */
struct stamp_ranges {
    lc_value least[3], greatest[3];
};

/* Sorts a block's stamps at once, one a lane, into those outside, inside and on an edge. A few inside are not worth a
 * loop. */
static void walk_block(const struct walk *walk, const struct stamp_ranges *ranges, const lc_value corner[2])
{
    struct lc_builder *b = walk->b;
    const struct lc_bounds *bounds = &walk->bounds;
    lc_value shortcuts = takes_shortcuts(b, walk->input->job);
    lc_value at[2], changes[3], touches = lc_bool(b, true), fills = lc_bool(b, true);
    for (uint32_t axis = 0; axis < 2; axis++) {
        at[axis] = lc_add(b, corner[axis], magnify(b, lc_lane_in_stamp(b, axis)));
        lc_value from_first = lc_sub(b, at[axis], bounds->first[axis]);
        lc_store_at(b, lc_row_at(b, walk->block, offsetof(struct block, from_first[axis]), 4), from_first);
        touches = lc_and(b, touches, lc_le(b, at[axis], bounds->last[axis]));
        fills = lc_and(b, lc_and(b, fills, is_not_negative(b, from_first)),
                       lc_le(b, at[axis], lc_sub_imm(b, bounds->last[axis], LC_STAMP_PX - 1)));
    }
    lc_store_at(b, lc_row_at(b, walk->block, offsetof(struct block, in_whole_tile_B), 4),
                lc_mul_imm(b, stamp_index(b, at), sizeof(struct lc_stamp)));
    for (uint32_t k = 0; k < 3; k++) {
        changes[k] = lc_add(b, magnify(b, walk->lane_changes[k]), edge_change(b, walk->steps[k], corner[0], corner[1]));
        lc_store_at(b, lc_row_at(b, walk->block, offsetof(struct block, changes[k]), 4), changes[k]);
    }
    lc_value touched =
        lc_ballot(b, lc_and(b, touches, is_not_negative(b, outside_if_negative(b, ranges->greatest, changes))));
    lc_value inside =
        lc_ballot(b, lc_and(b, fills, is_not_negative(b, outside_if_negative(b, ranges->least, changes))));
    touched = lc_select(b, shortcuts, touched, lc_ballot(b, touches));
    inside = lc_select(b, lc_and(b, shortcuts, lc_le(b, lc_i32(b, LEAST_INSIDE), lc_popcount(b, inside))), inside,
                       lc_i32(b, 0));

    lc_value lane = lc_for_each_bit(b, inside);
    append_stamp(walk, lc_element_at(b, walk->block, lane, 4),
                 lc_sub_imm(b, lc_shl(b, lc_i32(b, 1), walk->input->sample_count), 1), lc_i32(b, 1));
    lc_end(b);
    lane = lc_for_each_bit(b, lc_and(b, touched, lc_not(b, inside)));
    cover_stamp(walk, lc_element_at(b, walk->block, lane, 4));
    lc_end(b);
}

static struct lc_for for_each_block(const struct walk *walk, uint32_t axis)
{
    struct lc_builder *b = walk->b;
    return lc_for(b, lc_and_imm(b, walk->bounds.first[axis], -LC_STAMP_PX), lc_add_imm(b, walk->bounds.last[axis], 1),
                  lc_i32(b, BLOCK_PX));
}

static void walk_triangle(const struct walk *walk)
{
    struct lc_builder *b = walk->b;
    struct stamp_ranges ranges;
    for (uint32_t k = 0; k < 3; k++) {
        lc_value start = load_element(b, walk->column, LC_IN_JOB(edges.corner_starts[k]));
        ranges.least[k] = lc_add(b, start, least_change(b, walk->steps[k], LC_STAMP_PX));
        ranges.greatest[k] = lc_add(b, start, greatest_change(b, walk->steps[k], LC_STAMP_PX));
    }
    struct lc_for rows = for_each_block(walk, 1);
    struct lc_for columns = for_each_block(walk, 0);
    walk_block(walk, &ranges, (lc_value[]){columns.index, rows.index});
    lc_end_for(b, &columns);
    lc_end_for(b, &rows);
}

/* Whether a square of `side_px`, aligned to `alignment_px`, holds the bounds. */
static lc_value fits(struct lc_builder *b, const struct lc_bounds *bounds, int32_t side_px, int32_t alignment_px)
{
    lc_value spans[2];
    for (uint32_t axis = 0; axis < 2; axis++)
        spans[axis] = lc_sub(b, bounds->last[axis], lc_and_imm(b, bounds->first[axis], -alignment_px));
    return lc_lt_imm(b, lc_max(b, spans[0], spans[1]), side_px);
}

void lc_emit_coverage(struct lc_builder *b, const struct lc_coverage_input *input)
{
    const struct lc_bounds *bounds = &input->bounds;
    lc_value touches = lc_and(b, input->present, lc_bounds_hold_pixels(b, bounds));
    lc_value tiny = fits(b, bounds, 2 * LC_TINY_SIDE_QUADS, 2), small = fits(b, bounds, LC_SMALL_SIDE_PX, LC_STAMP_PX);

    /* Which quads share a vector must not depend on shortcuts, so those that are packed are dropped all or none. */
    lc_value any_visible = lc_any(b, lc_and(b, touches, lc_not(b, input->hidden)));
    lc_value hidden = lc_and(b, lc_and(b, touches, input->hidden), lc_not(b, lc_and(b, small, any_visible)));
    lc_store_at(b, lc_scalar_at(input->job, LC_IN_JOB(large)), lc_ballot(b, lc_and(b, touches, lc_not(b, small))));
    lc_store_at(b, lc_scalar_at(input->job, LC_IN_JOB(hidden)), lc_ballot(b, hidden));
    touches = lc_and(b, touches, lc_not(b, hidden));
    cover_tiny(b, input, lc_and(b, touches, tiny));

    touches = lc_and(b, touches, lc_not(b, tiny));
    lc_value whole = takes_shortcuts(b, input->job);
    for (uint32_t axis = 0; axis < 2; axis++)
        whole = lc_and(b, whole, lc_eq_imm(b, lc_sub(b, bounds->last[axis], bounds->first[axis]), LC_TILE_PX - 1));
    for (uint32_t k = 0; k < 3; k++) {
        lc_value start = input->corner_starts[k];
        touches =
            lc_and(b, touches, is_not_negative(b, lc_add(b, start, greatest_change(b, input->steps[k], LC_TILE_PX))));
        whole = lc_and(b, whole, is_not_negative(b, lc_add(b, start, least_change(b, input->steps[k], LC_TILE_PX))));
    }
    lc_value walked = lc_ballot(b, lc_and(b, touches, lc_not(b, whole)));

    lc_store_at(b, lc_scalar_at(input->job, LC_IN_JOB(walked)), walked);

    lc_store_at(b, lc_scalar_at(input->job, LC_IN_JOB(whole)), lc_ballot(b, lc_and(b, touches, whole)));

    struct walk walk = {b, input, lc_variable(b, lc_i32(b, 0)), lc_stack_memory(b, sizeof(struct block))};
    uint64_t samples;
    if (lc_is_const(input->sample_count, &samples) && samples <= MAX_UNROLLED_SAMPLES)
        walk.unrolled_samples = (uint32_t)samples;
    lc_value triangle = lc_for_each_bit(b, walked);
    load_triangle(&walk, triangle);
    walk_triangle(&walk);
    lc_store_at(b, lc_scalar_at(walk.column, LC_IN_JOB(stamp_ends)), lc_get(b, walk.stamp_count));
    lc_end(b);
}

void lc_store_stamp(struct lc_builder *b, lc_value stamp, lc_value coverage, lc_value model)
{
    lc_store_at(b, lc_row_at(b, stamp, offsetof(struct lc_stamp, coverage), 2), lc_convert(b, LC_I16, coverage));
    for (size_t offset_B = offsetof(struct lc_stamp, places); offset_B < sizeof(struct lc_stamp); offset_B += 8)
        lc_store_at(b, lc_scalar_at(stamp, offset_B), lc_load_field(b, LC_I64, model, offset_B));
}
