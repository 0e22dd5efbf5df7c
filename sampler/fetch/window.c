#include "sampler/fetch/window.h"

#include "sampler/blocks/lanes.h"
#include "sampler/blocks/pick.h"
#include "sampler/fetch/placing.h"
#include "sampler/fetch/report.h"

enum { MAX_SIDE = 3, MAX_TILES = MAX_SIDE * MAX_SIDE, MAX_WORDS = 2, BLOCK_SHIFT = 2 };

_Static_assert((int)MAX_TILES <= (int)LC_MAX_REQUEST_BLOCKS, "one request decodes a window");

static bool is_compressed(const struct lc_operation *o)
{
    return o->source.stored->compression != LC_UNCOMPRESSED;
}

/* Narrower vectors pay more for the permutes of nine micro-tiles than for gathers, and so does a single tap. */
bool lc_window_suits(const struct lc_operation *o, const struct lc_footprint *footprint)
{
    const struct lc_format *stored = o->source.stored;
    if (lc_lane_decoder_of(stored))
        return o->view_class.tiled && lc_lane_extent(o->op, 0) > 1 && lc_lane_extent(o->op, 1) > 1;
    if (is_compressed(o))
        return stored->element_width_px == 1 << BLOCK_SHIFT && stored->element_height_px == 1 << BLOCK_SHIFT;
    return o->view_class.tiled && stored->element_width_px == 1 && lc_element_words(stored) <= MAX_WORDS &&
           lc_tap_count(footprint) == LC_MAX_TAPS && lc_builder_cpu(o->b)->two_source_permutes &&
           o->op.lanes == LC_LANES_IN_STAMP;
}

/* ---- Placing ---- */

struct window {
    const struct lc_operation *o;
    const struct lc_footprint *footprint;
    uint32_t side, tile_shift;     /* in tiles; of a tile's texels */
    lc_value fits;                 /* uniform; nothing else may be used unless it holds */
    lc_value first_tile[2], slice; /* uniform; the window may reach past the level */
    lc_value centred_on[2];
    lc_value texels[2][2]; /* by axis, the footprint's texels within the window */
};

/* Either size holds the taps of 4x4 pixels that are up to two texels apart, which is all that mipmapping needs. */
static struct window place_window(const struct lc_operation *o, const struct lc_footprint *footprint)
{
    struct lc_builder *b = o->b;
    struct window window = {o, footprint, MAX_SIDE, LC_MICRO_TILE_SHIFT, .slice = lc_common_slice(o, footprint)};
    if (lc_lane_decoder_of(o->source.stored)) {
        window.side = 2;
        window.tile_shift = BLOCK_SHIFT + 1;
    }
    lc_value farthest = lc_i32(b, 0);
    for (uint32_t axis = 0; axis < 2; axis++) {
        const struct lc_axis *along = &footprint->axes[axis];
        const lc_value *texels = along->is_periodic ? along->unwrapped : along->texels;
        window.centred_on[axis] = texels[0];
        window.first_tile[axis] = lc_centre_cells(b, texels[0], along->count, window.tile_shift, window.side);
        lc_value size_px = LC_LEVEL_FIELD(o, LC_I32, footprint->level, extent_px[axis]);
        for (uint32_t i = 0; i < along->count; i++) {
            lc_value texel = lc_sub(b, texels[i], lc_shl_imm(b, window.first_tile[axis], window.tile_shift));
            if (along->is_periodic)
                texel = lc_and(b, texel, lc_sub_imm(b, size_px, 1));
            farthest = lc_umax(b, farthest, texel);
            window.texels[axis][i] = texel;
        }
    }
    window.fits = lc_all_fit(o, footprint, window.slice, lc_ult_imm(b, farthest, window.side << window.tile_shift));
    return window;
}

/* ---- Addressing ---- */

/* In row order. */
struct tiles {
    uint32_t count;
    lc_value addresses[MAX_TILES];
    lc_value holes; /* a bit for each */
    lc_value words[MAX_WORDS][MAX_TILES];
};

