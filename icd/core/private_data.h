/* VkPrivateDataSlot. Each object keeps its own values, so they go when it does. */
#pragma once

#include "icd/core/object.h"

struct lc_vk_private_data_slot {
    struct lc_vk_object object;
    uint64_t id; /* never reused, so a new slot does not see the values of a destroyed one */
};

LC_VK_DEFINE_HANDLE(private_data_slot, VkPrivateDataSlot)
