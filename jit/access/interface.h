/* What a shader and its surroundings agree on: the slots of inputs and outputs, and bindings. */
#pragma once

#include "jit/access/stages.h"
#include "jit/ir/builder.h"

enum {
    LC_MAX_LOCATIONS = 32,
    LC_MAX_CLIP_DISTANCES = 8,
    LC_MAX_XFB_BUFFERS = 4,
    LC_MAX_STREAMS = 4,
    LC_MAX_SHARED_B = 64 * 1024,
    LC_MAX_WORKGROUP_INVOCATIONS = 1024,
};

/* Inputs and outputs are 32-bit slots. A 64-bit component takes two; a 16-bit one is widened to its 32-bit type. */
enum lc_slot {
    LC_SLOT_LOCATION = 0,          /* + 4 * location + component */
    LC_SLOT_SECOND_SOURCE = 4 * 8, /* a fragment output with Index 1 */
    LC_SLOT_POSITION = 4 * LC_MAX_LOCATIONS,
    LC_SLOT_POINT_SIZE = LC_SLOT_POSITION + 4,
    LC_SLOT_CLIP_DISTANCE,
    LC_SLOT_CULL_DISTANCE = LC_SLOT_CLIP_DISTANCE + LC_MAX_CLIP_DISTANCES,
    LC_SLOT_LAYER = LC_SLOT_CULL_DISTANCE + LC_MAX_CLIP_DISTANCES,
    LC_SLOT_VIEWPORT,
    LC_SLOT_PRIMITIVE_ID, /* a geometry output or a fragment input; elsewhere a system value */
    LC_SLOT_DEPTH,
    LC_SLOT_SAMPLE_MASK, /* the output; the input is a system value */
    LC_SLOT_STENCIL_REFERENCE,
    LC_SLOT_TESS_OUTER,
    LC_SLOT_TESS_INNER = LC_SLOT_TESS_OUTER + 4,
    LC_SLOT_PATCH = LC_SLOT_TESS_INNER + 2, /* + 4 * location + component */
    LC_SLOT_COUNT = LC_SLOT_PATCH + 4 * LC_MAX_LOCATIONS,
};

enum lc_slot_flag {
    LC_SLOT_USED = 1 << 0,
    LC_SLOT_FLAT = 1 << 1, /* this and the following: fragment inputs */
    LC_SLOT_NO_PERSPECTIVE = 1 << 2,
    LC_SLOT_CENTROID = 1 << 3,
    LC_SLOT_PER_SAMPLE = 1 << 4,
};

/* An input or an output. Values travel as LC_I32 bits. */
struct lc_io {
    uint32_t slot; /* enum lc_slot */
    /* Geometry and tessellation only, else NULL; LC_I32, not checked against any bound. */
    lc_value vertex;      /* of a per-vertex array */
    lc_value slot_offset; /* added to `slot` */
};

enum lc_interpolation { LC_AT_CENTROID, LC_AT_SAMPLE, LC_AT_OFFSET };

/* Where a binding's descriptors are. */
struct lc_binding_layout {
    uint32_t set, binding;
    uint32_t first, count; /* in descriptors, within one of the arrays of its lc_bound_set */
    uint32_t is_dynamic;
    uint32_t inline_B; /* the size of an inline uniform block; else 0 */
};
