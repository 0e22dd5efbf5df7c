#include "sampler/fetch/level.h"

#include "base/util.h"
#include "jit/access/descriptor.h"
#include "sampler/blocks/lanes.h"
#include "sampler/blocks/micro_tile.h"

lc_value lc_level(const struct lc_operation *o, lc_value index)
{
    struct lc_builder *b = o->b;
    lc_value offset_B = lc_mul_imm(b, lc_uconvert(b, LC_I64, index), sizeof(struct lc_view_level));
    return lc_add_imm(b, lc_add(b, o->view, offset_B), offsetof(struct lc_view, levels[o->source.index]));
}

lc_value lc_level_size_px(const struct lc_operation *o, lc_value level, uint32_t axis)
{
    return o->view_class.of_buffer ? lc_emit_buffer_size(o->b, o->view)
                                   : LC_LEVEL_FIELD(o, LC_I32, level, extent_px[axis]);
}

static struct lc_region stored_region(const struct lc_operation *o, lc_value level)
{
    if (o->view_class.of_buffer)
        return lc_descriptor_region(o->b, o->view, o->view_class.paged);
    return (struct lc_region){
        .host = o->view_class.paged ? NULL : LC_LEVEL_FIELD(o, LC_I64, level, host),
        .entries = LC_LEVEL_FIELD(o, LC_I64, level, entries),
        .start_B = LC_LEVEL_FIELD(o, LC_I64, level, start_B),
    };
}

struct lc_region lc_level_region(const struct lc_operation *o, lc_value level)
{
    struct lc_region region = stored_region(o, level);
    if (o->view_class.paged)
        region.page_shift = lc_i32(o->b, LC_PAGE_SHIFT);
    return region;
}

/* ---- Offsets: lc_element_offset_B, one axis at a time ---- */

static lc_value times(struct lc_builder *b, lc_value count, lc_value size_B)
{
    return lc_mul(b, lc_uconvert(b, lc_type_of(size_B), count), size_B);
}

static lc_value block_shift(const struct lc_operation *o, lc_value level, uint32_t axis)
{
    if (o->view_class.block_dimensions)
        return lc_i32(o->b, lc_standard_block_shift(o->view_class.block_dimensions, o->source.stored->element_B, axis));
    return lc_uconvert(o->b, LC_I32, LC_LEVEL_FIELD(o, LC_I8, level, block_shift[axis]));
}

uint32_t lc_block_micro_tiles(const struct lc_operation *o, uint32_t axis)
{
    uint32_t dimensions = o->view_class.block_dimensions;
    if (!dimensions)
        return 0;
    return 1U << (lc_standard_block_shift(dimensions, o->source.stored->element_B, axis) - LC_MICRO_TILE_SHIFT);
}

lc_value lc_micro_tile_step_B(const struct lc_operation *o, lc_value level, uint32_t axis, enum lc_type type)
{
    return axis == 0 && !o->op.multisampled
               ? lc_const(o->b, type, (uint64_t)LC_MICRO_TILE_EL * o->source.stored->element_B)
               : LC_LEVEL_FIELD(o, type, level, step_B[axis]);
}

lc_value lc_block_of_micro_tile(const struct lc_operation *o, lc_value level, uint32_t axis, lc_value tile)
{
    return lc_ushr(o->b, tile, lc_sub_imm(o->b, block_shift(o, level, axis), LC_MICRO_TILE_SHIFT));
}

lc_value lc_micro_tile_offset_B(const struct lc_operation *o, lc_value level, uint32_t axis, lc_value tile,
                                enum lc_type type)
{
    struct lc_builder *b = o->b;
    lc_value step_B = lc_micro_tile_step_B(o, level, axis, type);
    lc_value block = lc_block_of_micro_tile(o, level, axis, tile);
    return lc_add(b, times(b, tile, step_B), times(b, block, LC_LEVEL_FIELD(o, type, level, jump_B[axis])));
}

static lc_value tiled_offset_B(const struct lc_operation *o, lc_value level, uint32_t axis, lc_value position_el,
                               enum lc_type type)
{
    struct lc_builder *b = o->b;
    lc_value tile_B = lc_micro_tile_offset_B(o, level, axis, lc_ushr_imm(b, position_el, LC_MICRO_TILE_SHIFT), type);
    lc_value index = lc_emit_micro_tile_index(b, position_el);
    return lc_add(b, tile_B, times(b, index, lc_const(b, type, o->source.stored->element_B << axis)));
}

