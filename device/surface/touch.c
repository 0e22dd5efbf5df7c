#include "device/surface/touch.h"

void lc_touch_bytes(struct lc_thread_context *context, struct lc_buffer_range range, enum lc_touch_kind kind)
{
    if (!range.table || !range.table->watch || !range.size_B || range.offset_B >= range.table->size_B)
        return;
    range.size_B = LC_MIN(range.size_B, range.table->size_B - range.offset_B);
    context->watcher.report_range(&context->watcher, &range, kind);
}

/* Offsets rise with x, and a row of a block or of micro-tiles leaves out no page between its ends. */
void lc_touch_region(struct lc_thread_context *context, struct lc_place place, struct lc_extent extent_el,
                     enum lc_touch_kind kind)
{
    const struct lc_surface *surface = place.surface;
    extent_el = lc_place_clip(place, extent_el);
    if (!surface->table->watch || (!surface->table->sparse && kind < LC_TOUCH_WRITE) || !extent_el.width)
        return;
    uint32_t rows = surface->in_blocks ? 1U << surface->block_shift[1] : surface->tiled ? LC_MICRO_TILE_SIDE_EL : 1;
    uint32_t slices = surface->in_blocks ? 1U << surface->block_shift[2] : 1;
    const struct lc_point low = place.at;
    for (uint32_t z = low.z; z < low.z + extent_el.depth; z = (z | (slices - 1)) + 1) {
        for (uint32_t y = low.y; y < low.y + extent_el.height; y = (y | (rows - 1)) + 1) {
            uint64_t first_B = lc_place_offset_B((struct lc_place){surface, {low.x, y, z}});
            uint64_t last_B = lc_place_offset_B((struct lc_place){surface, {low.x + extent_el.width - 1, y, z}});
            lc_touch_bytes(context,
                           (struct lc_buffer_range){surface->table, first_B, last_B + surface->element_B - first_B},
                           kind);
        }
    }
}

/* ---- Attachments ---- */

enum { DEPTH = LC_MAX_COLOR_ATTACHMENTS, STENCIL, ATTACHMENT_COUNT };

static const struct lc_attachment *attachment_at(const struct lc_rendering *rendering, uint32_t index)
{
    return index == DEPTH ? &rendering->depth : index == STENCIL ? &rendering->stencil : &rendering->colors[index];
}

static void touch_layers(struct lc_thread_context *context, const struct lc_rendering *rendering, uint32_t index,
                         const VkClearRect *part, enum lc_touch_kind kind)
{
    const struct lc_view *view = attachment_at(rendering, index)->view;
    if (!view)
        return;
    const struct lc_image *image = view->info.image;
    const VkImageSubresourceRange *range = &view->info.range;
    VkImageAspectFlags aspect = index == DEPTH     ? VK_IMAGE_ASPECT_DEPTH_BIT
                                : index == STENCIL ? VK_IMAGE_ASPECT_STENCIL_BIT
                                                   : range->aspectMask;
    if (index >= DEPTH && !(image->format->aspects & aspect))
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
    for (uint32_t i = 0; i < ATTACHMENT_COUNT; i++) {
        const struct lc_attachment *attachment = attachment_at(rendering, i);
        enum lc_touch_kind kind = LC_TOUCH_AWARE_WRITE;
        if (begins && (attachment->clear || attachment->load))
            kind = attachment->clear ? LC_TOUCH_WRITE : LC_TOUCH_AWARE_READ;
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
        touch_views(context, rendering, DEPTH, &clear->rect, LC_TOUCH_WRITE);
    if (aspects & VK_IMAGE_ASPECT_STENCIL_BIT)
        touch_views(context, rendering, STENCIL, &clear->rect, LC_TOUCH_WRITE);
}

void lc_touch_drawn(struct lc_thread_context *context, const struct lc_rendering *rendering,
                    const struct lc_render_state *state, VkRect2D rect, uint32_t layer)
{
    for (uint32_t i = 0; i < ATTACHMENT_COUNT; i++) {
        const struct lc_view *view = attachment_at(rendering, i)->view;
        if (!view || !view->info.image->planes[0].table->sparse)
            continue;
        bool tests = i == DEPTH ? state->depth.test || state->depth.bounds_test : i == STENCIL && state->stencil.test;
        bool writes = i == DEPTH ? state->depth.test && state->depth.write
                      : i == STENCIL
                          ? tests && (state->stencil.front.writeMask | state->stencil.back.writeMask)
                          : state->blend.write_enables >> i & 1 && state->blend.attachments[i].colorWriteMask;
        if (tests || writes)
            touch_layers(context, rendering, i, &(VkClearRect){rect, layer, 1},
                         writes ? LC_TOUCH_WRITE : LC_TOUCH_READ);
    }
}
