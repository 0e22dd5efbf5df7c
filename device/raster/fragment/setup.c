/* The kernel that sets up a bin's triangles, one a lane, and then walks each of them, one pixel a lane. */
#include "device/raster/emit.h"
#include "device/raster/fragment/job.h"

/* Beyond this, an edge function has one sign all over the tile. */
#define EDGE_LIMIT (1 << 30)

#define JOB(member) offsetof(struct lc_tile_job, member)

struct setup {
    struct lc_builder *b;
    lc_value job, state, draw, samples, sample_count;
    lc_value vertices[3];      /* offsets */
    struct lc_corners corners; /* from the tile's corner */
    struct lc_local *stamp_count;
};

static void store_row(const struct setup *setup, size_t offset_B, lc_value row)
{
    lc_store_at(setup->b, lc_row_at(setup->b, setup->job, offset_B, 4), row);
}

static void load_vertex_words(const struct setup *setup, uint32_t corner, lc_value offset_B, lc_value words[4])
{
    struct lc_builder *b = setup->b;
    struct lc_address at = {
        .base = lc_element_at(b, LC_FIELD(b, LC_I64, setup->job, struct lc_tile_job, vertices), offset_B, 1),
        .offset = setup->vertices[corner],
        .flags = LC_ACCESS_CONSTANT | LC_ACCESS_ALL_LANES,
    };
    lc_load_many(b, &at, LC_I32, 4, words);
}

/* Returns which lanes have a triangle. The others read the start of the memory. */
static lc_value load_triangles(struct setup *setup)
{
    struct lc_builder *b = setup->b;
    lc_value bin = LC_FIELD(b, LC_I64, setup->job, struct lc_tile_job, bin);
    lc_value present = lc_lt(b, lc_lane_index(b), LC_FIELD(b, LC_I32, bin, struct lc_bin, count));
    struct lc_address at = lc_row_at(b, bin, offsetof(struct lc_bin, triangles), sizeof(struct lc_triangle));
    lc_value words[4];
    lc_load_many(b, &at, LC_I32, 4, words);
    store_row(setup, JOB(planes.back_facing), lc_and_imm(b, words[0], LC_BACK_FACING));
    store_row(setup, JOB(planes.primitive_id), words[3]);
    words[0] = lc_and_imm(b, words[0], ~LC_BACK_FACING);
    for (uint32_t corner = 0; corner < 3; corner++)
        setup->vertices[corner] = lc_select(b, present, words[corner], lc_i32(b, 0));
    return present;
}

/* Edge k runs from corner k to the next. */
static lc_value edge_step(const struct setup *setup, uint32_t edge, uint32_t axis)
{
    const lc_value *across = setup->corners.at[!axis];
    lc_value from = across[edge], to = across[(edge + 1) % 3];
    return axis ? lc_sub(setup->b, to, from) : lc_sub(setup->b, from, to);
}

static lc_value depth_bias(const struct setup *setup, const lc_value z[3], const lc_value slopes[2])
{
    struct lc_builder *b = setup->b;
    lc_value bias = lc_add_imm(b, setup->draw, offsetof(struct lc_draw_state, setup_bias));
    lc_value greatest = lc_max(b, lc_max(b, lc_abs(b, z[0]), lc_abs(b, z[1])), lc_abs(b, z[2]));
    lc_value power = lc_bitcast(b, LC_F32, lc_and_imm(b, lc_bitcast(b, LC_I32, greatest), 0x7f800000));
    lc_value steepest = lc_max(b, lc_abs(b, slopes[0]), lc_abs(b, slopes[1]));
    lc_value sum = lc_add(b, lc_mul(b, power, LC_FIELD(b, LC_F32, bias, struct lc_depth_bias, float_constant)),
                          LC_FIELD(b, LC_F32, bias, struct lc_depth_bias, constant));
    sum = lc_add(b, sum, lc_mul(b, steepest, LC_FIELD(b, LC_F32, bias, struct lc_depth_bias, slope)));
    return lc_clamp(b, sum, LC_FIELD(b, LC_F32, bias, struct lc_depth_bias, low),
                    LC_FIELD(b, LC_F32, bias, struct lc_depth_bias, high));
}

