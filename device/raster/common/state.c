#include "device/raster/common/state.h"

const struct lc_attachment *lc_target_attachment(const struct lc_rendering *rendering, uint32_t target)
{
    if (target == LC_DEPTH_TARGET)
        return &rendering->depth;
    return target == LC_STENCIL_TARGET ? &rendering->stencil : &rendering->colors[target];
}

const struct lc_image_plane *lc_target_plane(const struct lc_rendering *rendering, uint32_t target)
{
    const struct lc_view *view = lc_target_attachment(rendering, target)->view;
    if (!view)
        return NULL;
    const struct lc_image *image = view->info.image;
    if (target < LC_DEPTH_TARGET)
        return &image->planes[lc_format_plane_index(image->format, view->info.range.aspectMask)];
    VkImageAspectFlagBits aspect = target == LC_DEPTH_TARGET ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_STENCIL_BIT;
    return image->format->aspects & aspect ? &image->planes[lc_format_plane_index(image->format, aspect)] : NULL;
}

const struct lc_format *lc_target_format(const struct lc_rendering *rendering, uint32_t target)
{
    const struct lc_image_plane *plane = lc_target_plane(rendering, target);
    if (!plane)
        return NULL;
    return target < LC_DEPTH_TARGET ? lc_format(rendering->colors[target].view->info.format) : plane->format;
}
