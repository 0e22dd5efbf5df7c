/* VkImage. */
#pragma once

#include "icd/object.h"
#include "sampler/image.h"

struct lc_vk_image {
    struct lc_vk_object object;
    struct lc_image core;
    VkImageCreateFlags flags;
    /* What memory is bound to: one for each plane of a disjoint image, else one. */
    uint32_t binding_count;
    struct lc_vk_image_binding {
        uint64_t size_B, alignment_B;
        struct lc_page_table table;
    } bindings[LC_MAX_PLANES];
    /* The planes of a sparse disjoint image share the first binding's table, since opaque binds name no plane. */
};

LC_VK_DEFINE_HANDLE(image, VkImage)

/* Fills in everything but the page tables, which is enough for queries. */
VkResult lc_vk_image_describe(struct lc_vk_image *image, const VkImageCreateInfo *info);

/* Replaces VK_REMAINING_*. */
VkImageSubresourceRange lc_vk_image_range(const struct lc_image *image, VkImageSubresourceRange range);
