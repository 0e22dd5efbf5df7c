#include "device/surface/ranges.h"

/* ---- Regions of surfaces ---- */

/* One slice of a region, on its way to becoming ranges of bytes. */
struct slice {
    const struct lc_range_visitor *visitor;
    const struct lc_surface *surface;
    uint32_t low_el[2], end_el[2], z;
    struct lc_buffer_range pending; /* it grows while the next bytes follow it */
};

static uint64_t element_offset_B(const struct slice *slice, uint32_t x, uint32_t y)
{
    return lc_place_offset_B((struct lc_place){slice->surface, {x, y, slice->z}});
}

static void visit_pending(const struct slice *slice)
{
    if (slice->pending.size_B)
        slice->visitor->visit(slice->visitor->data, slice->pending);
}

static void add_bytes(struct slice *slice, uint64_t offset_B, uint64_t size_B)
{
    struct lc_buffer_range *pending = &slice->pending;
    if (offset_B != pending->offset_B + pending->size_B) {
        visit_pending(slice);
        *pending = (struct lc_buffer_range){pending->table, offset_B};
    }
    pending->size_B += size_B;
}

/* Offsets rise with x, and a row of a block or of micro-tiles leaves out no page between its ends. So this gives the
 * very bytes of a linear surface, and the very pages of a tiled one. */
static void add_rows(struct slice *slice)
{
    const struct lc_surface *surface = slice->surface;
    uint32_t rows = surface->in_blocks ? 1U << surface->block_shift[1] : surface->tiled ? LC_MICRO_TILE_SIDE_EL : 1;
    for (uint32_t y = slice->low_el[1]; y < slice->end_el[1]; y = (y | (rows - 1)) + 1) {
        uint64_t first_B = element_offset_B(slice, slice->low_el[0], y);
        add_bytes(slice, first_B, element_offset_B(slice, slice->end_el[0] - 1, y) + surface->element_B - first_B);
    }
}

static void add_micro_tile(struct slice *slice, uint32_t left, uint32_t top)
{
    uint32_t inside = 0, element_B = slice->surface->element_B;
    for (uint32_t y = LC_MAX(top, slice->low_el[1]); y < LC_MIN(top + LC_MICRO_TILE_SIDE_EL, slice->end_el[1]); y++) {
        for (uint32_t x = LC_MAX(left, slice->low_el[0]); x < LC_MIN(left + LC_MICRO_TILE_SIDE_EL, slice->end_el[0]);
             x++)
            inside |= 1U << lc_micro_tile_index(x, y);
    }
    uint64_t start_B = element_offset_B(slice, left, top);
    for (uint64_t sample = 0; sample < slice->surface->samples; sample++) {
        LC_FOREACH_BIT (index, inside)
            add_bytes(slice, start_B + (sample * LC_MICRO_TILE_EL + index) * element_B, element_B);
    }
}

/* Adds the micro-tile at (left, top), and the next ones while they are whole and follow it in memory. Returns how many
 * elements wide all that is. */
static uint32_t add_micro_tile_run(struct slice *slice, uint32_t left, uint32_t top)
{
    const struct lc_surface *surface = slice->surface;
    uint64_t tile_B = (uint64_t)surface->samples * LC_MICRO_TILE_EL * surface->element_B;
    uint32_t end = slice->end_el[0] & -LC_MICRO_TILE_SIDE_EL;
    if (left < slice->low_el[0] || left == end || top < slice->low_el[1] ||
        top + LC_MICRO_TILE_SIDE_EL > slice->end_el[1] || surface->step_B[0] != tile_B) {
        add_micro_tile(slice, left, top);
        return LC_MICRO_TILE_SIDE_EL;
    }
    if (surface->jump_B[0])
        end = LC_MIN(end, (left | ((1U << surface->block_shift[0]) - 1)) + 1);
    add_bytes(slice, element_offset_B(slice, left, top), (end - left) / LC_MICRO_TILE_SIDE_EL * tile_B);
    return end - left;
}

static void add_micro_tiles(struct slice *slice, const uint32_t low_el[2], const uint32_t end_el[2])
{
    for (uint32_t y = low_el[1] & -LC_MICRO_TILE_SIDE_EL; y < end_el[1]; y += LC_MICRO_TILE_SIDE_EL) {
        for (uint32_t x = low_el[0] & -LC_MICRO_TILE_SIDE_EL; x < end_el[0];)
            x += add_micro_tile_run(slice, x, y);
    }
}

/* Block by block, so that whole ones take no time by their micro-tiles, and neighbours become one range. */
static void add_blocks(struct slice *slice)
{
    const struct lc_surface *surface = slice->surface;
    uint32_t width = 1U << surface->block_shift[0], height = 1U << surface->block_shift[1];
    uint64_t block_B = (uint64_t)width * height * surface->samples * surface->element_B;
    bool is_dense = surface->step_B[1] * (height / LC_MICRO_TILE_SIDE_EL) == block_B;
    for (uint32_t y = slice->low_el[1]; y < slice->end_el[1]; y = (y | (height - 1)) + 1) {
        for (uint32_t x = slice->low_el[0]; x < slice->end_el[0]; x = (x | (width - 1)) + 1) {
            const uint32_t end_el[] = {LC_MIN((x | (width - 1)) + 1, slice->end_el[0]),
                                       LC_MIN((y | (height - 1)) + 1, slice->end_el[1])};
            if (is_dense && end_el[0] - x == width && end_el[1] - y == height)
                add_bytes(slice, element_offset_B(slice, x, y), block_B);
            else
                add_micro_tiles(slice, (const uint32_t[]){x, y}, end_el);
        }
    }
}