static lc_value slice_offset_B(const struct lc_operation *o, lc_value level, lc_value slice, enum lc_type type)
{
    struct lc_builder *b = o->b;
    if (o->view_class.layers_are_slices || o->view_class.sliced)
        slice = lc_add(b, slice, LC_LEVEL_FIELD(o, LC_I32, level, first_slice));
    lc_value offset_B = times(b, slice, LC_LEVEL_FIELD(o, type, level, step_B[2]));
    if (!o->view_class.tiled || (o->op.dim != LC_DIM_3D && !o->view_class.layers_are_slices))
        return offset_B;
    lc_value block = lc_ushr(b, slice, block_shift(o, level, 2));
    return lc_add(b, offset_B, times(b, block, LC_LEVEL_FIELD(o, type, level, jump_B[2])));
}

lc_value lc_axis_offset_B(const struct lc_operation *o, lc_value level, uint32_t axis, lc_value position_el,
                          enum lc_type type)
{
    if (axis == 2)
        return slice_offset_B(o, level, position_el, type);
    if (o->view_class.tiled)
        return tiled_offset_B(o, level, axis, position_el, type);
    lc_value step_B =
        axis == 0 ? lc_const(o->b, type, o->source.stored->element_B) : LC_LEVEL_FIELD(o, type, level, step_B[1]);
    return times(o->b, position_el, step_B);
}

/* ---- Single texels ---- */

static uint32_t element_size_px(const struct lc_source *source, uint32_t axis)
{
    if (source->is_chroma || axis == 2)
        return 1;
    return axis == 0 ? source->stored->element_width_px : source->stored->element_height_px;
}

static lc_value element_position(const struct lc_operation *o, const struct lc_texel_site *site, uint32_t axis)
{
    return lc_udiv_imm(o->b, site->position_px[axis], element_size_px(&o->source, axis));
}

static lc_value position_in_element(const struct lc_operation *o, const struct lc_texel_site *site, uint32_t axis)
{
    return lc_urem_imm(o->b, site->position_px[axis], element_size_px(&o->source, axis));
}

struct lc_region_access lc_site_access(const struct lc_operation *o, const struct lc_texel_site *site)
{
    struct lc_builder *b = o->b;
    enum lc_type type = o->view_class.wide ? LC_I64 : LC_I32;
    lc_value offset_B = lc_const(b, type, 0);
    if (site->sample)
        offset_B = times(b, site->sample, lc_const(b, type, (uint64_t)LC_MICRO_TILE_EL * o->source.stored->element_B));
    for (uint32_t axis = 0; axis < (o->view_class.of_buffer ? 1 : 3); axis++)
        offset_B = lc_add(b, offset_B, lc_axis_offset_B(o, site->level, axis, element_position(o, site, axis), type));
    return (struct lc_region_access){offset_B, site->mask, o->op.is_volatile ? LC_ACCESS_VOLATILE : 0};
}

static struct lc_address lane_slots(struct lc_builder *b, lc_value base, size_t array_B, uint32_t slot_B)
{
    return (struct lc_address){base, lc_mul_imm(b, lc_lane_index(b), slot_B), (int32_t)array_B,
                               .flags = LC_ACCESS_ALL_LANES};
}

static lc_value load_through_cache(const struct lc_operation *o, const struct lc_texel_site *site,
                                   struct lc_element_bits *bits)
{
    struct lc_builder *b = o->b;
    struct lc_region region = lc_level_region(o, site->level);
    struct lc_translation block = lc_region_translate(b, &region, lc_site_access(o, site).offset_B, site->mask);
    lc_value wanted = site->mask ? site->mask : lc_bool(b, true);

