/* One kernel, with its buffers in ordinary memory or in sparse blocks. */
#include "bench/workload.h"

#include "saxpy.comp.h"

#include <stdlib.h>

enum { COUNT = 1 << 23, GROUP_SIZE = 256 };

static void bind_shuffled(struct vkx *vk, const struct vkx_buffer *buffer, uint64_t seed)
{
    VkDeviceSize block_B = buffer->requirements.alignment;
    uint32_t count = (uint32_t)(buffer->requirements.size / block_B);
    struct vkx_memory_info allocate = {buffer->requirements.size, buffer->requirements.memoryTypeBits};
    VkDeviceMemory memory = vkx_allocate(vk, &allocate).handle;
    VkSparseMemoryBind *binds = vkx_calloc(count, sizeof(*binds));
    uint32_t *order = random_order(count, seed);
    for (uint32_t i = 0; i < count; i++)
        binds[i] = (VkSparseMemoryBind){i * block_B, block_B, memory, order[i] * block_B};
    vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {buffer->handle, count, binds}}, NULL);
    free(order);
    free(binds);
}

/* A buffer of random values. They pass through the job's floats. */
static VkBuffer create_vector(const struct job *job, VkBufferCreateFlags flags, uint64_t seed)
{
    struct vkx_buffer_info info = {job->floats.size_B, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, flags};
    struct vkx_buffer buffer = vkx_create_buffer(job->vk, &info);
    if (flags)
        bind_shuffled(job->vk, &buffer, seed);
    for (size_t i = 0; i < info.size_B / sizeof(float); i++)
        ((float *)job->floats.data)[i] = random_unit(&seed);
    VkCommandBuffer commands = vkx_begin(job->vk);
    vkCmdCopyBuffer(commands, job->floats.handle, buffer.handle, 1, &(VkBufferCopy){.size = info.size_B});
    vkx_finish(job->vk, commands);
    return buffer.handle;
}

static void prepare_with(struct job *job, VkBufferCreateFlags flags)
{
    struct {
        uint32_t count;
        float a;
    } constants = {COUNT / (job->shrink * job->shrink), 0.7F};
    job_create_floats(job, constants.count);
    job->traffic_B = 3 * (double)job->floats.size_B;
    struct vkx_set_info set = {0};
    for (uint32_t i = 0; i < 3; i++)
        set.bindings[i] = (struct vkx_binding)VKX_STORAGE_BUFFER(create_vector(job, flags, i));
    struct vkx_compute_info info = {VKX_SHADER(saxpy_comp), {vkx_create_set(job->vk, &set)}};
    struct vkx_pipeline pipeline = vkx_create_compute(job->vk, &info);

    vkx_bind(job->commands, &pipeline);
    vkx_push(job->commands, &pipeline, &constants, sizeof(constants));
    vkCmdDispatch(job->commands, groups_for(constants.count, GROUP_SIZE), 1, 1);

    VkBufferCopy all = {.size = job->floats.size_B};
    vkCmdCopyBuffer(job->afterwards, set.bindings[2].buffer, job->floats.handle, 1, &all);
}

static void prepare_ordinary(struct job *job)
{
    prepare_with(job, 0);
}

static void prepare_sparse(struct job *job)
{
    prepare_with(job, VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT);
}

/* Drivers may fuse the multiplication with the addition. */
#define TOLERANCE {.difference = 2e-7}

const struct workload saxpy_workload = {
    .name = "saxpy",
    .kind = "compute",
    .summary = "a * x + y into a third buffer, each of 32 MiB",
    .tolerance = TOLERANCE,
    .prepare = prepare_ordinary,
};

const struct workload sparse_saxpy_workload = {
    .name = "sparse-saxpy",
    .kind = "sparse",
    .summary = "saxpy with sparse buffers, all bound, in shuffled order",
    .features = {.sparseBinding = VK_TRUE, .sparseResidencyBuffer = VK_TRUE},
    .tolerance = TOLERANCE,
    .prepare = prepare_sparse,
};
