#include "bench/assets/shapes.h"

#include <math.h>
#include <string.h>

#define TURN ((float)(2 * M_PI))

/* A surface over u and v from 0 to 1. */
static struct shape create_surface(struct vkx *vk, uint32_t cells, struct shape_vertex (*surface)(float u, float v))
{
    struct vkx_buffer_info info = {sizeof(struct shape_vertex) * (cells + 1) * (cells + 1),
                                   VK_BUFFER_USAGE_VERTEX_BUFFER_BIT};
    struct vkx_buffer vertices = vkx_create_buffer(vk, &info);
    struct shape_vertex *vertex = vertices.data;
    for (uint32_t y = 0; y <= cells; y++) {
        for (uint32_t x = 0; x <= cells; x++)
            *vertex++ = surface((float)x / (float)cells, (float)y / (float)cells);
    }
    return (struct shape){vertices.handle, vkx_create_grid_indices(vk, cells).handle, 6 * cells * cells};
}

/* A circle of `radius`, whose centre is `distance` from the z axis, swept around that axis. */
static struct shape_vertex swept_circle(float u, float latitude, float distance, float radius)
{
    struct vkx_vec3 out = {cosf(TURN * u), sinf(TURN * u), 0};
    struct vkx_vec3 normal = {out.x * cosf(latitude), out.y * cosf(latitude), sinf(latitude)};
    return (struct shape_vertex){
        .position = {distance * out.x + radius * normal.x, distance * out.y + radius * normal.y, radius * normal.z},
        .normal = normal,
        .tangent = {-out.y, out.x, 0},
        .uv = {u, latitude / TURN},
    };
}

static struct shape_vertex sphere(float u, float v)
{
    return swept_circle(u, (v - 0.5F) * TURN / 2, 0, 1);
}

static struct shape_vertex torus(float u, float v)
{
    return swept_circle(u, v * TURN, 0.7F, 0.3F);
}

static struct shape_vertex ground(float u, float v)
{
    return (struct shape_vertex){{2 * u - 1, 2 * v - 1, 0}, {0, 0, 1}, {1, 0, 0}, {8 * u, 8 * v}};
}

struct shape create_sphere(struct vkx *vk, uint32_t cells)
{
    return create_surface(vk, cells, sphere);
}

struct shape create_torus(struct vkx *vk, uint32_t cells)
{
    return create_surface(vk, cells, torus);
}

struct shape create_ground(struct vkx *vk, uint32_t cells)
{
    return create_surface(vk, cells, ground);
}

/* The vector with these components along the axis `first` and the two after it. */
static struct vkx_vec3 from_axis(uint32_t first, float a, float b, float c)
{
    float cycle[] = {b, c, a, b, c};
    return (struct vkx_vec3){cycle[2 - first], cycle[3 - first], cycle[4 - first]};
}

struct shape create_cube(struct vkx *vk)
{
    static const uint32_t corners[] = {0, 1, 2, 2, 1, 3};
    struct shape_vertex vertices[6 * 4];
    uint32_t indices[6 * 6];
    for (uint32_t i = 0; i < VKX_COUNT(vertices); i++) {
        uint32_t axis = i / 8;
        float side = i & 4 ? -1 : 1;
        float u = (float)(i & 1);
        float v = (float)(i >> 1 & 1);
        vertices[i] = (struct shape_vertex){
            .position = from_axis(axis, side, side * (2 * u - 1), 2 * v - 1),
            .normal = from_axis(axis, side, 0, 0),
            .tangent = from_axis(axis, 0, side, 0),
            .uv = {u, v},
        };
    }
    for (uint32_t i = 0; i < VKX_COUNT(indices); i++)
        indices[i] = i / 6 * 4 + corners[i % 6];
    struct vkx_buffer_info vertex_info = {sizeof(vertices), VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, .data = vertices};
    struct vkx_buffer_info index_info = {sizeof(indices), VK_BUFFER_USAGE_INDEX_BUFFER_BIT, .data = indices};
    return (struct shape){vkx_create_buffer(vk, &vertex_info).handle, vkx_create_buffer(vk, &index_info).handle,
                          VKX_COUNT(indices)};
}

void use_shapes(struct vkx_graphics_info *info)
{
    static const VkVertexInputAttributeDescription attributes[] = {
        {0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct shape_vertex, position)},
        {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct shape_vertex, normal)},
        {2, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct shape_vertex, tangent)},
        {3, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(struct shape_vertex, uv)},
    };
    memcpy(info->attributes, attributes, sizeof(attributes));
    info->vertex_buffers[0].stride = sizeof(struct shape_vertex);
    info->raster.cullMode = VK_CULL_MODE_BACK_BIT;
    info->depth_stencil = (VkPipelineDepthStencilStateCreateInfo)VKX_DEPTH_LESS;
    info->depth = VK_FORMAT_D32_SFLOAT;
}

void bind_shape(VkCommandBuffer commands, const struct shape *shape)
{
    vkCmdBindVertexBuffers(commands, 0, 1, &shape->vertices, &(VkDeviceSize){0});
    vkCmdBindIndexBuffer(commands, shape->indices, 0, VK_INDEX_TYPE_UINT32);
}

struct vkx_mat4 place_shape(struct vkx_vec3 position, float size, float tilt, float turn)
{
    float x = size * cosf(turn);
    float y = size * sinf(turn);
    return (struct vkx_mat4){{
        {x, y, 0, 0},
        {-y * cosf(tilt), x * cosf(tilt), size * sinf(tilt), 0},
        {y * sinf(tilt), -x * sinf(tilt), size * cosf(tilt), 0},
        {position.x, position.y, position.z, 1},
    }};
}
