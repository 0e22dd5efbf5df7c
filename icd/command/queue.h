/* Submitting to a VkQueue. */
#pragma once

#include "icd/core/device.h"

/* A call's batches in the making. */
struct lc_vk_submission {
    struct lc_batch *batch;               /* the one that is being described */
    struct lc_arena arena;                /* running out of memory jumps to its escape */
    struct lc_vk_semaphore_state *before; /* of each binary semaphore, before each use */
    uint32_t use_count;
    bool keeps_stages; /* of semaphores */
};

/* Fills in the batch for element `index` of what a queue command was given. */
typedef void lc_vk_describe_batch(struct lc_vk_submission *submission, const void *infos, uint32_t index);

/* Before the batch's signals. A binary semaphore ignores `value`. */
void lc_vk_add_wait(struct lc_vk_submission *submission, VkSemaphore semaphore, uint64_t value);

void lc_vk_add_fence(struct lc_vk_submission *submission, VkFence fence);

/* Submits `count` batches; or none, with the semaphores as they were. */
VkResult lc_vk_submit(VkQueue queue, lc_vk_describe_batch *describe, const void *infos, uint32_t count, VkFence fence);
