/* Which images can be created. */
#pragma once

#include "icd/core/object.h"
#include "sampler/format/format.h"

/* The aspect and the block shape of one plane of a partially resident image. */
VkSparseImageFormatProperties lc_vk_sparse_format_properties(uint32_t quirks, const struct lc_format *format,
                                                             uint32_t plane, VkImageType type, uint32_t samples);

/* How a plane of a partially resident image is laid out, under a set of enum lc_quirk. */
struct lc_layout_options lc_vk_layout_options(uint32_t quirks, const struct lc_format *format, uint32_t plane,
                                              VkImageType type, uint32_t samples);