static void set_up_planes(const struct setup *setup, const lc_value z[3])
{
    struct lc_builder *b = setup->b;
    lc_value scale = lc_div(b, lc_f32(b, LC_SUBPIXELS), lc_convert(b, LC_F32, lc_emit_area(b, &setup->corners)));
    lc_value slopes[2];
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value origin = lc_convert(b, LC_F32, setup->corners.at[axis][0]);
        store_row(setup, JOB(planes.origin[axis]), lc_mul_imm(b, origin, 1.0 / LC_SUBPIXELS));

        /* A vertex's weight is the function of the edge that faces it, over the area. */
        lc_value second = lc_mul(b, lc_convert(b, LC_F32, edge_step(setup, 2, axis)), scale);
        lc_value third = lc_mul(b, lc_convert(b, LC_F32, edge_step(setup, 0, axis)), scale);
        store_row(setup, JOB(planes.weights[0][axis]), second);
        store_row(setup, JOB(planes.weights[1][axis]), third);
        slopes[axis] = lc_fma(b, second, lc_sub(b, z[1], z[0]), lc_mul(b, third, lc_sub(b, z[2], z[0])));
        store_row(setup, JOB(planes.depth_slopes[axis]), slopes[axis]);
    }
    store_row(setup, JOB(planes.depth), lc_add(b, z[0], depth_bias(setup, z, slopes)));
}

static void set_up_varyings(const struct setup *setup)
{
    struct lc_builder *b = setup->b;
    lc_value count = LC_FIELD(b, LC_I32, setup->draw, struct lc_draw_state, varying_count);
    struct lc_for loop = lc_for(b, lc_i32(b, 0), count, lc_i32(b, 4));
    lc_value rows = lc_element_at(b, setup->job, loop.index, sizeof(float[3][LC_LANES]));
    lc_value words[3][4];
    for (uint32_t corner = 0; corner < 3; corner++) {
        load_vertex_words(setup, corner, lc_add_imm(b, lc_mul_imm(b, loop.index, 4), sizeof(struct lc_vertex)),
                          words[corner]);
        for (uint32_t i = 0; i < 4; i++) {
            lc_value row = words[corner][i];
            if (corner)
                row = lc_sub(b, lc_bitcast(b, LC_F32, row), lc_bitcast(b, LC_F32, words[0][i]));
            lc_store_at(b, lc_row_at(b, rows, JOB(planes.varyings[i][corner]), 4), row);
        }
    }
    lc_end_for(b, &loop);
}

/* The least and the greatest that an edge function adds to its value at a corner, within a square of pixels. */
static lc_value least_change(struct lc_builder *b, const lc_value steps[2], uint32_t side_px)
{
    return lc_mul_imm(b, lc_add(b, lc_min_imm(b, steps[0], 0), lc_min_imm(b, steps[1], 0)), side_px);
}

static lc_value greatest_change(struct lc_builder *b, const lc_value steps[2], uint32_t side_px)
{
    lc_value change = lc_mul_imm(b, lc_add(b, lc_max_imm(b, steps[0], 0), lc_max_imm(b, steps[1], 0)), side_px);
    return lc_add_imm(b, change, 1); /* for the fraction that was dropped */
}

struct edge {
    lc_value steps[2];
    lc_value start, sixteenths; /* at the tile's corner */
};

/* The exact function counts squared subpixels. A pixel's step is a multiple of LC_SUBPIXELS, so dividing by that and
 * rounding down keeps every sign. */
