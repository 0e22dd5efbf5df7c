/* VkSurfaceKHR: one of the loader's VkIcdSurface structures, whether the loader made it or Lacuna did. */
#pragma once

#include "icd/wsi/wayland.h"
#include "icd/wsi/x11.h"

struct lc_vk_window {
    enum {
        LC_VK_WINDOW_FOREIGN, /* of a platform that only another driver offers; the loader may pass it as null */
        LC_VK_WINDOW_HEADLESS,
        LC_VK_WINDOW_X11,
        LC_VK_WINDOW_WAYLAND,
    } kind;
    struct lc_x11_window x11;
    struct lc_wayland_window wayland;
};

struct lc_vk_window lc_vk_surface_window(VkSurfaceKHR surface);

/* Surfaces of one window have one key. A headless surface is a window of its own. */
struct lc_hash lc_vk_surface_key(VkSurfaceKHR surface);

bool lc_vk_surface_has_format(VkFormat format);
