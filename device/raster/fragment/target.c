#include "device/raster/fragment/target.h"

#include "device/surface/move.h"

#include <string.h>

/* Of a micro-tile with all its samples. */
static size_t stamp_B(const struct lc_target *target)
{
    return (size_t)LC_MICRO_TILE_EL * target->surface.element_B * target->surface.samples;
}

bool lc_target_can_be_transient(const struct lc_target *target)
{
    return !target->surface.table->sparse && LC_TILE_STAMPS * stamp_B(target) <= sizeof((struct lc_scratch *)0)->bytes;
}

static int32_t stamp_start(int32_t pixel)
{
    return pixel & -LC_STAMP_PX;
}

/* Returns whether any of the micro-tiles is a hole. An offset is the sum of a row's and a column's. */
static bool translate_micro_tiles(struct lc_open_target *open)
{
    const struct lc_target *target = open->target;
    const struct lc_rect *rect = &open->area.rect;
    const struct lc_page_table *table = target->plane->table;
    int32_t left = stamp_start(rect->low[0]), top = stamp_start(rect->low[1]);
    uint64_t corner_B = lc_target_offset_B(target, open->area.layer, left, top);
    uint64_t columns_B[LC_TILE_SIDE_STAMPS];
    uint32_t count = 0;
    for (int32_t x = left; x < rect->high[0]; x += LC_STAMP_PX)
        columns_B[count++] = lc_target_offset_B(target, open->area.layer, x, top) - corner_B;

    bool holes = false;
    for (int32_t y = top; y < rect->high[1]; y += LC_STAMP_PX) {
        uint64_t row_B = lc_target_offset_B(target, open->area.layer, left, y);
        uint8_t **entries = &open->reads[lc_stamp_index(left, y)];
        struct lc_span span = lc_page_table_span(table, row_B, columns_B[count - 1] + 1);
        if (span.data && span.size_B > columns_B[count - 1]) {
            for (uint32_t i = 0; i < count; i++)
                entries[i] = span.data + columns_B[i];
            continue;
        }
        for (uint32_t i = 0; i < count; i++) {
            entries[i] = lc_page_table_span(table, row_B + columns_B[i], 1).data;
            holes |= !entries[i];
        }
    }
    return holes;
}

static void redirect_holes(struct lc_open_target *open)
{
    for (uint32_t i = 0; i < LC_TILE_STAMPS; i++) {
        open->writes[i] = open->reads[i] ? open->reads[i] : open->staging.bytes;
        if (!open->reads[i])
            open->reads[i] = (uint8_t *)open->target->surface.table->hole_page;
    }
    open->tables.writes = open->writes;
}

static uint8_t *pixel_address(const struct lc_open_target *open, int32_t x, int32_t y)
{
    return open->tables.writes[lc_stamp_index(x, y)] +
           (size_t)lc_micro_tile_index((uint32_t)x, (uint32_t)y) * open->target->plane->layout.element_B;
}

/* Where `rect`, a part of one tile, lies in scratch memory that holds that tile's micro-tiles in row order. */
static struct lc_place place_in_scratch(struct lc_scratch *scratch, const struct lc_surface *like, struct lc_rect rect)
{
    struct lc_piece tile = {.width_el = LC_TILE_PX, .height_el = LC_TILE_PX};
    struct lc_point corner = {(uint32_t)rect.low[0] % LC_TILE_PX, (uint32_t)rect.low[1] % LC_TILE_PX};
    return lc_place_moved(lc_scratch_tiled(scratch, &tile, (struct lc_place){like}), corner);
}

static struct lc_piece piece_of(struct lc_rect rect)
{
    return (struct lc_piece){.width_el = (uint32_t)(rect.high[0] - rect.low[0]),
                             .height_el = (uint32_t)(rect.high[1] - rect.low[1])};
}

/* Copies between the rows of a linear plane and the staged micro-tiles. */
static void copy_rows(struct lc_open_target *open, bool to_plane)
{
    struct lc_rect rect = open->area.rect;
    if (lc_rect_is_empty(rect))
        return;
    struct lc_place rows = lc_target_place(open->target, open->area.layer, rect.low[0], rect.low[1]);
    struct lc_place staged = place_in_scratch(&open->staging, rows.surface, rect);
    struct lc_piece piece = piece_of(rect);
    lc_move_piece(to_plane ? rows : staged, to_plane ? staged : rows, &piece, false);
}

void lc_target_open(struct lc_open_target *open, const struct lc_target *target, const struct lc_tile_area *area,
                    enum lc_target_use use)
{
    open->target = target;
    open->area = (struct lc_tile_area){lc_target_part(target, area), area->layer};
    open->tables = (struct lc_target_tables){open->reads, open->reads};
    open->writes_back = !target->surface.tiled && use != LC_TARGET_TRANSIENT;
    bool empty = lc_rect_is_empty(open->area.rect);
    bool lacks_some = memcmp(&open->area.rect, &area->rect, sizeof area->rect) != 0;
    if (!target->surface.tiled || (use == LC_TARGET_TRANSIENT && !lacks_some)) {
        for (size_t i = 0, step_B = stamp_B(target); i < LC_TILE_STAMPS; i++)
            open->reads[i] = open->staging.bytes + i * step_B;
        if (use == LC_TARGET_UPDATED)
            copy_rows(open, false);
        return;
    }
    /* What the attachment lacks, such as a layer that a shader chose, is a hole too. */
    if (lacks_some)
        memset(open->reads, 0, sizeof open->reads);
    if (empty || translate_micro_tiles(open) || lacks_some)
        redirect_holes(open);
}

