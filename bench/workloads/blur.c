#include "bench/assets/textures.h"

#include "blur.comp.h"

#include <stdlib.h>

enum { GROUP_PX = 16 };

static void prepare(struct job *job)
{
    VkExtent2D size_px = job->frame_px;
    struct vkx_image_info image = {PICTURE_FORMAT, {size_px.width, size_px.height}, VK_IMAGE_USAGE_STORAGE_BIT};
    struct vkx_image images[3];
    for (uint32_t i = 0; i < VKX_COUNT(images); i++)
        images[i] = vkx_create_image(job->vk, &image);
    job->picture = images[2];
    uint8_t *texels = paint_bricks(size_px, 1);
    vkx_write_image(job->vk, &images[0], &(struct vkx_texels){texels, (size_t)size_px.width * size_px.height * 4});
    free(texels);

    for (uint32_t pass = 0; pass < 2; pass++) {
        struct vkx_set_info set = {{VKX_STORAGE_IMAGE(images[pass].view), VKX_STORAGE_IMAGE(images[pass + 1].view)}};
        struct vkx_compute_info info = {VKX_SHADER(blur_comp), {vkx_create_set(job->vk, &set)}};
        struct vkx_pipeline pipeline = vkx_create_compute(job->vk, &info);
        int32_t direction[] = {pass == 0, pass == 1};

        vkx_barrier(job->commands);
        vkx_bind(job->commands, &pipeline);
        vkx_push(job->commands, &pipeline, direction, sizeof(direction));
        vkCmdDispatch(job->commands, groups_for(size_px.width, GROUP_PX), groups_for(size_px.height, GROUP_PX), 1);
    }
}

const struct workload blur_workload = {
    .name = "blur",
    .kind = "compute",
    .summary = "a Gaussian blur of a 1920x1080 storage image, 9 taps across and then 9 down",
    /* A sum may round either way. */
    .tolerance = {.difference = 1},
    .prepare = prepare,
};
