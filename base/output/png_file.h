/* Writes PNG files, into memory. */
#pragma once

#include "base/text.h"

enum lc_png_pixels {
    LC_PNG_BGRX8, /* saved as RGB */
    LC_PNG_RGB8,
    LC_PNG_RGBA8,
    LC_PNG_RGB16, /* samples are in the host's byte order */
    LC_PNG_RGBA16,
};

struct lc_png_source {
    uint32_t width_px, height_px;
    enum lc_png_pixels pixels;
    const char *software; /* if not NULL, a text chunk with that keyword follows the header */

    /* Called for each row, from the top. What it returns lasts until the next call. NULL: there is none after all. */
    const void *(*row)(void *data, uint32_t y);
    void *data;
};

/* Adds the file's bytes. False: memory has run out, or a row was missing. */
bool lc_png_encode(const struct lc_png_source *source, struct lc_text *file);
