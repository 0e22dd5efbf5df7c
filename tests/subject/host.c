/* Writes to mapped memory while work that uses it is in flight. */
#include "tests/subject/stock.h"

#include <string.h>

static void wait_for_fence(VkFence fence)
{
    VKX_CHECK(vkWaitForFences(vk->device, 1, &fence, VK_TRUE, UINT64_MAX));
}

static void staging_reused_early(bool mended)
{
    struct vkx_buffer staging = host_buffer("staging", GROUP_B);
    VkFence fence = vkx_create_fence(vk);
    VkCommandBuffer commands = vkx_begin(vk);
    copy_bytes(commands, staging.handle, device_buffer("mesh", GROUP_B).handle, GROUP_B);
    submit(commands, &(struct vkx_sync){.fence = fence});
    if (mended)
        wait_for_fence(fence);
    memset(staging.data, 1, GROUP_B);
}

/* The twin's frames share a page of memory, but no byte. */
static void constants_shared_by_frames(bool mended)
{
    struct vkx_buffer ring = host_buffer("constants", BLOCK_B);
    for (uint32_t frame = 0; frame < 3; frame++) {
        uint32_t first_word = mended ? frame * 3 : 0;
        ((uint32_t *)ring.data)[first_word] = frame;
        VkCommandBuffer commands = vkx_begin(vk);
        read_words(commands, ring.handle, first_word, 3);
        submit(commands, &(struct vkx_sync){0});
    }
}

static void fence_of_other_frame(bool mended)
{
    struct vkx_buffer counts[] = {host_buffer("counts 0", GROUP_B), host_buffer("counts 1", GROUP_B)};
    VkFence fences[] = {vkx_create_fence(vk), vkx_create_fence(vk)};
    for (int frame = 0; frame < 2; frame++) {
        VkCommandBuffer commands = vkx_begin(vk);
        write_words(commands, counts[frame].handle, 0, 1);
        vkx_barrier(commands);
        submit(commands, &(struct vkx_sync){.fence = fences[frame]});
    }
    wait_for_fence(fences[mended]);
    memset(counts[1].data, 0, GROUP_B);
}

static void written_after_signal(bool mended)
{
    struct vkx_buffer input = host_buffer("input", GROUP_B);
    VkSemaphore ready = vkx_create_timeline(vk, 0);
    VkCommandBuffer commands = vkx_begin(vk);
    barrier(commands, SIDE(HOST, HOST_WRITE), SIDE(COMPUTE_SHADER, SHADER_READ));
    read_words(commands, input.handle, 0, GROUP_WORDS);
    submit(commands, &(struct vkx_sync){.wait = {{ready, 1}}});
    memset(input.data, mended, GROUP_B);
    VKX_CHECK(vkSignalSemaphore(vk->device,
                                &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, ready, 1}));
    if (!mended)
        memset(input.data, 1, GROUP_B);
}

const struct mistake host_mistakes[] = {
    {"staging-reused-early", "host-race", staging_reused_early, "a staging buffer is refilled before its fence"},
    {"constants-shared-by-frames", "host-race", constants_shared_by_frames, "frames in flight share their constants"},
    {"fence-of-other-frame", "host-race", fence_of_other_frame, "a readback buffer is reset after the wrong fence"},
    {"written-after-signal", "host-race", written_after_signal, "the host says that input is ready, then writes it"},
    {0},
};
