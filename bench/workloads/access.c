/* Reads of a large ordinary buffer with next to no arithmetic, which is the worst case for address translation. */
#include "bench/workload.h"

#include "access.comp.h"

enum pattern { SEQUENTIAL, STRIDED, RANDOM };

/* The stride is odd, so that each value is read once, and a subgroup's reads span a quarter of a page. */
enum { MOST_VALUES = 1 << 24, GROUP_SIZE = 64, READS = 8, STRIDE = 257 };

static void prepare(struct job *job, uint32_t pattern)
{
    uint32_t count = MOST_VALUES;
    while (count > MOST_VALUES / (job->shrink * job->shrink))
        count /= 2;
    struct vkx_buffer_info buffer = {count * sizeof(float), VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    struct vkx_buffer values = vkx_create_buffer(job->vk, &buffer);
    uint64_t random = 1;
    for (uint32_t i = 0; i < count; i++)
        ((float *)values.data)[i] = (float)(random_bits(&random) >> 24);
    job_create_floats(job, count / READS);

    struct vkx_set_info set = {{VKX_STORAGE_BUFFER(values.handle), VKX_STORAGE_BUFFER(job->floats.handle)}};
    struct vkx_compute_info info = {VKX_SHADER(access_comp), {vkx_create_set(job->vk, &set)}};
    info.shader.constants = &pattern;
    info.shader.constant_count = 1;
    struct vkx_pipeline pipeline = vkx_create_compute(job->vk, &info);
    uint32_t constants[] = {count, READS, STRIDE};

    vkx_bind(job->commands, &pipeline);
    vkx_push(job->commands, &pipeline, constants, sizeof(constants));
    vkCmdDispatch(job->commands, count / READS / GROUP_SIZE, 1, 1);
}

static void prepare_sequential(struct job *job)
{
    prepare(job, SEQUENTIAL);
}

static void prepare_strided(struct job *job)
{
    prepare(job, STRIDED);
}

static void prepare_random(struct job *job)
{
    prepare(job, RANDOM);
}

const struct workload sequential_workload = {
    .name = "sequential",
    .kind = "access",
    .summary = "reads of a 64 MiB buffer, where neighbours read neighbouring words",
    .only_if_named = true,
    .prepare = prepare_sequential,
};

const struct workload strided_workload = {
    .name = "strided",
    .kind = "access",
    .summary = "reads of a 64 MiB buffer, where neighbours read 1028 bytes apart",
    .only_if_named = true,
    .prepare = prepare_strided,
};

const struct workload random_workload = {
    .name = "random",
    .kind = "access",
    .summary = "reads of a 64 MiB buffer, anywhere",
    .only_if_named = true,
    .prepare = prepare_random,
};