static struct edge set_up_edge(const struct setup *setup, uint32_t index)
{
    struct lc_builder *b = setup->b;
    struct edge edge = {.steps = {edge_step(setup, index, 0), edge_step(setup, index, 1)}};
    lc_value top_or_left = lc_or(b, lc_lt(b, lc_i32(b, 0), edge.steps[0]),
                                 lc_and(b, lc_eq_imm(b, edge.steps[0], 0), lc_lt(b, lc_i32(b, 0), edge.steps[1])));
    lc_value exact = lc_convert(b, LC_I64, lc_select(b, top_or_left, lc_i32(b, 0), lc_i32(b, -1)));
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value from = lc_convert(b, LC_I64, setup->corners.at[axis][index]);
        exact = lc_sub(b, exact, lc_mul(b, lc_convert(b, LC_I64, edge.steps[axis]), from));
        store_row(setup, JOB(edges.steps[index][axis]), edge.steps[axis]);
    }
    lc_value start = lc_min_imm(b, lc_max_imm(b, lc_shr_imm(b, exact, LC_SUBPIXEL_BITS), -EDGE_LIMIT), EDGE_LIMIT);
    edge.start = lc_convert(b, LC_I32, start);
    edge.sixteenths = lc_and_imm(b, lc_ushr_imm(b, lc_convert(b, LC_I32, exact), 4), LC_SAMPLE_GRID - 1);
    store_row(setup, JOB(edges.corner_starts[index]), edge.start);
    return edge;
}

static void set_up_samples(const struct setup *setup, const struct edge edges[3])
{
    struct lc_builder *b = setup->b;
    struct lc_for loop = lc_repeat(b, setup->sample_count);
    lc_value sample = lc_element_at(b, setup->samples, loop.index, 4);
    lc_value rows = lc_element_at(b, setup->job, loop.index, sizeof(int32_t[3][LC_LANES]));
    for (uint32_t k = 0; k < 3; k++) {
        lc_value sum = edges[k].sixteenths;
        for (uint32_t axis = 0; axis < 2; axis++) {
            lc_value position = LC_FIELD(b, LC_I32, sample, struct lc_sample_pattern, positions[axis]);
            sum = lc_add(b, sum, lc_mul(b, edges[k].steps[axis], position));
        }
        lc_store_at(b, lc_row_at(b, rows, JOB(edges.sample_starts[0][k]), 4),
                    lc_add(b, edges[k].start, lc_shr_imm(b, sum, 4)));
    }
    lc_end_for(b, &loop);
}

/* Bits of the triangles. */
struct classes {
    lc_value walked, small, whole;
};

static struct classes classify(const struct setup *setup, const struct lc_bounds *bounds, const struct edge edges[3],
                               lc_value present)
{
    struct lc_builder *b = setup->b;
    lc_value touches = lc_and(b, present, lc_bounds_hold_pixels(b, bounds));
    lc_value small = lc_bool(b, true);
    lc_value whole = lc_ne_imm(b, LC_FIELD(b, LC_I32, setup->job, struct lc_tile_job, shortcuts), 0);
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value first = bounds->first[axis], last = bounds->last[axis];
        small = lc_and(b, small, lc_lt_imm(b, lc_sub(b, last, lc_and_imm(b, first, ~1)), LC_SMALL_TRIANGLE_PX));
        whole = lc_and(b, whole, lc_eq_imm(b, lc_sub(b, last, first), LC_TILE_PX - 1));
    }
    for (uint32_t k = 0; k < 3; k++) {
        lc_value greatest = lc_add(b, edges[k].start, greatest_change(b, edges[k].steps, LC_TILE_PX));
        lc_value least = lc_add(b, edges[k].start, least_change(b, edges[k].steps, LC_TILE_PX));
        touches = lc_and(b, touches, lc_ge(b, greatest, lc_i32(b, 0)));
        whole = lc_and(b, whole, lc_ge(b, least, lc_i32(b, 0)));
    }
    return (struct classes){
        .walked = lc_ballot(b, lc_and(b, touches, lc_not(b, whole))),
        .small = lc_ballot(b, small),
        .whole = lc_ballot(b, lc_and(b, touches, whole)),
    };
}

static struct classes set_up(struct setup *setup)
{
    struct lc_builder *b = setup->b;
    lc_value present = load_triangles(setup);
    lc_value z[3];
    for (uint32_t corner = 0; corner < 3; corner++) {
        lc_value words[4];
        load_vertex_words(setup, corner, lc_i32(b, 0), words);
        setup->corners.at[0][corner] = words[0];
        setup->corners.at[1][corner] = words[1];
        z[corner] = lc_bitcast(b, LC_F32, words[2]);
        store_row(setup, JOB(planes.inverse_w[corner]), words[3]);
    }

