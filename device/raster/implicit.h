/* The implicit images of a rendering with several samples into attachments that have one. Each is filled from its
 * attachment, drawn in its place, and resolved into it. That of a sparse attachment has the same holes. */
#pragma once

#include "device/raster/common/framebuffer.h"

struct lc_implicit_image {
    struct lc_page_table table;
    struct lc_image image;
    struct lc_view view;
    uint64_t size_B; /* of its part of the memory */
};

/* One queue's. With all but `heap` zero, it has none. */
struct lc_implicit_images {
    struct lc_heap *heap;
    struct lc_allocation *memory; /* may be kept for later renderings */
    uint32_t targets;             /* a bit for each that has an image */
    struct lc_implicit_image images[LC_TARGET_COUNT];
    struct lc_rendering rendering;
};

/* Returns what to draw in place of `rendering`, which has `implicit_samples`. NULL: the device is lost. */
const struct lc_rendering *lc_implicit_images_begin(struct lc_implicit_images *images, struct lc_runner *runner,
                                                    const struct lc_rendering *rendering);

/* Once they are resolved. Those of a rendering that is suspended stay. */
void lc_implicit_images_end(struct lc_implicit_images *images);

void lc_implicit_images_finish(struct lc_implicit_images *images);
