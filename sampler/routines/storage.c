/* Operations on one texel, by integer coordinates: fetch, write and atomics. */
#include "sampler/fetch/footprint.h"
#include "sampler/fetch/report.h"

static lc_value slice_of(const struct lc_operation *o)
{
    uint32_t axes = lc_image_op_axes(o->op);
    if (o->op.dim == LC_DIM_3D || o->op.dim == LC_DIM_CUBE)
        return o->operands[LC_OPERAND_COORD + 2];
    return o->op.arrayed ? o->operands[LC_OPERAND_COORD + axes] : lc_i32(o->b, 0);
}

static lc_value wanted_level(const struct lc_operation *o)
{
    return o->operands[LC_OPERAND_LOD] ? o->operands[LC_OPERAND_LOD] : lc_i32(o->b, 0);
}

static struct lc_level_loop for_wanted_levels(const struct lc_operation *o)
{
    lc_value level = lc_umin(o->b, wanted_level(o), lc_sub_imm(o->b, LC_VIEW_FIELD(o, LC_I32, level_count), 1));
    return lc_for_levels(o, level, level);
}

/* Masks off the lanes that are out of bounds, or in another level. */
static struct lc_texel_site locate(const struct lc_operation *o, lc_value level_index)
{
    struct lc_builder *b = o->b;
    const lc_value *coords = &o->operands[LC_OPERAND_COORD];
    uint32_t axes = lc_image_op_axes(o->op);
    struct lc_texel_site site = {
        .level = lc_level(o, level_index),
        .position_px = {coords[0], axes > 1 ? coords[1] : lc_i32(b, 0), slice_of(o)},
        .sample = o->operands[LC_OPERAND_SAMPLE],
        .mask = lc_eq(b, wanted_level(o), level_index),
    };
    for (uint32_t axis = 0; axis < 3; axis++) {
        lc_value *position_px = &site.position_px[axis];
        if (o->operands[LC_OPERAND_OFFSET + axis])
            *position_px = lc_add(b, *position_px, o->operands[LC_OPERAND_OFFSET + axis]);
        lc_value size_px = lc_level_size_px(o, site.level, axis);
        if (axis < axes || o->op.arrayed || o->op.dim == LC_DIM_CUBE)
            site.mask = lc_and(b, site.mask, lc_ult(b, *position_px, size_px));
    }
    if (site.sample)
        site.mask = lc_and(b, site.mask, lc_ult(b, site.sample, LC_VIEW_FIELD(o, LC_I32, samples)));
    if (o->view_class.has_min_level)
        site.mask = lc_and(b, site.mask, lc_ge(b, level_index, LC_VIEW_FIELD(o, LC_I32, first_readable_level)));
    return site;
}

static struct lc_taps load_one_tap(const struct lc_operation *o, const struct lc_texel_site *site)
{
    struct lc_footprint footprint = {site->level, .slice = site->position_px[2], .sample = site->sample,
                                     .mask = site->mask};
    for (uint32_t axis = 0; axis < 2; axis++)
        footprint.axes[axis] = (struct lc_axis){1, {site->position_px[axis], site->position_px[axis]}};
    return lc_load_taps(o, footprint);
}

struct lc_read lc_emit_fetch(const struct lc_operation *o)
{
    struct lc_builder *b = o->b;
    uint32_t word_count = lc_element_words(o->source.format);
    struct lc_local *words[LC_MAX_ELEMENT_WORDS], *resident = lc_variable(b, lc_bool(b, true));
    for (uint32_t i = 0; i < word_count; i++)
        words[i] = lc_variable(b, lc_i32(b, 0));

    struct lc_level_loop loop = for_wanted_levels(o);
    struct lc_texel_site site = locate(o, loop.index);
    struct lc_taps taps = load_one_tap(o, &site);
    lc_set(b, resident, lc_and(b, lc_get(b, resident), lc_or(b, taps.resident[0], lc_not(b, site.mask))));
    for (uint32_t i = 0; i < word_count; i++)
        lc_set(b, words[i], lc_select(b, site.mask, taps.bits[0].words[i], lc_get(b, words[i])));
    lc_end_for_levels(o, &loop);

    struct lc_element_bits bits;
    for (uint32_t i = 0; i < word_count; i++)
        bits.words[i] = lc_get(b, words[i]);
    return (struct lc_read){lc_texel_unpack(b, o->source.format, &bits), lc_get(b, resident)};
}

/* The operand words from `first` on, as one value. */
static lc_value texel_operand(const struct lc_operation *o, uint32_t first, enum lc_type type)
{
    const lc_value *words = &o->operands[LC_OPERAND_TEXEL + first];
    return lc_bitcast(o->b, type, lc_type_bits(type) == 64 ? lc_join_words(o->b, words[0], words[1]) : words[0]);
}

/* Whether lanes that lie as the op expects, from a multiple of their extent on, are at known distances in one page. */
static bool may_be_aligned(const struct lc_operation *o)
{
    if (!lc_builder_options(o->b)->fast_paths || lc_image_op_axes(o->op) < 2 || o->op.multisampled ||
        o->op.is_volatile || !lc_is_pow2(o->source.format->element_B))
        return false;
    if (!o->view_class.tiled)
        return lc_lane_extent(o->op, 1) == 1 && !o->view_class.paged;
    return o->view_class.block_dimensions && lc_lane_extent(o->op, 1) <= LC_MICRO_TILE_SIDE_EL;
}

