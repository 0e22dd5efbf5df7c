#include "device/raster/fragment/target.h"

#include <string.h>

struct lc_target lc_target_of(const struct lc_rendering *rendering, uint32_t index)
{
    const struct lc_image_plane *plane = lc_target_plane(rendering, index);
    if (!plane)
        return (struct lc_target){0};
    const struct lc_view_info *view = &lc_target_attachment(rendering, index)->view->info;
    return (struct lc_target){
        .plane = plane,
        .level = view->range.baseMipLevel,
        .first_layer = view->range.baseArrayLayer,
        .layer_count = view->range.layerCount,
        .layers_are_slices = view->image->type == VK_IMAGE_TYPE_3D,
    };
}

static uint64_t pixel_offset_B(const struct lc_target *target, uint32_t layer, int32_t x, int32_t y)
{
    struct lc_element at = {.x = (uint32_t)x, .y = (uint32_t)y, .level = target->level};
    *(target->layers_are_slices ? &at.z : &at.layer) = target->first_layer + layer;
    return lc_element_offset_B(&target->plane->layout, at);
}

/* The part of `area` that the attachment has. */
static struct lc_rect existing_part(const struct lc_target *target, const struct lc_tile_area *area)
{
    if (area->layer >= target->layer_count)
        return (struct lc_rect){0};
    struct lc_extent extent = target->plane->layout.levels[target->level].extent_el;
    return lc_rect_intersect(area->rect, (struct lc_rect){.high = {(int32_t)extent.width, (int32_t)extent.height}});
}

bool lc_target_may_be_bound(const struct lc_target *target, const struct lc_tile_area *area)
{
    struct lc_rect rect = existing_part(target, area);
    if (lc_rect_is_empty(rect))
        return false;
    uint64_t first_B = pixel_offset_B(target, area->layer, rect.low[0], rect.low[1]);
    uint64_t end_B = pixel_offset_B(target, area->layer, rect.high[0] - 1, rect.high[1] - 1) + 1;
    return lc_page_table_next_bound_B(target->plane->table, first_B, end_B) < end_B;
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
    uint64_t corner_B = pixel_offset_B(target, open->area.layer, left, top);
    uint64_t columns_B[LC_TILE_SIDE_STAMPS];
    uint32_t count = 0;
    for (int32_t x = left; x < rect->high[0]; x += LC_STAMP_PX)
        columns_B[count++] = pixel_offset_B(target, open->area.layer, x, top) - corner_B;

    bool holes = false;
    for (int32_t y = top; y < rect->high[1]; y += LC_STAMP_PX) {
        uint64_t row_B = pixel_offset_B(target, open->area.layer, left, y);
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
        open->writes[i] = open->reads[i] ? open->reads[i] : open->staging;
        if (!open->reads[i])
            open->reads[i] = (uint8_t *)lc_hole_page();
    }
    open->tables.writes = open->writes;
}

static uint8_t *pixel_address(const struct lc_open_target *open, int32_t x, int32_t y)
{
    return open->tables.writes[lc_stamp_index(x, y)] +
           (size_t)lc_micro_tile_index((uint32_t)x, (uint32_t)y) * open->target->plane->layout.element_B;
}

/* Copies between the rows of a linear plane and the staged micro-tiles, in which pixels lie in pairs. */
static void copy_rows(const struct lc_open_target *open, bool to_plane)
{
    const struct lc_rect *rect = &open->area.rect;
    const struct lc_page_table *table = open->target->plane->table;
    size_t element_B = open->target->plane->layout.element_B;
    size_t row_B = (size_t)(rect->high[0] - rect->low[0]) * element_B;
    uint8_t row[LC_TILE_PX * LC_MAX_TARGET_ELEMENT_B];
    for (int32_t y = rect->low[1]; y < rect->high[1]; y++) {
        uint64_t offset_B = pixel_offset_B(open->target, open->area.layer, rect->low[0], y);
        if (!to_plane)
            lc_page_table_read(table, offset_B, row, row_B);
        for (int32_t x = rect->low[0], end; x < rect->high[0]; x = end) {
            end = LC_MIN((x | 1) + 1, rect->high[0]);
            uint8_t *in_row = row + (size_t)(x - rect->low[0]) * element_B, *staged = pixel_address(open, x, y);
            memcpy(to_plane ? in_row : staged, to_plane ? staged : in_row, (size_t)(end - x) * element_B);
        }
        if (to_plane)
            lc_page_table_write(table, offset_B, row, row_B);
    }
}

void lc_target_open(struct lc_open_target *open, const struct lc_target *target, const struct lc_tile_area *area)
{
    const struct lc_plane_layout *layout = &target->plane->layout;
    open->target = target;
    open->area = (struct lc_tile_area){existing_part(target, area), area->layer};
    open->tables = (struct lc_target_tables){open->reads, open->reads};
    bool empty = lc_rect_is_empty(open->area.rect);
    if (!layout->tiled) {
        for (size_t i = 0; i < LC_TILE_STAMPS; i++)
            open->reads[i] = open->staging + i * LC_MICRO_TILE_EL * layout->element_B;
        if (!empty)
            copy_rows(open, false);
        return;
    }
    /* What the attachment lacks, such as a layer that a shader chose, is a hole too. */
    bool lacks_some = memcmp(&open->area.rect, &area->rect, sizeof area->rect) != 0;
    if (lacks_some)
        memset(open->reads, 0, sizeof open->reads);
    if (empty || translate_micro_tiles(open) || lacks_some)
        redirect_holes(open);
}

void lc_target_close(struct lc_open_target *open)
{
    if (!open->target->plane->layout.tiled && !lc_rect_is_empty(open->area.rect))
        copy_rows(open, true);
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

/* Whole elements of any size, in one register. */
typedef uint8_t pattern __attribute__((vector_size(LC_MAX_TARGET_ELEMENT_B), aligned(1)));

static void fill_micro_tiles(const struct lc_open_target *open, struct lc_rect rect, const uint8_t *element)
{
    const struct lc_plane_layout *layout = &open->target->plane->layout;
    pattern repeated;
    for (uint32_t i = 0; i < sizeof repeated; i++)
        repeated[i] = element[i & (layout->element_B - 1)];
    size_t count = (size_t)layout->samples * LC_MICRO_TILE_EL * layout->element_B / sizeof repeated;
    for (int32_t y = rect.low[1]; y < rect.high[1]; y += LC_STAMP_PX) {
        uint8_t *const *entries = &open->tables.writes[lc_stamp_index(rect.low[0], y)];
        for (int32_t x = rect.low[0]; x < rect.high[0]; x += LC_STAMP_PX) {
            pattern *to = (pattern *)*entries++;
#pragma GCC unroll 4
            for (size_t i = 0; i < count; i++)
                to[i] = repeated;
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
