/* Records what barriers, events and render passes promise, if anything on the device wants to know. */
#pragma once

#include "icd/command/buffer.h"

/* The arguments of the first generation's commands. */
struct lc_vk_barriers {
    VkPipelineStageFlags before, after;
    uint32_t memory_count;
    const VkMemoryBarrier *memory;
    uint32_t buffer_count;
    const VkBufferMemoryBarrier *buffers;
    uint32_t image_count;
    const VkImageMemoryBarrier *images;
};

void lc_vk_record_barriers(VkCommandBuffer commands, enum lc_dependency_kind kind, const struct lc_vk_barriers *given);
void lc_vk_record_barriers2(VkCommandBuffer commands, enum lc_dependency_kind kind, const VkDependencyInfo *info);

/* The dependencies and transitions before the current subpass of the render pass; or, if it `ends`, after the last. */
void lc_vk_record_pass_dependency(VkCommandBuffer commands, bool ends);
