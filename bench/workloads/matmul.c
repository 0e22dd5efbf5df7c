#include "bench/workload.h"

#include "matmul.comp.h"

enum { SIDE = 512, TILE = 16 };

static VkBuffer random_matrix(struct vkx *vk, uint32_t side, uint64_t seed)
{
    struct vkx_buffer_info info = {sizeof(float) * side * side, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    struct vkx_buffer buffer = vkx_create_buffer(vk, &info);
    float *values = buffer.data;
    for (uint32_t i = 0; i < side * side; i++)
        values[i] = 2 * random_unit(&seed) - 1;
    return buffer.handle;
}

static void prepare(struct job *job)
{
    uint32_t tiles = SIDE / TILE / job->shrink;
    uint32_t side = tiles * TILE;
    job_create_floats(job, side * side);
    job->operations = 2.0 * side * side * side;
    struct vkx_set_info set = {{
        VKX_STORAGE_BUFFER(random_matrix(job->vk, side, 1)),
        VKX_STORAGE_BUFFER(random_matrix(job->vk, side, 2)),
        VKX_STORAGE_BUFFER(job->floats.handle),
    }};
    struct vkx_compute_info info = {VKX_SHADER(matmul_comp), {vkx_create_set(job->vk, &set)}};
    struct vkx_pipeline pipeline = vkx_create_compute(job->vk, &info);

    vkx_bind(job->commands, &pipeline);
    vkx_push(job->commands, &pipeline, &side, sizeof(side));
    vkCmdDispatch(job->commands, tiles, tiles, 1);
}

const struct workload matmul_workload = {
    .name = "matmul",
    .kind = "compute",
    .summary = "the product of two 512x512 matrices, by 16x16 tiles in shared memory",
    /* Drivers may fuse a multiplication with an addition. */
    .tolerance = {.difference = 1e-3},
    .prepare = prepare,
};
