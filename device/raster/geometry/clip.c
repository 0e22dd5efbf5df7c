#include "device/raster/geometry/clip.h"

#include <math.h>
#include <string.h>

/* Without the depth planes, this keeps the eye out. */
#define MIN_W 0x1p-100

/* The inside is where the sum of these times the position, the constant and a user distance is not negative. */
struct plane {
    double normal[4], constant;
    uint32_t slot; /* of a clip distance, or 0 */
};

struct planes {
    uint32_t count;
    struct plane planes[LC_MAX_CLIP_PLANES];
};

static float output_value(const struct lc_front *front, uint32_t vertex_B, uint32_t slot)
{
    return *(const float *)lc_output_at(front, vertex_B, slot);
}

bool lc_primitive_is_culled(const struct lc_front *front, const struct lc_primitive *primitive)
{
    uint32_t all_outside = front->state->linkage->cull_distances;
    for (uint32_t corner = 0; corner < primitive->size; corner++) {
        for (uint32_t axis = 0; axis < 4; axis++)
            if (!isfinite(lc_vertex_at(front, primitive->vertices[corner])->position[axis]))
                return true;
        LC_FOREACH_BIT (i, all_outside)
            if (!(output_value(front, primitive->vertices[corner], LC_SLOT_CULL_DISTANCE + (uint32_t)i) < 0))
                all_outside &= ~(1U << i);
    }
    return all_outside;
}

struct lc_clip_point lc_primitive_corner(const struct lc_front *front, const struct lc_primitive *primitive,
                                         uint32_t corner)
{
    const float *position = lc_vertex_at(front, primitive->vertices[corner])->position;
    struct lc_clip_point point = {.position = {position[0], position[1], position[2], position[3]}};
    point.weights[corner] = 1;
    return point;
}

struct lc_clip_point lc_point_between(const struct lc_clip_point *from, const struct lc_clip_point *to, double share)
{
    struct lc_clip_point point;
    for (uint32_t i = 0; i < 4; i++)
        point.position[i] = from->position[i] + share * (to->position[i] - from->position[i]);
    for (uint32_t i = 0; i < 3; i++)
        point.weights[i] = from->weights[i] + share * (to->weights[i] - from->weights[i]);
    return point;
}

static void list_planes(const struct lc_front *front, struct planes *list)
{
    const struct lc_projection *projection = &front->job.projection;
    struct plane *next = list->planes;
    if (projection->clips_depth) {
        *next++ = (struct plane){{0, 0, 1, -projection->near}};
        *next++ = (struct plane){{0, 0, -1, 1}};
    }
    for (uint32_t side = 0; side < 4; side++, next++) {
        uint32_t axis = side / 2;
        double sign = side % 2 ? -1 : 1, scale = projection->scale[axis];
        double to_guard = LC_GUARD_RADIUS_PX + sign * ((double)projection->offset[axis] - LC_GUARD_CENTRE_PX);
        *next = (struct plane){.normal[3] = lc_draw_fills(front->state) ? to_guard : LC_MIN(to_guard, fabs(scale))};
        next->normal[axis] = sign * scale;
    }
    *next++ = (struct plane){{0, 0, 0, 1}, -MIN_W};
    LC_FOREACH_BIT (i, front->state->linkage->clip_distances)
        *next++ = (struct plane){.slot = LC_SLOT_CLIP_DISTANCE + (uint32_t)i};
    list->count = (uint32_t)(next - list->planes);
}

static double distance(const struct lc_front *front, const struct lc_primitive *primitive, const struct plane *plane,
                       const struct lc_clip_point *point)
{
    double sum = 0;
    for (uint32_t i = 0; plane->slot && i < primitive->size; i++)
        sum += point->weights[i] * output_value(front, primitive->vertices[i], plane->slot);
    for (uint32_t i = 0; i < 4; i++)
        sum += plane->normal[i] * point->position[i];
    return sum + plane->constant;
}

/* A crossing is always found from the inner point, so that the triangles on both sides of an edge get the same. */
static void cut(struct lc_shape *shape, const double *distances)
{
    struct lc_shape kept;
    kept.count = 0;
    for (uint32_t i = 0; i < shape->count && kept.count < LC_MAX_POLYGON_CORNERS; i++) {
        uint32_t next = (i + 1) % shape->count;
        bool inside = distances[i] >= 0;
        if (inside)
            kept.points[kept.count++] = shape->points[i];
        if (inside == (distances[next] >= 0) || (shape->count == 2 && i == 1) || kept.count == LC_MAX_POLYGON_CORNERS)
            continue;
        uint32_t in = inside ? i : next, out = inside ? next : i;
        double share = distances[in] / (distances[in] - distances[out]);
        kept.points[kept.count++] = lc_point_between(&shape->points[in], &shape->points[out], share >= 0 ? share : 0);
    }
    shape->count = kept.count;
    memcpy(shape->points, kept.points, kept.count * sizeof kept.points[0]);
}

/* Whether no plane cuts a shape, as is usual for points and lines. The products in `distance` are exact, so this agrees
 * with it. */
