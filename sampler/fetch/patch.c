#include "sampler/fetch/patch.h"

#include "sampler/blocks/pick.h"
#include "sampler/fetch/placing.h"
#include "sampler/fetch/report.h"

#include <string.h>

enum {
    MAX_WORDS = 2,
    MAX_VECTORS = 6,
    CHEAP_VECTORS = 4, /* more are not worth it for the sake of minifying */
};

/* ---- The shape ---- */

static uint32_t cell_shift(const struct lc_operation *o)
{
    return o->view_class.tiled ? LC_MICRO_TILE_SHIFT : 0;
}

static uint32_t elements_per_word(const struct lc_operation *o)
{
    return LC_MAX(4U / o->source.stored->element_B, 1U);
}

/* Lanes that lie in one row have a patch for each row of taps, and likewise those in one column. */
static bool has_patch_per_tap(const struct lc_operation *o, uint32_t axis)
{
    return lc_lane_extent(o->op, axis) == 1;
}

static struct lc_patch_shape shape_for(const struct lc_operation *o, const struct lc_footprint *footprint,
                                       uint32_t texels_apart)
{
    struct lc_patch_shape shape = {.minifies = texels_apart > 1};
    uint32_t cell_px = 1U << cell_shift(o), cells_per_vector = LC_LANES * elements_per_word(o) / (cell_px * cell_px);
    for (uint32_t axis = 0; axis < 2; axis++) {
        uint32_t span_px = (lc_lane_extent(o->op, axis) - 1) * texels_apart + footprint->axes[axis].count;
        shape.cells[axis] = has_patch_per_tap(o, axis) ? 1 : (uint32_t)lc_div_round_up(span_px + cell_px - 1, cell_px);
    }
    shape.row_vectors = (uint32_t)lc_div_round_up(shape.cells[0], cells_per_vector);
    shape.cells[0] = shape.row_vectors * cells_per_vector;
    return shape;
}

static bool suits(const struct lc_operation *o, const struct lc_patch_shape *shape, uint32_t max_vectors)
{
    for (uint32_t axis = 0; axis < 2 && o->view_class.tiled; axis++) {
        if (shape->cells[axis] > lc_block_micro_tiles(o, axis))
            return false;
    }
    return shape->row_vectors * shape->cells[1] <= max_vectors;
}

struct lc_patch_shape lc_patch_shape(const struct lc_operation *o, const struct lc_footprint *footprint)
{
    const struct lc_format *stored = o->source.stored;
    const struct lc_cpu_traits *cpu = lc_builder_cpu(o->b);
    if (stored->element_width_px > 1 || !lc_is_pow2(stored->element_B) || lc_element_words(stored) > MAX_WORDS ||
        !cpu->permutes)
        return (struct lc_patch_shape){0};
    struct lc_patch_shape shape = shape_for(o, footprint, 2);
    if (lc_image_op_uses_sampler(o->op) && suits(o, &shape, CHEAP_VECTORS))
        return shape;
    shape = shape_for(o, footprint, 1);
    /* Narrower vectors pay so much for each permute that one gather of whole words soon costs less. */
    bool gathers_well = cpu->gathers && !cpu->two_source_permutes && stored->element_B >= 4;
    return suits(o, &shape, gathers_well ? CHEAP_VECTORS : MAX_VECTORS) ? shape : (struct lc_patch_shape){0};
}

/* ---- Placing ---- */

/* Along one axis, for each of its taps. */
struct span {
    lc_value first_cell[2]; /* uniform */
    lc_value texels[2];     /* within the patch */
    lc_value exists;        /* uniform: the level is as large as the patch */
    lc_value fits;
};

/* A patch that would leave its block or the level is pushed back in. It may still hold all the taps. */
static lc_value keep_contiguous(const struct lc_operation *o, lc_value level, uint32_t axis, lc_value first,
                                uint32_t cells)
{
    struct lc_builder *b = o->b;
    lc_value last = LC_LEVEL_FIELD(o, LC_I32, level, last_cell[axis]);
    if (o->view_class.tiled && cells > 1)
        last = lc_umin(b, last, lc_or_imm(b, first, lc_block_micro_tiles(o, axis) - 1));
    return lc_umin(b, first, lc_sub_imm(b, last, cells - 1));
}

