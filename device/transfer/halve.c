#include "device/transfer/halve.h"

#include "base/util.h"
#include "device/surface/combine.h"
#include "device/surface/move.h"

/* A strip is one row of the destination's micro-tiles, short enough that its source stays in the nearest cache. */
enum { SIDE = LC_MICRO_TILE_SIDE_EL, QUAD_EL = 4, STRIP_EL = 256 };

/* `upper` and `lower` are rows of 2 * `tiles` micro-tiles. */
typedef void halve_function(struct lc_thread_context *context, const uint8_t *upper, const uint8_t *lower, uint8_t *to,
                            uint32_t tiles);

static struct lc_region_access tile_access(struct lc_builder *b, const struct lc_format *format, lc_value tile)
{
    lc_value start_B = lc_mul_imm(b, tile, LC_MICRO_TILE_EL * format->element_B);
    return (struct lc_region_access){lc_add(b, start_B, lc_mul_imm(b, lc_lane_index(b), format->element_B))};
}

/* Taken in row order, the quads of two by two micro-tiles are the elements of one. */
static lc_value corner_of_quads(struct lc_builder *b, const struct lc_element_bits tiles[QUAD_EL], uint32_t word,
                                uint32_t corner)
{
    int32_t corners[LC_LANES], halves[LC_LANES];
    for (uint32_t lane = 0; lane < LC_LANES; lane++) {
        corners[lane] = (int32_t)((lane * QUAD_EL + corner) % (2 * LC_LANES));
        halves[lane] = (int32_t)(lane < LC_LANES / 2 ? lane : LC_LANES + lane);
    }
    return lc_shuffle(b, lc_shuffle(b, tiles[0].words[word], tiles[1].words[word], corners),
                      lc_shuffle(b, tiles[2].words[word], tiles[3].words[word], corners), halves);
}

/* The same micro-tiles of the two rows below, which the next call is likely to read. */
static void prefetch_next_rows(struct lc_builder *b, const struct lc_format *format, lc_value upper, lc_value lower,
                               lc_value tile)
{
    uint32_t pair_B = 2 * LC_MICRO_TILE_EL * format->element_B;
    lc_value pitch_B = lc_sub(b, lower, upper);
    lc_value pair = lc_add(b, lower, lc_uconvert(b, LC_I64, lc_mul_imm(b, tile, pair_B)));
    for (uint32_t row = 0; row < 2; row++) {
        pair = lc_add(b, pair, pitch_B);
        for (uint32_t offset_B = 0; offset_B < pair_B; offset_B += LC_CACHE_LINE_B)
            lc_prefetch(b, lc_add_imm(b, pair, offset_B));
    }
}

static void emit_halve(struct lc_builder *b, const void *data)
{
    const struct lc_combination *mean = data;
    const struct lc_format *format = lc_format(mean->format);
    const struct lc_region upper = {.host = lc_uniform_param(b, LC_I64)};
    const struct lc_region lower = {.host = lc_uniform_param(b, LC_I64)};
    const struct lc_region to = {.host = lc_uniform_param(b, LC_I64)};
    lc_value count = lc_uniform_param(b, LC_I32);

    struct lc_for tile = lc_for(b, lc_i32(b, 0), count, lc_i32(b, 1));
    struct lc_element_bits tiles[QUAD_EL], corners[QUAD_EL];
    for (uint32_t i = 0; i < QUAD_EL; i++) {
        struct lc_region_access access = tile_access(b, format, lc_add_imm(b, lc_mul_imm(b, tile.index, 2), i % 2));
        lc_element_load(b, format, i < 2 ? &upper : &lower, &access, &tiles[i]);
    }
    prefetch_next_rows(b, format, upper.host, lower.host, tile.index);
    for (uint32_t i = 0; i < QUAD_EL; i++) {
        for (uint32_t word = 0; word < lc_element_words(format); word++)
            corners[i].words[word] = corner_of_quads(b, tiles, word, i);
    }
    struct lc_element_bits bits = lc_emit_combination(b, mean, corners);
    struct lc_region_access access = tile_access(b, format, tile.index);
    lc_element_store(b, format, &to, &access, &bits);
    lc_end_for(b, &tile);
}

struct halving {
    struct lc_place to, from;
    halve_function *function;
};

