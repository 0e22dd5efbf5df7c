#include "bench/workload.h"

#include "divergent.comp.h"

enum { GROUP_PX = 8, MOST_STEPS = 256 };

static void prepare(struct job *job)
{
    VkExtent2D size_px = job->frame_px;
    job_create_floats(job, size_px.width * size_px.height);
    struct vkx_set_info set = {{VKX_STORAGE_BUFFER(job->floats.handle)}};
    struct vkx_compute_info info = {VKX_SHADER(divergent_comp), {vkx_create_set(job->vk, &set)}};
    struct vkx_pipeline pipeline = vkx_create_compute(job->vk, &info);
    uint32_t constants[] = {size_px.width, size_px.height, MOST_STEPS};

    vkx_bind(job->commands, &pipeline);
    vkx_push(job->commands, &pipeline, constants, sizeof(constants));
    vkCmdDispatch(job->commands, groups_for(size_px.width, GROUP_PX), groups_for(size_px.height, GROUP_PX), 1);
}

const struct workload divergent_workload = {
    .name = "divergent",
    .kind = "compute",
    .summary = "the edge of the Mandelbrot set, where neighbours leave a loop after different numbers of steps",
    /* Near the set, one rounding changes the number of steps. */
    .tolerance = {.difference = 0.5, .outlier_share = 0.02},
    .prepare = prepare,
};
