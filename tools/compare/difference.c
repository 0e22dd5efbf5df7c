#include "tools/compare/difference.h"

#include "base/output/png_file.h"

#include <stdlib.h>
#include <string.h>

/* Samples are compared with 16 bits. This is 1 of 255. */
enum { STEP = 257 };

bool lc_check_image(struct lc_png_file *file, uint32_t size_px[2])
{
    struct lc_png_reader reader;
    bool is_sound = lc_png_reader_open(&reader, file) && lc_png_reader_start(&reader, reader.least);
    for (uint32_t y = 0; is_sound && y < reader.height_px; y++)
        is_sound = lc_png_reader_next(&reader);
    size_px[0] = reader.width_px;
    size_px[1] = reader.height_px;
    lc_png_reader_close(&reader);
    return is_sound;
}

/* ---- Two images in step ---- */

struct twins {
    struct lc_png_reader readers[LC_SIDE_COUNT];
    struct lc_png_layout layout;
    const void *rows[LC_SIDE_COUNT];
    uint32_t allowed; /* the tolerance, in 16 bits */
    uint8_t (*colors)[3];
};

static bool open_twins(struct twins *twins, struct lc_png_file files[LC_SIDE_COUNT], uint32_t tolerance)
{
    *twins = (struct twins){.allowed = tolerance * STEP};
    bool are_open = true;
    for (enum lc_side side = 0; side < LC_SIDE_COUNT; side++) {
        are_open &= lc_png_reader_open(&twins->readers[side], &files[side]);
        twins->layout.is_deep |= twins->readers[side].least.is_deep;
        twins->layout.has_alpha |= twins->readers[side].least.has_alpha;
    }
    return are_open;
}

static void close_twins(struct twins *twins)
{
    for (enum lc_side side = 0; side < LC_SIDE_COUNT; side++)
        lc_png_reader_close(&twins->readers[side]);
}

static bool start_twins(struct twins *twins)
{
    return lc_png_reader_start(&twins->readers[LC_EXPECTED], twins->layout) &&
           lc_png_reader_start(&twins->readers[LC_ACTUAL], twins->layout);
}

static bool read_rows(struct twins *twins)
{
    return (twins->rows[LC_EXPECTED] = lc_png_reader_next(&twins->readers[LC_EXPECTED])) &&
           (twins->rows[LC_ACTUAL] = lc_png_reader_next(&twins->readers[LC_ACTUAL]));
}

static inline int sample_at(const struct twins *twins, enum lc_side side, uint32_t x, uint32_t channel)
{
    size_t index = (size_t)x * (3 + twins->layout.has_alpha) + channel;
    const void *row = twins->rows[side];
    return twins->layout.is_deep ? ((const uint16_t *)row)[index] : ((const uint8_t *)row)[index] * STEP;
}

static inline int distance_in(const struct twins *twins, uint32_t x, uint32_t channel)
{
    return abs(sample_at(twins, LC_EXPECTED, x, channel) - sample_at(twins, LC_ACTUAL, x, channel));
}

static inline uint32_t distance_at(const struct twins *twins, uint32_t x)
{
    int red = distance_in(twins, x, 0), green = distance_in(twins, x, 1), blue = distance_in(twins, x, 2);
    int alpha = twins->layout.has_alpha ? distance_in(twins, x, 3) : 0;
    return (uint32_t)LC_MAX(LC_MAX(red, green), LC_MAX(blue, alpha));
}

/* ---- Measuring ---- */

static void measure_row(const struct twins *twins, uint32_t y, struct lc_difference *difference)
{
    uint32_t count = 0, largest = 0, left = UINT32_MAX, right = 0;
    for (uint32_t x = 0; x < twins->readers->width_px; x++) {
        uint32_t distance = distance_at(twins, x);
        bool differs = distance > twins->allowed;
        count += differs;
        largest = LC_MAX(largest, distance);
        left = LC_MIN(left, differs ? x : UINT32_MAX);
        right = differs ? x : right;
    }
    if (!count)
        return;
    if (!difference->pixel_count) {
        difference->first_px[0] = difference->low_px[0] = left;
        difference->first_px[1] = difference->low_px[1] = y;
    }
    difference->pixel_count += count;
    difference->low_px[0] = LC_MIN(difference->low_px[0], left);
    difference->high_px[0] = LC_MAX(difference->high_px[0], right);
    difference->high_px[1] = y;
    difference->largest = LC_MAX(difference->largest, (uint32_t)lc_div_round_up(largest, STEP));
}

