/* From parts of images to the ranges of bytes that hold them. */
#pragma once

#include "device/command/commands.h"
#include "device/surface/surface.h"

struct lc_range_visitor {
    void (*visit)(void *data, struct lc_buffer_range range); /* which is not empty */
    void *data;
    /* Any bytes of the right pages will do. That takes time by the rows of blocks, even at a region's edges. */
    bool by_pages;
    bool skips_ordinary; /* resources */
};

/* It is cut down to the surface. */
void lc_visit_region(const struct lc_range_visitor *visitor, struct lc_place place, struct lc_extent extent_el);

/* A part of a rendering's target; for NULL, the render area. With multiview, the views stand in for the layers. */
void lc_visit_attachment(const struct lc_range_visitor *visitor, const struct lc_rendering *rendering, uint32_t target,
                         const VkClearRect *part);

/* One range for each, with its padding. */
void lc_visit_subresources(const struct lc_range_visitor *visitor, const struct lc_image *image,
                           const VkImageSubresourceRange *range);

/* All that the command discards, by DONT_CARE or by a transition. `rendering` is the one that it is in, or NULL. */
void lc_visit_discards(const struct lc_range_visitor *visitor, const struct lc_rendering *rendering,
                       const struct lc_command *command);
