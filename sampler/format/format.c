#include "sampler/format/format.h"

uint32_t lc_format_plane_index(const struct lc_format *format, VkImageAspectFlagBits aspect)
{
    switch (aspect) {
    case VK_IMAGE_ASPECT_STENCIL_BIT: return format->plane_count - 1U;
    case VK_IMAGE_ASPECT_PLANE_1_BIT:
    case VK_IMAGE_ASPECT_MEMORY_PLANE_1_BIT_EXT: return 1;
    case VK_IMAGE_ASPECT_PLANE_2_BIT:
    case VK_IMAGE_ASPECT_MEMORY_PLANE_2_BIT_EXT: return 2;
    default: return 0;
    }
}
