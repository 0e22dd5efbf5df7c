/* The island. Compute shaders make its relief once, and paint any part of its texture when asked. */
#pragma once

#include "examples/common/vkx.h"

struct landscape {
    struct vkx_image shape, light; /* see shaders/shape.comp and shaders/light.comp */
    VkSampler bilinear;
    struct vkx_pipeline paint;
    struct vkx_buffer staging;
};

struct landscape landscape_create(struct vkx *vk, VkDeviceSize staging_B);

/* Records commands that paint the regions into the staging buffer, each at its bufferOffset, and upload them. */
void landscape_upload(const struct landscape *landscape, VkCommandBuffer commands, VkImage texture,
                      const VkBufferImageCopy *regions, uint32_t count);