static bool is_skipped(const struct lc_range_visitor *visitor, const struct lc_page_table *table)
{
    return visitor->skips_ordinary && !table->sparse;
}

void lc_visit_region(const struct lc_range_visitor *visitor, struct lc_place place, struct lc_extent extent_el)
{
    const struct lc_surface *surface = place.surface;
    extent_el = lc_place_clip(place, extent_el);
    if (!extent_el.width || is_skipped(visitor, surface->table))
        return;
    struct slice slice = {
        .visitor = visitor,
        .surface = surface,
        .low_el = {place.at.x, place.at.y},
        .end_el = {place.at.x + extent_el.width, place.at.y + extent_el.height},
        .pending = {surface->table},
    };
    uint32_t slices = surface->in_blocks && visitor->by_pages ? 1U << surface->block_shift[2] : 1;
    for (slice.z = place.at.z; slice.z < place.at.z + extent_el.depth; slice.z = (slice.z | (slices - 1)) + 1) {
        if (!surface->tiled || visitor->by_pages)
            add_rows(&slice);
        else if (surface->in_blocks)
            add_blocks(&slice);
        else
            add_micro_tiles(&slice, slice.low_el, slice.end_el);
    }
    visit_pending(&slice);
}

/* ---- Attachments and subresources ---- */

static void visit_layers(const struct lc_range_visitor *visitor, const struct lc_view *view, uint32_t target,
                         const VkClearRect *part)
{
    const struct lc_image *image = view->info.image;
    const VkImageSubresourceRange *range = &view->info.range;
    VkImageAspectFlags aspect = target == LC_DEPTH_TARGET     ? VK_IMAGE_ASPECT_DEPTH_BIT
                                : target == LC_STENCIL_TARGET ? VK_IMAGE_ASPECT_STENCIL_BIT
                                                              : range->aspectMask;
    if (target >= LC_DEPTH_TARGET && !(image->format->aspects & aspect))
        return;
    struct lc_surface surface =
        lc_image_surface(image, lc_format_plane_index(image->format, aspect), range->baseMipLevel);
    struct lc_point corner = {(uint32_t)part->rect.offset.x, (uint32_t)part->rect.offset.y,
                              range->baseArrayLayer + part->baseArrayLayer};
    lc_visit_region(visitor, (struct lc_place){&surface, corner},
                    (struct lc_extent){part->rect.extent.width, part->rect.extent.height, part->layerCount});
}

void lc_visit_attachment(const struct lc_range_visitor *visitor, const struct lc_rendering *rendering, uint32_t target,
                         const VkClearRect *part)
{
    const struct lc_view *view = lc_target_attachment(rendering, target)->view;
    const VkClearRect area = part ? *part : (VkClearRect){rendering->area, 0, rendering->layers};
    if (view && !rendering->view_mask)
        visit_layers(visitor, view, target, &area);
    LC_FOREACH_BIT (layer, view ? rendering->view_mask : 0)
        visit_layers(visitor, view, target, &(VkClearRect){area.rect, (uint32_t)layer, 1});
}

static void visit_plane(const struct lc_range_visitor *visitor, const struct lc_image_plane *plane,
                        const VkImageSubresourceRange *range)
{
    const struct lc_plane_layout *layout = &plane->layout;
    uint64_t end_level = LC_MIN((uint64_t)range->baseMipLevel + range->levelCount, layout->level_count);
    uint64_t end_layer = LC_MIN((uint64_t)range->baseArrayLayer + range->layerCount, layout->layer_count);
    for (uint64_t level = range->baseMipLevel; level < end_level; level++) {
        const struct lc_level_layout *at = &layout->levels[level];
        for (uint64_t layer = range->baseArrayLayer; layer < end_layer; layer++)
            visitor->visit(visitor->data, (struct lc_buffer_range){
                                              plane->table, at->offset_B + layer * at->layer_pitch_B, at->size_B});
    }
}

void lc_visit_subresources(const struct lc_range_visitor *visitor, const struct lc_image *image,
                           const VkImageSubresourceRange *range)
{
    for (uint32_t i = 0; i < image->format->plane_count; i++) {
        /* The colour aspect stands for all planes of a multi-planar format. */
        bool is_named = range->aspectMask & (image->format->planes[i].aspect | VK_IMAGE_ASPECT_COLOR_BIT);
        if (is_named && !is_skipped(visitor, image->planes[i].table))
            visit_plane(visitor, &image->planes[i], range);
    }
}

void lc_visit_discards(const struct lc_range_visitor *visitor, const struct lc_rendering *rendering,
                       const struct lc_command *command)
{
    const struct lc_dependency *dependency = &command->dependency;
    if (command->kind == LC_COMMAND_DEPENDENCY && dependency->kind != LC_DEPENDENCY_SET_EVENT) {
        for (uint32_t i = 0; i < dependency->count; i++) {
            if (dependency->barriers[i].discards)
                lc_visit_subresources(visitor, dependency->barriers[i].image, &dependency->barriers[i].range);
        }
    }
    for (uint32_t target = 0; target < LC_TARGET_COUNT; target++) {
        if (command->kind == LC_COMMAND_BEGIN_RENDERING && lc_target_attachment(command->rendering, target)->forget)
            lc_visit_attachment(visitor, command->rendering, target, NULL);
        if (command->kind == LC_COMMAND_END_RENDERING && rendering && lc_target_attachment(rendering, target)->discard)
            lc_visit_attachment(visitor, rendering, target, NULL);
    }
}