/* Each lane's x and y as the op expects them, and its element's index, all counted from the first lane's. */
static void expect_lanes(const struct lc_operation *o, lc_value positions_px[2], lc_value *index)
{
    int32_t xs[LC_LANES], ys[LC_LANES], indices[LC_LANES];
    uint32_t columns = lc_lane_extent(o->op, 0);
    for (uint32_t i = 0; i < LC_LANES; i++) {
        uint32_t x = i % columns, y = i / columns,
                 tiled = x / LC_MICRO_TILE_SIDE_EL * LC_MICRO_TILE_EL + lc_micro_tile_index(x, y);
        uint32_t lane = o->op.lanes == LC_LANES_IN_STAMP ? tiled : i;
        xs[lane] = (int32_t)x;
        ys[lane] = (int32_t)y;
        indices[lane] = (int32_t)(o->view_class.tiled ? tiled : x);
    }
    positions_px[0] = lc_lanes(o->b, xs);
    positions_px[1] = lc_lanes(o->b, ys);
    *index = lc_lanes(o->b, indices);
}

/* Opens an lc_if for the case that all sixteen lanes write such texels, and writes them with vector stores. */
static void write_if_aligned(const struct lc_operation *o, const struct lc_texel_site *site,
                             const struct lc_element_bits *bits)
{
    struct lc_builder *b = o->b;
    lc_value expected_px[3] = {[2] = lc_i32(b, 0)}, index, is_expected = site->mask, offset_B = lc_i64(b, 0);
    expect_lanes(o, expected_px, &index);
    for (uint32_t axis = 0; axis < 3; axis++) {
        lc_value first_px = lc_read_lane(b, site->position_px[axis], lc_i32(b, 0));
        if (axis < 2 && o->view_class.tiled)
            first_px = lc_and_imm(b, first_px, -(int32_t)lc_lane_extent(o->op, axis));
        is_expected = lc_and(b, is_expected, lc_eq(b, site->position_px[axis], lc_add(b, first_px, expected_px[axis])));
        offset_B = lc_add(b, offset_B, lc_axis_offset_B(o, site->level, axis, first_px, LC_I64));
    }
    struct lc_region region = lc_level_region(o, site->level);
    lc_value is_aligned = lc_eq_imm(b, lc_ballot(b, is_expected), (1 << LC_LANES) - 1);
    if (o->view_class.paged) {
        uint32_t span_B = lc_lane_extent(o->op, 0) * LC_MICRO_TILE_SIDE_EL * o->source.format->element_B;
        lc_value within_B = lc_and_imm(b, lc_add(b, region.start_B, offset_B), LC_PAGE_B - 1);
        is_aligned = lc_and(b, is_aligned, lc_ule_imm(b, within_B, LC_PAGE_B - span_B));
    }
    lc_if(b, is_aligned);
    struct lc_translation first = lc_region_translate(b, &region, offset_B, NULL);
    struct lc_region_access access = {lc_mul_imm(b, index, o->source.format->element_B), .flags = LC_ACCESS_ALL_LANES};
    lc_if(b, first.bound);
    lc_element_store_aligned(b, o->source.format, &(struct lc_region){.host = first.address}, &access, bits);
    lc_end(b);
}

void lc_emit_write(const struct lc_operation *o)
{
    const struct lc_format *format = o->source.format;
    enum lc_type type = lc_texel_type(format);
    struct lc_texel texel;
    for (uint32_t c = 0; c < 4; c++)
        texel.channels[c] = texel_operand(o, lc_type_bits(type) == 64 ? 0 : c, type);
    struct lc_element_bits bits = lc_texel_pack(o->b, format, &texel);

    struct lc_level_loop loop = for_wanted_levels(o);
    struct lc_texel_site site = locate(o, loop.index);
    lc_report_texel(o, &site);
    if (may_be_aligned(o)) {
        write_if_aligned(o, &site, &bits);
        lc_else(o->b);
    }
    struct lc_region region = lc_level_region(o, site.level);
    struct lc_region_access access = lc_site_access(o, &site);
    (o->op.dim == LC_DIM_BUFFER ? lc_element_store : lc_element_store_aligned)(o->b, format, &region, &access, &bits);
    if (may_be_aligned(o))
        lc_end(o->b);
    lc_end_for_levels(o, &loop);
}

lc_value lc_emit_image_atomic(const struct lc_operation *o)
{
    uint32_t bits = o->source.format->element_B * 8U;
    if (bits != 32 && bits != 64)
        return lc_i32(o->b, 0);
    enum lc_type type = o->op.is_float ? lc_float_type(bits) : lc_int_type(bits);
    lc_value comparator = o->op.variant == LC_ATOMIC_COMPARE_EXCHANGE ? texel_operand(o, 2, type) : NULL;
    struct lc_texel_site site = locate(o, lc_i32(o->b, 0));
    lc_report_texel(o, &site);
    struct lc_region region = lc_level_region(o, site.level);
    struct lc_region_access access = lc_site_access(o, &site);
    return lc_region_atomic(o->b, &region, &access, o->op.variant, texel_operand(o, 0, type), comparator);
}
