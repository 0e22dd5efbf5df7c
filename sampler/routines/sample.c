/* Operations through a sampler: samples, gathers and LOD queries. */
#include "sampler/fetch/footprint.h"
#include "sampler/filter/filter.h"
#include "sampler/filter/lod.h"

/* Where each lane samples, in any level. */
struct point {
    lc_value coordinates[3];
    lc_value layer;           /* a cube's face included */
    struct lc_cube_face face; /* all NULL unless the view is a cube */
};

struct filtered {
    struct lc_color color;
    lc_value resident;
};

static const struct lc_cube_face *face_of(const struct point *point)
{
    return point->face.index ? &point->face : NULL;
}

static lc_value select_layer(const struct lc_operation *o, lc_value coordinate, uint32_t layers_each)
{
    struct lc_builder *b = o->b;
    lc_value count = lc_udiv_imm(b, LC_VIEW_FIELD(o, LC_I32, levels[0].extent_px[2]), layers_each);
    lc_value last = lc_convert(b, LC_F32, lc_sub_imm(b, count, 1));
    return lc_mul_imm(b, lc_round_to_i32(b, lc_clamp(b, coordinate, lc_f32(b, 0), last)), layers_each);
}

static struct point locate_point(const struct lc_operation *o)
{
    struct lc_builder *b = o->b;
    const lc_value *operands = &o->operands[LC_OPERAND_COORD];
    struct point point = {{operands[0], operands[1], operands[2]}, lc_i32(b, 0)};
    if (o->op.dim != LC_DIM_CUBE) {
        if (o->op.dim != LC_DIM_3D && operands[lc_image_op_axes(o->op)])
            point.layer = select_layer(o, operands[lc_image_op_axes(o->op)], 1);
        return point;
    }
    point.face = lc_cube_select_face(b, operands);
    for (uint32_t axis = 0; axis < 2; axis++)
        point.coordinates[axis] = lc_cube_coordinate(b, &point.face, axis);
    point.layer = lc_add(b, point.face.index, operands[3] ? select_layer(o, operands[3], LC_CUBE_FACES) : point.layer);
    return point;
}

/* ---- Within one level ---- */

/* Only a linear filter reaches over an edge. */
static void let_cross_edges(struct lc_builder *b, struct lc_footprint *footprint, lc_value face, lc_value linear)
{
    footprint->face = face;
    for (uint32_t axis = 0; axis < 2; axis++) {
        struct lc_axis *along = &footprint->axes[axis];
        for (uint32_t i = 0; i < 2; i++)
            along->unwrapped[i] = lc_select(b, linear, along->unwrapped[i], along->texels[i]);
    }
}

static struct lc_footprint locate_footprint(const struct lc_operation *o, const struct point *point, lc_value level,
                                            lc_value linear)
{
    lc_value zero = lc_i32(o->b, 0);
    struct lc_footprint footprint = {level, .axes[1] = {1, {zero, zero}, {zero, zero}}, .slice = point->layer};
    for (uint32_t axis = 0; axis < 2 && axis < lc_image_op_axes(o->op); axis++)
        footprint.axes[axis] = lc_locate_axis(o, level, axis, point->coordinates[axis], linear);
    if (face_of(point) && linear && !o->sampler_class.non_seamless_cubes)
        let_cross_edges(o->b, &footprint, point->face.index, linear);
    return footprint;
}

/* Either may be NULL for false. */
static lc_value either(struct lc_builder *b, lc_value x, lc_value y)
{
    return x && y ? lc_or(b, x, y) : x ? x : y;
}

/* Finds the taps that are on the border. Returns whether all others are resident. */
static lc_value classify_taps(struct lc_builder *b, const struct lc_footprint *footprint, const struct lc_taps *taps,
                              lc_value slice_on_border, lc_value on_border[LC_MAX_TAPS])
{
    lc_value resident = lc_bool(b, true);
    for (uint32_t tap = 0; tap < lc_tap_count(footprint); tap++) {
        lc_value in_slice = either(b, footprint->axes[0].on_border[tap & 1], footprint->axes[1].on_border[tap >> 1]);
        on_border[tap] = either(b, in_slice, slice_on_border);
        resident = lc_and(b, resident, either(b, taps->resident[tap], on_border[tap]));
    }
    return resident;
}

