#include "sampler/window.h"

#include "jit/count.h"

#include "base/settings.h"

enum { MAX_SIDE = 3, MAX_TILES = MAX_SIDE * MAX_SIDE, MAX_WORDS = 2 };

_Static_assert((int)MAX_TILES <= (int)LC_MAX_REQUEST_BLOCKS, "one request decodes a window");

static bool is_compressed(const struct lc_operation *o)
{
    return o->source.stored->compression != LC_UNCOMPRESSED;
}

/* Three micro-tiles hold the texels of 4x4 pixels that are up to two texels apart, which is all that mipmapping needs.
 * Narrower vectors pay more for each permute than a window of that size saves. */
uint32_t lc_window_side(const struct lc_operation *o, const struct lc_footprint *footprint)
{
    const struct lc_format *stored = o->source.stored;
    if (lc_debug(LC_DEBUG_NO_FAST_PATHS) || lc_image_op_axes(o->op) < 2)
        return 0;
    if (is_compressed(o))
        return stored->element_width_px == LC_MICRO_TILE_SIDE_EL && stored->element_height_px == LC_MICRO_TILE_SIDE_EL
                   ? MAX_SIDE
                   : 0;
    if (!o->view_class.tiled || stored->element_width_px > 1 || lc_element_words(stored) > MAX_WORDS ||
        lc_tap_count(footprint) < LC_MAX_TAPS)
        return 0;
    return lc_settings()->cpu == LC_CPU_AVX512 ? MAX_SIDE : 2;
}

/* ---- Placing ---- */

/* The first and the last lane are opposite corners of a stamp. Where they are not, the window just may not fit. */
static void centre_window(struct lc_builder *b, struct lc_window *window, uint32_t axis, lc_value texels)
{
    lc_value first = lc_read_lane(b, texels, lc_i32(b, 0)), last = lc_read_lane(b, texels, lc_i32(b, LC_LANES - 1));
    uint32_t margins_px = (window->side - 1) * LC_MICRO_TILE_SIDE_EL;
    lc_value twice_first_px = lc_sub_imm(b, lc_add(b, first, last), margins_px - 1);
    window->first_tile[axis] = lc_shr_imm(b, twice_first_px, LC_MICRO_TILE_SHIFT + 1);
    window->diagonal_px[axis] = lc_sub(b, last, first);
}

struct lc_window lc_place_window(const struct lc_operation *o, const struct lc_footprint *footprint, uint32_t side)
{
    struct lc_builder *b = o->b;
    uint32_t side_px = side * LC_MICRO_TILE_SIDE_EL;
    struct lc_window window = {.side = side, .slice = lc_read_first(b, footprint->slice)};
    lc_value farthest = lc_i32(b, 0);
    lc_value inside = lc_eq(b, footprint->slice, window.slice);
    for (uint32_t axis = 0; axis < 2; axis++) {
        const struct lc_axis *along = &footprint->axes[axis];
        const lc_value *texels = along->is_periodic ? along->unwrapped : along->texels;
        centre_window(b, &window, axis, texels[0]);
        lc_value size_px = LC_LEVEL_FIELD(o, LC_I32, footprint->level, extent_px[axis]);
        for (uint32_t i = 0; i < 2; i++) {
            lc_value texel = lc_sub(b, texels[i], lc_shl_imm(b, window.first_tile[axis], LC_MICRO_TILE_SHIFT));
            if (along->is_periodic)
                texel = lc_and(b, texel, lc_sub_imm(b, size_px, 1));
            farthest = lc_umax(b, farthest, texel);
            window.texels[axis][i] = texel;
            if (footprint->face)
                inside = lc_and(b, inside, lc_ult(b, along->unwrapped[i], size_px));
        }
    }
    lc_value outside = lc_not(b, lc_and(b, inside, lc_ult_imm(b, farthest, side_px)));
    window.fits = lc_not(b, lc_any(b, footprint->mask ? lc_and(b, footprint->mask, outside) : outside));
    return window;
}

