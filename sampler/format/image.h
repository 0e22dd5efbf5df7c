/* An image as the device sees it: a format, a layout and page tables. */
#pragma once

#include "memory/page_table.h"
#include "sampler/format/format.h"

struct lc_image_plane {
    const struct lc_format *format;
    struct lc_extent extent_px;
    struct lc_plane_layout layout;
    struct lc_page_table *table; /* the same for all planes, unless the image is disjoint */
};

/* Filled in by its owner, and then constant. Images that are drawn to have elements whose size is a power of two. */
struct lc_image {
    const struct lc_format *format;
    VkImageType type;
    struct lc_extent extent_px;
    uint32_t levels, layers, samples;
    bool may_be_input;                           /* its usage has input attachments */
    struct lc_image_plane planes[LC_MAX_PLANES]; /* format->plane_count of them */
};

/* The layout that has the image's metadata, if there is any: that of its last plane. */
static inline const struct lc_plane_layout *lc_image_metadata(const struct lc_image *image)
{
    return &image->planes[image->format->plane_count - 1].layout;
}
