#include "bench/assets/textures.h"

#include "histogram.comp.h"
#include "histogram_sums.comp.h"

#include <stdlib.h>

enum { BINS = 256, PIXELS_PER_INVOCATION = 8 };

static void prepare(struct job *job)
{
    VkExtent2D size_px = {2 * job->frame_px.width, 2 * job->frame_px.height};
    uint32_t count = size_px.width * size_px.height;
    uint8_t *texels = paint_bricks(size_px, 1);
    struct vkx_buffer_info pixel_info = {count * sizeof(uint32_t), VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, .data = texels};
    struct vkx_buffer_info count_info = {BINS * sizeof(uint32_t), VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    VkBuffer pixels = vkx_create_buffer(job->vk, &pixel_info).handle;
    VkBuffer counts = vkx_create_buffer(job->vk, &count_info).handle;
    free(texels);
    job_create_floats(job, BINS);

    struct vkx_set_info bindings = {
        {VKX_STORAGE_BUFFER(pixels), VKX_STORAGE_BUFFER(counts), VKX_STORAGE_BUFFER(job->floats.handle)}};
    struct vkx_compute_info info = {VKX_SHADER(histogram_comp), {vkx_create_set(job->vk, &bindings)}};
    struct vkx_pipeline counting = vkx_create_compute(job->vk, &info);
    info.shader = (struct vkx_shader)VKX_SHADER(histogram_sums_comp);
    struct vkx_pipeline summing = vkx_create_compute(job->vk, &info);

    vkCmdFillBuffer(job->commands, counts, 0, VK_WHOLE_SIZE, 0);
    vkx_barrier(job->commands);
    vkx_bind(job->commands, &counting);
    vkCmdDispatch(job->commands, groups_for(count, BINS * PIXELS_PER_INVOCATION), 1, 1);

    vkx_bind(job->afterwards, &summing);
    vkCmdDispatch(job->afterwards, 1, 1, 1);
}

const struct workload histogram_workload = {
    .name = "histogram",
    .kind = "compute",
    .summary = "the brightness of 3840x2160 pixels in 256 bins, with atomics in shared memory and in a buffer",
    .prepare = prepare,
};
