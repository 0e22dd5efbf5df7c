#include "device/surface/move.h"

#include "device/surface/bytes.h"
#include "device/surface/stream.h"

#include <string.h>

enum { SIDE = LC_MICRO_TILE_SIDE_EL };

/* Host copies run on the program's stacks, so only the paths that need a page of room take it. */
#define OWN_FRAME static __attribute__((noinline))
#define ALWAYS_INLINE static inline __attribute__((always_inline))

enum way { TO_LINES, TO_TILES, STREAMED_TO_TILES };

/* Part of a row of micro-tiles, and the same elements as lines. */
struct band {
    uint8_t *tiles, *lines;
    size_t step_B, below_B, pitch_B; /* to the next micro-tile, to the one below, and to the next line */
    uint32_t x, y;                   /* of its first element, in the first micro-tile */
    uint32_t width_el, height_el;
};

/* How many lines ahead to prefetch. The processor does not foresee short runs that are a pitch apart. */
enum { PREFETCH_LINES = 2 * SIDE };

ALWAYS_INLINE void exchange(uint8_t *tiled, uint8_t *line, size_t size_B, enum way way)
{
    if (way == TO_LINES)
        memcpy(line, tiled, size_B);
    else if (way == STREAMED_TO_TILES && size_B % LC_STREAM_B == 0)
        lc_stream(tiled, line, size_B);
    else
        memcpy(tiled, line, size_B);
}

/* In a micro-tile, a row is two pairs of elements. `tile` is where the row starts. */
ALWAYS_INLINE void exchange_row(uint8_t *tile, uint8_t *line, size_t element_B, enum way way)
{
    exchange(tile, line, 2 * element_B, way);
    exchange(tile + lc_micro_tile_index(2, 0) * element_B, line + 2 * element_B, 2 * element_B, way);
}

/* Two lines, taken a pair of elements from each in turn, are the upper or lower halves of micro-tiles. */
enum { VECTOR_B = 16 };
typedef uint16_t pairs_of_1 __attribute__((vector_size(VECTOR_B)));
typedef uint32_t pairs_of_2 __attribute__((vector_size(VECTOR_B)));
typedef uint64_t pairs_of_4 __attribute__((vector_size(VECTOR_B)));

struct vectors {
    pairs_of_4 first, second;
};

#define SHUFFLED(type, v, ...) (pairs_of_4) __builtin_shufflevector((type)(v).first, (type)(v).second, __VA_ARGS__)

ALWAYS_INLINE struct vectors zip(struct vectors v, size_t element_B)
{
    if (element_B == 1)
        return (struct vectors){SHUFFLED(pairs_of_1, v, 0, 8, 1, 9, 2, 10, 3, 11),
                                SHUFFLED(pairs_of_1, v, 4, 12, 5, 13, 6, 14, 7, 15)};
    if (element_B == 2)
        return (struct vectors){SHUFFLED(pairs_of_2, v, 0, 4, 1, 5), SHUFFLED(pairs_of_2, v, 2, 6, 3, 7)};
    return (struct vectors){SHUFFLED(pairs_of_4, v, 0, 2), SHUFFLED(pairs_of_4, v, 1, 3)};
}

/* A zip rotates the bits of a pair's index by one, so more of them undo it. */
ALWAYS_INLINE struct vectors unzip(struct vectors v, size_t element_B)
{
#pragma GCC unroll 3
    for (size_t size_B = 2 * element_B; size_B < VECTOR_B; size_B *= 2)
        v = zip(v, element_B);
    return v;
}

