/* An image of any format, as rows of colours for people to look at. docs/comparing.md says what is shown. */
#pragma once

#include "device/surface/shades.h"
#include "device/surface/surface.h"

struct lc_picture {
    uint32_t width_px, height_px;
    uint32_t channel_count; /* RGB or RGBA */
    bool is_deep;           /* a sample is a uint16_t; else a byte */

    const struct lc_image *image;
    struct lc_thread_context *context;
    uint32_t step_px;  /* between the texels that are shown */
    uint32_t slice_px; /* the rows of one layer or slice */
    struct lc_picture_plane {
        struct lc_surface surface;
        lc_shade_function *shade;
    } planes[LC_MAX_PLANES];
    struct lc_picture_source {
        uint8_t plane, channel;
    } sources[4]; /* of each of the picture's channels */
};

/* False: the device has been lost. */
bool lc_picture_init(struct lc_picture *picture, struct lc_runner *runner, const struct lc_image *image);

/* On the runner's thread. It makes no access events. `samples` has room for four channels in each pixel. */
void lc_picture_read_row(const struct lc_picture *picture, uint32_t y, void *samples);
