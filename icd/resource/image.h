/* VkImage. */
#pragma once

#include "icd/core/object.h"
#include "sampler/format/image.h"

#include <sys/queue.h>

struct lc_vk_image {
    struct lc_vk_object object;
    struct lc_image core;
    bool partially_resident;
    uint32_t quirks; /* the device's */
    /* What memory is bound to: one for each plane of a disjoint image, else one. A sparse image always has one, since
     * opaque binds name no plane. */
    uint32_t binding_count;
    struct lc_vk_image_binding {
        uint64_t size_B, alignment_B;
        struct lc_page_table table;
    } bindings[LC_MAX_PLANES];
    LIST_HEAD(, lc_vk_image_view) views; /* only under the sanitizer */
};

LC_VK_DEFINE_HANDLE(image, VkImage)

/* These replace VK_REMAINING_*. */
VkImageSubresourceRange lc_vk_image_range(const struct lc_image *image, VkImageSubresourceRange range);
VkImageSubresourceLayers lc_vk_image_layers(const struct lc_image *image, VkImageSubresourceLayers layers);

/* To the memory that `info` itself names. */
VkResult lc_vk_bind_image(const VkBindImageMemoryInfo *info);

/* An opaque bind may end inside a page, and imported host memory may end there too. False, after logging why, if the
 * image has texels in the rest of such a page. */
bool lc_vk_opaque_binds_fit(const VkSparseImageOpaqueMemoryBindInfo *infos, uint32_t count);
