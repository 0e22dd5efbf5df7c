/* A presented image, in the one form that both windows and PNG files are fed from. */
#pragma once

#include "base/output/owed_frame.h"
#include "sampler/format/image.h"

/* Pixels as 0xAARRGGBB, in rows without padding. */
struct lc_frame {
    VkExtent2D extent_px;
    bool has_alpha; /* premultiplied; else it is 0xff */
    uint32_t *pixels;
};

static inline size_t lc_frame_size_B(const struct lc_frame *frame)
{
    return (size_t)frame->extent_px.width * frame->extent_px.height * sizeof *frame->pixels;
}

/* Pixels in a file that a window system can map, or NULL. The caller closes `*fd`. The second takes NULL too. */
uint32_t *lc_frame_share_pixels(size_t size_B, int *fd);
void lc_frame_unshare_pixels(uint32_t *pixels, size_t size_B);

/* `image` has the frame's extent, and four channels of 8 bits. */
void lc_frame_read(struct lc_frame *frame, const struct lc_image *image);

/* If it is due. The file shows the frame in front of black. */
void lc_frame_save(struct lc_frame *frame, struct lc_owed_frame *owed);