    struct lc_bounds bounds = lc_emit_bounds(b, &setup->corners, setup->state);
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value origin = LC_FIELD(b, LC_I32, setup->job, struct lc_tile_job, origin_px[axis]);
        for (uint32_t corner = 0; corner < 3; corner++)
            setup->corners.at[axis][corner] =
                lc_sub(b, setup->corners.at[axis][corner], lc_shl_imm(b, origin, LC_SUBPIXEL_BITS));
        bounds.first[axis] = lc_max_imm(b, lc_sub(b, bounds.first[axis], origin), 0);
        bounds.last[axis] = lc_min_imm(b, lc_sub(b, bounds.last[axis], origin), LC_TILE_PX - 1);
        store_row(setup, JOB(edges.first[axis]), bounds.first[axis]);
        store_row(setup, JOB(edges.last[axis]), bounds.last[axis]);
    }

    struct edge edges[3];
    for (uint32_t k = 0; k < 3; k++)
        edges[k] = set_up_edge(setup, k);
    set_up_samples(setup, edges);
    set_up_planes(setup, z);
    return classify(setup, &bounds, edges, present);
}

/* One triangle, whose stamps are counted from `origin`. */
struct walk {
    const struct setup *setup;
    lc_value column; /* the job's address, moved to the triangle's element of each row */
    lc_value steps[3][2], first[2], last[2];
    lc_value origin[2], places;
    lc_value lane_changes[3]; /* of the edge functions, from the tile's corner to each pixel of the first stamp */
};

static lc_value load_element(struct lc_builder *b, lc_value column, size_t offset_B)
{
    return lc_load_at(b, LC_I32, lc_scalar_at(column, offset_B));
}

static lc_value edge_change(const struct walk *walk, uint32_t edge, lc_value x, lc_value y)
{
    struct lc_builder *b = walk->setup->b;
    return lc_add(b, lc_mul(b, walk->steps[edge][0], x), lc_mul(b, walk->steps[edge][1], y));
}

/* The places of the four quads from an even pixel on. Those that leave the tile get no coverage. */
static lc_value places_at(struct lc_builder *b, const lc_value origin[2])
{
    lc_value stamp =
        lc_add(b, lc_and_imm(b, origin[0], ~3), lc_mul_imm(b, lc_and_imm(b, origin[1], ~3), LC_TILE_SIDE_STAMPS));
    lc_value places = lc_mul(b, lc_uconvert(b, LC_I64, stamp), lc_i64(b, LC_EACH_QUAD));
    places = lc_add(b, places, lc_i64(b, LC_FIRST_STAMP_PLACES));
    /* Starting half a stamp later, the first quads move within their micro-tile, and the second into the next. */
    static const uint64_t half_stamp_on[2] = {UINT64_C(0x0003000100030001), UINT64_C(0x003e003e00020002)};
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value odd = lc_uconvert(b, LC_I64, lc_and_imm(b, lc_ushr_imm(b, origin[axis], 1), 1));
        places = lc_add(b, places, lc_mul(b, odd, lc_i64(b, half_stamp_on[axis])));
    }
    return places;
}

static struct walk begin_walk(const struct setup *setup, lc_value triangle, lc_value small)
{
    struct lc_builder *b = setup->b;
    struct walk walk = {.setup = setup, .column = lc_element_at(b, setup->job, triangle, 4)};
    lc_value alignment = lc_select(b, small, lc_i32(b, ~1), lc_i32(b, ~3));
    lc_value pixels[2];
    for (uint32_t axis = 0; axis < 2; axis++) {
        for (uint32_t k = 0; k < 3; k++)
            walk.steps[k][axis] = load_element(b, walk.column, JOB(edges.steps[k][axis]));
        walk.first[axis] = load_element(b, walk.column, JOB(edges.first[axis]));
        walk.last[axis] = load_element(b, walk.column, JOB(edges.last[axis]));
        walk.origin[axis] = lc_and(b, walk.first[axis], alignment);
        pixels[axis] = lc_add(b, walk.origin[axis], lc_lane_in_stamp(b, axis));
    }
    for (uint32_t k = 0; k < 3; k++)
        walk.lane_changes[k] = edge_change(&walk, k, pixels[0], pixels[1]);
    walk.places = places_at(b, walk.origin);
    return walk;
}

