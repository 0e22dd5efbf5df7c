#include "bench/workload.h"
#include "examples/common/scene.h"

#include "mesh.frag.h"
#include "mesh.vert.h"

#include <math.h>

enum { CELLS = 500 };

struct vertex {
    struct vkx_vec3 position, normal;
};

/* Hills on the square from -1 to 1, steep enough to hide each other. */
static struct vertex hill_vertex(float x, float y)
{
    float height = 0.07F * sinf(9 * x) * cosf(11 * y) + 0.008F * sinf(53 * x + 41 * y);
    float ripple = 0.008F * cosf(53 * x + 41 * y);
    float slope_x = 0.07F * 9 * cosf(9 * x) * cosf(11 * y) + 53 * ripple;
    float slope_y = -0.07F * 11 * sinf(9 * x) * sinf(11 * y) + 41 * ripple;
    return (struct vertex){{x, y, height}, {-slope_x, -slope_y, 1}};
}

static struct vkx_buffer create_vertices(struct vkx *vk, uint32_t cells)
{
    struct vkx_buffer_info info = {sizeof(struct vertex) * (cells + 1) * (cells + 1),
                                   VK_BUFFER_USAGE_VERTEX_BUFFER_BIT};
    struct vkx_buffer buffer = vkx_create_buffer(vk, &info);
    struct vertex *vertex = buffer.data;
    float step = 2 / (float)cells;
    for (uint32_t y = 0; y <= cells; y++) {
        for (uint32_t x = 0; x <= cells; x++)
            *vertex++ = hill_vertex((float)x * step - 1, (float)y * step - 1);
    }
    return buffer;
}

static void prepare(struct job *job)
{
    uint32_t cells = (uint32_t)(CELLS * sqrt(job->scale)) / job->shrink;
    struct vkx_buffer vertices = create_vertices(job->vk, cells);
    struct vkx_buffer indices = vkx_create_grid_indices(job->vk, cells);
    struct vkx_graphics_info info = {
        .vertex = VKX_SHADER(mesh_vert),
        .fragment = VKX_SHADER(mesh_frag),
        .attributes = {{0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct vertex, position)},
                       {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct vertex, normal)}},
        .vertex_buffers = {{.stride = sizeof(struct vertex)}},
        .raster.cullMode = VK_CULL_MODE_BACK_BIT,
        .depth_stencil = VKX_DEPTH_LESS,
        .colors = {PICTURE_FORMAT},
        .depth = VK_FORMAT_D32_SFLOAT,
    };
    struct vkx_pipeline pipeline = vkx_create_graphics(job->vk, &info);
    struct vkx_camera camera = {
        .eye = {-0.35F, -1.9F, 1.5F},
        .heading = 0.18F,
        .pitch = -0.72F,
        .field_of_view = 0.72F,
        .aspect = 16.0F / 9,
        .near = 0.5F,
        .far = 10,
    };
    struct vkx_mat4 to_clip = vkx_camera_matrix(&camera);

    job_begin_picture(job, info.depth);
    vkx_bind(job->commands, &pipeline);
    vkx_push(job->commands, &pipeline, &to_clip, sizeof(to_clip));
    vkCmdBindVertexBuffers(job->commands, 0, 1, &vertices.handle, &(VkDeviceSize){0});
    vkCmdBindIndexBuffer(job->commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(job->commands, 6 * cells * cells, 1, 0, 0, 0);
    vkCmdEndRendering(job->commands);
}

const struct workload mesh_workload = {
    .name = "mesh",
    .kind = "graphics",
    .summary = "half a million small triangles, indexed, lit and depth tested",
    /* Drivers snap vertices to grids of different fineness, which moves outlines. */
    .tolerance = {.difference = 3, .outlier_share = 0.002},
    .prepare = prepare,
};
