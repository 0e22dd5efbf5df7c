#include "device/surface/picture.h"

#include "sampler/blocks/cache.h"
#include "sampler/blocks/decode.h"
#include "sampler/blocks/lanes.h"

#include <string.h>

/* A sparse image can have trillions of texels, mostly in holes. Readers that use libpng refuse more rows than this. */
enum { MAX_PIXELS = 1 << 26, MAX_SPARSE_PIXELS = 1 << 24, MAX_ROWS = 1000000 };

enum { RED, GREEN, BLUE, ALPHA };

/* ---- What is shown ---- */

static void choose_size(struct lc_picture *picture)
{
    const struct lc_extent extent_px = picture->image->extent_px;
    uint64_t most_pixels = picture->image->planes[0].table->sparse ? MAX_SPARSE_PIXELS : MAX_PIXELS;
    do {
        picture->step_px = picture->step_px ? 2 * picture->step_px : 1;
        picture->width_px = (uint32_t)lc_div_round_up(extent_px.width, picture->step_px);
        picture->slice_px = (uint32_t)lc_div_round_up(extent_px.height, picture->step_px);
        picture->height_px = picture->slice_px * picture->planes[0].surface.extent_el[2];
    } while ((uint64_t)picture->width_px * picture->height_px > most_pixels || picture->height_px > MAX_ROWS);
}

static void set_colors(struct lc_picture *picture, struct lc_picture_source red, struct lc_picture_source green,
                       struct lc_picture_source blue)
{
    memcpy(picture->sources, (struct lc_picture_source[]){red, green, blue, {0, ALPHA}}, sizeof picture->sources);
}

static void choose_channels(struct lc_picture *picture)
{
    typedef struct lc_picture_source from;
    const struct lc_format *format = picture->image->format;
    bool has_alpha = format->channels[ALPHA].numeric, has_red = format->channels[RED].numeric;
    const from only = {0, has_red ? RED : ALPHA};
    if (format->plane_count == 3)
        set_colors(picture, (from){2, RED}, only, (from){1, RED});
    else if (format->plane_count == 2 && format->aspects == VK_IMAGE_ASPECT_COLOR_BIT)
        set_colors(picture, (from){1, GREEN}, only, (from){1, RED});
    else if (format->plane_count == 2)
        set_colors(picture, only, only, (from){1, RED});
    else if (format->channels[GREEN].numeric)
        set_colors(picture, only, (from){0, GREEN}, (from){0, BLUE});
    else
        set_colors(picture, only, only, only);
    picture->channel_count = has_alpha && has_red ? 4 : 3;
    for (uint32_t c = 0; c < 4; c++)
        picture->is_deep |= lc_decoded_format(format)->channels[c].bits > CHAR_BIT;
}

bool lc_picture_init(struct lc_picture *picture, struct lc_runner *runner, const struct lc_image *image)
{
    *picture = (struct lc_picture){.image = image, .context = &runner->context};
    for (uint32_t i = 0; i < image->format->plane_count; i++) {
        picture->planes[i].surface = lc_image_surface(image, i, 0);
        if (!(picture->planes[i].shade = lc_shade_function_for(runner->runtime, image->planes[i].format)))
            return false;
    }
    choose_size(picture);
    choose_channels(picture);
    return true;
}

/* ---- Reading ---- */

/* Up to a vector of pixels in one row. Each mask has a bit for each of them. */
struct stretch {
    uint32_t x, y, count;
    uint32_t holes, nans;
    uint32_t sums[LC_MAX_PLANES][4][LC_LANES]; /* of the shades of all samples */
};

/* False: it starts in a hole. An element whose size is no power of two may lie in two pages. */
static bool read_element(struct lc_place place, uint32_t words[LC_MAX_ELEMENT_WORDS])
{
    const struct lc_surface *surface = place.surface;
    uint64_t offset_B = lc_place_offset_B(place);
    struct lc_span span = lc_page_table_span(surface->table, offset_B, surface->element_B);
    if (span.data && span.size_B == surface->element_B)
        memcpy(words, span.data, span.size_B);
    else if (span.data)
        lc_page_table_read(surface->table, offset_B, words, surface->element_B);
    return span.data;
}

static void read_lanes(const struct lc_picture *picture, uint32_t plane, const struct lc_surface *surface,
                       struct stretch *stretch, struct lc_shaded_lanes *lanes)
{
    const struct lc_format *format = picture->image->planes[plane].format;
    const struct lc_format_plane *subsampling = &picture->image->format->planes[plane];
    uint32_t y = stretch->y % picture->slice_px * picture->step_px >> subsampling->height_shift;
    struct lc_place place = {surface, {0, y / format->element_height_px, stretch->y / picture->slice_px}};
    y %= format->element_height_px;