static struct span place_span(const struct lc_operation *o, const struct lc_footprint *footprint, uint32_t axis,
                              uint32_t cells)
{
    struct lc_builder *b = o->b;
    const struct lc_axis *along = &footprint->axes[axis];
    uint32_t shift = cell_shift(o);
    lc_value farthest = lc_i32(b, 0), last_cell = LC_LEVEL_FIELD(o, LC_I32, footprint->level, last_cell[axis]);
    struct span span = {.exists = cells > 1 ? lc_ge(b, last_cell, lc_i32(b, cells - 1)) : lc_bool(b, true)};
    for (uint32_t i = 0; i < along->count; i++) {
        lc_value texels = along->texels[has_patch_per_tap(o, axis) ? i : 0];
        lc_value first = o->op.lanes == LC_LANES_IN_STAMP
                             ? lc_max_imm(b, lc_centre_cells(b, texels, along->count, shift, cells), 0)
                             : lc_ushr_imm(b, lc_read_lane(b, texels, lc_i32(b, 0)), shift);
        span.first_cell[i] = keep_contiguous(o, footprint->level, axis, first, cells);
        span.texels[i] = lc_sub(b, along->texels[i], lc_shl_imm(b, span.first_cell[i], shift));
        farthest = lc_umax(b, farthest, span.texels[i]);
    }
    span.fits = lc_ult_imm(b, farthest, cells << shift);
    return span;
}

/* Of the patch that a tap is in. */
static lc_value patch_offset_B(const struct lc_operation *o, const struct lc_footprint *footprint,
                               const struct span spans[2], lc_value slice, uint32_t tap)
{
    lc_value offset_B = lc_axis_offset_B(o, footprint->level, 2, slice, LC_I64);
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value cell = spans[axis].first_cell[tap >> axis & 1];
        offset_B = lc_add(
            o->b, offset_B,
            (o->view_class.tiled ? lc_micro_tile_offset_B : lc_axis_offset_B)(o, footprint->level, axis, cell, LC_I64));
    }
    return offset_B;
}

static uint32_t vector_B(const struct lc_operation *o)
{
    return LC_LANES * lc_element_words(o->source.stored) * sizeof(uint32_t);
}

/* Mip tails, linear images and images that are not sparse have page boundaries inside their blocks. */
static lc_value lies_in_one_page(const struct lc_operation *o, lc_value level, const struct lc_patch_shape *shape,
                                 lc_value offset_B)
{
    struct lc_builder *b = o->b;
    if (!o->view_class.paged)
        return lc_bool(b, true);
    lc_value within_B = lc_and_imm(b, lc_add(b, lc_level_region(o, level).start_B, offset_B), LC_PAGE_B - 1);
    lc_value last_row_B = lc_mul_imm(b, LC_LEVEL_FIELD(o, LC_I64, level, step_B[1]), shape->cells[1] - 1);
    return lc_ule(b, lc_add(b, within_B, last_row_B), lc_i64(b, LC_PAGE_B - shape->row_vectors * vector_B(o)));
}

/* ---- Loading and picking ---- */

struct contents {
    lc_value offset_B, resident;
    lc_value words[MAX_WORDS][MAX_VECTORS];
};

