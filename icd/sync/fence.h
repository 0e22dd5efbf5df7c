/* VkFence: a timeline that is at 0 or 1. */
#pragma once

#include "device/runtime/sync.h"
#include "icd/sync/payload.h"

struct lc_vk_fence {
    struct lc_vk_object object;
    struct lc_vk_payloads payloads;
};

LC_VK_DEFINE_HANDLE(fence, VkFence)

/* The point at which the fence is signalled. */
static inline struct lc_sync_point lc_vk_fence_point(VkFence fence)
{
    return lc_vk_payload_point(&lc_vk_fence(fence)->payloads, 1);
}
