/* What shows a swapchain's frames in a window. Each window system's presenter starts with this structure. */
#pragma once

#include "icd/wsi/frame.h"

/* A queue's thread calls the first two for each frame, and never two threads at once. */
struct lc_presenter {
    /* May be NULL. Points the frame to pixels that the window system no longer reads. */
    VkResult (*prepare)(struct lc_presenter *presenter, struct lc_frame *frame);

    /* Outside `changed_px` the frame is as the one before. VK_SUBOPTIMAL_KHR: the window has another size. */
    VkResult (*paint)(struct lc_presenter *presenter, const struct lc_frame *frame, VkRect2D changed_px);

    void (*destroy)(struct lc_presenter *presenter);

    uint32_t *shared_pixels; /* where the first frame goes; NULL: anywhere */
    bool borrows_connection; /* from the program, so it may paint only during a Vulkan call */
};
