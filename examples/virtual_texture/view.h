/* Draws a frame: the ground, the sea and sky around it, and a map of the texture's resident blocks. */
#pragma once

#include "examples/common/scene.h"
#include "examples/virtual_texture/texture.h"

struct view {
    struct texture *texture;
    struct vkx_image picture, depth;
    struct vkx_buffer uniforms, chunk_indices;
    struct vkx_pipeline ground, sky, map;
    VkCommandBuffer commands; /* the last frame's */
};

struct view view_create(struct texture *texture, VkExtent2D frame_px);

/* Queues a frame, which also writes the texture's feedback. The last frame must be done. */
void view_draw(struct view *view, const struct vkx_camera *camera);
