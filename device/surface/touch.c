#include "device/surface/touch.h"

void lc_touch_bytes(struct lc_thread_context *context, struct lc_buffer_range range, enum lc_touch_kind kind)
{
    if (!range.table || !range.table->watch || !range.size_B || range.offset_B >= range.table->size_B)
        return;
    lc_report_access(&context->watcher, &(struct lc_access_event){
                                            .resource = range.table->watch,
                                            .size_B = LC_MIN(range.size_B, range.table->size_B - range.offset_B),
                                            .lanes = 1,
                                            .kind = kind,
                                            .offsets_B = {range.offset_B},
                                        });
}

/* ---- Regions of surfaces ---- */

/* One slice of a region, on its way to becoming ranges of bytes. */
struct slice {
    struct lc_thread_context *context;
    enum lc_touch_kind kind;
    const struct lc_surface *surface;
    uint32_t low_el[2], end_el[2], z;
    struct lc_buffer_range pending; /* it grows while the next bytes follow it */
};

static uint64_t element_offset_B(const struct slice *slice, uint32_t x, uint32_t y)
{
    return lc_place_offset_B((struct lc_place){slice->surface, {x, y, slice->z}});
}

static void add_bytes(struct slice *slice, uint64_t offset_B, uint64_t size_B)
{
    struct lc_buffer_range *pending = &slice->pending;
    if (offset_B != pending->offset_B + pending->size_B) {
        lc_touch_bytes(slice->context, *pending, slice->kind);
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

static void add_micro_tiles(struct slice *slice)
{
    for (uint32_t y = slice->low_el[1] & -LC_MICRO_TILE_SIDE_EL; y < slice->end_el[1]; y += LC_MICRO_TILE_SIDE_EL) {
        for (uint32_t x = slice->low_el[0] & -LC_MICRO_TILE_SIDE_EL; x < slice->end_el[0];)
            x += add_micro_tile_run(slice, x, y);
    }
}

/* For first touches the pages will do, which takes time by the rows of blocks and not by the texels. */
void lc_touch_region(struct lc_thread_context *context, struct lc_place place, struct lc_extent extent_el,
                     enum lc_touch_kind kind)
{
    const struct lc_surface *surface = place.surface;
    bool hears_all = context->watcher.hears_all;
    extent_el = lc_place_clip(place, extent_el);
    if (!surface->table->watch || !extent_el.width || (!hears_all && !surface->table->sparse && kind < LC_TOUCH_WRITE))
        return;
    struct slice slice = {
        .context = context,
        .kind = kind,
        .surface = surface,
        .low_el = {place.at.x, place.at.y},
        .end_el = {place.at.x + extent_el.width, place.at.y + extent_el.height},
        .pending = {surface->table},
    };
    uint32_t slices = surface->in_blocks && !hears_all ? 1U << surface->block_shift[2] : 1;
    for (slice.z = place.at.z; slice.z < place.at.z + extent_el.depth; slice.z = (slice.z | (slices - 1)) + 1)
        (surface->tiled && hears_all ? add_micro_tiles : add_rows)(&slice);
    lc_touch_bytes(context, slice.pending, kind);
}

/* ---- Attachments ---- */

static void touch_layers(struct lc_thread_context *context, const struct lc_rendering *rendering, uint32_t index,
                         const VkClearRect *part, enum lc_touch_kind kind)
{
    const struct lc_view *view = lc_target_attachment(rendering, index)->view;
    if (!view)
        return;
    const struct lc_image *image = view->info.image;
    const VkImageSubresourceRange *range = &view->info.range;
    VkImageAspectFlags aspect = index == LC_DEPTH_TARGET     ? VK_IMAGE_ASPECT_DEPTH_BIT
                                : index == LC_STENCIL_TARGET ? VK_IMAGE_ASPECT_STENCIL_BIT
                                                             : range->aspectMask;
    if (index >= LC_DEPTH_TARGET && !(image->format->aspects & aspect))
        return;
    struct lc_surface surface =
        lc_image_surface(image, lc_format_plane_index(image->format, aspect), range->baseMipLevel);
    struct lc_point corner = {(uint32_t)part->rect.offset.x, (uint32_t)part->rect.offset.y,
                              range->baseArrayLayer + part->baseArrayLayer};
    lc_touch_region(context, (struct lc_place){&surface, corner},
                    (struct lc_extent){part->rect.extent.width, part->rect.extent.height, part->layerCount}, kind);
}

/* With multiview, the views stand in for the layers. */
static void touch_views(struct lc_thread_context *context, const struct lc_rendering *rendering, uint32_t index,
                        const VkClearRect *part, enum lc_touch_kind kind)
{
    if (!rendering->view_mask)
        touch_layers(context, rendering, index, part, kind);
    LC_FOREACH_BIT (view, rendering->view_mask)
        touch_layers(context, rendering, index, &(VkClearRect){part->rect, (uint32_t)view, 1}, kind);
}

void lc_touch_area(struct lc_thread_context *context, const struct lc_rendering *rendering, bool begins)
{
    for (uint32_t i = 0; i < LC_TARGET_COUNT; i++) {
        const struct lc_attachment *attachment = lc_target_attachment(rendering, i);
        enum lc_touch_kind kind = LC_TOUCH_STORE;
        if (begins && (attachment->clear || attachment->load))
            kind = attachment->clear ? LC_TOUCH_WRITE : LC_TOUCH_LOAD;
        touch_views(context, rendering, i, &(VkClearRect){rendering->area, 0, rendering->layers}, kind);
    }
}

void lc_touch_cleared(struct lc_thread_context *context, const struct lc_rendering *rendering,
                      const struct lc_clear_attachment *clear)
{
    VkImageAspectFlags aspects = clear->attachment.aspectMask;
    if (aspects & VK_IMAGE_ASPECT_COLOR_BIT && clear->attachment.colorAttachment < LC_MAX_COLOR_ATTACHMENTS)
        touch_views(context, rendering, clear->attachment.colorAttachment, &clear->rect, LC_TOUCH_WRITE);
    if (aspects & VK_IMAGE_ASPECT_DEPTH_BIT)
        touch_views(context, rendering, LC_DEPTH_TARGET, &clear->rect, LC_TOUCH_WRITE);
    if (aspects & VK_IMAGE_ASPECT_STENCIL_BIT)
        touch_views(context, rendering, LC_STENCIL_TARGET, &clear->rect, LC_TOUCH_WRITE);
}
