#include "bench/workload.h"

#include "fill.frag.h"
#include "screen.vert.h"

enum { LAYERS = 16 };

static void prepare(struct job *job)
{
    struct vkx_graphics_info info = {
        .vertex = VKX_SHADER(screen_vert),
        .fragment = VKX_SHADER(fill_frag),
        .colors = {PICTURE_FORMAT},
        .blend = {VKX_BLEND_OVER},
    };
    struct vkx_pipeline pipeline = vkx_create_graphics(job->vk, &info);

    job_begin_picture(job, VK_FORMAT_UNDEFINED);
    vkx_bind(job->commands, &pipeline);
    uint64_t seed = 1;
    for (uint32_t layer = 0; layer < LAYERS; layer++) {
        float colors[3][4];
        for (uint32_t i = 0; i < 3 * 4; i++)
            colors[i / 4][i % 4] = i % 4 == 3 ? 0.1F + 0.4F * random_unit(&seed) : random_unit(&seed);
        vkx_push(job->commands, &pipeline, colors, sizeof(colors));
        vkCmdDraw(job->commands, 3, 1, 0, 0);
    }
    vkCmdEndRendering(job->commands);
}

const struct workload fill_workload = {
    .name = "fill",
    .kind = "graphics",
    .summary = "16 layers of blended gradients, each over the whole frame",
    /* Every layer rounds again. */
    .tolerance = {.difference = 3},
    .prepare = prepare,
};
