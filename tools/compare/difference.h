/* How two images differ. A function that fails says why in the `fault` of a file, unless memory has run out. */
#pragma once

#include "tools/compare/png_reader.h"

enum lc_side { LC_EXPECTED, LC_ACTUAL, LC_SIDE_COUNT };

struct lc_difference {
    uint32_t size_px[LC_SIDE_COUNT][2];

    /* Of the pixels in which a channel differs by more than the tolerance, if the sizes are the same. */
    uint32_t pixel_count;
    uint32_t first_px[2], low_px[2], high_px[2];
    uint32_t largest; /* of 255, rounded up */
};

static inline bool lc_sizes_differ(const struct lc_difference *difference)
{
    const uint32_t *expected_px = difference->size_px[LC_EXPECTED], *actual_px = difference->size_px[LC_ACTUAL];
    return expected_px[0] != actual_px[0] || expected_px[1] != actual_px[1];
}

/* Reads all of one file. */
bool lc_check_image(struct lc_png_file *file, uint32_t size_px[2]);

/* Reads all of both. The tolerance is of 255. */
bool lc_measure_difference(struct lc_png_file files[LC_SIDE_COUNT], uint32_t tolerance,
                           struct lc_difference *difference);

/* Adds a PNG file for two images of one size: red where they differ by more than the tolerance, yellow where by less,
 * and elsewhere a pale copy. */
bool lc_draw_difference(struct lc_png_file files[LC_SIDE_COUNT], uint32_t tolerance, struct lc_text *png);