static bool measure_rows(struct twins *twins, struct lc_difference *difference)
{
    if (!start_twins(twins))
        return false;
    for (uint32_t y = 0; y < twins->readers->height_px; y++) {
        if (!read_rows(twins))
            return false;
        if (memcmp(twins->rows[LC_EXPECTED], twins->rows[LC_ACTUAL], twins->readers->row_B) != 0)
            measure_row(twins, y, difference);
    }
    return true;
}

static bool have_same_bytes(const struct lc_png_file files[LC_SIDE_COUNT])
{
    const struct lc_text *expected = &files[LC_EXPECTED].bytes, *actual = &files[LC_ACTUAL].bytes;
    return expected->length == actual->length && memcmp(expected->chars, actual->chars, actual->length) == 0;
}

bool lc_measure_difference(struct lc_png_file files[LC_SIDE_COUNT], uint32_t tolerance,
                           struct lc_difference *difference)
{
    struct twins twins;
    bool is_sound = open_twins(&twins, files, tolerance);
    *difference = (struct lc_difference){0};
    for (enum lc_side side = 0; side < LC_SIDE_COUNT; side++) {
        difference->size_px[side][0] = twins.readers[side].width_px;
        difference->size_px[side][1] = twins.readers[side].height_px;
    }
    /* Most frames are the very same file, which must still be sound. */
    if (is_sound && !lc_sizes_differ(difference))
        is_sound = have_same_bytes(files) ? lc_check_image(&files[LC_ACTUAL], difference->size_px[LC_ACTUAL])
                                          : measure_rows(&twins, difference);
    close_twins(&twins);
    if (is_sound && !lc_sizes_differ(difference))
        return true;
    for (enum lc_side side = 0; side < LC_SIDE_COUNT; side++)
        is_sound &= !*files[side].fault && lc_check_image(&files[side], difference->size_px[side]);
    return is_sound;
}

/* ---- Drawing ---- */

static const void *draw_row(void *data, uint32_t y)
{
    static const uint8_t red[3] = {255, 0, 0}, yellow[3] = {255, 200, 0};
    enum { DARKEST = 176 };
    struct twins *twins = data;
    if (!read_rows(twins))
        return NULL;
    for (uint32_t x = 0; x < twins->readers->width_px; x++) {
        uint32_t distance = distance_at(twins, x);
        int sum = sample_at(twins, LC_EXPECTED, x, 0) + sample_at(twins, LC_EXPECTED, x, 1) +
                  sample_at(twins, LC_EXPECTED, x, 2);
        if (distance)
            memcpy(twins->colors[x], distance > twins->allowed ? red : yellow, sizeof red);
        else
            memset(twins->colors[x], DARKEST + sum * (UINT8_MAX - DARKEST) / (3 * UINT16_MAX), sizeof red);
    }
    return twins->colors;
}

bool lc_draw_difference(struct lc_png_file files[LC_SIDE_COUNT], uint32_t tolerance, struct lc_text *png)
{
    struct twins twins;
    bool is_open = open_twins(&twins, files, tolerance) && start_twins(&twins);
    const struct lc_png_source source = {twins.readers->width_px, twins.readers->height_px, LC_PNG_RGB8,
                                         .row = draw_row, .data = &twins};
    bool is_drawn =
        is_open && (twins.colors = calloc(source.width_px, sizeof *twins.colors)) && lc_png_encode(&source, png);
    free(twins.colors);
    close_twins(&twins);
    return is_drawn;
}