    lc_value request = lc_stack_memory(b, sizeof(struct lc_texel_request));
    struct lc_address slots = lane_slots(b, request, offsetof(struct lc_texel_request, blocks), sizeof(void *));
    lc_store(b, &slots, block.address);
    for (uint32_t axis = 0; axis < 2; axis++) {
        slots = lane_slots(b, request, offsetof(struct lc_texel_request, position_px[axis]), sizeof(uint32_t));
        lc_store(b, &slots, position_in_element(o, site, axis));
    }
    const lc_value args[] = {lc_thread_context(b), request, lc_i32(b, o->source.stored->format), lc_ballot(b, wanted)};
    lc_call_host(b, LC_VOID, LC_VIEW_FIELD(o, LC_I64, decode_texels), LC_COUNT(args), args);
    for (uint32_t i = 0; i < lc_element_words(o->source.format); i++) {
        slots = lane_slots(b, request, offsetof(struct lc_texel_request, texels[i]), sizeof(uint32_t));
        bits->words[i] = lc_select(b, wanted, lc_load(b, &slots, LC_I32), lc_i32(b, 0));
    }
    return lc_or(b, block.bound, lc_not(b, wanted));
}

static struct lc_element_bits decode_in_lanes(const struct lc_operation *o, const struct lc_texel_site *site,
                                              const struct lc_element_bits *block)
{
    struct lc_builder *b = o->b;
    lc_value row = lc_mul_imm(b, position_in_element(o, site, 1), o->source.stored->element_width_px);
    struct lc_block_texel at = {o->source.stored, block->words,
                                .index = lc_add(b, row, position_in_element(o, site, 0))};
    lc_value texel = lc_lane_decoder_of(o->source.stored)(b, &at);
    return (struct lc_element_bits){{site->mask ? lc_select(b, site->mask, texel, lc_i32(b, 0)) : texel}};
}

/* Puts an odd texel's luma where the format has the even one's. */
static void select_luma(const struct lc_operation *o, const struct lc_texel_site *site, struct lc_element_bits *bits)
{
    struct lc_builder *b = o->b;
    lc_value odd = lc_ne_imm(b, position_in_element(o, site, 0), 0);
    lc_value second = o->source.stored->element_B == 4 ? lc_ushr_imm(b, bits->words[0], 16) : bits->words[1];
    bits->words[0] = lc_select(b, odd, second, bits->words[0]);
}

lc_value lc_site_load(const struct lc_operation *o, const struct lc_texel_site *site, struct lc_element_bits *bits)
{
    const struct lc_format *format = o->source.stored;
    if (format->compression != LC_UNCOMPRESSED && !lc_lane_decoder_of(format))
        return load_through_cache(o, site, bits);
    struct lc_region region = lc_level_region(o, site->level);
    struct lc_region_access access = lc_site_access(o, site);
    lc_value resident = o->op.dim == LC_DIM_BUFFER ? lc_element_load(o->b, format, &region, &access, bits)
                                                   : lc_element_load_aligned(o->b, format, &region, &access, bits);
    if (format->compression != LC_UNCOMPRESSED)
        *bits = decode_in_lanes(o, site, bits);
    else if (element_size_px(&o->source, 0) == 2)
        select_luma(o, site, bits);
    return resident;
}

/* ---- Lanes in different levels ---- */

struct lc_level_loop lc_for_levels(const struct lc_operation *o, lc_value first, lc_value last)
{
    struct lc_builder *b = o->b;
    if (!o->view_class.mipmapped)
        return (struct lc_level_loop){.index = lc_i32(b, 0)};
    /* The lowest level is nearly always the last call's. Starting from that guess, and checking it by a branch, lets
     * the processor address and load texels while it is still working out the LOD. */
    struct lc_address hint = {lc_thread_context(b), LC_VIEW_FIELD(o, LC_I32, level_hint_B)};
    lc_value guess = lc_load(b, &hint, LC_I32);
    struct lc_level_loop loop = {.last = last, .counter = lc_variable(b, guess)};
    lc_if(b, lc_or(b, lc_any(b, lc_lt(b, first, guess)), lc_not(b, lc_any(b, lc_eq(b, first, guess)))));
    lc_value lowest = lc_reduce(b, LC_OP_MIN, first);
    lc_set(b, loop.counter, lowest);
    lc_store(b, &hint, lowest);
    lc_end(b);
    loop.label = lc_loop(b);
    loop.index = lc_get(b, loop.counter);
    return loop;
}

void lc_end_for_levels(const struct lc_operation *o, const struct lc_level_loop *loop)
{
    struct lc_builder *b = o->b;
    if (!loop->label)
        return;
    lc_break_if(b, loop->label, lc_not(b, lc_any(b, lc_gt(b, loop->last, loop->index))));
    lc_set(b, loop->counter, lc_add_imm(b, loop->index, 1));
    lc_end(b);
}
