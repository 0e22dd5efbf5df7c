/* VkBuffer. */
#pragma once

#include "icd/core/object.h"
#include "memory/address_space.h"

struct lc_vk_buffer {
    struct lc_vk_object object;
    struct lc_slot_name slot;
    struct lc_page_table table;
};

LC_VK_DEFINE_HANDLE(buffer, VkBuffer)

/* Cut off at the buffer's end, so `size_B` may be VK_WHOLE_SIZE. VK_NULL_HANDLE gives a range with no table. */
struct lc_buffer_range lc_vk_buffer_range(VkBuffer handle, uint64_t offset_B, uint64_t size_B);
