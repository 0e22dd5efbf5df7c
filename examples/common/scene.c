#include "examples/common/scene.h"

#include <math.h>
#include <string.h>

static float dot(struct vkx_vec3 a, struct vkx_vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static struct vkx_vec3 combine(struct vkx_vec3 a, float a_weight, struct vkx_vec3 b, float b_weight)
{
    return (struct vkx_vec3){a.x * a_weight + b.x * b_weight, a.y * a_weight + b.y * b_weight,
                             a.z * a_weight + b.z * b_weight};
}

struct vkx_rays vkx_camera_rays(const struct vkx_camera *camera)
{
    struct vkx_vec3 up = {0, 0, 1};
    struct vkx_vec3 ahead = {sinf(camera->heading), cosf(camera->heading), 0};
    struct vkx_vec3 right = {ahead.y, -ahead.x, 0};
    struct vkx_vec3 down = combine(ahead, sinf(camera->pitch), up, -cosf(camera->pitch));
    float half_height = tanf(camera->field_of_view / 2);
    float half_width = half_height * camera->aspect;
    return (struct vkx_rays){
        .forward = combine(ahead, cosf(camera->pitch), up, sinf(camera->pitch)),
        .right = combine(right, half_width * cosf(camera->roll), down, half_width * sinf(camera->roll)),
        .down = combine(down, half_height * cosf(camera->roll), right, -half_height * sinf(camera->roll)),
    };
}

/* Makes a clip coordinate `scale` times the distance from `eye` along `axis`. */
static void set_row(struct vkx_mat4 *matrix, int row, struct vkx_vec3 axis, float scale, struct vkx_vec3 eye)
{
    matrix->columns[0][row] = scale * axis.x;
    matrix->columns[1][row] = scale * axis.y;
    matrix->columns[2][row] = scale * axis.z;
    matrix->columns[3][row] = scale * -dot(axis, eye);
}

struct vkx_mat4 vkx_camera_matrix(const struct vkx_camera *camera)
{
    struct vkx_rays rays = vkx_camera_rays(camera);
    float depth_scale = camera->far / (camera->far - camera->near);
    struct vkx_mat4 matrix;
    set_row(&matrix, 0, rays.right, 1 / dot(rays.right, rays.right), camera->eye);
    set_row(&matrix, 1, rays.down, 1 / dot(rays.down, rays.down), camera->eye);
    set_row(&matrix, 2, rays.forward, depth_scale, camera->eye);
    set_row(&matrix, 3, rays.forward, 1, camera->eye);
    matrix.columns[3][2] -= depth_scale * camera->near;
    return matrix;
}

struct vkx_buffer vkx_create_grid_indices(struct vkx *vk, uint32_t cells)
{
    struct vkx_buffer_info info = {sizeof(uint32_t) * 6 * cells * cells, VK_BUFFER_USAGE_INDEX_BUFFER_BIT};
    struct vkx_buffer buffer = vkx_create_buffer(vk, &info);
    uint32_t *indices = buffer.data;
    for (uint32_t cell = 0; cell < cells * cells; cell++) {
        uint32_t low = cell + cell / cells;
        uint32_t high = low + cells + 1;
        uint32_t corners[6] = {low, low + 1, high, high, low + 1, high + 1};
        memcpy(&indices[6 * cell], corners, sizeof(corners));
    }
    return buffer;
}
