/* The fragment shader's surroundings: interpolation, system values and helper lanes. */
#include "device/raster/fragment/emitter.h"
#include "sampler/routines/routines.h"

#define PLANES(member) offsetof(struct lc_tile_job, planes.member)

/* The triangles of a run's quads, in the two forms that `pick` may use. */
struct quad_triangles {
    lc_value by_lane;
    lc_value columns[LC_STAMP_QUADS]; /* the job's address, moved to each one's element of a row */
};

/* `x`, but `y` in the lanes whose index has `bit`. */
static lc_value interleave(struct lc_builder *b, lc_value x, lc_value y, int32_t bit)
{
    int32_t sources[LC_LANES];
    for (int32_t lane = 0; lane < LC_LANES; lane++)
        sources[lane] = lane & bit ? LC_LANES + lane : lane;
    return lc_shuffle(b, x, y, sources);
}

/* Where a row is several registers, broadcasts are cheaper than a permute. */
static lc_value pick(const struct lc_fragment_emitter *e, enum lc_type type, size_t offset_B,
                     const struct quad_triangles *triangles)
{
    struct lc_builder *b = e->b;
    if (lc_builder_cpu(b)->two_source_permutes) {
        struct lc_address row = lc_row_at(b, e->job, offset_B, 4);
        row.flags |= LC_ACCESS_CONSTANT;
        return lc_permute(b, lc_load(b, &row, type), NULL, triangles->by_lane);
    }
    lc_value quads[LC_STAMP_QUADS];
    for (uint32_t i = 0; i < LC_STAMP_QUADS; i++)
        quads[i] = lc_load_field(b, type, triangles->columns[i], offset_B);
    return interleave(b, interleave(b, quads[0], quads[1], 4), interleave(b, quads[2], quads[3], 4), 8);
}

/* The index of each lane's triangle, in the low byte. */
static lc_value lane_triangles(const struct lc_fragment_emitter *e)
{
    struct lc_builder *b = e->b;
    return lc_ushr(b, e->triangles, lc_mul_imm(b, lc_ushr_imm(b, lc_lane_index(b), 2), 8));
}

static void load_planes(struct lc_fragment_emitter *e)
{
    struct lc_builder *b = e->b;
    struct lc_lane_planes *planes = &e->planes;
    struct quad_triangles triangles = {lane_triangles(e)};
    for (uint32_t i = 0; i < LC_STAMP_QUADS; i++)
        triangles.columns[i] =
            lc_element_at(b, e->job, lc_and_imm(b, lc_ushr_imm(b, e->triangles, 8 * i), UINT8_MAX), 4);
    for (uint32_t axis = 0; axis < 2; axis++) {
        planes->origin[axis] = pick(e, LC_F32, PLANES(origin[axis]), &triangles);
        planes->depth_slopes[axis] = pick(e, LC_F32, PLANES(depth_slopes[axis]), &triangles);
        for (uint32_t i = 0; i < 2; i++)
            planes->weights[i][axis] = pick(e, LC_F32, PLANES(weights[i][axis]), &triangles);
    }
    planes->depth = pick(e, LC_F32, PLANES(depth), &triangles);
    planes->bias = (struct lc_whole_bias){
        .amount = pick(e, LC_F32, PLANES(whole_bias), &triangles),
        .low = pick(e, LC_F32, PLANES(depth_limits[0]), &triangles),
        .high = pick(e, LC_F32, PLANES(depth_limits[1]), &triangles),
    };
    planes->back_facing = lc_ne_imm(b, pick(e, LC_I32, PLANES(back_facing), &triangles), 0);
    planes->primitive_id = pick(e, LC_I32, PLANES(primitive_id), &triangles);
    planes->inverse_w = pick(e, LC_F32, PLANES(inverse_w), &triangles);
    for (uint32_t i = 0; i < 2; i++)
        planes->w_ratios[i] = pick(e, LC_F32, PLANES(w_ratios[i]), &triangles);
    for (uint32_t corner = 0; corner < 3; corner++)
        for (uint32_t i = 0; i < e->layout->varying_count; i++)
            planes->varyings[i][corner] =
                pick(e, LC_F32, offsetof(struct lc_tile_job, varyings[i][corner]), &triangles);
}

