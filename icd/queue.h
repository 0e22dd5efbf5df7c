/* VkQueue. */
#pragma once

#include "device/queue.h"
#include "icd/physical_device.h"

struct lc_vk_queue {
    struct lc_vk_object object;
    struct lc_vk_device *device;
    VkQueueFlags flags;
    struct lc_queue *core; /* NULL: the program did not ask for this queue */
};

LC_VK_DEFINE_HANDLE(queue, VkQueue)

/* lc_queue_submit. The batch's semaphores have been used up by then, so a failure loses the device. */
VkResult lc_vk_queue_submit(struct lc_vk_queue *queue, const struct lc_batch *batch);
