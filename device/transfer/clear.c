#include "device/surface/bytes.h"
#include "device/surface/pack.h"
#include "device/surface/surface.h"
#include "device/transfer/transfer.h"

#include "base/util.h"

struct clear {
    struct lc_place to;
    const struct lc_filling *filling;
};

static void clear_rows(const void *data, const struct lc_piece *piece, struct lc_thread_context *context)
{
    const struct clear *clear = data;
    const struct lc_surface *surface = clear->to.surface;
    struct lc_buffer_range row = {surface->table, lc_place_offset_B(lc_place_moved(clear->to, piece->start)),
                                  (uint64_t)piece->width_el * surface->element_B};
    for (uint32_t y = 0; y < piece->height_el; y++, row.offset_B += surface->step_B[1])
        lc_fill_bytes(&row, clear->filling);
}

/* The padding of micro-tiles is filled too. Where the piece is as wide as its rows, they are one range. */
static void clear_tiles(const void *data, const struct lc_piece *piece, struct lc_thread_context *context)
{
    const struct clear *clear = data;
    const struct lc_surface *surface = clear->to.surface;
    uint64_t rows = lc_div_round_up(piece->height_el, LC_MICRO_TILE_SIDE_EL);
    struct lc_buffer_range row = {surface->table, lc_place_offset_B(lc_place_moved(clear->to, piece->start)),
                                  lc_div_round_up(piece->width_el, LC_MICRO_TILE_SIDE_EL) * surface->step_B[0]};
    if (row.size_B == surface->step_B[1]) {
        row.size_B *= rows;
        rows = 1;
    }
    for (; rows; rows--, row.offset_B += surface->step_B[1])
        lc_fill_bytes(&row, clear->filling);
}

static void clear_plane(struct lc_runner *runner, const struct lc_clear_image *command, uint32_t plane)
{
    const struct lc_image *image = command->image;
    const struct lc_format *format = image->planes[plane].format;
    const VkImageSubresourceRange *range = &command->range;
    struct lc_packed_element element;
    if (!lc_pack_clear_value(runner->runtime, &runner->context, NULL, format, &command->value, &element))
        return;
    struct lc_filling filling = lc_filling_of(element.bytes, format->element_B);

    bool is_3d = image->type == VK_IMAGE_TYPE_3D;
    struct lc_extent everything = {UINT32_MAX, UINT32_MAX, is_3d ? UINT32_MAX : range->layerCount};
    uint32_t end_level = LC_MIN(range->baseMipLevel + range->levelCount, image->levels);
    for (uint32_t level = range->baseMipLevel; level < end_level; level++) {
        struct lc_surface surface = lc_image_surface(image, plane, level);
        const struct clear clear = {{&surface, {.z = is_3d ? 0 : range->baseArrayLayer}}, &filling};
        lc_walk(runner, &(struct lc_walk){
                            .to = clear.to,
                            .extent_el = lc_place_clip(clear.to, everything),
                            .cost_B = surface.element_B * surface.samples,
                            .visit = surface.tiled ? clear_tiles : clear_rows,
                            .data = &clear,
                        });
    }
}

void lc_run_clear_image(struct lc_runner *runner, const struct lc_clear_image *clear)
{
    const VkImageSubresourceRange *range = &clear->range;
    if ((uint64_t)range->baseMipLevel + range->levelCount > clear->image->levels ||
        (uint64_t)range->baseArrayLayer + range->layerCount > clear->image->layers)
        lc_skip_work(runner->runtime->sync, "a part of a clear is skipped: the image has no such level or layer");
    LC_FOREACH_BIT (bit, clear->range.aspectMask & clear->image->format->aspects)
        clear_plane(runner, clear, lc_format_plane_index(clear->image->format, 1U << bit));
}