    uint32_t elements[LC_LANES][LC_MAX_ELEMENT_WORDS] = {0};
    struct lc_texel_request request;
    for (uint32_t lane = 0; lane < stretch->count; lane++) {
        uint32_t x = (stretch->x + lane) * picture->step_px >> subsampling->width_shift;
        place.at.x = x / format->element_width_px;
        x %= format->element_width_px;
        stretch->holes |= (uint32_t)!read_element(place, elements[lane]) << lane;
        for (uint32_t word = 0; word < lc_element_words(format); word++)
            lanes->words[word][lane] = elements[lane][word];
        lanes->index[lane] = y * format->element_width_px + x;
        request.blocks[lane] = (const uint8_t *)elements[lane];
        request.position_px[0][lane] = x;
        request.position_px[1][lane] = y;
    }
    if (format->compression != LC_UNCOMPRESSED && !lc_lane_decoder_of(format)) {
        lc_decode_texels(picture->context, &request, format->format, (uint32_t)lc_low_bits(stretch->count));
        memcpy(lanes->words, request.texels, sizeof request.texels);
    }
}

static void add_sample(const struct lc_picture *picture, uint32_t plane, uint32_t sample, struct stretch *stretch)
{
    const struct lc_surface surface = lc_sample_surface(&picture->planes[plane].surface, sample);
    struct lc_shaded_lanes lanes = {0};
    read_lanes(picture, plane, &surface, stretch, &lanes);
    if (stretch->holes == lc_low_bits(stretch->count))
        return;
    picture->planes[plane].shade(picture->context, &lanes);
    for (uint32_t c = 0; c < 4; c++) {
        for (uint32_t lane = 0; lane < LC_LANES; lane++) {
            stretch->sums[plane][c][lane] += lanes.shades[c][lane];
            stretch->nans |= (uint32_t)(lanes.shades[c][lane] == LC_SHADE_OF_NAN) << lane;
        }
    }
}

static void color_at(const struct lc_picture *picture, const struct stretch *stretch, uint32_t lane, uint16_t color[4])
{
    enum { SQUARE_PX = 8 };
    static const uint16_t of_holes[2][4] = {{LC_WHITE, 0, LC_WHITE, LC_WHITE}, {0x8080, 0, 0x8080, LC_WHITE}};
    static const uint16_t of_nans[4] = {0, LC_WHITE, LC_WHITE, LC_WHITE};
    if (stretch->holes >> lane & 1) {
        memcpy(color, of_holes[((stretch->x + lane) / SQUARE_PX + stretch->y / SQUARE_PX) % 2], sizeof *of_holes);
    } else if (stretch->nans >> lane & 1) {
        memcpy(color, of_nans, sizeof of_nans);
    } else {
        uint32_t shift = lc_log2(picture->image->samples);
        for (uint32_t c = 0; c < 4; c++)
            color[c] = (uint16_t)(stretch->sums[picture->sources[c].plane][picture->sources[c].channel][lane] >> shift);
    }
}

/* The nearest byte. */
static uint8_t narrow(uint32_t shade)
{
    return (uint8_t)((shade * UINT8_MAX + LC_WHITE / 2) / LC_WHITE);
}

/* Each pixel is written with four channels, and the next one over its last if that is not wanted. */
void lc_picture_read_row(const struct lc_picture *picture, uint32_t y, void *samples)
{
    const size_t pixel_B = (size_t)picture->channel_count << picture->is_deep;
    uint8_t *pixel = samples;
    for (uint32_t x = 0; x < picture->width_px; x += LC_LANES) {
        struct stretch stretch = {x, y, LC_MIN(picture->width_px - x, (uint32_t)LC_LANES)};
        for (uint32_t plane = 0; plane < picture->image->format->plane_count; plane++) {
            for (uint32_t sample = 0; sample < picture->image->samples; sample++)
                add_sample(picture, plane, sample, &stretch);
        }
        for (uint32_t lane = 0; lane < stretch.count; lane++, pixel += pixel_B) {
            uint16_t color[4];
            color_at(picture, &stretch, lane, color);
            if (picture->is_deep)
                memcpy(pixel, color, sizeof color);
            else
                memcpy(pixel, (uint8_t[]){narrow(color[0]), narrow(color[1]), narrow(color[2]), narrow(color[3])}, 4);
        }
    }
}
