/* VkSampler and VkSamplerYcbcrConversion. A conversion takes effect through the image view that names it. */
#pragma once

#include "icd/core/object.h"
#include "sampler/fetch/view.h"

struct lc_vk_sampler {
    struct lc_vk_object object;
    struct lc_slot_name slot;
    struct lc_sampler core;
};

struct lc_vk_ycbcr_conversion {
    struct lc_vk_object object;
    struct lc_ycbcr_conversion core;
};

LC_VK_DEFINE_HANDLE(sampler, VkSampler)
LC_VK_DEFINE_HANDLE(ycbcr_conversion, VkSamplerYcbcrConversion)