static bool may_reach_corner(const struct lc_operation *o, const struct lc_footprint *footprint)
{
    return footprint->face && lc_color_has_mean(o);
}

/* Opens an lc_if for when some lane's footprint holds a cube's corner, and gives the taps' colours in it. */
static void if_at_corner(const struct lc_operation *o, const struct lc_footprint *footprint, const struct lc_taps *taps,
                         struct lc_color colors[LC_MAX_TAPS])
{
    struct lc_builder *b = o->b;
    lc_value size_px = LC_LEVEL_FIELD(o, LC_I32, footprint->level, extent_px[0]);
    const lc_value *x = footprint->axes[0].unwrapped, *y = footprint->axes[1].unwrapped;
    lc_value at_corner = lc_ule(b, size_px, lc_umin(b, lc_umax(b, x[0], x[1]), lc_umax(b, y[0], y[1])));
    lc_if_rarely(b, lc_any(b, at_corner));
    lc_value is_missing[LC_MAX_TAPS];
    for (uint32_t tap = 0; tap < LC_MAX_TAPS; tap++)
        is_missing[tap] = lc_ule(b, size_px, lc_umin(b, x[tap & 1], y[tap >> 1]));
    lc_colors_at_corner(o, taps->bits, is_missing, colors);
}

static struct lc_color blend_taps(const struct lc_operation *o, const struct lc_axis axes[2],
                                  const struct lc_taps *taps, const lc_value on_border[LC_MAX_TAPS])
{
    struct lc_color row = axes[0].count == 1 ? lc_color_of(o, &taps->bits[0], on_border[0])
                                             : lc_color_between(o, &taps->bits[0], &on_border[0], axes[0].weight);
    if (axes[1].count == 1)
        return row;
    struct lc_color second_row = lc_color_between(o, &taps->bits[2], &on_border[2], axes[0].weight);
    return lc_color_blend(o, &row, &second_row, axes[1].weight);
}

/* Lanes that are at no corner get the same bits either way. */
static struct lc_color blend_cube_taps(const struct lc_operation *o, const struct lc_footprint *footprint,
                                       const struct lc_taps *taps, const lc_value on_border[LC_MAX_TAPS])
{
    struct lc_builder *b = o->b;
    struct lc_color_variable result = lc_color_declare(o);
    struct lc_color colors[LC_MAX_TAPS], rows[2];
    if_at_corner(o, footprint, taps, colors);
    for (uint32_t row = 0; row < 2; row++)
        rows[row] = lc_color_blend(o, &colors[2 * row], &colors[2 * row + 1], footprint->axes[0].weight);
    struct lc_color color = lc_color_blend(o, &rows[0], &rows[1], footprint->axes[1].weight);
    lc_color_set(b, &result, &color);
    lc_else(b);
    color = blend_taps(o, footprint->axes, taps, on_border);
    lc_color_set(b, &result, &color);
    lc_end(b);
    return lc_color_get(b, &result);
}

static struct filtered filter_slice(const struct lc_operation *o, const struct lc_footprint *footprint,
                                    lc_value slice_on_border)
{
    struct lc_taps taps = lc_load_taps(o, *footprint);
    lc_value on_border[LC_MAX_TAPS];
    struct filtered result = {.resident = classify_taps(o->b, footprint, &taps, slice_on_border, on_border)};
    result.color = may_reach_corner(o, footprint) ? blend_cube_taps(o, footprint, &taps, on_border)
                                                  : blend_taps(o, footprint->axes, &taps, on_border);
    return result;
}

static struct filtered filter_two_slices(const struct lc_operation *o, struct lc_footprint footprint,
                                         const struct lc_axis *depth)
{
    struct lc_builder *b = o->b;
    struct lc_color_variable front = lc_color_declare(o);
    struct lc_local *in_front = lc_variable(b, lc_bool(b, true)), *resident = lc_variable(b, lc_bool(b, true));
    lc_label loop = lc_loop(b);
    lc_value is_front = lc_get(b, in_front);
    footprint.slice = lc_select(b, is_front, depth->texels[0], depth->texels[1]);
    lc_value on_border = depth->on_border[0] ? lc_select(b, is_front, depth->on_border[0], depth->on_border[1]) : NULL;
    struct filtered slice = filter_slice(o, &footprint, on_border);
    lc_set(b, resident, lc_and(b, lc_get(b, resident), slice.resident));
    lc_break_if(b, loop, lc_not(b, is_front));
    lc_color_set(b, &front, &slice.color);
    lc_set(b, in_front, lc_bool(b, false));
    lc_end(b);
    struct lc_color front_color = lc_color_get(b, &front);
    return (struct filtered){lc_color_blend(o, &front_color, &slice.color, depth->weight), lc_get(b, resident)};
}

