/* Emits the way from coordinates to the bits of the texels that a filter needs from one slice of one level. */
#pragma once

#include "sampler/fetch/level.h"

/* The one or two texels that a coordinate falls on or between, along one axis. */
struct lc_axis {
    uint32_t count;
    lc_value texels[2];    /* inside the level, where the footprint's mask holds */
    lc_value unwrapped[2]; /* before the address mode */
    lc_value on_border[2]; /* NULL if the address mode has no border */
    lc_value weight;       /* of the second texel, in the low LC_SUBTEXEL_BITS; the other bits mean nothing */
    bool is_periodic;      /* `texels` is `unwrapped` modulo the size, a power of two */
};

/* `linear` says which lanes filter linearly; if it is NULL, none can. */
struct lc_axis lc_locate_axis(const struct lc_operation *o, lc_value level, uint32_t axis, lc_value coordinate,
                              lc_value linear);

struct lc_footprint {
    lc_value level;
    struct lc_axis axes[2];
    lc_value slice;
    lc_value face;   /* if texels may lie over the edge of a cube's face: that face, which `slice` includes */
    lc_value sample; /* or NULL */
    lc_value mask;   /* the lanes that want it, or NULL */

    struct lc_local *needs_report; /* lc_load_taps makes it, for lc_translate_taps */
};

enum { LC_MAX_TAPS = 4 };

static inline uint32_t lc_tap_count(const struct lc_footprint *footprint)
{
    return footprint->axes[0].count * footprint->axes[1].count;
}

/* Tap i is texel i & 1 along x, and i >> 1 along y. */
struct lc_taps {
    struct lc_element_bits bits[LC_MAX_TAPS];
    lc_value resident[LC_MAX_TAPS]; /* of a sample with no border, each may stand for all */
};

/* What lanes outside the mask get means nothing. A tap on the border reads the nearest texel. */
struct lc_taps lc_load_taps(const struct lc_operation *o, struct lc_footprint footprint);
