/* Showing frames in X windows. Xlib's surfaces come here too, through their XCB connection.
 *
 * Every request is a checked one, so that no error of ours turns up among the program's events. */
#pragma once

#include "base/hash.h"
#include "icd/wsi/frame.h"

#include <xcb/xcb.h>

struct lc_x11_window {
    xcb_connection_t *connection;
    xcb_window_t id;
};

/* Whether the visual's pixels are laid out as a frame's are. */
bool lc_x11_visual_fits_frames(xcb_connection_t *connection, xcb_visualid_t visual);

/* The same for one window, whichever connection names it. */
struct lc_hash lc_x11_window_key(struct lc_x11_window window);

/* These give VK_ERROR_SURFACE_LOST_KHR if the window or the connection has gone. */
VkResult lc_x11_window_fits_frames(struct lc_x11_window window, VkBool32 *fits);
VkResult lc_x11_window_extent(struct lc_x11_window window, VkExtent2D *extent_px);

/* What drawing to one window takes. */
struct lc_x11_painter {
    struct lc_x11_window window;
    bool borrows_connection; /* from the program, so it may paint only during a Vulkan call */
    xcb_gcontext_t context;
    uint8_t depth;
    uint32_t *shared_pixels; /* NULL: the server shares no memory, and frames go through the socket */
    size_t shared_B;
    uint32_t segment;
};

/* A frame of `frame_B` bytes is fastest to paint if its pixels are `shared_pixels`. */
VkResult lc_x11_painter_init(struct lc_x11_painter *painter, struct lc_x11_window window, size_t frame_B);
void lc_x11_painter_finish(const struct lc_x11_painter *painter);

/* Returns once the server has the frame: VK_SUBOPTIMAL_KHR if the window has another size. */
VkResult lc_x11_paint(const struct lc_x11_painter *painter, const struct lc_frame *frame);
