#include "device/raster/geometry/conservative.h"

#include <stdlib.h>

/* Twice the area of a triangle; positive if it runs clockwise. */
static int64_t area_of(const struct lc_vertex *a, const struct lc_vertex *b, const struct lc_vertex *c)
{
    return (int64_t)(b->x - a->x) * (c->y - a->y) - (int64_t)(b->y - a->y) * (c->x - a->x);
}

static int32_t distance(const struct lc_vertex *a, const struct lc_vertex *b)
{
    return abs(a->x - b->x) + abs(a->y - b->y);
}

struct polygon {
    uint32_t count;
    const struct lc_vertex *vertices[LC_MAX_POLYGON_CORNERS];
};

/* Rounding can turn a short edge any way, and its line would then cut through the polygon. So the outline is the convex
 * hull. Returns how many corners that has. */
static uint32_t find_hull(const struct polygon *polygon, int32_t (*corners)[2])
{
    const struct lc_vertex *first = polygon->vertices[0];
    for (uint32_t i = 1; i < polygon->count; i++) {
        const struct lc_vertex *other = polygon->vertices[i];
        if (other->x < first->x || (other->x == first->x && other->y < first->y))
            first = other;
    }
    uint32_t count = 0;
    for (const struct lc_vertex *from = first, *to; !count || distance(from, first); from = to, count++) {
        corners[count][0] = from->x;
        corners[count][1] = from->y;
        to = from;
        for (uint32_t i = 0; i < polygon->count; i++) {
            const struct lc_vertex *other = polygon->vertices[i];
            int64_t area = area_of(from, to, other);
            if (area < 0 || (area == 0 && distance(from, other) > distance(from, to)))
                to = other;
        }
    }
    return count;
}

static struct lc_rect touched_pixels(const struct polygon *polygon, struct lc_cell_test test)
{
    struct lc_rect rect = {{INT32_MAX, INT32_MAX}, {INT32_MIN, INT32_MIN}};
    int32_t growth = test.growth_half_subpixels / 2;
    for (uint32_t i = 0; i < polygon->count; i++) {
        const int32_t at[2] = {polygon->vertices[i]->x, polygon->vertices[i]->y};
        for (uint32_t axis = 0; axis < 2; axis++) {
            rect.low[axis] = LC_MIN(rect.low[axis], (at[axis] - growth - 1) >> LC_SUBPIXEL_BITS);
            rect.high[axis] = LC_MAX(rect.high[axis], ((at[axis] + growth) >> LC_SUBPIXEL_BITS) + 1);
        }
    }
    return rect;
}

/* Any triangle of the polygon's fan gives its planes, and the largest gives them best. Returns its area. */
static int64_t find_largest_triangle(const struct polygon *polygon, uint32_t *third)
{
    int64_t largest = 0;
    *third = 2;
    for (uint32_t i = 2; i < polygon->count; i++) {
        int64_t area = area_of(polygon->vertices[0], polygon->vertices[i - 1], polygon->vertices[i]);
        if (llabs(area) > llabs(largest)) {
            largest = area;
            *third = i;
        }
    }
    return largest;
}

void lc_draw_conservatively(struct lc_front *front, const uint32_t *vertices, uint32_t count, uint32_t primitive_id)
{
    if (count < 3)
        return;
    /* This comes first, since it may move the vertices. */
    size_t size_B = lc_round_up(sizeof(struct lc_outline) + count * sizeof(int32_t[2]), LC_VERTEX_ALIGNMENT_B);
    struct lc_outline *outline = lc_bytes_reserve(&front->memory, size_B);
    struct polygon polygon;
    for (polygon.count = 0; polygon.count < count; polygon.count++)
        polygon.vertices[polygon.count] = lc_vertex_at(front, vertices[polygon.count]);

    const struct lc_render_state *render = front->state->render;
    uint32_t third;
    bool front_facing = lc_faces_front(render, (double)find_largest_triangle(&polygon, &third));
    struct lc_cell_test test = lc_conservative_test(render);
    outline->pixels = lc_rect_intersect(touched_pixels(&polygon, test), lc_front_bin_state(front)->scissor);
    if (lc_face_is_culled(render, front_facing) || lc_rect_is_empty(outline->pixels))
        return;
    outline->primitive_id = primitive_id;
    outline->count = find_hull(&polygon, outline->corners);

    lc_bytes_push(&front->memory, size_B);
    const struct lc_triangle triangle = {
        {vertices[0] | (front_facing ? 0 : LC_BACK_FACING), vertices[third - 1], vertices[third]},
        .outline_B = lc_bytes_offset_B(&front->memory, outline),
    };
    lc_bin_outline(front, &triangle, outline, test.growth_half_subpixels);
}