/* ---- Loading ---- */

/* In row order. */
struct tiles {
    uint32_t count;
    lc_value addresses[MAX_TILES];
    lc_value holes; /* a bit for each */
    lc_value words[MAX_WORDS][MAX_TILES];
};

/* Past the level's edge, a window wraps, or repeats the edge's micro-tile: no lane picks from those. */
static lc_value tile_position(const struct lc_operation *o, const struct lc_footprint *footprint,
                              const struct lc_window *window, uint32_t axis, uint32_t index)
{
    struct lc_builder *b = o->b;
    lc_value last_px = lc_sub_imm(b, LC_LEVEL_FIELD(o, LC_I32, footprint->level, extent_px[axis]), 1);
    lc_value last = lc_ushr_imm(b, last_px, LC_MICRO_TILE_SHIFT), tile = lc_add_imm(b, window->first_tile[axis], index);
    return footprint->axes[axis].is_periodic ? lc_and(b, tile, last) : lc_clamp(b, tile, lc_i32(b, 0), last);
}

static lc_value tile_offset_B(const struct lc_operation *o, const struct lc_footprint *footprint,
                              const struct lc_window *window, uint32_t axis, uint32_t index)
{
    lc_value tile = tile_position(o, footprint, window, axis, index);
    return (is_compressed(o) ? lc_axis_offset_B : lc_micro_tile_offset_B)(o, footprint->level, axis, tile, LC_I64);
}

/* A bit for each micro-tile that some lane's footprint reaches. Only a watch uses it. */
static lc_value picked_tiles(const struct lc_operation *o, const struct lc_footprint *footprint,
                             const struct lc_window *window)
{
    struct lc_builder *b = o->b;
    lc_value bits = lc_i32(b, 0);
    for (uint32_t tap = 0; tap < lc_tap_count(footprint); tap++) {
        lc_value column = lc_ushr_imm(b, window->texels[0][tap & 1], LC_MICRO_TILE_SHIFT);
        lc_value row = lc_ushr_imm(b, window->texels[1][tap >> 1], LC_MICRO_TILE_SHIFT);
        bits = lc_or(b, bits, lc_shl(b, lc_i32(b, 1), lc_add(b, lc_mul_imm(b, row, window->side), column)));
    }
    return lc_reduce(b, LC_OP_OR, footprint->mask ? lc_select(b, footprint->mask, bits, lc_i32(b, 0)) : bits);
}

static void address_each_tile(const struct lc_operation *o, const struct lc_footprint *footprint,
                              const struct lc_window *window, struct tiles *tiles)
{
    struct lc_builder *b = o->b;
    struct lc_region region = lc_level_region(o, footprint->level);
    lc_value picked = picked_tiles(o, footprint, window);
    tiles->holes = lc_i32(b, 0);
    for (uint32_t i = 0; i < tiles->count; i++) {
        lc_value x_B = tile_offset_B(o, footprint, window, 0, i % window->side);
        lc_value y_B = tile_offset_B(o, footprint, window, 1, i / window->side);
        lc_value row_B = lc_add(b, lc_axis_offset_B(o, footprint->level, 2, window->slice, LC_I64), y_B);
        if (region.host) {
            tiles->addresses[i] = lc_add(b, lc_add(b, region.host, row_B), x_B);
            continue;
        }
        region.really_touched = lc_ne_imm(b, lc_and_imm(b, picked, 1 << i), 0);
        struct lc_translation tile = lc_region_translate(b, &region, lc_add(b, row_B, x_B), NULL);
        tiles->addresses[i] = tile.address;
        tiles->holes = lc_or(b, tiles->holes, lc_select(b, tile.bound, lc_i32(b, 0), lc_i32(b, 1 << i)));
    }
}

static lc_value tile_step_B(const struct lc_operation *o, lc_value level, uint32_t axis)
{
    return axis == 0 ? lc_i64(o->b, (uint64_t)LC_MICRO_TILE_EL * o->source.stored->element_B)
                     : LC_LEVEL_FIELD(o, LC_I64, level, step_B[1]);
}

