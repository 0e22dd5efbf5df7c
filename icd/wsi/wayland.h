/* Showing frames in Wayland surfaces, through wl_shm.
 *
 * A surface exists only on the program's connection, and Vulkan wants its commit made within vkQueuePresentKHR. All of
 * Lacuna's objects are on event queues of its own, and it dispatches no other. */
#pragma once

#include "icd/wsi/presenter.h"

struct lc_wayland_window {
    struct wl_display *display;
    struct wl_surface *surface;
};

/* Whether the compositor is still there. It reads nothing from the connection. */
bool lc_wayland_is_connected(struct wl_display *display);

/* For frames like `frame`. `previous` is the presenter of the same window's retired swapchain, or NULL. */
VkResult lc_wayland_presenter_create(struct lc_wayland_window window, const struct lc_frame *frame,
                                     const struct lc_presenter *previous, struct lc_presenter **created);
