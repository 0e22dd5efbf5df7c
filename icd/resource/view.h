/* VkImageView and VkBufferView. */
#pragma once

#include "icd/core/object.h"
#include "sampler/fetch/view.h"

#include <sys/queue.h>

struct lc_vk_image;

struct lc_vk_image_view {
    struct lc_vk_object object;
    struct lc_slot_name slot;
    struct lc_view core;
    LIST_ENTRY(lc_vk_image_view) in_image; /* all zero: it is in no list */
};

struct lc_vk_buffer_view {
    struct lc_vk_object object;
    struct lc_descriptor descriptor;
};

LC_VK_DEFINE_HANDLE(image_view, VkImageView)
LC_VK_DEFINE_HANDLE(buffer_view, VkBufferView)

/* Takes the slots from the views that outlive an image, so that the sanitizer drops and names their descriptors. */
void lc_vk_orphan_views(VkDevice device, struct lc_vk_image *image);

/* NULL for VK_NULL_HANDLE. */
static inline const struct lc_view *lc_vk_view(VkImageView view)
{
    return view ? &lc_vk_image_view(view)->core : NULL;
}