static struct contents load_patch(const struct lc_operation *o, const struct lc_footprint *footprint,
                                  const struct lc_patch_shape *shape, lc_value offset_B)
{
    struct lc_builder *b = o->b;
    struct lc_translation start = lc_translate_taps(o, footprint->level, offset_B, footprint->needs_report);
    struct contents contents = {offset_B, start.bound};
    uint32_t word_count = lc_element_words(o->source.stored);
    const lc_value texels[] = {footprint->axes[0].texels[0], footprint->axes[1].texels[0]};
    for (uint32_t row = 0; row < shape->cells[1]; row++) {
        lc_value row_B = lc_mul_imm(b, LC_LEVEL_FIELD(o, LC_I64, footprint->level, step_B[1]), row);
        struct lc_address at = {lc_add(b, start.address, row_B),
                                lc_mul_imm(b, lc_lane_index(b), word_count * sizeof(uint32_t)),
                                .flags = LC_ACCESS_ALL_LANES};
        if (o->view_class.mipmapped && o->view_class.tiled && o->op.lanes == LC_LANES_IN_STAMP)
            lc_prefetch_ahead(o, footprint->level, texels, at.base, shape->row_vectors * vector_B(o));
        for (uint32_t i = 0; i < shape->row_vectors; i++, at.displacement_B += (int32_t)vector_B(o)) {
            lc_value words[MAX_WORDS];
            lc_load_many(b, &at, LC_I32, word_count, words);
            for (uint32_t word = 0; word < word_count; word++)
                contents.words[word][row * shape->row_vectors + i] = words[word];
        }
    }
    return contents;
}

/* A texel's index among the patch's elements is the sum of this over both axes. */
static lc_value axis_index(const struct lc_operation *o, const struct lc_patch_shape *shape, uint32_t axis,
                           lc_value texel)
{
    uint32_t row_el = shape->row_vectors * LC_LANES * elements_per_word(o);
    if (!o->view_class.tiled)
        return axis == 0 ? texel : lc_mul_imm(o->b, texel, shape->cells[1] > 1 ? row_el : 0);
    return lc_tiled_index(o->b, axis, texel, shape->cells[axis] * LC_MICRO_TILE_SIDE_EL,
                          axis == 0 ? LC_MICRO_TILE_EL : row_el);
}

static struct lc_element_bits pick_element(const struct lc_operation *o, const struct lc_patch_shape *shape,
                                           const struct contents *contents, lc_value index)
{
    struct lc_builder *b = o->b;
    uint32_t per_word = elements_per_word(o), bits = 32 / per_word;
    struct lc_element_bits element = {0};
    for (uint32_t word = 0; word < lc_element_words(o->source.stored); word++)
        element.words[word] =
            lc_pick(b, contents->words[word], shape->row_vectors * shape->cells[1], lc_udiv_imm(b, index, per_word));
    if (per_word > 1)
        element.words[0] = lc_and_imm(b, lc_ushr(b, element.words[0], lc_mul_imm(b, index, bits)), (1U << bits) - 1);
    return element;
}

/* ---- Picking by parity ----
 * Four taps are one each of the four texels of a quad, though of different quads. With 2x2 micro-tiles sorted into a
 * vector for each of those four, a tap is a permute of one vector, not of four. That pays where registers are narrow.
 */

static bool picks_by_parity(const struct lc_operation *o, const struct lc_footprint *footprint,
                            const struct lc_patch_shape *shape)
{
    for (uint32_t axis = 0; axis < 2; axis++) {
        /* An odd size would put two even texels side by side. */
        bool repeats = o->sampler_class.address_modes[axis] == VK_SAMPLER_ADDRESS_MODE_REPEAT;
        if (shape->cells[axis] != 2 || (repeats && !footprint->axes[axis].is_periodic))
            return false;
    }
    return !lc_builder_cpu(o->b)->two_source_permutes && o->view_class.tiled && elements_per_word(o) == 1 &&
           lc_tap_count(footprint) == LC_MAX_TAPS;
}

/* Within each quad of lanes, texel i of micro-tile j becomes lane j of vector i. */
static void sort_by_parity(struct lc_builder *b, lc_value vectors[4])
{
    static const int32_t orders[2][4] = {{0, LC_LANES, 1, LC_LANES + 1}, {0, 1, LC_LANES, LC_LANES + 1}};
    for (uint32_t round = 0; round < 2; round++) {
        lc_value mixed[4];
        for (int32_t i = 0; i < 4; i++) {
            int32_t sources[LC_LANES], first = round == 0 ? i & 2 : i / 2;
            for (int32_t lane = 0; lane < LC_LANES; lane++)
                sources[lane] = (lane & ~3) + orders[round][lane & 3] + (i & 1) * 2;
            mixed[i] = lc_shuffle(b, vectors[first], vectors[first + 1 + (int32_t)round], sources);
        }
        memcpy(vectors, mixed, sizeof mixed);
    }
}

