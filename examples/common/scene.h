/* A camera and a mesh, for programs that draw in three dimensions. The world's z axis points up. */
#pragma once

#include "examples/common/vkx.h"

struct vkx_vec3 {
    float x, y, z;
};

struct vkx_camera {
    struct vkx_vec3 eye;
    float heading, pitch, roll; /* radians; with all 0 it looks along +y, and a positive heading turns it to +x */
    float field_of_view;        /* vertical, in radians */
    float aspect;               /* width over height */
    float near, far;
};

/* The ray through the point (x, y) of normalized device coordinates is forward + x * right + y * down. */
struct vkx_rays {
    struct vkx_vec3 forward, right, down;
};
struct vkx_rays vkx_camera_rays(const struct vkx_camera *camera);

/* From the world to clip space, laid out as GLSL's mat4. */
struct vkx_mat4 {
    float columns[4][4];
};
struct vkx_mat4 vkx_camera_matrix(const struct vkx_camera *camera);

/* 32-bit indices, six a cell, for a square grid whose vertices are numbered row by row, `cells` + 1 to a row.
 * With rows along +x that follow each other along +y, triangles are counter-clockwise from above. */
struct vkx_buffer vkx_create_grid_indices(struct vkx *vk, uint32_t cells);
