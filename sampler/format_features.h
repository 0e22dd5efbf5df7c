/* What Lacuna can do with each format. */
#pragma once

#include <vulkan/vulkan_core.h>

/* What works, for any VkFormat; 0 if it is not supported. Linear and optimal images can do the same, but that depth
 * and stencil images are optimal only. */
VkFormatFeatureFlags2 lc_format_image_features(VkFormat format);
VkFormatFeatureFlags2 lc_format_buffer_features(VkFormat format);
