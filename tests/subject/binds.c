/* Sparse binds that are not ordered with the work that uses their blocks. */
#include "tests/subject/subject.h"

static void bind_on_same_queue(bool mended)
{
    VkBuffer cache = sparse_buffer("cache", 1, 0).handle;
    VkSemaphore bound = vkx_create_semaphore(vk);
    bind_page(cache, 0, page_pool("pool", 1), 0, &(struct vkx_sync){vk->queue, .signal = {{bound}}});
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdFillBuffer(commands, cache, 0, BLOCK_B, 0);
    submit(commands, &(struct vkx_sync){.wait = {{mended ? bound : VK_NULL_HANDLE}}});
}

const struct mistake bind_mistakes[] = {
    {"bind-on-same-queue", "bind-race", bind_on_same_queue, "work relies on sharing a queue with the bind before it"},
    {0},
};
