/* Many small cubes, each with its own uniforms and one of a few textures: a frame that takes a draw for each. */
#pragma once

#include "bench/assets/shapes.h"
#include "bench/workload.h"

enum { CUBE_MATERIALS = 32, CUBE_UNIFORMS_B = 256 };

struct cubes {
    uint32_t count;
    struct shape shape;
    VkBuffer uniforms;
    VkImageView textures[CUBE_MATERIALS];
    VkSampler sampler;
    struct vkx_set objects, materials[CUBE_MATERIALS];
    struct vkx_graphics_info info;
    struct vkx_pipeline pipeline;
    struct vkx_rendering_info rendering;
};

/* All but the pipeline. The buffer of uniforms also gets `usage`. */
void create_cubes(struct job *job, struct cubes *cubes, VkBufferUsageFlags usage);

/* Begins the rendering, with the camera and the shape. */
void begin_cubes(VkCommandBuffer commands, const struct cubes *cubes);

/* Binds the cube's descriptor sets, with a material picked by `seed`, and draws it. */
void draw_cube(VkCommandBuffer commands, const struct cubes *cubes, uint32_t index, uint64_t *seed);

/* Drivers differ in the level of detail, and at outlines. */
#define CUBES_TOLERANCE {.difference = 4, .outlier_share = 0.005}
