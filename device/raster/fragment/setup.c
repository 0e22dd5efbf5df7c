/* The kernels that set up a bin's triangles, one a lane, and find their coverage. */
#include "device/raster/fragment/setup.h"
#include "device/raster/fragment/bias.h"

#include <float.h>

/* Beyond this, an edge function has one sign all over the tile. */
#define EDGE_LIMIT (1 << 30)

struct setup {
    struct lc_builder *b;
    lc_value job, state, draw, samples, sample_count;
    lc_value vertices[3];      /* offsets */
    struct lc_corners corners; /* from the tile's corner */
    bool keeps_degenerate;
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
    store_row(setup, LC_IN_JOB(planes.back_facing), lc_and_imm(b, words[0], LC_BACK_FACING));
    store_row(setup, LC_IN_JOB(planes.primitive_id), words[3]);
    words[0] = lc_and_imm(b, words[0], ~LC_BACK_FACING);
    for (uint32_t corner = 0; corner < 3; corner++) {
        setup->vertices[corner] = lc_select(b, present, words[corner], lc_i32(b, 0));
        store_row(setup, LC_IN_JOB(planes.vertices[corner]), setup->vertices[corner]);
    }
    return present;
}

/* Edge k runs from corner k to the next. */
static lc_value edge_step(const struct setup *setup, uint32_t edge, uint32_t axis)
{
    const lc_value *across = setup->corners.at[!axis];
    lc_value from = across[edge], to = across[(edge + 1) % 3];
    return axis ? lc_sub(setup->b, to, from) : lc_sub(setup->b, from, to);
}

/* depth = at_origin + slopes . (position - origin) + bias.whole */
struct depth_plane {
    lc_value origin[2], at_origin, slopes[2];
    struct lc_bias_parts bias;
};

static struct depth_plane set_up_planes(const struct setup *setup, const lc_value z[3])
{
    struct lc_builder *b = setup->b;
    lc_value area = lc_convert(b, LC_F32, lc_emit_area(b, &setup->corners));
    lc_value scale = lc_div(b, lc_f32(b, LC_SUBPIXELS), area);
    /* A triangle without area has its provoking vertex's values everywhere. */
    if (setup->keeps_degenerate)
        scale = lc_select(b, lc_eq_imm(b, area, 0), lc_f32(b, 0), scale);
    struct depth_plane plane;
    lc_value *slopes = plane.slopes;
    for (uint32_t axis = 0; axis < 2; axis++) {
        plane.origin[axis] = lc_mul_imm(b, lc_convert(b, LC_F32, setup->corners.at[axis][0]), 1.0 / LC_SUBPIXELS);
        store_row(setup, LC_IN_JOB(planes.origin[axis]), plane.origin[axis]);

        /* A vertex's weight is the function of the edge that faces it, over the area. */
        lc_value second = lc_mul(b, lc_convert(b, LC_F32, edge_step(setup, 2, axis)), scale);
        lc_value third = lc_mul(b, lc_convert(b, LC_F32, edge_step(setup, 0, axis)), scale);
        store_row(setup, LC_IN_JOB(planes.weights[0][axis]), second);
        store_row(setup, LC_IN_JOB(planes.weights[1][axis]), third);
        slopes[axis] = lc_fma(b, second, lc_sub(b, z[1], z[0]), lc_mul(b, third, lc_sub(b, z[2], z[0])));
        store_row(setup, LC_IN_JOB(planes.depth_slopes[axis]), slopes[axis]);
    }
    plane.bias =
        lc_emit_bias_parts(b, lc_add_imm(b, setup->draw, offsetof(struct lc_draw_state, setup_bias)), z, slopes);
    plane.at_origin = lc_add(b, z[0], plane.bias.rest);
    store_row(setup, LC_IN_JOB(planes.depth), plane.at_origin);
    return plane;
}

