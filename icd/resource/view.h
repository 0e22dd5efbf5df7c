/* VkImageView and VkBufferView. */
#pragma once

#include "icd/core/object.h"
#include "sampler/fetch/view.h"

struct lc_vk_image_view {
    struct lc_vk_object object;
    struct lc_slot_name slot;
    struct lc_view core;
};

struct lc_vk_buffer_view {
    struct lc_vk_object object;
    struct lc_descriptor descriptor;
};

LC_VK_DEFINE_HANDLE(image_view, VkImageView)
LC_VK_DEFINE_HANDLE(buffer_view, VkBufferView)

/* NULL for VK_NULL_HANDLE. */
static inline const struct lc_view *lc_vk_view(VkImageView view)
{
    return view ? &lc_vk_image_view(view)->core : NULL;
}
