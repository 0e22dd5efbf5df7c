/* Which images can be created. */
#pragma once

#include "icd/object.h"
#include "sampler/format.h"

/* The aspects of a partially resident image that are bound apart: one for each plane. */
VkSparseImageFormatProperties lc_vk_sparse_format_properties(const struct lc_format *format, uint32_t plane,
                                                             VkImageType type, uint32_t samples);

/* What vkGetPhysicalDeviceImageFormatProperties allows; false if it allows nothing. */
bool lc_vk_image_limits(const VkPhysicalDeviceImageFormatInfo2 *info, VkImageFormatProperties *limits);
