/* A presented image, in the one form that both windows and PNG files are fed from. */
#pragma once

#include "sampler/format/image.h"

/* Opaque pixels, as 0xffRRGGBB, in rows without padding. */
struct lc_frame {
    VkExtent2D extent_px;
    uint32_t *pixels;
};

/* `image` has the frame's extent, and four channels of 8 bits. */
void lc_frame_read(struct lc_frame *frame, const struct lc_image *image);

/* Writes the process's next frame-NNNNNN.png in `dir`, which is created if need be. False: errno says why. */
bool lc_frame_save(const struct lc_frame *frame, const char *dir);
