/* A program with one thread and a mistake of the caller's choice, for the tests of `lacuna run`. */
#include "endless.comp.h"
#include "examples/common/vkx.h"
#include "subject.comp.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>

enum { BLOCK_B = 65536, GROUPS = 16 };

static struct vkx *vk;
static VkBuffer sparse;
static struct vkx_memory memory;

static void bind(const struct vkx_sync *sync)
{
    const VkSparseMemoryBind block = {0, BLOCK_B, memory.handle};
    vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {sparse, 1, &block}}, sync);
}

/* Each workgroup reads the block, and takes a number. */
static void print_results(void)
{
    struct vkx_buffer out = vkx_create_buffer(
        vk, &(struct vkx_buffer_info){(2 + GROUPS) * sizeof(uint32_t), VK_BUFFER_USAGE_STORAGE_BUFFER_BIT});
    const struct vkx_set_info set = {{VKX_STORAGE_BUFFER(sparse), VKX_STORAGE_BUFFER(out.handle)}};
    struct vkx_pipeline pipeline =
        vkx_create_compute(vk, &(struct vkx_compute_info){VKX_SHADER(subject_comp), {vkx_create_set(vk, &set)}});
    VkCommandBuffer commands = vkx_begin_on(vk, vk->queue);
    vkx_bind(commands, &pipeline);
    vkCmdDispatch(commands, GROUPS, 1, 1);
    vkx_barrier(commands);
    VKX_CHECK(vkEndCommandBuffer(commands));
    VkFence fence = vkx_create_fence(vk);
    vkx_submit(vk, commands, &(struct vkx_sync){.fence = fence});
    while (vkGetFenceStatus(vk->device, fence) == VK_NOT_READY)
        ;
    const uint32_t *words = out.data;
    printf("read %u, order", words[0]);
    for (int i = 0; i < GROUPS; i++)
        printf(" %u", words[2 + i]);
    printf("\n");
    fflush(stdout);
}

static void wait_in_vain(const char *what)
{
    VkSemaphore first = vkx_create_timeline(vk, 0), second = vkx_create_timeline(vk, 0);
    VkFence fence = vkx_create_fence(vk);
    if (strcmp(what, "cycle") == 0) {
        bind(&(struct vkx_sync){.queue = &vk->queues[1], .wait = {{first, 1}}, .signal = {{second, 1}}});
        vkx_submit(vk, VK_NULL_HANDLE,
                   &(struct vkx_sync){.wait = {{second, 1}}, .signal = {{first, 1}}, .fence = fence});
    } else if (strcmp(what, "binary") == 0) {
        bind(&(struct vkx_sync){.wait = {{vkx_create_semaphore(vk)}}, .fence = fence});
    }
    if (vkWaitForFences(vk->device, 1, &fence, VK_TRUE, UINT64_MAX) == VK_ERROR_DEVICE_LOST)
        puts("lost");
}

/* The wait has a time limit of its own if the program is `impatient`. */
static void run_endless_shader(bool impatient)
{
    struct vkx_buffer out = vkx_create_buffer(vk, &(struct vkx_buffer_info){4, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT});
    const struct vkx_set_info set = {{VKX_STORAGE_BUFFER(out.handle)}};
    struct vkx_pipeline pipeline =
        vkx_create_compute(vk, &(struct vkx_compute_info){VKX_SHADER(endless_comp), {vkx_create_set(vk, &set)}});
    VkCommandBuffer commands = vkx_begin_on(vk, vk->queue);
    vkx_bind(commands, &pipeline);
    vkCmdDispatch(commands, 65535, 65535, 1);
    VKX_CHECK(vkEndCommandBuffer(commands));
    VkFence fence = vkx_create_fence(vk);
    vkx_submit(vk, commands, &(struct vkx_sync){.fence = fence});
    VkResult result = vkWaitForFences(vk->device, 1, &fence, VK_TRUE, impatient ? 1000 : UINT64_MAX);
    puts(result == VK_TIMEOUT ? "gave up" : result == VK_ERROR_DEVICE_LOST ? "lost" : "ended");
    fflush(stdout);
    if (impatient)
        raise(SIGKILL);
    vkDestroyPipeline(vk->device, pipeline.handle, NULL);
}

int main(int argc, char **argv)
{
    const char *mode = argc > 1 ? argv[1] : "";
    vk = vkx_open(&(struct vkx_info){.name = "subject", .all_features = true});
    const VkBufferCreateFlags flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT;
    sparse =
        vkx_create_buffer(vk, &(struct vkx_buffer_info){BLOCK_B, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, flags}).handle;
    memory = vkx_allocate(vk, &(struct vkx_memory_info){BLOCK_B, .properties = VKX_HOST_MEMORY});
    *(uint32_t *)memory.data = 7;

    if (argc > 2 && strcmp(mode, "race") != 0) {
        if (strcmp(mode, "wait") == 0)
            wait_in_vain(argv[2]);
        else
            run_endless_shader(strcmp(argv[2], "impatient") == 0);
        vkDestroyDevice(vk->device, NULL);
        return 0;
    }
    if (strcmp(mode, "hole") != 0)
        bind(strcmp(mode, "mended") == 0 ? NULL : &(struct vkx_sync){0});
    print_results();
    if (strcmp(mode, "crash") == 0)
        raise(SIGKILL);
    vkx_close(vk);
    return 0;
}
