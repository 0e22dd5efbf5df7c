#include "bench/workload.h"

#include "nbody.comp.h"

enum { BODIES = 4096, TILE = 128, BODY_FLOATS = 8, MASS = 3 };

static void prepare(struct job *job)
{
    uint32_t tiles = BODIES / TILE / job->shrink;
    uint32_t count = tiles * TILE;
    job_create_floats(job, count * BODY_FLOATS);
    struct vkx_buffer_info buffer = {job->floats.size_B, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    struct vkx_buffer bodies = vkx_create_buffer(job->vk, &buffer);
    uint64_t seed = 1;
    for (uint32_t i = 0; i < count * BODY_FLOATS; i++) {
        float unit = random_unit(&seed);
        ((float *)bodies.data)[i] = i % BODY_FLOATS == MASS ? unit / (float)count : 2 * unit - 1;
    }

    struct vkx_set_info set = {{VKX_STORAGE_BUFFER(bodies.handle), VKX_STORAGE_BUFFER(job->floats.handle)}};
    struct vkx_compute_info info = {VKX_SHADER(nbody_comp), {vkx_create_set(job->vk, &set)}};
    struct vkx_pipeline pipeline = vkx_create_compute(job->vk, &info);
    struct {
        uint32_t body_count;
        float time_step, softening;
    } constants = {count, 0.5F, 0.001F};

    vkx_bind(job->commands, &pipeline);
    vkx_push(job->commands, &pipeline, &constants, sizeof(constants));
    vkCmdDispatch(job->commands, tiles, 1, 1);
}

const struct workload nbody_workload = {
    .name = "nbody",
    .kind = "compute",
    .summary = "one step of gravity between all pairs of 4,096 bodies, by tiles in shared memory",
    /* Drivers may fuse a multiplication with an addition, and approximate a square root. */
    .tolerance = {.difference = 1e-5},
    .prepare = prepare,
};
