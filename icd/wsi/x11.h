/* Showing frames in X windows. Xlib's surfaces come here too, through their XCB connection.
 *
 * Every request is a checked one, so that no error of ours turns up among the program's events. */
#pragma once

#include "base/hash.h"
#include "icd/wsi/presenter.h"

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
VkResult lc_x11_describe_window(struct lc_x11_window window, VkExtent2D *extent_px, bool *has_alpha);

/* For frames like `frame`. */
VkResult lc_x11_presenter_create(struct lc_x11_window window, const struct lc_frame *frame,
                                 struct lc_presenter **created);
