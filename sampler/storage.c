/* Operations on one texel, by integer coordinates: fetch, write and atomics. */
#include "sampler/level.h"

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
        lc_value size_px = LC_LEVEL_FIELD(o, LC_I32, site.level, extent_px[axis]);
        if (axis < axes || o->op.arrayed || o->op.dim == LC_DIM_CUBE)
            site.mask = lc_and(b, site.mask, lc_ult(b, *position_px, size_px));
    }
    if (site.sample)
        site.mask = lc_and(b, site.mask, lc_ult(b, site.sample, LC_VIEW_FIELD(o, LC_I32, samples)));
    if (o->view_class.has_min_level)
        site.mask = lc_and(b, site.mask, lc_ge(b, level_index, LC_VIEW_FIELD(o, LC_I32, first_readable_level)));
    return site;
}

struct lc_read lc_emit_fetch(const struct lc_operation *o)
{
    struct lc_builder *b = o->b;
    uint32_t word_count = lc_element_words(o->source.format);
    struct lc_local *words[LC_MAX_ELEMENT_WORDS], *resident = lc_variable(b, lc_bool(b, true));
    for (uint32_t i = 0; i < word_count; i++)
        words[i] = lc_variable(b, lc_i32(b, 0));

    struct lc_element_bits bits;
    struct lc_level_loop loop = for_wanted_levels(o);
    struct lc_texel_site site = locate(o, loop.index);
    lc_value bound = lc_site_load(o, &site, &bits);
    lc_set(b, resident, lc_and(b, lc_get(b, resident), bound));
    for (uint32_t i = 0; i < word_count; i++)
        lc_set(b, words[i], lc_or(b, lc_get(b, words[i]), bits.words[i]));
    lc_end_for_levels(o, &loop);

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
    struct lc_region region = lc_level_region(o, site.level);
    struct lc_region_access access = lc_site_access(o, &site);
    (o->op.dim == LC_DIM_BUFFER ? lc_element_store : lc_element_store_aligned)(o->b, format, &region, &access, &bits);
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
    struct lc_region region = lc_level_region(o, site.level);
    struct lc_region_access access = lc_site_access(o, &site);
    return lc_region_atomic(o->b, &region, &access, o->op.variant, texel_operand(o, 0, type), comparator);
}