static void locate_pixels(struct lc_fragment_emitter *e, lc_value first_stamp, lc_value packed)
{
    struct lc_builder *b = e->b;
    lc_value lane = lc_lane_index(b);
    /* Stamps that are not packed have their micro-tile in their `corner`. A select would become a branch. */
    lc_value kept = lc_or(b, lc_neg(b, lc_uconvert(b, LC_I64, packed)), lc_i64(b, 0xff00 * LC_EACH_QUAD));
    lc_value places = lc_and(b, LC_FIELD(b, LC_I64, first_stamp, struct lc_stamp, places), kept);
    lc_value pair = lc_select(b, lc_lt_imm(b, lane, LC_LANES >> 1), lc_convert(b, LC_I32, places),
                              lc_convert(b, LC_I32, lc_ushr_imm(b, places, 32)));
    lc_value place = lc_ushr(b, pair, lc_mul_imm(b, lc_and_imm(b, lane, 4), 4));
    lc_value stamps[2] = {lc_shl_imm(b, place, 2), lc_ushr_imm(b, place, 2)};
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value quad = lc_or(b, lc_and_imm(b, stamps[axis], LC_TILE_PX - LC_STAMP_PX),
                              lc_and_imm(b, lc_ushr_imm(b, place, 9 + axis), 2));
        lc_value pixel = lc_or(b, quad, lc_and_imm(b, lc_lane_in_stamp(b, axis), 1));
        e->centres[axis] = lc_add_imm(b, lc_convert(b, LC_F32, pixel), 0.5);
    }
}

void lc_load_run(struct lc_fragment_emitter *e, lc_value run)
{
    struct lc_builder *b = e->b;
    lc_value packed = LC_FIELD(b, LC_I16, run, struct lc_run, packed);
    e->packed = lc_ne_imm(b, packed, 0);
    e->triangles = LC_FIELD(b, LC_I32, run, struct lc_run, triangles);
    load_planes(e);
    locate_pixels(e, LC_FIELD(b, LC_I64, run, struct lc_run, stamps), packed);
    e->has_perspective =
        lc_any(b, lc_or(b, lc_ne_imm(b, e->planes.w_ratios[0], 1), lc_ne_imm(b, e->planes.w_ratios[1], 1)));
}

/* From the pixel's centre; NULL if it lies there. */
static lc_value sample_offset(const struct lc_fragment_emitter *e, lc_value sample, uint32_t axis)
{
    struct lc_builder *b = e->b;
    if (e->key->samples == 1)
        return NULL;
    struct lc_address at = {
        .base = e->draw,
        .offset = lc_mul_imm(b, lc_and_imm(b, sample, LC_MAX_SAMPLES - 1), 4),
        .displacement_B = (int32_t)offsetof(struct lc_draw_state, sample_offsets[axis]),
        .flags = LC_ACCESS_CONSTANT | LC_ACCESS_ALL_LANES,
    };
    return lc_load(b, &at, LC_F32);
}

/* Where a sample lies in its pixel. */
static lc_value sample_position(const struct lc_fragment_emitter *e, lc_value sample, uint32_t axis)
{
    return e->key->samples == 1 ? lc_f32(e->b, 0.5F) : lc_add_imm(e->b, sample_offset(e, sample, axis), 0.5);
}

/* A point's coordinate, from an `origin` that is given from the tile's corner. It is exact for pixels' centres and
 * samples, so it does not matter which part the stamp's corner has in it. */
static lc_value coordinate(const struct lc_fragment_emitter *e, const lc_value offset[2], uint32_t axis,
                           lc_value origin)
{
    struct lc_builder *b = e->b;
    lc_value centre =
        lc_add(b, lc_sub(b, e->centres[axis], origin), LC_FIELD(b, LC_F32, e->stamp, struct lc_stamp, corner[axis]));
    return offset[axis] ? lc_add(b, centre, offset[axis]) : centre;
}

static lc_value from_origin(const struct lc_fragment_emitter *e, const lc_value offset[2], uint32_t axis)
{
    return coordinate(e, offset, axis, e->planes.origin[axis]);
}

static lc_value depth_at(const struct lc_fragment_emitter *e, const lc_value offset[2])
{
    lc_value depth = e->planes.depth;
    for (uint32_t axis = 0; axis < 2; axis++)
        depth = lc_fma(e->b, e->planes.depth_slopes[axis], from_origin(e, offset, axis), depth);
    if (!e->key->whole_bias)
        return depth;
    return lc_add_whole_bias(e->b, lc_format(e->key->formats[LC_DEPTH_TARGET]), depth, &e->planes.bias);
}