static bool is_in_view(const struct lc_front *front, const struct lc_shape *shape)
{
    const struct lc_projection *projection = &front->job.projection;
    bool inside = !front->state->linkage->clip_distances;
    for (uint32_t axis = 0; axis < 2; axis++)
        inside &= fabsf(projection->offset[axis] - LC_GUARD_CENTRE_PX) + fabsf(projection->scale[axis]) <
                  LC_GUARD_RADIUS_PX - 1;
    for (const struct lc_clip_point *point = shape->points; point < shape->points + shape->count; point++) {
        const double *at = point->position, w = at[3];
        inside &= w >= MIN_W && fabs(at[0]) <= w && fabs(at[1]) <= w && at[2] >= projection->near * w && at[2] <= w;
    }
    return inside;
}

void lc_clip(const struct lc_front *front, const struct lc_primitive *primitive, struct lc_shape *shape)
{
    if (is_in_view(front, shape))
        return;
    struct planes list;
    list_planes(front, &list);
    for (uint32_t plane = 0; plane < list.count; plane++) {
        double distances[LC_MAX_POLYGON_CORNERS];
        bool all_inside = true;
        for (uint32_t i = 0; i < shape->count; i++) {
            distances[i] = distance(front, primitive, &list.planes[plane], &shape->points[i]);
            all_inside &= distances[i] >= 0;
        }
        if (!all_inside)
            cut(shape, distances);
    }
}

int32_t lc_snap(double subpixels)
{
    const double low = (LC_GUARD_CENTRE_PX - LC_POSITION_RADIUS_PX) * LC_SUBPIXELS;
    const double high = (LC_GUARD_CENTRE_PX + LC_POSITION_RADIUS_PX) * LC_SUBPIXELS;
    return (int32_t)lrint(subpixels > low ? LC_MIN(subpixels, high) : low);
}

static float to_screen(const struct lc_projection *projection, const struct lc_vertex *vertex, uint32_t axis)
{
    return vertex->position[axis] * vertex->inverse_w * projection->scale[axis] + projection->offset[axis];
}

void lc_project_vertex(const struct lc_projection *projection, struct lc_vertex *vertex)
{
    vertex->inverse_w = 1 / vertex->position[3];
    vertex->x = lc_snap(to_screen(projection, vertex, 0) * LC_SUBPIXELS);
    vertex->y = lc_snap(to_screen(projection, vertex, 1) * LC_SUBPIXELS);
    vertex->z = to_screen(projection, vertex, 2);
}

void lc_place_vertex(const struct lc_front *front, uint32_t vertex_B)
{
    const struct lc_projection *projection = &front->job.projection;
    const struct lc_linkage *linkage = front->state->linkage;
    struct lc_vertex *vertex = lc_vertex_at(front, vertex_B);
    lc_project_vertex(projection, vertex);
    float z = vertex->position[2], w = vertex->position[3];
    bool placed = vertex->inverse_w > 0 && !isnan(vertex->z) &&
                  (!projection->clips_depth || (z >= projection->near * w && z <= w));
    for (uint32_t axis = 0; axis < 2; axis++)
        placed &= fabsf(to_screen(projection, vertex, axis) - LC_GUARD_CENTRE_PX) <= LC_GUARD_RADIUS_PX;
    LC_FOREACH_BIT (i, linkage->clip_distances | linkage->cull_distances << LC_MAX_CLIP_DISTANCES)
        placed &= !(output_value(front, vertex_B, LC_SLOT_CLIP_DISTANCE + (uint32_t)i) < 0);
    if (!placed) {
        vertex->x = LC_NEEDS_CLIPPING;
        vertex->y = 0;
    }
}

/* A vertex without weight adds nothing, even if its value is not finite. */
static float mix(const struct lc_vertex *const sources[3], const double weights[3], uint32_t word)
{
    double sum = -0.0;
    for (uint32_t i = 0; i < 3; i++)
        if (weights[i] != 0)
            sum += weights[i] * sources[i]->words[word];
    return (float)sum;
}

uint32_t lc_add_vertex(struct lc_front *front, const struct lc_primitive *primitive, const struct lc_clip_point *point)
{
    const struct lc_vertex_layout *layout = front->state->layout;
    struct lc_vertex *vertex = lc_bytes_push(&front->memory, layout->size_B);
    memcpy(vertex, lc_vertex_at(front, primitive->provoking), layout->size_B);
    for (uint32_t axis = 0; axis < 4; axis++)
        vertex->position[axis] = (float)point->position[axis];
    lc_project_vertex(&front->job.projection, vertex);

    const struct lc_vertex *sources[3] = {0};
    double screen_weights[3] = {0};
    for (uint32_t i = 0; i < primitive->size; i++) {
        sources[i] = lc_vertex_at(front, primitive->vertices[i]);
        screen_weights[i] = point->weights[i] * sources[i]->position[3] / point->position[3];
    }
    for (uint32_t i = 0; i < layout->varying_count && primitive->size > 1; i++) {
        uint8_t flags = layout->varying_flags[i];
        if (!(flags & LC_SLOT_FLAT))
            vertex->words[i] = mix(sources, flags & LC_SLOT_NO_PERSPECTIVE ? screen_weights : point->weights, i);
    }
    return lc_bytes_offset_B(&front->memory, vertex);
}
