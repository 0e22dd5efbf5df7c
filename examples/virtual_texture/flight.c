#include "examples/virtual_texture/flight.h"

#include "examples/virtual_texture/world.h"

#include <math.h>

/* The control points of a Bézier curve, in metres. */
static const struct vkx_vec3 route[] = {
    {4900, 350, 300}, {4350, 1100, 170}, {4150, 1900, 170}, {3900, 2600, 200}, {3750, 3100, 400}, {3850, 3650, 560},
};

static float mix(float from, float to, float weight)
{
    return from + (to - from) * weight;
}

static struct vkx_vec3 position(float progress)
{
    struct vkx_vec3 points[VKX_COUNT(route)];
    for (size_t i = 0; i < VKX_COUNT(route); i++)
        points[i] = route[i];
    for (size_t count = VKX_COUNT(route) - 1; count > 0; count--) {
        for (struct vkx_vec3 *p = points; p < points + count; p++)
            *p = (struct vkx_vec3){mix(p->x, p[1].x, progress), mix(p->y, p[1].y, progress),
                                   mix(p->z, p[1].z, progress)};
    }
    return points[0];
}

static float heading(float progress)
{
    struct vkx_vec3 here = position(progress);
    struct vkx_vec3 ahead = position(progress + 0.05F);
    return atan2f(ahead.x - here.x, ahead.y - here.y);
}

struct vkx_camera flight_camera(float progress, VkExtent2D frame_px)
{
    float turn = heading(progress + 0.02F) - heading(progress - 0.02F);
    return (struct vkx_camera){
        .eye = position(progress),
        .heading = heading(progress),
        .pitch = -0.09F,
        .roll = 0.7F * turn,
        .field_of_view = 0.85F,
        .aspect = (float)frame_px.width / (float)frame_px.height,
        .near = 20,
        .far = 2 * WORLD_M,
    };
}