static lc_value by_parity(struct lc_builder *b, lc_value texel, lc_value if_even, lc_value if_odd)
{
    return lc_select(b, lc_lt_imm(b, lc_shl_imm(b, texel, 31), 0), if_odd, if_even);
}

/* The lane of the sorted vectors that has the even or the odd one of an axis's two texels: the sum of this over both.
 */
static lc_value parity_lane(struct lc_builder *b, const struct span *span, uint32_t axis, uint32_t odd)
{
    int32_t lanes[2 * LC_MICRO_TILE_SIDE_EL];
    for (uint32_t i = 0; i < LC_COUNT(lanes); i++)
        lanes[i] = (int32_t)((i >> 2 | (i & 2) << 1) << axis);
    return lc_look_up(b, lanes, LC_COUNT(lanes), by_parity(b, span->texels[0], span->texels[odd], span->texels[!odd]));
}

static struct lc_taps pick_by_parity(const struct lc_operation *o, const struct span spans[2], struct contents *patch)
{
    struct lc_builder *b = o->b;
    struct lc_taps taps;
    for (uint32_t word = 0; word < lc_element_words(o->source.stored); word++) {
        lc_value *sorted = patch->words[word], picked[4];
        sort_by_parity(b, sorted);
        for (uint32_t i = 0; i < 4; i++) {
            lc_value lane = lc_add(b, parity_lane(b, &spans[0], 0, i & 1), parity_lane(b, &spans[1], 1, i >> 1));
            picked[i] = lc_permute(b, sorted[i], NULL, lane);
        }
        for (uint32_t tap = 0; tap < LC_MAX_TAPS; tap++) {
            lc_value x = spans[0].texels[tap & 1], in_even_row = by_parity(b, x, picked[0], picked[1]);
            lc_value in_odd_row = by_parity(b, x, picked[2], picked[3]);
            taps.bits[tap].words[word] = by_parity(b, spans[1].texels[tap >> 1], in_even_row, in_odd_row);
            taps.resident[tap] = patch->resident;
        }
    }
    return taps;
}

struct lc_taps lc_if_in_patch(const struct lc_operation *o, const struct lc_footprint *footprint,
                              const struct lc_patch_shape *shape)
{
    struct lc_builder *b = o->b;
    struct span spans[2];
    for (uint32_t axis = 0; axis < 2; axis++)
        spans[axis] = place_span(o, footprint, axis, shape->cells[axis]);
    lc_value slice = lc_common_slice(o, footprint);
    lc_value fits = lc_all_fit(o, footprint, slice, lc_and(b, spans[0].fits, spans[1].fits));
    lc_value offsets_B[LC_MAX_TAPS], is_whole = lc_and(b, spans[0].exists, spans[1].exists);
    for (uint32_t tap = 0; tap < lc_tap_count(footprint); tap++) {
        offsets_B[tap] = patch_offset_B(o, footprint, spans, slice, tap);
        if (tap == 0 || offsets_B[tap] != offsets_B[tap - 1])
            is_whole = lc_and(b, is_whole, lies_in_one_page(o, footprint->level, shape, offsets_B[tap]));
    }
    lc_if(b, lc_and(b, fits, is_whole));

    struct lc_taps taps;
    struct contents contents[2] = {0}; /* at most one axis has a patch for each tap */
    for (uint32_t tap = 0; tap < lc_tap_count(footprint); tap++) {
        struct contents *patch = &contents[offsets_B[tap] != offsets_B[0]];
        if (!patch->offset_B)
            *patch = load_patch(o, footprint, shape, offsets_B[tap]);
        if (picks_by_parity(o, footprint, shape))
            return pick_by_parity(o, spans, patch);
        lc_value x = axis_index(o, shape, 0, spans[0].texels[tap & 1]);
        lc_value y = axis_index(o, shape, 1, spans[1].texels[tap >> 1]);
        taps.bits[tap] = pick_element(o, shape, patch, lc_add(b, x, y));
        taps.resident[tap] = patch->resident;
    }
    return taps;
}
