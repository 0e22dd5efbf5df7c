/* The fragment shader's surroundings: interpolation, system values and helper lanes. */
#include "device/raster/fragment/emitter.h"
#include "sampler/routines.h"

#define PLANES(member) offsetof(struct lc_tile_job, planes.member)

static lc_value pick(const struct lc_fragment_emitter *e, enum lc_type type, size_t offset_B, lc_value index)
{
    struct lc_address row = lc_row_at(e->b, e->job, offset_B, 4);
    row.flags |= LC_ACCESS_CONSTANT;
    return lc_permute(e->b, lc_load(e->b, &row, type), NULL, index);
}

void lc_load_lane_planes(struct lc_fragment_emitter *e, lc_value triangles)
{
    struct lc_builder *b = e->b;
    struct lc_lane_planes *planes = &e->planes;
    lc_value triangle = lc_ushr(b, triangles, lc_mul_imm(b, lc_ushr_imm(b, lc_lane_index(b), 2), 8));
    for (uint32_t axis = 0; axis < 2; axis++) {
        planes->origin[axis] = pick(e, LC_F32, PLANES(origin[axis]), triangle);
        planes->depth_slopes[axis] = pick(e, LC_F32, PLANES(depth_slopes[axis]), triangle);
        for (uint32_t i = 0; i < 2; i++)
            planes->weights[i][axis] = pick(e, LC_F32, PLANES(weights[i][axis]), triangle);
    }
    planes->depth = pick(e, LC_F32, PLANES(depth), triangle);
    planes->back_facing = lc_ne_imm(b, pick(e, LC_I32, PLANES(back_facing), triangle), 0);
    planes->primitive_id = pick(e, LC_I32, PLANES(primitive_id), triangle);
    for (uint32_t corner = 0; corner < 3; corner++) {
        planes->inverse_w[corner] = pick(e, LC_F32, PLANES(inverse_w[corner]), triangle);
        for (uint32_t i = 0; i < e->layout->varying_count; i++)
            planes->varyings[i][corner] = pick(e, LC_F32, PLANES(varyings[i][corner]), triangle);
    }
}

/* Where a sample lies in its pixel. */
static lc_value sample_position(const struct lc_fragment_emitter *e, lc_value sample, uint32_t axis)
{
    struct lc_builder *b = e->b;
    if (!e->key->multisampled)
        return lc_f32(b, 0.5F);
    struct lc_address at = {
        .base = LC_FIELD(b, LC_I64, e->draw, struct lc_draw_state, samples),
        .offset = lc_mul_imm(b, lc_and_imm(b, sample, LC_MAX_SAMPLES - 1), 4),
        .displacement_B = (int32_t)offsetof(struct lc_sample_pattern, positions[axis]),
        .flags = LC_ACCESS_CONSTANT | LC_ACCESS_ALL_LANES,
    };
    return lc_mul_imm(b, lc_convert(b, LC_F32, lc_load(b, &at, LC_I32)), 1.0 / LC_SAMPLE_GRID);
}

static lc_value from_origin(const struct lc_fragment_emitter *e, const lc_value at[2], uint32_t axis)
{
    return lc_sub(e->b, at[axis], e->planes.origin[axis]);
}

static lc_value depth_at(const struct lc_fragment_emitter *e, const lc_value at[2])
{
    lc_value depth = e->planes.depth;
    for (uint32_t axis = 0; axis < 2; axis++)
        depth = lc_fma(e->b, e->planes.depth_slopes[axis], from_origin(e, at, axis), depth);
    return depth;
}

lc_value lc_depth_at_sample(const struct lc_fragment_emitter *e, lc_value sample)
{
    lc_value at[2];
    for (uint32_t axis = 0; axis < 2; axis++)
        at[axis] = lc_add(e->b, e->pixel[axis], sample_position(e, sample, axis));
    return depth_at(e, at);
}