/* Most windows lie within one block and one page, where micro-tiles are evenly spaced and one lookup serves them all.
 * Opens an lc_if for that case. */
static void if_in_one_page(const struct lc_operation *o, const struct lc_footprint *footprint,
                           const struct lc_window *window, struct tiles *tiles)
{
    struct lc_builder *b = o->b;
    lc_value level = footprint->level, steps_B[2], is_regular = lc_bool(b, true), span_B = lc_i64(b, 0);
    lc_value offset_B = lc_axis_offset_B(o, level, 2, window->slice, LC_I64);
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value first = tile_position(o, footprint, window, axis, 0), last = lc_add_imm(b, first, window->side - 1);
        lc_value blocks_apart = lc_block_of_micro_tile(o, level, axis, lc_xor(b, first, last));
        is_regular = lc_and(b, is_regular, lc_eq(b, last, tile_position(o, footprint, window, axis, window->side - 1)));
        is_regular = lc_and(b, is_regular, lc_eq_imm(b, blocks_apart, 0));
        steps_B[axis] = tile_step_B(o, level, axis);
        offset_B = lc_add(b, offset_B, tile_offset_B(o, footprint, window, axis, 0));
        span_B = lc_add(b, span_B, lc_mul_imm(b, steps_B[axis], window->side - 1));
    }
    struct lc_region region = lc_level_region(o, level);
    lc_value within_B = lc_and_imm(b, lc_add(b, region.start_B, offset_B), LC_PAGE_B - 1);
    lc_if(b, lc_and(b, is_regular, lc_ult_imm(b, lc_add(b, within_B, span_B), LC_PAGE_B)));
    region.really_touched = footprint->mask ? lc_any(b, footprint->mask) : NULL;
    struct lc_translation first = lc_region_translate(b, &region, offset_B, NULL);
    tiles->holes = lc_select(b, first.bound, lc_i32(b, 0), lc_i32(b, -1));
    for (uint32_t i = 0; i < tiles->count; i++) {
        uint32_t column = i % window->side, row = i / window->side;
        lc_value row_start = lc_add(b, first.address, lc_mul_imm(b, steps_B[1], row));
        tiles->addresses[i] = lc_add(b, row_start, lc_mul_imm(b, steps_B[0], column));
    }
}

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

/* A texture that is turned defeats the processor's own prefetching. Stamps come in rows, so the window that lies two
 * diagonals on is needed about a row later. The guess ignores block boundaries, and so needs no lookup. */
static void prefetch_tiles(const struct lc_operation *o, lc_value level, const struct lc_window *window,
                           const struct tiles *tiles)
{
    struct lc_builder *b = o->b;
    uint32_t tile_B = LC_MICRO_TILE_EL * o->source.stored->element_B;
    lc_value ahead_B = lc_i64(b, 0);
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value ahead = lc_shr_imm(b, lc_add_imm(b, window->diagonal_px[axis], 1), LC_MICRO_TILE_SHIFT - 1);
        ahead_B = lc_add(b, ahead_B, lc_mul(b, lc_convert(b, LC_I64, ahead), tile_step_B(o, level, axis)));
    }
    for (uint32_t row = 0; row < window->side; row++) {
        lc_value start = lc_add(b, tiles->addresses[(size_t)row * window->side], ahead_B);
        for (uint32_t at_B = 0; at_B < window->side * tile_B; at_B += LC_CACHE_LINE_B)
            lc_prefetch(b, lc_add_imm(b, start, at_B));
    }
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