/* Past the level's edge, a window wraps, or repeats the edge's tile: no lane picks from those. */
static lc_value tile_position(const struct window *window, uint32_t axis, uint32_t index)
{
    const struct lc_operation *o = window->o;
    struct lc_builder *b = o->b;
    lc_value last_px = lc_sub_imm(b, LC_LEVEL_FIELD(o, LC_I32, window->footprint->level, extent_px[axis]), 1);
    lc_value last = lc_ushr_imm(b, last_px, window->tile_shift), tile = lc_add_imm(b, window->first_tile[axis], index);
    /* A negative number becomes the last tile, which is as good as the first. */
    return (window->footprint->axes[axis].is_periodic ? lc_and : lc_umin)(b, tile, last);
}

static lc_value tile_offset_B(const struct window *window, uint32_t axis, uint32_t index)
{
    const struct lc_operation *o = window->o;
    lc_value tile = tile_position(window, axis, index), level = window->footprint->level;
    if (!is_compressed(o))
        return lc_micro_tile_offset_B(o, level, axis, tile, LC_I64);
    return lc_axis_offset_B(o, level, axis, lc_shl_imm(o->b, tile, window->tile_shift - BLOCK_SHIFT), LC_I64);
}

static void address_each_tile(const struct window *window, struct tiles *tiles)
{
    const struct lc_operation *o = window->o;
    struct lc_builder *b = o->b;
    struct lc_region region = lc_level_region(o, window->footprint->level);
    lc_value slice_B = lc_axis_offset_B(o, window->footprint->level, 2, window->slice, LC_I64);
    tiles->holes = lc_i32(b, 0);
    for (uint32_t i = 0; i < tiles->count; i++) {
        lc_value x_B = tile_offset_B(window, 0, i % window->side);
        lc_value row_B = lc_add(b, slice_B, tile_offset_B(window, 1, i / window->side));
        if (region.host) {
            tiles->addresses[i] = lc_add(b, lc_add(b, region.host, row_B), x_B);
            continue;
        }
        struct lc_translation tile =
            lc_translate_taps(o, window->footprint->level, lc_add(b, row_B, x_B), window->footprint->needs_report);
        tiles->addresses[i] = tile.address;
        tiles->holes = lc_or(b, tiles->holes, lc_select(b, tile.bound, lc_i32(b, 0), lc_i32(b, 1 << i)));
    }
}

/* Most windows lie within one block and one page, where micro-tiles are evenly spaced and one lookup serves them all.
 * Opens an lc_if for that case. */
static void if_in_one_page(const struct window *window, struct tiles *tiles)
{
    const struct lc_operation *o = window->o;
    struct lc_builder *b = o->b;
    lc_value level = window->footprint->level, steps_B[2], is_regular = lc_bool(b, true), span_B = lc_i64(b, 0);
    lc_value offset_B = lc_axis_offset_B(o, level, 2, window->slice, LC_I64);
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value first = tile_position(window, axis, 0), last = lc_add_imm(b, first, window->side - 1);
        lc_value blocks_apart = lc_block_of_micro_tile(o, level, axis, lc_xor(b, first, last));
        is_regular = lc_and(b, is_regular, lc_eq(b, last, tile_position(window, axis, window->side - 1)));
        is_regular = lc_and(b, is_regular, lc_eq_imm(b, blocks_apart, 0));
        steps_B[axis] = lc_micro_tile_step_B(o, level, axis, LC_I64);
        offset_B = lc_add(b, offset_B, tile_offset_B(window, axis, 0));
        span_B = lc_add(b, span_B, lc_mul_imm(b, steps_B[axis], window->side - 1));
    }
    struct lc_region region = lc_level_region(o, level);
    lc_value within_B = lc_and_imm(b, lc_add(b, region.start_B, offset_B), LC_PAGE_B - 1);
    lc_if(b, lc_and(b, is_regular, lc_ult_imm(b, lc_add(b, within_B, span_B), LC_PAGE_B)));
    struct lc_translation first = lc_translate_taps(o, level, offset_B, window->footprint->needs_report);
    tiles->holes = lc_select(b, first.bound, lc_i32(b, 0), lc_i32(b, -1));
    for (uint32_t i = 0; i < tiles->count; i++) {
        uint32_t column = i % window->side, row = i / window->side;
        lc_value row_start = lc_add(b, first.address, lc_mul_imm(b, steps_B[1], row));
        tiles->addresses[i] = lc_add(b, row_start, lc_mul_imm(b, steps_B[0], column));
    }
}

/* ---- Tiles of texels ---- */

