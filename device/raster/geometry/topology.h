/* How a run of indices makes primitives. */
#pragma once

#include "device/command/graphics_state.h"

enum { LC_MAX_PATCH_VERTICES = 32 };

struct lc_topology {
    uint32_t size;    /* vertices of a primitive, the adjacent ones included */
    uint32_t stride;  /* from one primitive's first index to the next one's */
    uint32_t corners; /* vertices without the adjacent ones */
};

struct lc_topology lc_topology(const struct lc_render_state *render);

/* A strip is the indices between two restarts, whatever the topology. */
static inline uint32_t lc_strip_primitives(struct lc_topology topology, uint32_t length)
{
    return length < topology.size ? 0 : (length - topology.size) / topology.stride + 1;
}

struct lc_strip_part {
    VkPrimitiveTopology topology;
    bool provoking_last, with_adjacency;
    uint32_t first, end; /* the primitives that are wanted */
    uint32_t total;      /* of the strip; where that is more than `end`, any such number */
    uint32_t first_id;
};

/* For each primitive, writes the positions of its vertices in the strip, in the specification's order, and then its
 * ID. Returns the end of what it wrote. */
uint32_t *lc_strip_positions(const struct lc_strip_part *part, struct lc_topology topology, uint32_t *words);
