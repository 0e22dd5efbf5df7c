/* A presented image, in the one form that both windows and PNG files are fed from. */
#pragma once

#include "base/text.h"
#include "sampler/format/image.h"

/* Opaque pixels, as 0xffRRGGBB, in rows without padding. */
struct lc_frame {
    VkExtent2D extent_px;
    uint32_t *pixels;
};

/* `image` has the frame's extent, and four channels of 8 bits. */
void lc_frame_read(struct lc_frame *frame, const struct lc_image *image);

/* Adds the bytes of a PNG file. False: memory has run out. */
bool lc_frame_encode(const struct lc_frame *frame, struct lc_text *file);