lc_value lc_depth_at_sample(const struct lc_fragment_emitter *e, lc_value sample)
{
    return depth_at(e, (lc_value[]){sample_offset(e, sample, 0), sample_offset(e, sample, 1)});
}

static struct lc_fragment_point linear_point(const struct lc_fragment_emitter *e, lc_value x, lc_value y)
{
    struct lc_builder *b = e->b;
    struct lc_fragment_point point = {.offset = {x, y}};
    for (uint32_t i = 0; i < 2; i++)
        point.linear[i] = lc_fma(b, e->planes.weights[i][1], from_origin(e, point.offset, 1),
                                 lc_mul(b, e->planes.weights[i][0], from_origin(e, point.offset, 0)));
    return point;
}

static void correct_perspective(const struct lc_fragment_emitter *e, struct lc_fragment_point *point)
{
    struct lc_builder *b = e->b;
    point->w_ratio = lc_f32(b, 1);
    for (uint32_t i = 0; i < 2; i++)
        point->w_ratio = lc_fma(b, point->linear[i], lc_sub_imm(b, e->planes.w_ratios[i], 1), point->w_ratio);
    lc_value scale = lc_div(b, lc_f32(b, 1), point->w_ratio);
    for (uint32_t i = 0; i < 2; i++)
        point->perspective[i] = lc_mul(b, lc_mul(b, point->linear[i], e->planes.w_ratios[i]), scale);
}

static struct lc_fragment_point point_at_offset(const struct lc_fragment_emitter *e, lc_value x, lc_value y)
{
    struct lc_fragment_point point = linear_point(e, x, y);
    correct_perspective(e, &point);
    return point;
}

/* Where most inputs are interpolated. If the vertices have one w, the correction changes no bit, and is skipped. */
static struct lc_fragment_point main_point(const struct lc_fragment_emitter *e)
{
    struct lc_builder *b = e->b;
    struct lc_fragment_point point =
        e->key->per_sample ? linear_point(e, sample_offset(e, e->first_sample, 0), sample_offset(e, e->first_sample, 1))
                           : linear_point(e, NULL, NULL);
    lc_value *results[] = {&point.perspective[0], &point.perspective[1], &point.w_ratio};
    struct lc_local *variables[] = {lc_variable(b, point.linear[0]), lc_variable(b, point.linear[1]),
                                    lc_variable(b, lc_f32(b, 1))};
    lc_if(b, lc_or(b, e->has_perspective, lc_bool(b, e->key->no_shortcuts)));
    correct_perspective(e, &point);
    for (uint32_t i = 0; i < LC_COUNT(results); i++)
        lc_set(b, variables[i], *results[i]);
    lc_end(b);
    for (uint32_t i = 0; i < LC_COUNT(results); i++)
        *results[i] = lc_get(b, variables[i]);
    return point;
}

/* The centre, unless the triangle covers only some of the samples: then the first of those. */
static struct lc_fragment_point point_at_centroid(const struct lc_fragment_emitter *e)
{
    struct lc_builder *b = e->b;
    if (e->key->samples == 1 || e->key->per_sample)
        return e->point;
    lc_value partial =
        lc_and(b, lc_ne_imm(b, e->rasterized, 0), lc_ne(b, lc_popcount(b, e->rasterized), e->sample_count));
    lc_value offset[2];
    for (uint32_t axis = 0; axis < 2; axis++)
        offset[axis] = lc_select(b, partial, sample_offset(e, lc_trailing_zeros(b, e->rasterized), axis), lc_f32(b, 0));
    return point_at_offset(e, offset[0], offset[1]);
}

static lc_value varying_at(const struct lc_fragment_emitter *e, uint32_t index, const struct lc_fragment_point *point)
{
    const lc_value *plane = e->planes.varyings[index];
    uint8_t flags = e->layout->varying_flags[index];
    const lc_value *weights = flags & LC_SLOT_NO_PERSPECTIVE ? point->linear : point->perspective;
    lc_value value = plane[0];
    for (uint32_t i = 0; i < 2 && !(flags & LC_SLOT_FLAT); i++)
        value = lc_fma(e->b, weights[i], plane[i + 1], value);
    return lc_bitcast(e->b, LC_I32, value);
}

