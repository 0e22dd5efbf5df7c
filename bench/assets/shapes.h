/* Small indexed meshes, and matrices that place them. */
#pragma once

#include "examples/common/scene.h"

struct shape_vertex {
    struct vkx_vec3 position, normal, tangent;
    float uv[2];
};

struct shape {
    VkBuffer vertices, indices;
    uint32_t index_count;
};

/* Each fits in the cube from -1 to 1, and is counter-clockwise from outside. */
struct shape create_cube(struct vkx *vk);
struct shape create_sphere(struct vkx *vk, uint32_t cells);
struct shape create_torus(struct vkx *vk, uint32_t cells);
struct shape create_ground(struct vkx *vk, uint32_t cells); /* at z = 0; its texture repeats 8 times */

/* Gives a pipeline the members of shape_vertex at locations 0 to 3, back-face culling and a 32-bit depth test. */
void use_shapes(struct vkx_graphics_info *info);

void bind_shape(VkCommandBuffer commands, const struct shape *shape);

/* Scales, tilts about x, turns about z, and moves. Angles are in radians. */
struct vkx_mat4 place_shape(struct vkx_vec3 position, float size, float tilt, float turn);
