#include "device/raster/geometry/topology.h"

#include <stddef.h>

static const struct lc_topology topologies[] = {
    [VK_PRIMITIVE_TOPOLOGY_POINT_LIST] = {1, 1, 1},
    [VK_PRIMITIVE_TOPOLOGY_LINE_LIST] = {2, 2, 2},
    [VK_PRIMITIVE_TOPOLOGY_LINE_STRIP] = {2, 1, 2},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST] = {3, 3, 3},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP] = {3, 1, 3},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN] = {3, 1, 3},
    [VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY] = {4, 4, 2},
    [VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY] = {4, 1, 2},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY] = {6, 6, 3},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY] = {6, 2, 3},
};

struct lc_topology lc_topology(const struct lc_render_state *render)
{
    if (render->assembly.topology < VK_PRIMITIVE_TOPOLOGY_PATCH_LIST)
        return topologies[render->assembly.topology];
    uint32_t size = render->assembly.patch_control_points;
    if (size < 1 || size > LC_MAX_PATCH_VERTICES)
        size = 1;
    return (struct lc_topology){size, size, size};
}

/* Offsets from a primitive's first index: [provoking vertex is last][primitive is odd]. */
static const int8_t triangle_strip[2][2][3] = {{{0, 1, 2}, {0, 2, 1}}, {{0, 1, 2}, {1, 0, 2}}};

/* The neighbours before and after the strip do not exist, and others stand in for them. */
enum { BEFORE = -2, BEFORE_FIRST = 1, AFTER = 6, AFTER_LAST = 5 };
static const int8_t adjacent_strip[2][2][6] = {
    {{0, BEFORE, 2, AFTER, 4, 3}, {0, 3, 4, AFTER, 2, BEFORE}},
    {{0, BEFORE, 2, AFTER, 4, 3}, {2, BEFORE, 0, 3, 4, AFTER}},
};

static uint32_t position(const struct lc_strip_part *part, uint32_t stride, uint32_t primitive, uint32_t vertex)
{
    int8_t offset = (int8_t)vertex;
    switch (part->topology) {
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
        offset = triangle_strip[part->provoking_last][primitive & 1][vertex];
        break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN:
        vertex = part->provoking_last ? vertex : (vertex + 1) % 3;
        return vertex ? primitive + vertex : 0;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY:
        offset = adjacent_strip[part->provoking_last][primitive & 1][vertex];
        if (offset == BEFORE && primitive == 0)
            offset = BEFORE_FIRST;
        if (offset == AFTER && primitive + 1 == part->total)
            offset = AFTER_LAST;
        break;
    default: break;
    }
    return primitive * stride + (uint32_t)offset;
}

uint32_t *lc_strip_positions(const struct lc_strip_part *part, struct lc_topology topology, uint32_t *words)
{
    /* Without its neighbours, a line is the middle two vertices, and a triangle every other one. */
    bool drops = !part->with_adjacency && topology.size != topology.corners;
    uint32_t first = drops && topology.corners == 2, step = drops && topology.corners == 3 ? 2 : 1;
    uint32_t count = drops ? topology.corners : topology.size;
    for (uint32_t primitive = part->first; primitive < part->end; primitive++) {
        for (uint32_t i = 0; i < count; i++)
            *words++ = position(part, topology.stride, primitive, first + i * step);
        *words++ = part->first_id + (primitive - part->first);
    }
    return words;
}