static void load_paged_tiles(const struct lc_operation *o, const struct lc_footprint *footprint,
                             const struct lc_window *window, struct tiles *tiles)
{
    struct lc_builder *b = o->b;
    uint32_t word_count = lc_element_words(o->source.format), count = word_count * tiles->count;
    struct lc_local *holes = lc_variable(b, lc_i32(b, 0)), *words[MAX_WORDS * MAX_TILES];
    for (uint32_t i = 0; i < count; i++)
        words[i] = lc_variable(b, lc_i32(b, 0));
    const struct lc_region region = lc_level_region(o, footprint->level);
    for (uint32_t branch = 0; branch < 2; branch++) {
        if (branch == 0) {
            if_in_one_page(o, footprint, window, tiles);
            prefetch_tiles(o, footprint->level, window, tiles);
        } else {
            lc_else(b);
            address_each_tile(o, footprint, window, tiles);
        }
        lc_count_access(b, &region, footprint->mask, branch == 0 ? LC_COUNTER_ONE_PAGE : LC_COUNTER_CROSSINGS);
        load_tiles(o, tiles);
        lc_set(b, holes, tiles->holes);
        for (uint32_t i = 0; i < count; i++)
            lc_set(b, words[i], tiles->words[i % word_count][i / word_count]);
    }
    lc_end(b);
    tiles->holes = lc_get(b, holes);
    for (uint32_t i = 0; i < count; i++)
        tiles->words[i % word_count][i / word_count] = lc_get(b, words[i]);
}

/* ---- Picking ---- */

/* A texel's index among all the window's is the sum of this over both axes. */
static lc_value axis_index(const struct lc_operation *o, const struct lc_window *window, uint32_t axis, uint32_t which)
{
    int32_t indices[LC_LANES];
    for (uint32_t i = 0; i < LC_LANES; i++) {
        uint32_t x = axis == 0 ? i : 0, y = axis == 1 ? i : 0;
        uint32_t tile = (x >> LC_MICRO_TILE_SHIFT) + (y >> LC_MICRO_TILE_SHIFT) * window->side;
        uint32_t within = is_compressed(o) ? (x & 3) + (y & 3) * LC_MICRO_TILE_SIDE_EL : lc_micro_tile_index(x, y);
        indices[i] = (int32_t)(tile * LC_MICRO_TILE_EL + within);
    }
    return lc_permute(o->b, lc_lanes(o->b, indices), NULL, window->texels[axis][which]);
}

/* One permute for each two micro-tiles, then a binary tree of selects. */
static lc_value pick(struct lc_builder *b, const lc_value *tiles, uint32_t count, lc_value index)
{
    if (count <= 2)
        return lc_permute(b, tiles[0], count == 2 ? tiles[1] : NULL, index);
    uint32_t half = 1U << lc_log2(count - 1);
    lc_value is_lower = lc_eq_imm(b, lc_and_imm(b, index, half * LC_MICRO_TILE_EL), 0);
    return lc_select(b, is_lower, pick(b, tiles, half, index), pick(b, tiles + half, count - half, index));
}

struct lc_taps lc_read_window(const struct lc_operation *o, const struct lc_footprint *footprint,
                              const struct lc_window *window)
{
    struct lc_builder *b = o->b;
    struct tiles tiles = {.count = window->side * window->side};
    if (is_compressed(o)) {
        address_each_tile(o, footprint, window, &tiles);
        decode_tiles(o, &tiles);
    } else if (o->view_class.paged) {
        load_paged_tiles(o, footprint, window, &tiles);
    } else {
        address_each_tile(o, footprint, window, &tiles);
        load_tiles(o, &tiles);
        prefetch_tiles(o, footprint->level, window, &tiles);
    }

    struct lc_taps taps;
    for (uint32_t tap = 0; tap < lc_tap_count(footprint); tap++) {
        lc_value index = lc_add(b, axis_index(o, window, 0, tap & 1), axis_index(o, window, 1, tap >> 1));
        for (uint32_t word = 0; word < lc_element_words(o->source.format); word++)
            taps.bits[tap].words[word] = pick(b, tiles.words[word], tiles.count, index);
        lc_value tile = lc_ushr_imm(b, index, lc_log2(LC_MICRO_TILE_EL));
        taps.resident[tap] = lc_eq_imm(b, lc_and_imm(b, lc_ushr(b, tiles.holes, tile), 1), 0);
    }
    return taps;
}