static struct lc_whole_bias set_up_whole_bias(const struct setup *setup, const struct lc_bias_parts *parts,
                                              const lc_value z[3])
{
    struct lc_builder *b = setup->b;
    lc_value inherited[4];
    load_vertex_words(setup, 0, lc_i32(b, offsetof(struct lc_vertex, whole_bias)), inherited);
    lc_value fills = lc_ne_imm(b, LC_FIELD(b, LC_F32, setup->draw, struct lc_draw_state, setup_bias.whole), 0);
    lc_value least = lc_add(b, lc_min(b, lc_min(b, z[0], z[1]), z[2]), parts->rest);
    lc_value greatest = lc_add(b, lc_max(b, lc_max(b, z[0], z[1]), z[2]), parts->rest);
    struct lc_whole_bias bias = {
        .amount = lc_select(b, fills, parts->whole, lc_bitcast(b, LC_F32, inherited[0])),
        .low = lc_min(b, least, LC_FIELD(b, LC_F32, setup->state, struct lc_bin_state, min_depth)),
        .high = lc_max(b, greatest, LC_FIELD(b, LC_F32, setup->state, struct lc_bin_state, max_depth)),
    };
    store_row(setup, LC_IN_JOB(planes.whole_bias), bias.amount);
    store_row(setup, LC_IN_JOB(planes.depth_limits[0]), bias.low);
    store_row(setup, LC_IN_JOB(planes.depth_limits[1]), bias.high);
    return bias;
}

/* Sets up the whole units of the draw's bias, if it has any, and adds them to `depth`. */
static lc_value with_whole_bias(const struct setup *setup, const struct depth_plane *plane, const lc_value z[3],
                                lc_value depth)
{
    struct lc_builder *b = setup->b;
    struct lc_local *biased = lc_variable(b, depth);
    lc_if(b, lc_ne_imm(b, LC_FIELD(b, LC_F32, setup->draw, struct lc_draw_state, bias.whole), 0));
    struct lc_whole_bias bias = set_up_whole_bias(setup, &plane->bias, z);
    lc_set(b, biased, lc_add_whole_bias(b, NULL, depth, &bias));
    lc_end(b);
    return lc_get(b, biased);
}

static lc_value depth_direction(const struct setup *setup)
{
    struct lc_builder *b = setup->b;
    return lc_convert(b, LC_F32, LC_FIELD(b, LC_I32, setup->draw, struct lc_draw_state, depth_direction));
}

/* At the nearest corner of the bounds. The fragment function's arithmetic is monotonic along each axis, so the same
 * arithmetic at that corner bounds all its results. */
static lc_value nearest_depth(const struct setup *setup, const struct depth_plane *plane,
                              const struct lc_bounds *bounds)
{
    struct lc_builder *b = setup->b;
    lc_value depth = plane->at_origin;
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value comes_nearer = lc_lt_imm(b, lc_mul(b, plane->slopes[axis], depth_direction(setup)), 0);
        lc_value corner = lc_select(b, comes_nearer, lc_add_imm(b, bounds->last[axis], 1), bounds->first[axis]);
        depth = lc_fma(b, plane->slopes[axis], lc_sub(b, lc_convert(b, LC_F32, corner), plane->origin[axis]), depth);
    }
    return depth;
}

static lc_value is_hidden(const struct setup *setup, lc_value depth)
{
    struct lc_builder *b = setup->b;
    lc_value clamped = lc_clamp(b, depth, LC_FIELD(b, LC_F32, setup->state, struct lc_bin_state, min_depth),
                                LC_FIELD(b, LC_F32, setup->state, struct lc_bin_state, max_depth));
    lc_value limit = LC_FIELD(b, LC_F32, setup->job, struct lc_tile_job, hidden_beyond);
    return lc_lt(b, limit, lc_mul(b, clamped, depth_direction(setup)));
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
            lc_store_at(b, lc_row_at(b, rows, LC_IN_JOB(varyings[i][corner]), 4), row);
        }
    }
    lc_end_for(b, &loop);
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
        store_row(setup, LC_IN_JOB(edges.steps[index][axis]), edge.steps[axis]);
    }
    lc_value start = lc_min_imm(b, lc_max_imm(b, lc_shr_imm(b, exact, LC_SUBPIXEL_BITS), -EDGE_LIMIT), EDGE_LIMIT);
    edge.start = lc_convert(b, LC_I32, start);
    edge.sixteenths = lc_and_imm(b, lc_ushr_imm(b, lc_convert(b, LC_I32, exact), 4), LC_SAMPLE_GRID - 1);
    store_row(setup, LC_IN_JOB(edges.corner_starts[index]), edge.start);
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
        lc_store_at(b, lc_row_at(b, rows, LC_IN_JOB(edges.sample_starts[0][k]), 4),
                    lc_add(b, edges[k].start, lc_shr_imm(b, sum, 4)));
    }
    lc_end_for(b, &loop);
}