static void halve_strip(const struct halving *halving, const struct lc_piece *strip, struct lc_thread_context *context)
{
    struct lc_place to = lc_place_moved(halving->to, strip->start);
    struct lc_scratch means, sources;
    struct lc_place mean = lc_scratch_tiled(&means, strip, to);
    uint32_t tiles = (uint32_t)lc_div_round_up(mean.at.x + strip->width_el, SIDE);

    const struct lc_piece room = {.width_el = 2 * tiles * SIDE, .height_el = 2 * SIDE};
    struct lc_place source = lc_scratch_tiled(&sources, &room, (struct lc_place){to.surface});
    source.at = (struct lc_point){2 * mean.at.x, 2 * mean.at.y, 0};
    const struct lc_piece doubled = {
        {2 * strip->start.x, 2 * strip->start.y, strip->start.z}, 2 * strip->width_el, 2 * strip->height_el};
    lc_move_piece(source, lc_place_moved(halving->from, doubled.start), &doubled, context->fast_paths);
    halving->function(context, sources.bytes, sources.bytes + sources.surface.step_B[1], means.bytes, tiles);
    lc_move_piece(to, mean, strip, context->fast_paths);
}

static void halve_by_strips(const struct halving *halving, const struct lc_piece *piece,
                            struct lc_thread_context *context)
{
    const uint32_t end_x = piece->start.x + piece->width_el, end_y = piece->start.y + piece->height_el;
    for (struct lc_piece strip = *piece; strip.start.y < end_y; strip.start.y += strip.height_el) {
        strip.height_el = LC_MIN(SIDE - (halving->to.at.y + strip.start.y) % SIDE, end_y - strip.start.y);
        for (strip.start.x = piece->start.x; strip.start.x < end_x; strip.start.x += strip.width_el) {
            strip.width_el = LC_MIN(STRIP_EL, end_x - strip.start.x);
            halve_strip(halving, &strip, context);
        }
    }
}

/* Halves the whole micro-tiles at the piece's start where they are, as far as each side stays in one page. Cuts the
 * piece down to what it has done. False: it can do nothing. */
static bool halve_in_place(const struct halving *halving, struct lc_piece *piece, struct lc_thread_context *context)
{
    struct lc_place to = lc_place_moved(halving->to, piece->start);
    struct lc_place from =
        lc_place_moved(halving->from, (struct lc_point){2 * piece->start.x, 2 * piece->start.y, piece->start.z});
    if (!to.surface->tiled || !from.surface->tiled || (to.at.x | to.at.y | from.at.x | from.at.y) % SIDE ||
        piece->width_el < SIDE || piece->height_el < SIDE || !context->fast_paths)
        return false;
    struct lc_tile_patch target = lc_tile_patch_at(to, piece->width_el / SIDE * SIDE, piece->height_el / SIDE * SIDE);
    struct lc_tile_patch source = lc_tile_patch_at(from, 2 * SIDE * target.columns, 2 * SIDE * target.rows);
    uint32_t columns = source.columns / 2, rows = source.rows / 2;
    if (!target.data || !source.data || !columns || !rows)
        return false;
    for (uint64_t row = 0; row < rows; row++) {
        const uint8_t *upper = source.data + 2 * row * from.surface->step_B[1];
        halving->function(context, upper, upper + from.surface->step_B[1], target.data + row * to.surface->step_B[1],
                          columns);
    }
    piece->width_el = columns * SIDE;
    piece->height_el = rows * SIDE;
    return true;
}

/* A band is as high as its lowest part, so the rest of a higher one is done again. What cannot be halved in place goes
 * through scratch memory. */
static void halve_piece(const void *data, const struct lc_piece *piece, struct lc_thread_context *context)
{
    const uint32_t end_x = piece->start.x + piece->width_el, end_y = piece->start.y + piece->height_el;
    for (struct lc_piece band = *piece; band.start.y < end_y; band.start.y += band.height_el) {
        band.height_el = end_y - band.start.y;
        for (struct lc_piece part = band; part.start.x < end_x; part.start.x += part.width_el) {
            part.width_el = end_x - part.start.x;
            if (!halve_in_place(data, &part, context))
                halve_by_strips(data, &part, context);
            band.height_el = part.height_el;
        }
    }
}

void lc_halve_region(struct lc_runner *runner, const struct lc_format *format, struct lc_place to, struct lc_place from,
                     struct lc_extent extent_el)
{
    const struct lc_combination mean = {format->format, QUAD_EL, VK_RESOLVE_MODE_AVERAGE_BIT};
    const struct lc_code_request request = {"halve", lc_hash(&mean, sizeof(mean)), emit_halve, &mean};
    struct halving halving = {to, from};
    halving.function = (halve_function *)lc_require_code(runner->runtime, runner->runtime->code, &request);
    if (!halving.function)
        return;
    lc_walk(runner, &(struct lc_walk){
                        .to = to,
                        .extent_el = extent_el,
                        .cost_B = QUAD_EL * format->element_B,
                        .visit = halve_piece,
                        .data = &halving,
                        .from = from,
                        .from_el = {2 * extent_el.width, 2 * extent_el.height, extent_el.depth},
                    });
}