static void load_tiles(const struct lc_operation *o, struct tiles *tiles)
{
    struct lc_builder *b = o->b;
    uint32_t element_B = o->source.format->element_B, word_count = lc_element_words(o->source.format);
    for (uint32_t i = 0; i < tiles->count; i++) {
        struct lc_address at = {tiles->addresses[i], lc_mul_imm(b, lc_lane_index(b), element_B),
                                .flags = LC_ACCESS_ALL_LANES};
        lc_value words[MAX_WORDS];
        lc_load_many(b, &at, lc_int_type(LC_MIN(element_B, 4) * 8), word_count, words);
        for (uint32_t word = 0; word < word_count; word++)
            tiles->words[word][i] = lc_uconvert(b, LC_I32, words[word]);
    }
}

static void prefetch_tiles(const struct window *window, const struct tiles *tiles)
{
    uint32_t row_B = window->side * LC_MICRO_TILE_EL * window->o->source.stored->element_B;
    for (uint32_t first = 0; first < tiles->count; first += window->side)
        lc_prefetch_ahead(window->o, window->footprint->level, window->centred_on, tiles->addresses[first], row_B);
}

static void decode_tiles(const struct lc_operation *o, struct tiles *tiles)
{
    struct lc_builder *b = o->b;
    lc_value request = lc_stack_memory(b, sizeof(struct lc_block_request));
    for (uint32_t i = 0; i < tiles->count; i++) {
        struct lc_address at = {request, .displacement_B = (int32_t)offsetof(struct lc_block_request, blocks[i])};
        lc_store(b, &at, tiles->addresses[i]);
    }
    const lc_value args[] = {lc_thread_context(b), request, lc_i32(b, o->source.stored->format),
                             lc_i32(b, tiles->count)};
    lc_call_host(b, LC_VOID, LC_VIEW_FIELD(o, LC_I64, decode_blocks), LC_COUNT(args), args);
    for (uint32_t word = 0; word < lc_element_words(o->source.format); word++) {
        for (uint32_t i = 0; i < tiles->count; i++) {
            struct lc_address at = {request, lc_mul_imm(b, lc_lane_index(b), sizeof(uint32_t)),
                                    (int32_t)offsetof(struct lc_block_request, texels[i][word]),
                                    .flags = LC_ACCESS_ALL_LANES};
            tiles->words[word][i] = lc_load(b, &at, LC_I32);
        }
    }
}

static void load_paged_tiles(const struct window *window, struct tiles *tiles)
{
    const struct lc_operation *o = window->o;
    struct lc_builder *b = o->b;
    uint32_t word_count = lc_element_words(o->source.format), count = word_count * tiles->count;
    struct lc_local *holes = lc_variable(b, lc_i32(b, 0)), *words[MAX_WORDS * MAX_TILES];
    for (uint32_t i = 0; i < count; i++)
        words[i] = lc_variable(b, lc_i32(b, 0));
    for (uint32_t branch = 0; branch < 2; branch++) {
        if (branch == 0) {
            if_in_one_page(window, tiles);
        } else {
            lc_else(b);
            address_each_tile(window, tiles);
        }
        load_tiles(o, tiles);
        prefetch_tiles(window, tiles);
        lc_set(b, holes, tiles->holes);
        for (uint32_t i = 0; i < count; i++)
            lc_set(b, words[i], tiles->words[i % word_count][i / word_count]);
    }
    lc_end(b);
    tiles->holes = lc_get(b, holes);
    for (uint32_t i = 0; i < count; i++)
        tiles->words[i % word_count][i / word_count] = lc_get(b, words[i]);
}

/* A texel's index among all the window's is the sum of this over both axes. */
static lc_value axis_index(const struct window *window, uint32_t axis, uint32_t which)
{
    struct lc_builder *b = window->o->b;
    uint32_t pitch_el = LC_MICRO_TILE_EL * (axis == 0 ? 1 : window->side);
    if (!is_compressed(window->o))
        return lc_tiled_index(b, axis, window->texels[axis][which], window->side << window->tile_shift, pitch_el);
    int32_t indices[LC_LANES];
    for (uint32_t i = 0; i < LC_LANES; i++)
        indices[i] = (int32_t)((i >> BLOCK_SHIFT) * pitch_el + ((i & 3) << axis * BLOCK_SHIFT));
    return lc_look_up(b, indices, LC_LANES, window->texels[axis][which]);
}

static lc_value is_resident(struct lc_builder *b, const struct tiles *tiles, lc_value tile)
{
    return lc_eq_imm(b, lc_and_imm(b, lc_ushr(b, tiles->holes, tile), 1), 0);
}