/* Moves a vector of each of four lines, for elements of at most 4 bytes. */
ALWAYS_INLINE void exchange_vectors(const struct band *band, uint8_t *tiles, uint8_t *lines, size_t element_B,
                                    enum way way)
{
    const size_t half_B = LC_MICRO_TILE_EL / 2 * element_B;
#pragma GCC unroll 2
    for (size_t half = 0; half < 2; half++, lines += 2 * band->pitch_B) {
        struct vectors v;
        if (way != TO_LINES) {
            memcpy(&v.first, lines, VECTOR_B);
            memcpy(&v.second, lines + band->pitch_B, VECTOR_B);
            v = zip(v, element_B);
        }
#pragma GCC unroll 4
        for (size_t i = 0; i < sizeof(v) / half_B; i++)
            exchange(tiles + i * band->step_B + half * half_B, (uint8_t *)&v + i * half_B, half_B, way);
        if (way == TO_LINES) {
            v = unzip(v, element_B);
            memcpy(lines, &v.first, VECTOR_B);
            memcpy(lines + band->pitch_B, &v.second, VECTOR_B);
        }
    }
}

ALWAYS_INLINE void exchange_tile(const struct band *band, uint8_t *tile, uint8_t *lines, size_t element_B, enum way way)
{
#pragma GCC unroll 4
    for (uint32_t y = 0; y < SIDE; y++)
        exchange_row(tile + lc_micro_tile_index(0, y) * element_B, lines + y * band->pitch_B, element_B, way);
}

ALWAYS_INLINE void move_band_as(const struct band *given, size_t element_B, enum way way)
{
    const struct band band = *given;
    uint8_t *tile = band.tiles, *lines = band.lines;
    const bool by_vectors = element_B == 1 || element_B == 2 || element_B == 4;
    const uint32_t step_el = by_vectors ? (uint32_t)(VECTOR_B / element_B) : SIDE;
    for (uint32_t x = band.x, end = x + band.width_el; x < end; tile += band.step_B) {
        for (; x % SIDE == 0 && end - x >= step_el && band.height_el == SIDE; x += step_el) {
            __builtin_prefetch(lines + (PREFETCH_LINES + x / step_el % SIDE) * band.pitch_B);
            if (way == TO_LINES)
                __builtin_prefetch(tile + band.below_B);
            if (by_vectors)
                exchange_vectors(&band, tile, lines, element_B, way);
            else
                exchange_tile(&band, tile, lines, element_B, way);
            tile += step_el / SIDE * band.step_B;
            lines += step_el * element_B;
        }
        if (x == end)
            break;
        do {
            for (uint32_t y = 0; y < band.height_el; y++)
                exchange(tile + lc_micro_tile_index(x, band.y + y) * element_B, lines + y * band.pitch_B, element_B,
                         way);
            lines += element_B;
            x++;
        } while (x % SIDE && x < end);
    }
}

/* With a constant size, each memcpy is a move or two. */
ALWAYS_INLINE void move_band_one_way(const struct band *band, uint32_t element_B, enum way way)
{
    switch (element_B) {
    case 1: move_band_as(band, 1, way); break;
    case 2: move_band_as(band, 2, way); break;
    case 4: move_band_as(band, 4, way); break;
    case 8: move_band_as(band, 8, way); break;
    case 16: move_band_as(band, 16, way); break;
    default: move_band_as(band, element_B, way); break;
    }
}

static void move_direct_band(const struct band *band, uint32_t element_B, enum way way)
{
    if (way == TO_LINES)
        move_band_one_way(band, element_B, TO_LINES);
    else if (way == STREAMED_TO_TILES && (uintptr_t)band->tiles % LC_STREAM_B == 0)
        move_band_one_way(band, element_B, STREAMED_TO_TILES);
    else
        move_band_one_way(band, element_B, TO_TILES);
}

/* For lines that are not in one piece of memory. */
OWN_FRAME void move_staged_band(struct band band, struct lc_place linear, enum way way)
{
    const struct lc_surface *surface = linear.surface;
    uint8_t staged[LC_PAGE_B];
    uint64_t offset_B = lc_place_offset_B(linear), pitch_B = surface->step_B[1];
    uint64_t line_B = (uint64_t)band.width_el * surface->element_B;
    band.lines = staged;
    band.pitch_B = line_B;
    for (uint32_t y = 0; way != TO_LINES && y < band.height_el; y++)
        lc_page_table_read(surface->table, offset_B + y * pitch_B, staged + y * line_B, line_B);
    move_direct_band(&band, surface->element_B, way);
    for (uint32_t y = 0; way == TO_LINES && y < band.height_el; y++)
        lc_page_table_write(surface->table, offset_B + y * pitch_B, staged + y * line_B, line_B);
}

