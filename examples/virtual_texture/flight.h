/* The camera's path: in from the sea, over the fields, up the river and among the peaks. */
#pragma once

#include "examples/common/scene.h"

/* `progress` runs from 0 to 1. */
struct vkx_camera flight_camera(float progress, VkExtent2D frame_px);