static struct lc_taps pick_texels(const struct window *window, const struct tiles *tiles)
{
    struct lc_builder *b = window->o->b;
    struct lc_taps taps;
    for (uint32_t tap = 0; tap < lc_tap_count(window->footprint); tap++) {
        lc_value index = lc_add(b, axis_index(window, 0, tap & 1), axis_index(window, 1, tap >> 1));
        for (uint32_t word = 0; word < lc_element_words(window->o->source.format); word++)
            taps.bits[tap].words[word] = lc_pick(b, tiles->words[word], tiles->count, index);
        taps.resident[tap] = is_resident(b, tiles, lc_udiv_imm(b, index, LC_MICRO_TILE_EL));
    }
    return taps;
}

/* ---- Tiles of blocks that lanes decode ---- */

/* Each quad of lanes gets the blocks of one tile. Two rounds of shuffles sort their words, two at a time. */
static void load_blocks(const struct lc_operation *o, const struct tiles *tiles, lc_value *words)
{
    struct lc_builder *b = o->b;
    int32_t word_count = (int32_t)lc_element_words(o->source.stored), sources[LC_LANES];
    lc_value loaded[4], offset_B = lc_mul_imm(b, lc_urem_imm(b, lc_lane_index(b), 4 * word_count), sizeof(uint32_t));
    for (uint32_t i = 0; i < 4; i++)
        loaded[i] =
            lc_load(b, &(struct lc_address){tiles->addresses[i], offset_B, .flags = LC_ACCESS_ALL_LANES}, LC_I32);
    for (int32_t word = 0; word < word_count; word++) {
        for (int32_t lane = 0; lane < LC_LANES; lane++)
            sources[lane] = lane / 4 % 2 * LC_LANES + lane % 4 * word_count + (word & ~1) + lane / 8;
        lc_value upper = lc_shuffle(b, loaded[0], loaded[1], sources),
                 lower = lc_shuffle(b, loaded[2], loaded[3], sources);
        for (int32_t lane = 0; lane < LC_LANES; lane++)
            sources[lane] = lane / 8 * LC_LANES + word % 2 * 8 + lane % 8;
        words[word] = lc_shuffle(b, upper, lower, sources);
    }
}

static struct lc_taps decode_texels(const struct window *window, const struct tiles *tiles)
{
    struct lc_builder *b = window->o->b;
    const struct lc_format *stored = window->o->source.stored;
    lc_value words[LC_MAX_ELEMENT_WORDS];
    load_blocks(window->o, tiles, words);
    struct lc_taps taps;
    for (uint32_t tap = 0; tap < lc_tap_count(window->footprint); tap++) {
        lc_value lanes[2], indices[2];
        for (uint32_t axis = 0; axis < 2; axis++) {
            lc_value texel = window->texels[axis][tap >> axis & 1];
            lanes[axis] = lc_tiled_index(b, axis, lc_ushr_imm(b, texel, BLOCK_SHIFT), LC_MICRO_TILE_SIDE_EL, 0);
            indices[axis] = lc_shl_imm(b, lc_and_imm(b, texel, 3), axis * BLOCK_SHIFT);
        }
        const struct lc_block_texel at = {stored, words, lc_or(b, lanes[0], lanes[1]),
                                          lc_or(b, indices[0], indices[1])};
        taps.bits[tap].words[0] = lc_lane_decoder_of(stored)(b, &at);
        taps.resident[tap] = is_resident(b, tiles, lc_udiv_imm(b, at.lane, 4));
    }
    return taps;
}

struct lc_taps lc_if_in_window(const struct lc_operation *o, const struct lc_footprint *footprint)
{
    struct window window = place_window(o, footprint);
    struct tiles tiles = {.count = window.side * window.side};
    lc_if(o->b, window.fits);
    if (o->view_class.paged && !is_compressed(o)) {
        load_paged_tiles(&window, &tiles);
        return pick_texels(&window, &tiles);
    }
    address_each_tile(&window, &tiles);
    if (lc_lane_decoder_of(o->source.stored))
        return decode_texels(&window, &tiles);
    if (is_compressed(o)) {
        decode_tiles(o, &tiles);
    } else {
        load_tiles(o, &tiles);
        prefetch_tiles(&window, &tiles);
    }
    return pick_texels(&window, &tiles);
}
