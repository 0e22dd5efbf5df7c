/* Sparse binds that are not ordered with the work that uses their blocks. */
#include "tests/subject/stock.h"

static void bind_on_same_queue(bool mended)
{
    VkBuffer cache = sparse_buffer("cache", 1, 0).handle;
    VkSemaphore bound = vkx_create_semaphore(vk);
    bind_page(cache, 0, page_pool("pool", 1), 0, &(struct vkx_sync){vk->queue, .signal = {{bound}}});
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdFillBuffer(commands, cache, 0, BLOCK_B, 0);
    submit(commands, &(struct vkx_sync){.wait = {{mended ? bound : VK_NULL_HANDLE}}});
}

static void bind_awaited_in_wrong_stage(bool mended)
{
    VkBuffer cache = sparse_buffer("cache", 1, 0).handle;
    VkSemaphore bound = vkx_create_semaphore(vk);
    bind_page(cache, 0, page_pool("pool", 1), 0, &(struct vkx_sync){.signal = {{bound}}});
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdFillBuffer(commands, cache, 0, BLOCK_B, 0);
    submit_in_stages(commands, &(struct vkx_sync){.wait = {{bound}}}, mended ? STAGE(TRANSFER) : STAGE(FRAGMENT_SHADER),
                     0);
}

static void evicted_after_wrong_stage(bool mended)
{
    VkBuffer cache = sparse_buffer("cache", 1, 0).handle;
    VkSemaphore used = vkx_create_semaphore(vk);
    bind_page(cache, 0, page_pool("pool", 1), 0, NULL);
    VkCommandBuffer commands = vkx_begin(vk);
    write_words(commands, cache, 0, 1);
    submit_in_stages(commands, &(struct vkx_sync){.signal = {{used}}}, 0,
                     mended ? STAGE(COMPUTE_SHADER) : STAGE(COLOR_ATTACHMENT_OUTPUT));
    bind_page(cache, 0, VK_NULL_HANDLE, 0, &(struct vkx_sync){.wait = {{used}}});
}

const struct mistake bind_mistakes[] = {
    {"bind-on-same-queue", "bind-race", bind_on_same_queue, "work relies on sharing a queue with the bind before it"},
    {"bind-in-wrong-stage", "bind-race", bind_awaited_in_wrong_stage,
     "only shaders wait for a bind, and not the upload"},
    {"evicted-too-early", "bind-race", evicted_after_wrong_stage,
     "an unbind waits for the draws, and not the dispatches"},
    {0},
};
