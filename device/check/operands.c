/* The touches that follow from a command's arguments. Transfers of images report their own regions. */
#include "base/util.h"
#include "device/check/touch.h"
#include "device/command/indirect.h"

/* `size_B` bytes from `offset_B` on, as far as they are in the range. */
static struct lc_buffer_range part_of(const struct lc_buffer_range *range, uint64_t offset_B, uint64_t size_B)
{
    offset_B = LC_MIN(offset_B, range->size_B);
    return (struct lc_buffer_range){range->table, range->offset_B + offset_B, LC_MIN(size_B, range->size_B - offset_B)};
}

static struct lc_buffer_range bytes_at(const struct lc_buffer_range *range, uint64_t offset_B, uint64_t size_B)
{
    return (struct lc_buffer_range){range->table, range->offset_B + offset_B, size_B};
}

static void touch_draw(struct lc_thread_context *context, const struct lc_draw *draw)
{
    uint64_t command_B = draw->index_B ? sizeof(VkDrawIndexedIndirectCommand) : sizeof(VkDrawIndirectCommand);
    if (draw->source != LC_DRAW_DIRECT)
        lc_touch_bytes(context, bytes_at(&draw->indirect.counter, 0, sizeof(uint32_t)), LC_TOUCH_READ);
    for (uint32_t i = 0, count = lc_draw_range_count(draw); i < count; i++) {
        if (draw->source == LC_DRAW_INDIRECT)
            lc_touch_bytes(context,
                           bytes_at(&draw->indirect.commands, (uint64_t)i * draw->indirect.stride_B, command_B),
                           LC_TOUCH_READ);
        struct lc_draw_range range = lc_draw_range_at(draw, i);
        uint64_t index_B = range.instance_count ? draw->index_B : 0;
        lc_touch_bytes(context, part_of(&draw->indices, range.first * index_B, range.count * index_B), LC_TOUCH_READ);
    }
}

static void touch_counters(struct lc_thread_context *context, const struct lc_transform_feedback *feedback,
                           enum lc_touch_kind kind)
{
    for (uint32_t i = 0; i < LC_MAX_XFB_BUFFERS; i++)
        lc_touch_bytes(context, bytes_at(&feedback->counters[i], 0, sizeof(uint32_t)), kind);
}

static void touch_query_results(struct lc_thread_context *context, const struct lc_copy_queries *copy)
{
    for (uint32_t i = 0; i < copy->from.count; i++) {
        uint64_t size_B = lc_query_read(copy->from.pool, copy->from.first + i, copy->flags).end_B;
        lc_touch_bytes(context, bytes_at(&copy->to, i * copy->stride_B, size_B), LC_TOUCH_WRITE);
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

/* The load and store operations act on the whole render area, whatever is drawn. */
static void touch_area(struct lc_thread_context *context, const struct lc_rendering *rendering, bool begins)
{
    for (uint32_t i = 0; i < ATTACHMENT_COUNT; i++) {
        const struct lc_attachment *attachment = attachment_at(rendering, i);
        enum lc_touch_kind kind = LC_TOUCH_AWARE_WRITE;
        if (begins && (attachment->clear || attachment->load))
            kind = attachment->clear ? LC_TOUCH_WRITE : LC_TOUCH_AWARE_READ;
        touch_views(context, rendering, i, &(VkClearRect){rendering->area, 0, rendering->layers}, kind);
    }
}

static void touch_cleared(struct lc_thread_context *context, const struct lc_rendering *rendering,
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

void lc_touch_operands(struct lc_executor *executor, const struct lc_command *command)
{
    struct lc_thread_context *context = &executor->context;
    switch (command->kind) {
    case LC_COMMAND_COPY_BUFFER:
        lc_touch_bytes(context, command->copy_buffer.from, LC_TOUCH_READ);
        lc_touch_bytes(context, command->copy_buffer.to, LC_TOUCH_WRITE);
        break;
    case LC_COMMAND_FILL_BUFFER: lc_touch_bytes(context, command->fill_buffer.to, LC_TOUCH_WRITE); break;
    case LC_COMMAND_UPDATE_BUFFER: lc_touch_bytes(context, command->update_buffer.to, LC_TOUCH_WRITE); break;
    case LC_COMMAND_DISPATCH:
        lc_touch_bytes(context, bytes_at(&command->dispatch.indirect, 0, sizeof command->dispatch.count),
                       LC_TOUCH_READ);
        break;
    case LC_COMMAND_BEGIN_RENDERING: touch_area(context, command->rendering, true); break;
    case LC_COMMAND_END_RENDERING: touch_area(context, executor->rendering, false); break;
    case LC_COMMAND_DRAW: touch_draw(context, &command->draw); break;
    case LC_COMMAND_CLEAR_ATTACHMENT: touch_cleared(context, executor->rendering, &command->clear_attachment); break;
    case LC_COMMAND_BEGIN_TRANSFORM_FEEDBACK:
        touch_counters(context, command->transform_feedback, LC_TOUCH_READ);
        break;
    case LC_COMMAND_END_TRANSFORM_FEEDBACK: touch_counters(context, command->transform_feedback, LC_TOUCH_WRITE); break;
    case LC_COMMAND_CONDITION: lc_touch_bytes(context, command->condition.predicate, LC_TOUCH_READ); break;
    case LC_COMMAND_COPY_QUERIES: touch_query_results(context, &command->copy_queries); break;
    default: break;
    }
}
