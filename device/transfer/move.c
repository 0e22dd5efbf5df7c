#include "device/transfer/move.h"

#include "base/settings.h"
#include "device/transfer/bytes.h"

#include <string.h>

enum { SIDE = LC_MICRO_TILE_SIDE_EL };

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* One row of elements, and the run of micro-tiles that it passes through. */
struct row {
    uint8_t *tiles, *line;
    size_t step_B;
    uint32_t x, y; /* of its first element, in the first micro-tile */
    uint32_t count;
};

ALWAYS_INLINE void exchange(uint8_t *tiled, uint8_t *line, size_t size_B, bool to_tiles)
{
    memcpy(to_tiles ? tiled : line, to_tiles ? line : tiled, size_B);
}

/* In a micro-tile, a row is two pairs of elements. */
ALWAYS_INLINE void move_row_as(const struct row *row, size_t element_B, bool to_tiles)
{
    uint8_t *tile = row->tiles + lc_micro_tile_index(0, row->y) * element_B, *line = row->line;
    const size_t step_B = row->step_B;
    uint32_t left = row->count;
    if (row->x) {
        for (uint32_t x = row->x; x < SIDE && left; x++, left--, line += element_B)
            exchange(tile + lc_micro_tile_index(x, 0) * element_B, line, element_B, to_tiles);
        tile += step_B;
    }
    for (; left >= SIDE; left -= SIDE, tile += step_B, line += SIDE * element_B) {
        exchange(tile, line, 2 * element_B, to_tiles);
        exchange(tile + lc_micro_tile_index(2, 0) * element_B, line + 2 * element_B, 2 * element_B, to_tiles);
    }
    for (uint32_t x = 0; x < left; x++, line += element_B)
        exchange(tile + lc_micro_tile_index(x, 0) * element_B, line, element_B, to_tiles);
}

/* With a constant size, each memcpy is a move or two. */
ALWAYS_INLINE void move_row_one_way(const struct row *row, uint32_t element_B, bool to_tiles)
{
    switch (element_B) {
    case 1: move_row_as(row, 1, to_tiles); break;
    case 2: move_row_as(row, 2, to_tiles); break;
    case 4: move_row_as(row, 4, to_tiles); break;
    case 8: move_row_as(row, 8, to_tiles); break;
    case 16: move_row_as(row, 16, to_tiles); break;
    default: move_row_as(row, element_B, to_tiles); break;
    }
}

/* A row that is not in one piece of memory goes through `staged`. */
static void move_row(struct row *row, const struct lc_surface *linear, uint64_t offset_B, bool to_tiles)
{
    uint8_t staged[LC_PAGE_B / SIDE];
    uint64_t size_B = (uint64_t)row->count * linear->element_B;
    struct lc_span span = lc_page_table_span(linear->table, offset_B, size_B);
    bool is_direct = span.data && span.size_B == size_B;
    row->line = is_direct ? span.data : staged;
    if (to_tiles) {
        if (!is_direct)
            lc_page_table_read(linear->table, offset_B, staged, size_B);
        move_row_one_way(row, linear->element_B, true);
    } else {
        move_row_one_way(row, linear->element_B, false);
        if (!is_direct)
            lc_page_table_write(linear->table, offset_B, staged, size_B);
    }
}

static void move_tiled_linear(struct lc_place tiled, struct lc_place linear, const struct lc_piece *piece,
                              bool to_tiles)
{
    for (uint32_t y = 0, rows; y < piece->height_el; y += rows) {
        uint32_t first_row = (tiled.at.y + y) % SIDE;
        rows = LC_MIN(SIDE - first_row, piece->height_el - y);
        struct row row = {.step_B = tiled.surface->step_B[0]};
        for (uint32_t x = 0; x < piece->width_el; x += row.count) {
            struct lc_point at = {x, y, 0};
            struct lc_tile_run run = lc_tile_run_at(lc_place_moved(tiled, at), piece->width_el - x);
            row.x = (tiled.at.x + x) % SIDE;
            row.count = LC_MIN(run.count * SIDE - row.x, piece->width_el - x);
            if (!run.data && to_tiles)
                continue;
            row.tiles = run.data ? run.data : (uint8_t *)lc_zero_page();
            uint64_t offset_B = lc_place_offset_B(lc_place_moved(linear, at));
            for (row.y = first_row; row.y < first_row + rows; row.y++, offset_B += linear.surface->step_B[1])
                move_row(&row, linear.surface, offset_B, to_tiles);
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

static void move_whole_tiles(struct lc_place to, struct lc_place from, const struct lc_piece *piece)
{
    for (uint32_t y = 0; y < piece->height_el; y += SIDE) {
        for (uint32_t x = 0, count; x < piece->width_el; x += count * SIDE) {
            struct lc_point at = {x, y, 0};
            struct lc_tile_run target = lc_tile_run_at(lc_place_moved(to, at), piece->width_el - x);
            struct lc_tile_run source = lc_tile_run_at(lc_place_moved(from, at), target.count * SIDE);
            count = source.count;
            if (target.data)
                memmove(target.data, source.data ? source.data : lc_zero_page(), count * to.surface->step_B[0]);
        }
    }
}

static void move_through_rows(struct lc_place to, struct lc_place from, const struct lc_piece *piece)
{
    struct lc_scratch scratch;
    struct lc_place rows = lc_scratch_linear(&scratch, piece, to.surface->element_B);
    for (uint32_t sample = 0; sample < to.surface->samples; sample++) {
        struct lc_surface source = lc_sample_surface(from.surface, sample);
        struct lc_surface target = lc_sample_surface(to.surface, sample);
        move_tiled_linear((struct lc_place){&source, from.at}, rows, piece, false);
        move_tiled_linear((struct lc_place){&target, to.at}, rows, piece, true);
    }
}

static bool is_whole_tiles(struct lc_place to, struct lc_place from, const struct lc_piece *piece)
{
    return (to.at.x | to.at.y | from.at.x | from.at.y | piece->width_el | piece->height_el) % SIDE == 0 &&
           to.surface->step_B[0] == from.surface->step_B[0];
}

void lc_move_piece(struct lc_place to, struct lc_place from, const struct lc_piece *piece)
{
    if (!to.surface->tiled && !from.surface->tiled)
        move_linear(to, from, piece);
    else if (!to.surface->tiled)
        move_tiled_linear(from, to, piece, false);
    else if (!from.surface->tiled)
        move_tiled_linear(to, from, piece, true);
    else if (is_whole_tiles(to, from, piece) && !lc_debug(LC_DEBUG_NO_FAST_PATHS))
        move_whole_tiles(to, from, piece);
    else
        move_through_rows(to, from, piece);
}

struct move {
    struct lc_place to, from;
};

static void move_visited(const void *data, const struct lc_piece *piece, struct lc_thread_context *context)
{
    const struct move *move = data;
    lc_move_piece(lc_place_moved(move->to, piece->start), lc_place_moved(move->from, piece->start), piece);
}

void lc_move_region(struct lc_executor *executor, struct lc_place to, struct lc_place from, struct lc_extent extent_el)
{
    if (to.surface->element_B != from.surface->element_B || to.surface->samples != from.surface->samples) {
        lc_log_error("a copy between different sizes of element or sample counts is skipped");
        return;
    }
    lc_walk(executor, &(struct lc_walk){
                          .to = to,
                          .extent_el = lc_place_clip(to, lc_place_clip(from, extent_el)),
                          .cost_B = to.surface->element_B * to.surface->samples,
                          .visit = move_visited,
                          .data = &(struct move){to, from},
                      });
}
