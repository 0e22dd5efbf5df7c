/* VkSurfaceKHR: one of the loader's VkIcdSurface structures, whether the loader made it or Lacuna did. */
#pragma once

#include "icd/wsi/x11.h"

/* For a headless surface, the window is 0. */
struct lc_x11_window lc_vk_surface_window(VkSurfaceKHR surface);

bool lc_vk_surface_has_format(VkFormat format);