lc_value lc_line_coverage(const struct lc_fragment_emitter *e)
{
    struct lc_builder *b = e->b;
    lc_value inside[4];
    for (uint32_t side = 0; side < 4; side++) {
        lc_value distance = varying_at(e, lc_varying_index(e->layout->line_sides_B) + side, &e->point);
        inside[side] = lc_clamp(b, lc_bitcast(b, LC_F32, distance), lc_f32(b, -0.5F), lc_f32(b, 0.5F));
    }
    return lc_mul(b, lc_add(b, inside[0], inside[1]), lc_add(b, inside[2], inside[3]));
}

static lc_value slot_at(const struct lc_fragment_emitter *e, uint32_t slot, const struct lc_fragment_point *point)
{
    if (slot == LC_SLOT_PRIMITIVE_ID)
        return e->planes.primitive_id;
    uint32_t offset_B = e->layout->offset_B[slot];
    return offset_B < sizeof(struct lc_vertex) ? lc_i32(e->b, 0) : varying_at(e, lc_varying_index(offset_B), point);
}

static lc_value input(struct lc_builder *b, void *stage, const struct lc_io *io)
{
    const struct lc_fragment_emitter *e = stage;
    bool centroid = e->shader->info.inputs[io->slot] & LC_SLOT_CENTROID;
    struct lc_fragment_point point = centroid ? point_at_centroid(e) : e->point;
    return slot_at(e, io->slot, &point);
}

static lc_value interpolate(struct lc_builder *b, void *stage, uint32_t slot, enum lc_interpolation at,
                            const lc_value where[2])
{
    const struct lc_fragment_emitter *e = stage;
    struct lc_fragment_point point;
    if (at == LC_AT_CENTROID)
        point = point_at_centroid(e);
    else if (at == LC_AT_SAMPLE)
        point = point_at_offset(e, sample_offset(e, where[0], 0), sample_offset(e, where[0], 1));
    else
        point = point_at_offset(e, where[0], where[1]);
    return slot_at(e, slot, &point);
}

static lc_value frag_coord(const struct lc_fragment_emitter *e, uint32_t component)
{
    struct lc_builder *b = e->b;
    if (component >= 2)
        return component == 2 ? depth_at(e, e->point.offset) : lc_mul(b, e->point.w_ratio, e->planes.inverse_w);
    lc_value origin = LC_FIELD(b, LC_I32, e->job, struct lc_tile_job, origin_px[component]);
    return coordinate(e, e->point.offset, component, lc_convert(b, LC_F32, lc_neg(b, origin)));
}

static lc_value is_fully_covered(const struct lc_fragment_emitter *e)
{
    struct lc_builder *b = e->b;
    if (!e->key->has_full_coverage)
        return lc_bool(b, false);
    lc_value bit = lc_and_imm(b, lane_triangles(e), UINT8_MAX);
    for (uint32_t axis = 2; axis--;) {
        lc_value pixel = lc_convert(b, LC_I32, coordinate(e, (lc_value[2]){0}, axis, lc_f32(b, 0.5F)));
        bit = lc_add(b, lc_mul_imm(b, bit, LC_TILE_PX), pixel);
    }
    struct lc_address word = {
        .base = e->job,
        .offset = lc_mul_imm(b, lc_ushr_imm(b, bit, 5), 4),
        .displacement_B = offsetof(struct lc_tile_job, fully_covered),
        .flags = LC_ACCESS_CONSTANT | LC_ACCESS_ALL_LANES,
    };
    return lc_bit_is_set(b, lc_load(b, &word, LC_I32), lc_and_imm(b, bit, 31));
}

static lc_value as_word(struct lc_builder *b, lc_value condition)
{
    return lc_select(b, condition, lc_i32(b, 1), lc_i32(b, 0));
}

