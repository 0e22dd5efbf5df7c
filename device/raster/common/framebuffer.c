#include "device/raster/common/framebuffer.h"

/* What a view shows when it is the attachment `target`. */
static const struct lc_image_plane *plane_of(const struct lc_view *view, uint32_t target)
{
    if (!view)
        return NULL;
    const struct lc_image *image = view->info.image;
    if (target < LC_DEPTH_TARGET)
        return &image->planes[lc_format_plane_index(image->format, view->info.range.aspectMask)];
    VkImageAspectFlagBits aspect = target == LC_DEPTH_TARGET ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_STENCIL_BIT;
    return image->format->aspects & aspect ? &image->planes[lc_format_plane_index(image->format, aspect)] : NULL;
}

const struct lc_image_plane *lc_target_plane(const struct lc_rendering *rendering, uint32_t target)
{
    return plane_of(lc_target_attachment(rendering, target)->view, target);
}

const struct lc_format *lc_target_format(const struct lc_rendering *rendering, uint32_t target)
{
    const struct lc_image_plane *plane = lc_target_plane(rendering, target);
    if (!plane)
        return NULL;
    return target < LC_DEPTH_TARGET ? lc_format(rendering->colors[target].view->info.format) : plane->format;
}

const struct lc_view *lc_input_view(const struct lc_rendering *rendering, const struct lc_view *view)
{
    const struct lc_image *image = view->info.image;
    const VkImageSubresourceRange *range = &view->info.range;
    const struct lc_image_plane *plane =
        &image->planes[lc_format_plane_index(image->format, range->aspectMask & -range->aspectMask)];
    for (uint32_t target = 0; target < LC_TARGET_COUNT; target++) {
        const struct lc_attachment *attachment = lc_target_attachment(rendering, target);
        const struct lc_view *own = attachment->stands_for;
        if (own && plane_of(own, target) == plane && own->info.range.baseMipLevel == range->baseMipLevel &&
            own->info.range.baseArrayLayer == range->baseArrayLayer)
            return attachment->view;
    }
    return view;
}

static struct lc_target target_of(const struct lc_rendering *rendering, uint32_t index)
{
    const struct lc_image_plane *plane = lc_target_plane(rendering, index);
    if (!plane)
        return (struct lc_target){0};
    const struct lc_view_info *view = &lc_target_attachment(rendering, index)->view->info;
    return (struct lc_target){
        .plane = plane,
        .surface = lc_image_surface(view->image, (uint32_t)(plane - view->image->planes), view->range.baseMipLevel),
        .first_layer = view->range.baseArrayLayer,
        .layer_count = view->range.layerCount,
    };
}

void lc_framebuffer_init(struct lc_framebuffer *framebuffer, const struct lc_rendering *rendering)
{
    struct lc_rect area = lc_rect_from_vk(rendering->area);
    uint32_t layers = rendering->view_mask ? lc_log2(rendering->view_mask) + 1 : rendering->layers;
    *framebuffer = (struct lc_framebuffer){
        .rendering = rendering,
        .area = area,
        .columns = (uint32_t)lc_div_round_up((uint32_t)LC_MAX(area.high[0], 1), LC_TILE_PX),
        .rows = (uint32_t)lc_div_round_up((uint32_t)LC_MAX(area.high[1], 1), LC_TILE_PX),
        .layers = LC_CLAMP(layers, 1U, (uint32_t)LC_MAX_FRAMEBUFFER_LAYERS),
    };
    for (uint32_t i = 0; i < LC_TARGET_COUNT; i++) {
        framebuffer->targets[i] = target_of(rendering, i);
        const struct lc_image_plane *plane = framebuffer->targets[i].plane;
        framebuffer->used |= (uint32_t)(plane != NULL) << i;
        framebuffer->sparse |= (uint32_t)(plane && plane->table->sparse) << i;
        if (plane && !plane->layout.tiled && lc_target_attachment(rendering, i)->view->info.image->may_be_input)
            framebuffer->linear_inputs |= 1U << i;
    }
}

/* ---- Holes ---- */

/* Offsets rise with x and y. So all of `rect` lies between its corners, and the rest of all rows of blocks but its
 * last.
 */
static bool is_bound_between_corners(const struct lc_target *target, struct lc_rect rect, uint32_t layer)
{
    uint64_t first_B = lc_target_offset_B(target, layer, rect.low[0], rect.low[1]);
    uint64_t end_B = lc_target_offset_B(target, layer, rect.high[0] - 1, rect.high[1] - 1) + 1;
    return lc_page_table_next_bound_B(target->plane->table, first_B, end_B) < end_B;
}

/* Within one row of tiles the answer is exact, since each row of blocks is asked on its own. */
static bool may_be_bound(const struct lc_target *target, const struct lc_tile_area *area)
{
    struct lc_rect rect = lc_target_part(target, area);
    if (lc_rect_is_empty(rect))
        return false;
    if (!target->surface.in_blocks || rect.high[1] - rect.low[1] > LC_TILE_PX)
        return is_bound_between_corners(target, rect, area->layer);
    int32_t block_px = 1 << target->surface.block_shift[1];
    for (struct lc_rect row = rect; row.low[1] < rect.high[1]; row.low[1] = row.high[1]) {
        row.high[1] = LC_MIN((row.low[1] & -block_px) + block_px, rect.high[1]);
        if (is_bound_between_corners(target, row, area->layer))
            return true;
    }
    return false;
}

uint32_t lc_bound_targets(const struct lc_framebuffer *framebuffer, uint32_t targets, const struct lc_tile_area *area)
{
    uint32_t bound = 0;
    LC_FOREACH_BIT (target, targets)
        bound |= (uint32_t)may_be_bound(&framebuffer->targets[target], area) << target;
    return bound;
}

uint32_t lc_tile_set_next(const struct lc_tile_set *set, uint32_t first)
{
    for (; first < LC_MAX_SIDE_TILES; first = (first | 63) + 1) {
        uint64_t rest = set->words[first / 64] >> first % 64;
        if (rest)
            return first + (uint32_t)__builtin_ctzll(rest);
    }
    return LC_MAX_SIDE_TILES;
}

void lc_add_bound_tiles(struct lc_tile_set *set, const struct lc_framebuffer *framebuffer, uint32_t targets,
                        const struct lc_tile_area *area, uint32_t axis)
{
    /* Telling fewer apart would cost more than it can save. */
    enum { TILES_TAKEN_TOGETHER = 4 };
    targets = lc_bound_targets(framebuffer, targets, area);
    if (!targets)
        return;
    int32_t first = area->rect.low[axis] / LC_TILE_PX, end = (area->rect.high[axis] - 1) / LC_TILE_PX + 1;
    if (end - first <= TILES_TAKEN_TOGETHER || targets & ~framebuffer->sparse) {
        for (int32_t i = first; i < end; i++)
            set->words[i / 64] |= UINT64_C(1) << i % 64;
        return;
    }
    struct lc_tile_area halves[2] = {*area, *area};
    halves[0].rect.high[axis] = halves[1].rect.low[axis] = (first + end) / 2 * LC_TILE_PX;
    for (uint32_t i = 0; i < LC_COUNT(halves); i++)
        lc_add_bound_tiles(set, framebuffer, targets, &halves[i], axis);
}