static struct filtered filter_level(const struct lc_operation *o, const struct point *point, lc_value level,
                                    lc_value linear, lc_value mask)
{
    struct lc_footprint footprint = locate_footprint(o, point, level, linear);
    footprint.mask = mask;
    if (o->op.dim != LC_DIM_3D)
        return filter_slice(o, &footprint, NULL);
    struct lc_axis depth = lc_locate_axis(o, level, 2, point->coordinates[2], linear);
    if (linear)
        return filter_two_slices(o, footprint, &depth);
    footprint.slice = depth.texels[0];
    return filter_slice(o, &footprint, depth.on_border[0]);
}

/* ---- Across levels ---- */

/* A lane reads the next level only if that has weight. */
static struct lc_read filter_levels(const struct lc_operation *o, const struct point *point, const struct lc_lod *lod)
{
    struct lc_builder *b = o->b;
    lc_value last = lod->weight ? lc_add(b, lod->level, lc_umin_imm(b, lod->weight, 1)) : lod->level;
    struct lc_color_variable finer = lc_color_declare(o), coarser = lc_color_declare(o);
    struct lc_local *resident = lc_variable(b, lc_bool(b, true));

    struct lc_level_loop loop = lc_for_levels(o, lod->level, last);
    lc_value not_past_last = lc_le(b, loop.index, last);
    lc_value wanted = lc_and(b, lc_le(b, lod->level, loop.index), not_past_last);
    struct filtered level = filter_level(o, point, lc_level(o, loop.index), lod->linear, loop.label ? wanted : NULL);
    lc_color_set_if(b, &finer, lc_le(b, loop.index, lod->level), &level.color);
    lc_color_set_if(b, &coarser, not_past_last, &level.color);
    lc_set(b, resident, lc_and(b, lc_get(b, resident), lc_or(b, level.resident, lc_not(b, wanted))));
    lc_end_for_levels(o, &loop);

    struct lc_color color = lc_color_get(b, &finer), coarser_color = lc_color_get(b, &coarser);
    if (lod->weight)
        color = lc_color_blend(o, &color, &coarser_color, lod->weight);
    return (struct lc_read){lc_color_to_texel(o, &color), lc_get(b, resident)};
}

/* Folds the sample numbered `index` into the mean, the minimum or the maximum of those before it. */
static lc_value accumulate(const struct lc_operation *o, lc_value earlier, lc_value sample, lc_value index)
{
    struct lc_builder *b = o->b;
    if (o->sampler_class.reduction != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE)
        return lc_select(b, lc_eq_imm(b, index, 0), sample, lc_emit_reduction(o, earlier, sample));
    return lc_fma(b, lc_sub(b, sample, earlier), lc_div(b, lc_f32(b, 1), lc_add_imm(b, index, 1)), earlier);
}

/* Takes each sample at the middle of an equal part of the footprint's major axis. Lanes that have all theirs repeat
 * their last, which keeps them within the others' window. */