static lc_value system_value(struct lc_builder *b, void *stage, SpvBuiltIn which, uint32_t component)
{
    const struct lc_fragment_emitter *e = stage;
    switch (which) {
    case SpvBuiltInFragCoord: return lc_bitcast(b, LC_I32, frag_coord(e, component));
    case SpvBuiltInPointCoord: return varying_at(e, lc_varying_index(e->layout->point_coord_B) + component, &e->point);
    case SpvBuiltInFrontFacing: return as_word(b, lc_not(b, e->planes.back_facing));
    case SpvBuiltInFullyCoveredEXT: return as_word(b, is_fully_covered(e));
    case SpvBuiltInSampleId: return e->first_sample;
    case SpvBuiltInSamplePosition: return lc_bitcast(b, LC_I32, sample_position(e, e->first_sample, component));
    case SpvBuiltInSampleMask: return e->shader_coverage;
    case SpvBuiltInHelperInvocation: return as_word(b, lc_eq_imm(b, lc_get(b, e->coverage), 0));
    case SpvBuiltInViewIndex: return LC_FIELD(b, LC_I32, e->bin_state, struct lc_bin_state, view);
    default: return lc_i32(b, 0);
    }
}

static void output(struct lc_builder *b, void *stage, const struct lc_io *io, lc_value bits)
{
    const struct lc_fragment_emitter *e = stage;
    if (io->slot < LC_COUNT(e->outputs) && e->outputs[io->slot])
        lc_set(b, e->outputs[io->slot], bits);
}

static void demote(struct lc_builder *b, void *stage)
{
    const struct lc_fragment_emitter *e = stage;
    lc_set(b, e->coverage, lc_i32(b, 0));
}

/* An attachment of the rendering is read from its implicit image. Any other's one sample stands for all. */
static struct lc_image_object input_attachment(struct lc_builder *b, void *stage, struct lc_image_access *access,
                                               struct lc_image_object view)
{
    const struct lc_fragment_emitter *e = stage;
    if (!e->key->implicit_inputs || !access->op.multisampled)
        return view;
    struct lc_local *data = lc_variable(b, view.data), *class = lc_variable(b, view.class);
    struct lc_local *has_samples = lc_variable(b, lc_bool(b, false));
    lc_if(b, lc_ne_imm(b, view.class, 0));
    lc_value rendering = LC_FIELD(b, LC_I64, e->job, struct lc_tile_job, rendering);
    lc_value found = lc_call_host(b, LC_I64, LC_FIELD(b, LC_I64, e->job, struct lc_tile_job, find_input), 2,
                                  (lc_value[]){rendering, view.data});
    lc_set(b, data, found);
    lc_set(b, class, LC_FIELD(b, LC_I64, found, struct lc_view, class_name));
    lc_set(b, has_samples, lc_ne_imm(b, LC_FIELD(b, LC_I32, found, struct lc_view, samples), 1));
    lc_end(b);
    lc_value *sample = &access->operands[LC_OPERAND_SAMPLE];
    *sample = lc_select(b, lc_get(b, has_samples), *sample, lc_i32(b, 0));
    return (struct lc_image_object){lc_get(b, data), lc_get(b, class)};
}

/* Lanes that are neither covered nor needed as helpers stay off: their inputs could be anything. */
static lc_value lanes_to_shade(const struct lc_fragment_emitter *e)
{
    struct lc_builder *b = e->b;
    lc_value coverage = lc_get(b, e->coverage);
    for (int32_t distance = 1; e->shader->info.uses_quads && distance <= 2; distance++) {
        int32_t neighbours[LC_LANES];
        for (int32_t lane = 0; lane < LC_LANES; lane++)
            neighbours[lane] = lane ^ distance;
        coverage = lc_or(b, coverage, lc_shuffle(b, coverage, NULL, neighbours));
    }
    return lc_ne_imm(b, coverage, 0);
}

void lc_begin_fragment_shader(struct lc_fragment_emitter *e)
{
    static const struct lc_stage_ops ops = {
        .input = input,
        .output = output,
        .system_value = system_value,
        .interpolate = interpolate,
        .demote = demote,
        .input_attachment = input_attachment,
    };
    struct lc_builder *b = e->b;
    for (uint32_t slot = 0; slot < LC_COUNT(e->outputs); slot++)
        if (e->shader->info.outputs[slot])
            e->outputs[slot] = lc_variable(b, lc_i32(b, 0));
    e->point = main_point(e);

    struct lc_shader_environment environment = {
        .ops = &ops,
        .stage = e,
        .images = &lc_routine_emitters,
        .bindings = LC_FIELD(b, LC_I64, e->bin_state, struct lc_bin_state, bindings),
        .buffer_variant = e->key->buffer_variant,
    };
    lc_if(b, lanes_to_shade(e));
    lc_shader_inline(b, e->shader, &environment);
}
