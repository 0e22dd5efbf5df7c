#include "bench/workload.h"

struct vkx_rendering_info job_create_picture(struct job *job, VkFormat depth, VkSampleCountFlagBits samples)
{
    struct vkx_image_info info = {
        .format = PICTURE_FORMAT,
        .extent_px = {job->frame_px.width, job->frame_px.height},
        .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
    };
    job->picture = vkx_create_image(job->vk, &info);

    struct vkx_rendering_info rendering = {
        .extent_px = job->frame_px,
        .colors = {{job->picture.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.color = {{0.2F, 0.4F, 0.6F, 1}}}}},
        .depth = {.load = VK_ATTACHMENT_LOAD_OP_CLEAR, .clear.depthStencil.depth = 1},
    };
    info.samples = samples;
    if (samples != VK_SAMPLE_COUNT_1_BIT) {
        rendering.colors[0].view = vkx_create_image(job->vk, &info).view;
        rendering.colors[0].resolve = job->picture.view;
    }
    if (depth != VK_FORMAT_UNDEFINED) {
        info.format = depth;
        info.usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
        rendering.depth.view = vkx_create_image(job->vk, &info).view;
    }
    return rendering;
}

void job_begin_picture(struct job *job, VkFormat depth)
{
    struct vkx_rendering_info rendering = job_create_picture(job, depth, VK_SAMPLE_COUNT_1_BIT);
    vkx_begin_rendering(job->commands, &rendering);
}

void job_create_floats(struct job *job, size_t count)
{
    struct vkx_buffer_info info = {count * sizeof(float), VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    job->floats = vkx_create_buffer(job->vk, &info);
}

/* A linear congruential generator, of which only the high half is good. */
uint32_t random_bits(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + 1;
    return (uint32_t)(*state >> 32);
}

float random_unit(uint64_t *state)
{
    return (float)(random_bits(state) >> 8) * 0x1p-24F;
}

uint32_t *random_order(uint32_t count, uint64_t seed)
{
    uint32_t *order = vkx_calloc(count, sizeof(*order));
    for (uint32_t i = 0; i < count; i++) {
        uint32_t other = random_bits(&seed) % (i + 1);
        order[i] = order[other];
        order[other] = i;
    }
    return order;
}
