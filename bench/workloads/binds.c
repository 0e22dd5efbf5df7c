#include "bench/workload.h"

#include <stdlib.h>

/* Memory is reused within a batch, so that a large --scale needs no more of it. */
enum { BLOCKS = 8192, MEMORY_BLOCKS = 1024 };

struct batches {
    VkBuffer buffer;
    VkFence fence;
    uint32_t count;
    VkSparseMemoryBind binds[]; /* `count` that bind, then as many that unbind */
};

static void run_batch(struct vkx *vk, const struct batches *batches, uint32_t first, uint32_t count)
{
    struct vkx_binds binds = {.buffer = {batches->buffer, count, &batches->binds[first]}};
    vkx_bind_sparse(vk, &binds, &(struct vkx_sync){.fence = batches->fence});
    VKX_CHECK(vkWaitForFences(vk->device, 1, &batches->fence, VK_TRUE, UINT64_MAX));
    VKX_CHECK(vkResetFences(vk->device, 1, &batches->fence));
}

static void run(const struct job *job)
{
    const struct batches *batches = job->run_data;
    run_batch(job->vk, batches, 0, batches->count);
    run_batch(job->vk, batches, batches->count, batches->count);
}

/* The output is the first word of each block, read while the start of the batch is bound. */
static void read_blocks(struct job *job, const struct batches *batches, uint32_t count)
{
    job_create_floats(job, count);
    run_batch(job->vk, batches, 0, count);
    VkCommandBuffer commands = vkx_begin(job->vk);
    for (uint32_t i = 0; i < count; i++) {
        VkBufferCopy word = {batches->binds[i].resourceOffset, i * sizeof(float), sizeof(float)};
        vkCmdCopyBuffer(commands, batches->buffer, job->floats.handle, 1, &word);
    }
    vkx_finish(job->vk, commands);
}

static void prepare(struct job *job)
{
    const VkDeviceSize block_B = 65536;
    uint32_t count = BLOCKS * job->scale / job->shrink;
    struct vkx_buffer_info info = {count * block_B, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT,
                                   VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT};
    struct vkx_buffer buffer = vkx_create_buffer(job->vk, &info);
    if (block_B % buffer.requirements.alignment)
        vkx_fail("the sparse buffer's blocks are larger than 64 KiB");
    struct vkx_memory_info allocate = {MEMORY_BLOCKS * block_B, buffer.requirements.memoryTypeBits, VKX_HOST_MEMORY};
    struct vkx_memory memory = vkx_allocate(job->vk, &allocate);
    for (uint32_t i = 0; i < MEMORY_BLOCKS; i++)
        ((float *)memory.data)[i * block_B / sizeof(float)] = (float)(i + 1);

    struct batches *batches = vkx_calloc(1, sizeof(*batches) + sizeof(VkSparseMemoryBind) * 2 * count);
    *batches = (struct batches){buffer.handle, vkx_create_fence(job->vk), count};
    uint32_t *order = random_order(count, 1);
    for (uint32_t i = 0; i < count; i++) {
        VkDeviceSize offset_B = order[i] * block_B;
        batches->binds[i] = (VkSparseMemoryBind){offset_B, block_B, memory.handle, i % MEMORY_BLOCKS * block_B};
        batches->binds[count + i] = (VkSparseMemoryBind){offset_B, block_B};
    }
    free(order);
    read_blocks(job, batches, MEMORY_BLOCKS / job->shrink);
    job->run = run;
    job->run_data = batches;
}

const struct workload binds_workload = {
    .name = "binds",
    .kind = "sparse",
    .summary = "a batch that binds 8,192 single blocks of a buffer in shuffled order, then one that unbinds them",
    .features = {.sparseBinding = VK_TRUE, .sparseResidencyBuffer = VK_TRUE},
    .prepare = prepare,
};