/* `at` is in pixels from the walk's origin. The stamp counts only if `kept`, 0 or 1, says so. */
static void append_stamp(const struct walk *walk, const lc_value at[2], lc_value coverage, lc_value kept)
{
    struct lc_builder *b = walk->setup->b;
    lc_value count = lc_get(b, walk->setup->stamp_count);
    lc_value stamp = lc_element_at(b, walk->setup->job, count, sizeof(struct lc_stamp));
    lc_value moved = lc_uconvert(b, LC_I64, lc_add(b, at[0], lc_mul_imm(b, at[1], LC_TILE_SIDE_STAMPS)));
    lc_store_at(b, lc_row_at(b, stamp, JOB(stamps[0].coverage), 2), lc_convert(b, LC_I16, coverage));
    lc_store_at(b, lc_scalar_at(stamp, JOB(stamps[0].places)),
                lc_add(b, walk->places, lc_mul(b, moved, lc_i64(b, LC_EACH_QUAD))));
    lc_set(b, walk->setup->stamp_count, lc_add(b, count, kept));
}

static void cover_stamp(const struct walk *walk, const lc_value at[2])
{
    struct lc_builder *b = walk->setup->b;
    lc_value beyond = lc_i32(b, 0); /* negative outside the bounds */
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value pixel = lc_add(b, lc_add(b, walk->origin[axis], lc_lane_in_stamp(b, axis)), at[axis]);
        beyond = lc_or(b, beyond, lc_or(b, lc_sub(b, pixel, walk->first[axis]), lc_sub(b, walk->last[axis], pixel)));
    }
    lc_value changes[3];
    for (uint32_t k = 0; k < 3; k++)
        changes[k] = lc_add(b, walk->lane_changes[k], edge_change(walk, k, at[0], at[1]));

    struct lc_local *covered = lc_variable(b, lc_i32(b, 0));
    struct lc_for loop = lc_repeat(b, walk->setup->sample_count);
    lc_value starts = lc_element_at(b, walk->column, loop.index, sizeof(int32_t[3][LC_LANES]));
    lc_value outside = beyond;
    for (uint32_t k = 0; k < 3; k++)
        outside = lc_or(b, outside, lc_add(b, changes[k], load_element(b, starts, JOB(edges.sample_starts[0][k]))));
    lc_set(b, covered, lc_or(b, lc_get(b, covered), lc_shl(b, lc_ushr_imm(b, lc_not(b, outside), 31), loop.index)));
    lc_end_for(b, &loop);

    lc_value coverage = lc_get(b, covered);
    append_stamp(walk, at, coverage, lc_select(b, lc_any(b, lc_ne_imm(b, coverage, 0)), lc_i32(b, 1), lc_i32(b, 0)));
}

static struct lc_for for_each_stamp(const struct walk *walk, uint32_t axis)
{
    struct lc_builder *b = walk->setup->b;
    lc_value end = lc_add_imm(b, lc_sub(b, walk->last[axis], walk->origin[axis]), 1);
    return lc_for(b, lc_i32(b, 0), end, lc_i32(b, LC_STAMP_PX));
}

static void walk_small(const struct walk *walk)
{
    struct lc_for rows = for_each_stamp(walk, 1);
    struct lc_for columns = for_each_stamp(walk, 0);
    cover_stamp(walk, (lc_value[]){columns.index, rows.index});
    lc_end_for(walk->setup->b, &columns);
    lc_end_for(walk->setup->b, &rows);
}

static lc_value stamp_is_in_bounds(const struct walk *walk, uint32_t axis, lc_value first)
{
    struct lc_builder *b = walk->setup->b;
    return lc_and(b, lc_ge(b, first, walk->first[axis]),
                  lc_le(b, lc_add_imm(b, first, LC_STAMP_PX - 1), walk->last[axis]));
}