static void load_corners(struct setup *setup, lc_value z[3])
{
    struct lc_builder *b = setup->b;
    lc_value inverse_w[3];
    for (uint32_t corner = 0; corner < 3; corner++) {
        lc_value words[4];
        load_vertex_words(setup, corner, lc_i32(b, 0), words);
        setup->corners.at[0][corner] = words[0];
        setup->corners.at[1][corner] = words[1];
        z[corner] = lc_bitcast(b, LC_F32, words[2]);
        inverse_w[corner] = lc_bitcast(b, LC_F32, words[3]);
    }
    store_row(setup, LC_IN_JOB(planes.inverse_w), inverse_w[0]);
    for (uint32_t i = 0; i < 2; i++)
        store_row(setup, LC_IN_JOB(planes.w_ratios[i]), lc_div(b, inverse_w[i + 1], inverse_w[0]));
}

/* Makes the corners count from the tile's, along one axis. Returns where that is, in pixels. */
static lc_value move_to_tile(struct setup *setup, uint32_t axis)
{
    struct lc_builder *b = setup->b;
    lc_value origin = LC_FIELD(b, LC_I32, setup->job, struct lc_tile_job, origin_px[axis]);
    for (uint32_t corner = 0; corner < 3; corner++)
        setup->corners.at[axis][corner] =
            lc_sub(b, setup->corners.at[axis][corner], lc_shl_imm(b, origin, LC_SUBPIXEL_BITS));
    return origin;
}

static struct lc_coverage_input set_up(struct setup *setup)
{
    struct lc_builder *b = setup->b;
    lc_value present = load_triangles(setup), z[3];
    load_corners(setup, z);
    struct lc_bounds bounds = lc_emit_bounds(b, &setup->corners, setup->state);
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value origin = move_to_tile(setup, axis);
        bounds.first[axis] = lc_max_imm(b, lc_sub(b, bounds.first[axis], origin), 0);
        bounds.last[axis] = lc_min_imm(b, lc_sub(b, bounds.last[axis], origin), LC_TILE_PX - 1);
        store_row(setup, LC_IN_JOB(edges.first[axis]), bounds.first[axis]);
        store_row(setup, LC_IN_JOB(edges.last[axis]), bounds.last[axis]);
    }

    struct lc_coverage_input input = {setup->job, setup->sample_count, present, .bounds = bounds};
    struct edge edges[3];
    for (uint32_t k = 0; k < 3; k++) {
        edges[k] = set_up_edge(setup, k);
        input.steps[k][0] = edges[k].steps[0];
        input.steps[k][1] = edges[k].steps[1];
        input.corner_starts[k] = edges[k].start;
    }
    set_up_samples(setup, edges);
    struct depth_plane depth = set_up_planes(setup, z);
    lc_value nearest = nearest_depth(setup, &depth, &bounds), biased = with_whole_bias(setup, &depth, z, nearest);
    input.hidden = lc_and(b, lc_lt_imm(b, lc_abs(b, nearest), FLT_MAX), is_hidden(setup, biased));
    return input;
}

static struct setup begin_setup(struct lc_builder *b)
{
    struct setup setup = {.b = b, .job = lc_uniform_param(b, LC_I64)};
    setup.state = LC_FIELD(b, LC_I64, setup.job, struct lc_tile_job, state);
    setup.draw = LC_FIELD(b, LC_I64, setup.state, struct lc_bin_state, draw);
    return setup;
}

void lc_emit_setup(struct lc_builder *b, const void *sample_count)
{
    struct setup setup = begin_setup(b);
    setup.samples = LC_FIELD(b, LC_I64, setup.draw, struct lc_draw_state, samples);
    setup.sample_count = sample_count ? lc_i32(b, *(const uint32_t *)sample_count)
                                      : LC_FIELD(b, LC_I32, setup.samples, struct lc_sample_pattern, count);
    struct lc_coverage_input coverage = set_up(&setup);
    lc_emit_coverage(b, &coverage);
}

void lc_emit_planes(struct lc_builder *b, const void *unused)
{
    struct setup setup = begin_setup(b);
    setup.keeps_degenerate = true;
    lc_value z[3];
    load_triangles(&setup);
    load_corners(&setup, z);
    for (uint32_t axis = 0; axis < 2; axis++)
        move_to_tile(&setup, axis);
    struct depth_plane depth = set_up_planes(&setup, z);
    set_up_whole_bias(&setup, &depth.bias, z);
}

void lc_emit_varyings(struct lc_builder *b, const void *unused)
{
    struct setup setup = begin_setup(b);
    for (uint32_t corner = 0; corner < 3; corner++)
        setup.vertices[corner] = lc_load_at(b, LC_I32, lc_row_at(b, setup.job, LC_IN_JOB(planes.vertices[corner]), 4));
    set_up_varyings(&setup);
}