void lc_target_write_back(struct lc_open_target *open)
{
    if (open->writes_back)
        copy_rows(open, true);
}

/* How many of the first `count` micro-tiles follow one another in memory. */
static uint32_t count_adjacent(uint8_t *const *entries, uint32_t count, size_t step_B)
{
    uint32_t adjacent = 1;
    while (adjacent < count && entries[adjacent] == entries[adjacent - 1] + step_B)
        adjacent++;
    return adjacent;
}

void lc_target_resolve(const struct lc_open_target *open, const struct lc_attachment_resolve *resolve,
                       struct lc_thread_context *context, struct lc_scratch *scratch)
{
    struct lc_rect rect = lc_rect_in_surface(&resolve->to, open->area.rect);
    struct lc_point corner = {(uint32_t)rect.low[0], (uint32_t)rect.low[1], resolve->first_layer + open->area.layer};
    if (lc_rect_is_empty(rect) || corner.z >= resolve->to.extent_el[2])
        return;
    struct lc_place resolved = place_in_scratch(scratch, &resolve->to, rect);
    for (int32_t y = stamp_start(rect.low[1]); y < rect.high[1]; y += LC_STAMP_PX) {
        for (uint32_t i = lc_stamp_index(rect.low[0], y), end = lc_stamp_index(rect.high[0] - 1, y) + 1, count; i < end;
             i += count) {
            count = count_adjacent(&open->tables.reads[i], end - i, stamp_B(open->target));
            resolve->function(context, open->tables.reads[i], scratch->bytes + i * scratch->surface.step_B[0], count);
        }
    }
    struct lc_piece piece = piece_of(rect);
    lc_move_piece((struct lc_place){&resolve->to, corner}, resolved, &piece, context->fast_paths);
}

static void fill_pixels(const struct lc_open_target *open, struct lc_rect rect, const uint8_t *element)
{
    const struct lc_plane_layout *layout = &open->target->plane->layout;
    for (int32_t y = rect.low[1]; y < rect.high[1]; y++)
        for (int32_t x = rect.low[0]; x < rect.high[0]; x++)
            for (size_t sample = 0; sample < layout->samples; sample++)
                memcpy(pixel_address(open, x, y) + sample * LC_MICRO_TILE_EL * layout->element_B, element,
                       layout->element_B);
}

enum { PATTERN_B = 1024 };

/* The C library has the widest stores that the CPU has, and compilers leave memmove to it. */
static void fill_micro_tiles(const struct lc_open_target *open, struct lc_rect rect, const uint8_t *element)
{
    _Alignas(LC_CACHE_LINE_B) uint8_t pattern[PATTERN_B];
    memcpy(pattern, element, open->target->surface.element_B);
    for (size_t size_B = open->target->surface.element_B; size_B < sizeof pattern; size_B *= 2)
        memcpy(pattern + size_B, pattern, size_B);

    size_t step_B = stamp_B(open->target);
    for (int32_t y = rect.low[1]; y < rect.high[1]; y += LC_STAMP_PX) {
        for (uint32_t i = lc_stamp_index(rect.low[0], y), end = lc_stamp_index(rect.high[0] - 1, y) + 1, count; i < end;
             i += count) {
            count = count_adjacent(&open->tables.writes[i], end - i, step_B);
            for (size_t done_B = 0; done_B < count * step_B; done_B += sizeof pattern)
                memmove(open->tables.writes[i] + done_B, pattern, LC_MIN(sizeof pattern, count * step_B - done_B));
        }
    }
}

void lc_target_fill(const struct lc_open_target *open, struct lc_rect rect, const struct lc_packed_element *element)
{
    rect = lc_rect_intersect(rect, open->area.rect);
    struct lc_rect inner;
    for (uint32_t axis = 0; axis < 2; axis++) {
        inner.low[axis] = stamp_start(rect.low[axis] + LC_STAMP_PX - 1);
        inner.high[axis] = stamp_start(rect.high[axis]);
    }
    if (lc_rect_is_empty(inner)) {
        fill_pixels(open, rect, element->bytes);
        return;
    }
    fill_micro_tiles(open, inner, element->bytes);
    const struct lc_rect rim[] = {
        {{rect.low[0], rect.low[1]}, {rect.high[0], inner.low[1]}},
        {{rect.low[0], inner.high[1]}, {rect.high[0], rect.high[1]}},
        {{rect.low[0], inner.low[1]}, {inner.low[0], inner.high[1]}},
        {{inner.high[0], inner.low[1]}, {rect.high[0], inner.high[1]}},
    };
    for (uint32_t i = 0; i < LC_COUNT(rim); i++)
        fill_pixels(open, rim[i], element->bytes);
}