/* Sorts a row of stamps at once, one a lane, into those outside, inside and on an edge. */
static void walk_large(const struct walk *walk)
{
    struct lc_builder *b = walk->setup->b;
    lc_value x = lc_add(b, walk->origin[0], lc_mul_imm(b, lc_lane_index(b), LC_STAMP_PX));
    lc_value shortcuts = lc_ne_imm(b, LC_FIELD(b, LC_I32, walk->setup->job, struct lc_tile_job, shortcuts), 0);
    lc_value in_bounds = lc_ballot(b, lc_le(b, x, walk->last[0]));
    lc_value all_in_bounds = lc_ballot(b, lc_and(b, shortcuts, stamp_is_in_bounds(walk, 0, x)));
    lc_value least[3], greatest[3];
    for (uint32_t k = 0; k < 3; k++) {
        lc_value start = lc_add(b, load_element(b, walk->column, JOB(edges.corner_starts[k])),
                                edge_change(walk, k, x, walk->origin[1]));
        least[k] = lc_add(b, start, least_change(b, walk->steps[k], LC_STAMP_PX));
        greatest[k] = lc_add(b, start, greatest_change(b, walk->steps[k], LC_STAMP_PX));
    }

    struct lc_for rows = for_each_stamp(walk, 1);
    lc_value partly_outside = lc_i32(b, 0), outside = lc_i32(b, 0);
    for (uint32_t k = 0; k < 3; k++) {
        lc_value change = lc_mul(b, walk->steps[k][1], rows.index);
        partly_outside = lc_or(b, partly_outside, lc_add(b, least[k], change));
        outside = lc_or(b, outside, lc_add(b, greatest[k], change));
    }
    lc_value inside = lc_and(b, all_in_bounds, lc_ballot(b, lc_ge(b, partly_outside, lc_i32(b, 0))));
    inside = lc_select(b, stamp_is_in_bounds(walk, 1, lc_add(b, walk->origin[1], rows.index)), inside, lc_i32(b, 0));
    lc_value touched =
        lc_select(b, shortcuts, lc_and(b, in_bounds, lc_ballot(b, lc_ge(b, outside, lc_i32(b, 0)))), in_bounds);

    lc_value column = lc_for_each_bit(b, inside);
    append_stamp(walk, (lc_value[]){lc_mul_imm(b, column, LC_STAMP_PX), rows.index}, lc_i32(b, -1), lc_i32(b, 1));
    lc_end(b);
    column = lc_for_each_bit(b, lc_and(b, touched, lc_not(b, inside)));
    cover_stamp(walk, (lc_value[]){lc_mul_imm(b, column, LC_STAMP_PX), rows.index});
    lc_end(b);
    lc_end_for(b, &rows);
}

static void emit_setup(struct lc_builder *b, const void *data)
{
    const bool *multisampled = data;
    struct setup setup = {.b = b, .job = lc_uniform_param(b, LC_I64)};
    setup.state = LC_FIELD(b, LC_I64, setup.job, struct lc_tile_job, state);
    setup.draw = LC_FIELD(b, LC_I64, setup.state, struct lc_bin_state, draw);
    setup.samples = LC_FIELD(b, LC_I64, setup.draw, struct lc_draw_state, samples);
    setup.sample_count =
        *multisampled ? LC_FIELD(b, LC_I32, setup.samples, struct lc_sample_pattern, count) : lc_i32(b, 1);
    setup.stamp_count = lc_variable(b, lc_i32(b, 0));

    struct classes classes = set_up(&setup);
    lc_store_at(b, lc_scalar_at(setup.job, JOB(walked)), classes.walked);
    lc_store_at(b, lc_scalar_at(setup.job, JOB(small)), classes.small);
    lc_store_at(b, lc_scalar_at(setup.job, JOB(whole)), classes.whole);
    set_up_varyings(&setup);

    lc_value triangle = lc_for_each_bit(b, classes.walked);
    lc_value small = lc_bit_is_set(b, classes.small, triangle);
    struct walk walk = begin_walk(&setup, triangle, small);
    lc_if(b, small);
    walk_small(&walk);
    lc_else(b);
    walk_large(&walk);
    lc_end(b);
    lc_store_at(b, lc_scalar_at(walk.column, JOB(stamp_ends)), lc_get(b, setup.stamp_count));
    lc_end(b);
}

lc_tile_code *lc_setup_kernel(struct lc_code_set *code, bool multisampled)
{
    struct lc_code_request request = {"setup", {.low = multisampled}, emit_setup, &multisampled};
    return (lc_tile_code *)lc_code_get(code, &request);
}