static void move_band(struct band *band, struct lc_place linear, enum way way)
{
    const struct lc_surface *surface = linear.surface;
    band->pitch_B = surface->step_B[1];
    uint64_t size_B = (band->height_el - 1) * band->pitch_B + (uint64_t)band->width_el * surface->element_B;
    struct lc_span span = lc_page_table_span(surface->table, lc_place_offset_B(linear), size_B);
    band->lines = span.data;
    if (span.data && span.size_B == size_B)
        move_direct_band(band, surface->element_B, way);
    else
        move_staged_band(*band, linear, way);
}

static void move_tiled_linear(struct lc_place tiled, struct lc_place linear, const struct lc_piece *piece, enum way way)
{
    struct band band = {.step_B = tiled.surface->step_B[0], .below_B = tiled.surface->step_B[1]};
    for (struct lc_point at = {0}; at.y < piece->height_el; at.y += band.height_el) {
        band.y = (tiled.at.y + at.y) % SIDE;
        band.height_el = LC_MIN(SIDE - band.y, piece->height_el - at.y);
        for (at.x = 0; at.x < piece->width_el; at.x += band.width_el) {
            struct lc_tile_run run = lc_tile_run_at(lc_place_moved(tiled, at), piece->width_el - at.x);
            band.x = (tiled.at.x + at.x) % SIDE;
            band.width_el = LC_MIN(run.count * SIDE - band.x, piece->width_el - at.x);
            band.tiles = run.data ? run.data : (uint8_t *)tiled.surface->table->hole_page;
            if (run.data || way == TO_LINES)
                move_band(&band, lc_place_moved(linear, at), way);
        }
    }
}

static void move_linear(struct lc_place to, struct lc_place from, const struct lc_piece *piece)
{
    struct lc_buffer_range row = {to.surface->table, lc_place_offset_B(to),
                                  (uint64_t)piece->width_el * to.surface->element_B};
    uint64_t from_B = lc_place_offset_B(from);
    for (uint32_t y = 0; y < piece->height_el; y++) {
        lc_copy_bytes(&row, from.surface->table, from_B);
        row.offset_B += to.surface->step_B[1];
        from_B += from.surface->step_B[1];
    }
}

/* Whether the piece's rows of micro-tiles follow each other in memory, with nothing between. */
static bool is_one_range(struct lc_place place, const struct lc_piece *piece)
{
    const struct lc_surface *surface = place.surface;
    uint32_t shift = surface->block_shift[1];
    return place.at.x % piece->width_el == 0 && piece->width_el / SIDE * surface->step_B[0] == surface->step_B[1] &&
           (!surface->in_blocks || place.at.y >> shift == (place.at.y + piece->height_el - 1) >> shift);
}

static void move_whole_tiles(struct lc_place to, struct lc_place from, const struct lc_piece *piece)
{
    if (is_one_range(to, piece) && is_one_range(from, piece)) {
        struct lc_buffer_range range = {to.surface->table, lc_place_offset_B(to),
                                        piece->height_el / SIDE * to.surface->step_B[1]};
        lc_copy_bytes(&range, from.surface->table, lc_place_offset_B(from));
        return;
    }
    for (uint32_t y = 0; y < piece->height_el; y += SIDE) {
        for (uint32_t x = 0, count; x < piece->width_el; x += count * SIDE) {
            struct lc_point at = {x, y, 0};
            struct lc_tile_run target = lc_tile_run_at(lc_place_moved(to, at), piece->width_el - x);
            struct lc_tile_run source = lc_tile_run_at(lc_place_moved(from, at), target.count * SIDE);
            count = source.count;
            if (target.data)
                memmove(target.data, source.data ? source.data : from.surface->table->hole_page,
                        count * to.surface->step_B[0]);
        }
    }
}

