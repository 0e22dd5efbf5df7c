#include "bench/assets/cubes.h"

static void prepare(struct job *job)
{
    struct cubes cubes;
    create_cubes(job, &cubes, 0);
    cubes.pipeline = vkx_create_graphics(job->vk, &cubes.info);
    begin_cubes(job->commands, &cubes);
    vkCmdBindPipeline(job->commands, cubes.pipeline.bind_point, cubes.pipeline.handle);
    uint64_t seed = 1;
    for (uint32_t i = 0; i < cubes.count; i++)
        draw_cube(job->commands, &cubes, i, &seed);
    vkCmdEndRendering(job->commands);
}

const struct workload draws_workload = {
    .name = "draws",
    .kind = "graphics",
    .summary = "10,000 draws of a small cube, each with its own uniforms and one of 32 textures",
    .tolerance = CUBES_TOLERANCE,
    .prepare = prepare,
};