static struct lc_read filter_anisotropic(const struct lc_operation *o, const struct point *centre,
                                         const struct lc_lod *lod)
{
    struct lc_builder *b = o->b;
    struct lc_local *counter = lc_variable(b, lc_f32(b, 0)), *resident = lc_variable(b, lc_bool(b, true)), *channels[4];
    for (uint32_t c = 0; c < 4; c++)
        channels[c] = lc_variable(b, lc_f32(b, 0));
    lc_value spacing = lc_div(b, lc_f32(b, 1), lod->sample_count), last = lc_sub_imm(b, lod->sample_count, 1);

    lc_label loop = lc_loop(b);
    lc_value index = lc_get(b, counter);
    lc_value along = lc_fma(b, lc_add_imm(b, lc_min(b, index, last), 0.5), spacing, lc_f32(b, -0.5F));
    struct point point = *centre;
    for (uint32_t axis = 0; axis < 2; axis++)
        point.coordinates[axis] = lc_fma(b, lod->major_axis[axis], along, centre->coordinates[axis]);
    struct lc_read read = filter_levels(o, &point, lod);
    for (uint32_t c = 0; c < 4; c++) {
        lc_value earlier = lc_get(b, channels[c]);
        lc_set(b, channels[c],
               lc_select(b, lc_le(b, index, last), accumulate(o, earlier, read.texel.channels[c], index), earlier));
    }
    lc_set(b, resident, lc_and(b, lc_get(b, resident), read.resident));
    lc_break_if(b, loop, lc_not(b, lc_any(b, lc_lt(b, index, last))));
    lc_set(b, counter, lc_add_imm(b, index, 1));
    lc_end(b);

    for (uint32_t c = 0; c < 4; c++)
        read.texel.channels[c] = lc_get(b, channels[c]);
    read.resident = lc_get(b, resident);
    return read;
}

/* ---- The operations ---- */

struct lc_read lc_emit_sample(const struct lc_operation *o)
{
    struct point point = locate_point(o);
    struct lc_lod lod = lc_emit_lod(o, face_of(&point));
    return lod.sample_count ? filter_anisotropic(o, &point, &lod) : filter_levels(o, &point, &lod);
}

static void replace_at_corner(const struct lc_operation *o, const struct lc_footprint *footprint,
                              const struct lc_taps *taps, struct lc_color colors[LC_MAX_TAPS])
{
    struct lc_builder *b = o->b;
    struct lc_color_variable variables[LC_MAX_TAPS];
    for (uint32_t tap = 0; tap < LC_MAX_TAPS; tap++) {
        variables[tap] = lc_color_declare(o);
        lc_color_set(b, &variables[tap], &colors[tap]);
    }
    if_at_corner(o, footprint, taps, colors);
    for (uint32_t tap = 0; tap < LC_MAX_TAPS; tap++)
        lc_color_set(b, &variables[tap], &colors[tap]);
    lc_end(b);
    for (uint32_t tap = 0; tap < LC_MAX_TAPS; tap++)
        colors[tap] = lc_color_get(b, &variables[tap]);
}

struct lc_read lc_emit_gather(const struct lc_operation *o)
{
    static const uint8_t tap_of_component[4] = {2, 3, 1, 0};
    struct lc_builder *b = o->b;
    struct point point = locate_point(o);
    struct lc_footprint footprint = locate_footprint(o, &point, lc_level(o, lc_i32(b, 0)), lc_bool(b, true));
    struct lc_taps taps = lc_load_taps(o, footprint);
    lc_value on_border[LC_MAX_TAPS];
    struct lc_read read = {.resident = classify_taps(b, &footprint, &taps, NULL, on_border)};
    bool first_only = o->op.variant & LC_GATHER_FIRST_TEXEL;
    if (first_only)
        read.resident = either(b, taps.resident[0], on_border[0]);
    struct lc_color colors[LC_MAX_TAPS];
    for (uint32_t tap = 0; tap < lc_tap_count(&footprint); tap++)
        colors[tap] = lc_color_of(o, &taps.bits[tap], on_border[tap]);
    if (may_reach_corner(o, &footprint))
        replace_at_corner(o, &footprint, &taps, colors);
    for (uint32_t c = 0; c < 4; c++) {
        uint32_t tap = first_only ? 0 : tap_of_component[c] % lc_tap_count(&footprint);
        struct lc_texel texel = lc_color_to_texel(o, &colors[tap]);
        lc_value value = lc_swizzled(o, &texel, o->op.variant & 3);
        read.texel.channels[c] = o->view_class.has_min_level ? lc_like(b, value, 0) : value;
    }
    return read;
}

struct lc_texel lc_emit_lod_query(const struct lc_operation *o)
{
    struct lc_builder *b = o->b;
    struct point point = locate_point(o);
    struct lc_lod lod = lc_emit_lod(o, face_of(&point));
    lc_value level = lc_convert(b, LC_F32, lod.level);
    if (lod.weight)
        level = lc_fma(b, lc_convert(b, LC_F32, lod.weight), lc_f32(b, 1.0F / (1 << LC_SUBTEXEL_BITS)), level);
    return (struct lc_texel){{level, lod.unclamped}};
}