OWN_FRAME void move_through_rows(struct lc_place to, struct lc_place from, const struct lc_piece *piece)
{
    _Alignas(LC_CACHE_LINE_B) uint8_t bytes[LC_PAGE_B];
    struct lc_page_table table;
    lc_page_table_init_over(&table, bytes, sizeof(bytes));
    const struct lc_surface lines = lc_piece_rows(&table, piece, to.surface->element_B);
    const struct lc_place rows = {&lines};
    for (uint32_t sample = 0; sample < to.surface->samples; sample++) {
        struct lc_surface source = lc_sample_surface(from.surface, sample);
        struct lc_surface target = lc_sample_surface(to.surface, sample);
        move_tiled_linear((struct lc_place){&source, from.at}, rows, piece, TO_LINES);
        move_tiled_linear((struct lc_place){&target, to.at}, rows, piece, TO_TILES);
    }
}

static bool is_whole_tiles(struct lc_place to, struct lc_place from, const struct lc_piece *piece)
{
    return (to.at.x | to.at.y | from.at.x | from.at.y | piece->width_el | piece->height_el) % SIDE == 0 &&
           to.surface->step_B[0] == from.surface->step_B[0];
}

void lc_move_piece(struct lc_place to, struct lc_place from, const struct lc_piece *piece, bool fast_paths)
{
    if (!to.surface->tiled && !from.surface->tiled)
        move_linear(to, from, piece);
    else if (!to.surface->tiled)
        move_tiled_linear(from, to, piece, TO_LINES);
    else if (!from.surface->tiled)
        move_tiled_linear(to, from, piece, TO_TILES);
    else if (is_whole_tiles(to, from, piece) && fast_paths)
        move_whole_tiles(to, from, piece);
    else
        move_through_rows(to, from, piece);
}

struct move {
    struct lc_place to, from;
    bool is_streamed;
};

static void move_visited(const void *data, const struct lc_piece *piece, struct lc_thread_context *context)
{
    const struct move *move = data;
    struct lc_place to = lc_place_moved(move->to, piece->start), from = lc_place_moved(move->from, piece->start);
    if (move->is_streamed && context->fast_paths) {
        move_tiled_linear(to, from, piece, STREAMED_TO_TILES);
        lc_stream_end();
    } else {
        lc_move_piece(to, from, piece, context->fast_paths);
    }
}

/* Elements of one byte are moved in parts of a vector, and those of odd sizes in no vectors at all. */
static bool is_worth_streaming(const struct lc_surface *to, const struct lc_surface *from, struct lc_extent extent_el)
{
    uint64_t size_B = (uint64_t)extent_el.width * extent_el.height * extent_el.depth * to->element_B;
    return to->tiled && !from->tiled && to->element_B > 1 && lc_is_pow2(to->element_B) &&
           size_B >= LC_STREAMED_TRANSFER_B;
}

void lc_move_region(struct lc_runner *runner, struct lc_place to, struct lc_place from, struct lc_extent extent_el)
{
    if (to.surface->element_B != from.surface->element_B || to.surface->samples != from.surface->samples) {
        lc_skip_work(runner->runtime->sync, "a copy between different sizes of element or sample counts is skipped");
        return;
    }
    bool is_streamed = is_worth_streaming(to.surface, from.surface, extent_el);
    lc_walk(runner, &(struct lc_walk){
                        .to = to,
                        .extent_el = lc_clip_transfer(runner, to, lc_clip_transfer(runner, from, extent_el)),
                        .cost_B = to.surface->element_B * to.surface->samples,
                        .visit = move_visited,
                        .data = &(struct move){to, from, is_streamed},
                        .prefers_rows = is_streamed,
                        .from = from,
                        .from_el = extent_el,
                    });
}
