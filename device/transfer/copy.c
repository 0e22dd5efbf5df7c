/* Copies to and from images, as regions of surfaces. */
#include "device/surface/move.h"
#include "device/transfer/transfer.h"

static struct lc_extent extent_in_elements(const struct lc_image *image, uint32_t plane, VkExtent3D extent_px,
                                           uint32_t layers)
{
    const struct lc_format *format = image->planes[plane].format;
    return (struct lc_extent){(uint32_t)lc_div_round_up(extent_px.width, format->element_width_px),
                              (uint32_t)lc_div_round_up(extent_px.height, format->element_height_px),
                              image->type == VK_IMAGE_TYPE_3D ? extent_px.depth : layers};
}

static struct lc_surface buffer_surface(const struct lc_copy_buffer_image *copy, uint32_t plane,
                                        struct lc_extent extent_el)
{
    const VkBufferImageCopy *region = &copy->region;
    if (copy->is_raw) {
        struct lc_surface raw = lc_raw_surface(copy->image, plane, region->imageSubresource.mipLevel);
        raw.table = copy->buffer;
        return raw;
    }
    const struct lc_format *format = copy->image->planes[plane].format;
    uint64_t row_el = lc_div_round_up(region->bufferRowLength, format->element_width_px);
    uint64_t rows = lc_div_round_up(region->bufferImageHeight, format->element_height_px);
    uint64_t row_B = LC_MAX(row_el, extent_el.width) * format->element_B;
    return (struct lc_surface){
        .table = copy->buffer,
        .element_B = format->element_B,
        .samples = 1,
        .extent_el = {extent_el.width, extent_el.height, extent_el.depth},
        .offset_B = region->bufferOffset,
        .step_B = {format->element_B, row_B, row_B * LC_MAX(rows, extent_el.height)},
    };
}

void lc_run_copy_buffer_image(struct lc_runner *runner, const struct lc_copy_buffer_image *copy)
{
    const struct lc_image *image = copy->image;
    const VkImageSubresourceLayers *layers = &copy->region.imageSubresource;
    uint32_t plane = lc_format_plane_index(image->format, layers->aspectMask);
    struct lc_extent extent = extent_in_elements(image, plane, copy->region.imageExtent, layers->layerCount);
    if (!extent.width || !extent.height || !extent.depth)
        return;

    struct lc_surface rows = buffer_surface(copy, plane, extent);
    struct lc_place buffer_end = {&rows, {extent.width, extent.height - 1, extent.depth - 1}};
    if (rows.offset_B > copy->buffer->size_B || lc_place_offset_B(buffer_end) > copy->buffer->size_B) {
        lc_skip_work(runner->runtime->sync,
                     "a copy between a buffer and an image is skipped: it reaches past the end of the buffer");
        return;
    }
    struct lc_surface level = lc_image_surface(image, plane, layers->mipLevel);
    struct lc_place in_buffer = {&rows};
    struct lc_place in_image = {&level, lc_image_point(image, plane, layers->baseArrayLayer, copy->region.imageOffset)};
    if (copy->to_image)
        lc_move_region(runner, in_image, in_buffer, extent);
    else
        lc_move_region(runner, in_buffer, in_image, extent);
}

/* The extent is in the source's texels. */
static void copy_plane(struct lc_runner *runner, const struct lc_copy_image *copy, uint32_t to_plane,
                       uint32_t from_plane)
{
    const VkImageCopy *region = &copy->region;
    const VkImageSubresourceLayers *target = &region->dstSubresource, *source = &region->srcSubresource;
    struct lc_surface to = lc_image_surface(copy->to, to_plane, target->mipLevel);
    struct lc_surface from = lc_image_surface(copy->from, from_plane, source->mipLevel);
    lc_move_region(
        runner, (struct lc_place){&to, lc_image_point(copy->to, to_plane, target->baseArrayLayer, region->dstOffset)},
        (struct lc_place){&from, lc_image_point(copy->from, from_plane, source->baseArrayLayer, region->srcOffset)},
        extent_in_elements(copy->from, from_plane, region->extent, source->layerCount));
}

void lc_run_copy_image(struct lc_runner *runner, const struct lc_copy_image *copy)
{
    VkImageAspectFlags from_aspects = copy->region.srcSubresource.aspectMask;
    LC_FOREACH_BIT (bit, from_aspects) {
        VkImageAspectFlagBits from = 1U << bit;
        VkImageAspectFlagBits to = from == from_aspects ? copy->region.dstSubresource.aspectMask : from;
        copy_plane(runner, copy, lc_format_plane_index(copy->to->format, to),
                   lc_format_plane_index(copy->from->format, from));
    }
}
