/* Turns the elements of any format into shades: numbers of 16 bits, from black to white. docs/comparing.md says how. */
#pragma once

#include "device/runtime/runner.h"
#include "sampler/format/texel.h"

enum { LC_WHITE = UINT16_MAX, LC_SHADE_OF_NAN };

/* One texel for each lane. */
struct lc_shaded_lanes {
    uint32_t words[LC_MAX_ELEMENT_WORDS][LC_LANES]; /* of its element */
    uint32_t index[LC_LANES];                       /* in that element, in row order */
    uint32_t shades[4][LC_LANES];                   /* the result, by channel; 0 for those that the format lacks */
};

typedef void lc_shade_function(struct lc_thread_context *context, struct lc_shaded_lanes *lanes);

/* For a format of one plane. Where it is compressed and has no decoder in sampler/blocks/lanes.h, the function takes
 * decoded elements. NULL: the device has been lost. */
lc_shade_function *lc_shade_function_for(const struct lc_runtime *runtime, const struct lc_format *format);