static struct lc_fragment_point point_in_pixel(const struct lc_fragment_emitter *e, lc_value x, lc_value y)
{
    struct lc_builder *b = e->b;
    const struct lc_lane_planes *planes = &e->planes;
    struct lc_fragment_point point = {
        .at = {lc_add(b, e->pixel[0], x), lc_add(b, e->pixel[1], y)},
        .inverse_w = planes->inverse_w[0],
    };
    for (uint32_t i = 0; i < 2; i++) {
        point.linear[i] = lc_fma(b, planes->weights[i][1], from_origin(e, point.at, 1),
                                 lc_mul(b, planes->weights[i][0], from_origin(e, point.at, 0)));
        lc_value change = lc_sub(b, planes->inverse_w[i + 1], planes->inverse_w[0]);
        point.inverse_w = lc_fma(b, point.linear[i], change, point.inverse_w);
    }
    lc_value w = lc_div(b, lc_f32(b, 1), point.inverse_w);
    for (uint32_t i = 0; i < 2; i++)
        point.perspective[i] = lc_mul(b, lc_mul(b, point.linear[i], planes->inverse_w[i + 1]), w);
    return point;
}

static struct lc_fragment_point point_at_sample(const struct lc_fragment_emitter *e, lc_value sample)
{
    return point_in_pixel(e, sample_position(e, sample, 0), sample_position(e, sample, 1));
}

/* The centre, unless the triangle covers only some of the samples: then the first of those. */
static struct lc_fragment_point point_at_centroid(const struct lc_fragment_emitter *e)
{
    struct lc_builder *b = e->b;
    if (!e->key->multisampled || e->key->per_sample)
        return e->point;
    lc_value partial =
        lc_and(b, lc_ne_imm(b, e->rasterized, 0), lc_ne(b, lc_popcount(b, e->rasterized), e->sample_count));
    lc_value position[2];
    for (uint32_t axis = 0; axis < 2; axis++)
        position[axis] =
            lc_select(b, partial, sample_position(e, lc_trailing_zeros(b, e->rasterized), axis), lc_f32(b, 0.5F));
    return point_in_pixel(e, position[0], position[1]);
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
        point = point_at_sample(e, where[0]);
    else
        point = point_in_pixel(e, lc_add_imm(b, where[0], 0.5), lc_add_imm(b, where[1], 0.5));
    return slot_at(e, slot, &point);
}

static lc_value frag_coord(const struct lc_fragment_emitter *e, uint32_t component)
{
    struct lc_builder *b = e->b;
    if (component >= 2)
        return component == 2 ? depth_at(e, e->point.at) : e->point.inverse_w;
    lc_value origin = LC_FIELD(b, LC_I32, e->job, struct lc_tile_job, origin_px[component]);
    return lc_add(b, e->point.at[component], lc_convert(b, LC_F32, origin));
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
    case SpvBuiltInSampleId: return e->first_sample;
    case SpvBuiltInSamplePosition: return lc_bitcast(b, LC_I32, sample_position(e, e->first_sample, component));
    case SpvBuiltInSampleMask: return e->rasterized;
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

void lc_emit_fragment_shader(struct lc_fragment_emitter *e)
{
    static const struct lc_stage_ops ops = {
        .input = input,
        .output = output,
        .system_value = system_value,
        .interpolate = interpolate,
        .demote = demote,
    };
    struct lc_builder *b = e->b;
    for (uint32_t slot = 0; slot < LC_COUNT(e->outputs); slot++)
        if (e->shader->info.outputs[slot])
            e->outputs[slot] = lc_variable(b, lc_i32(b, 0));
    e->point =
        e->key->per_sample ? point_at_sample(e, e->first_sample) : point_in_pixel(e, lc_f32(b, 0.5F), lc_f32(b, 0.5F));

    struct lc_shader_environment environment = {
        .ops = &ops,
        .stage = e,
        .images = &lc_routine_emitters,
        .bindings = LC_FIELD(b, LC_I64, e->bin_state, struct lc_bin_state, bindings),
        .paged_buffers = e->key->paged_buffers,
    };
    lc_if(b, lanes_to_shade(e));
    lc_shader_inline(b, e->shader, &environment);
    lc_end(b);
}
