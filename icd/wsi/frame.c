#include "icd/wsi/frame.h"

#include "base/file.h"
#include "base/output/png_file.h"
#include "base/util.h"
#include "device/surface/surface.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { SIDE = LC_MICRO_TILE_SIDE_EL };

typedef uint32_t four_pixels __attribute__((vector_size(16), aligned(4), may_alias));

uint32_t *lc_frame_share_pixels(size_t size_B, int *fd)
{
    if ((*fd = lc_file_create_in_memory("lacuna-frame", size_B)) < 0)
        return NULL;
    void *pixels = mmap(NULL, size_B, PROT_READ | PROT_WRITE, MAP_SHARED, *fd, 0);
    if (pixels != MAP_FAILED)
        return pixels;
    close(*fd);
    return NULL;
}

void lc_frame_unshare_pixels(uint32_t *pixels, size_t size_B)
{
    if (pixels)
        munmap(pixels, size_B);
}

struct conversion {
    bool red_is_first;
    uint32_t set_bits;
};

static inline four_pixels to_frame_pixels(four_pixels texels, struct conversion how)
{
    if (how.red_is_first)
        texels = (texels & 0xff00ff00) | (texels >> 16 & 0xff) | (texels & 0xff) << 16;
    return texels | how.set_bits;
}

/* A micro-tile is four quads, of which two make two rows. */
static inline void write_rows(uint32_t *to, size_t pitch_px, const four_pixels quads[SIDE], struct conversion how)
{
    for (size_t y = 0; y < SIDE; y += 2) {
        four_pixels left = to_frame_pixels(quads[y], how), right = to_frame_pixels(quads[y + 1], how);
        *(four_pixels *)&to[y * pitch_px] = (four_pixels){left[0], left[1], right[0], right[1]};
        *(four_pixels *)&to[(y + 1) * pitch_px] = (four_pixels){left[2], left[3], right[2], right[3]};
    }
}

static void read_band(struct lc_frame *frame, const struct lc_image *image, uint32_t top)
{
    struct lc_surface surface = lc_image_surface(image, 0, 0);
    const struct conversion how = {image->format->channels[0].first_bit == 0, frame->has_alpha ? 0 : 0xff000000};
    uint32_t width = frame->extent_px.width, height = LC_MIN(frame->extent_px.height - top, (uint32_t)SIDE);
    uint32_t *rows = frame->pixels + (size_t)top * width;
    for (uint32_t x = 0; x < width;) {
        struct lc_tile_run run = lc_tile_run_at((struct lc_place){&surface, {x, top}}, width - x);
        const four_pixels *quads = (const four_pixels *)(run.data ? run.data : surface.table->hole_page);
        for (; run.count && height == SIDE && x + SIDE <= width; run.count--, x += SIDE, quads += SIDE)
            write_rows(rows + x, width, quads, how);
        for (; run.count; run.count--, x += SIDE, quads += SIDE) {
            uint32_t whole[SIDE * SIDE];
            write_rows(whole, SIDE, quads, how);
            for (size_t y = 0; y < height; y++)
                memcpy(rows + y * width + x, whole + y * SIDE, LC_MIN(width - x, (uint32_t)SIDE) * sizeof *whole);
        }
    }
}

void lc_frame_read(struct lc_frame *frame, const struct lc_image *image)
{
    assert(image->planes[0].layout.tiled);
    for (uint32_t top = 0; top < frame->extent_px.height; top += SIDE)
        read_band(frame, image, top);
}

static const void *row_of(void *data, uint32_t y)
{
    const struct lc_frame *frame = data;
    return frame->pixels + (size_t)y * frame->extent_px.width;
}

void lc_frame_save(struct lc_frame *frame, struct lc_owed_frame *owed)
{
    if (!lc_owed_frame_is_due(owed))
        return;
    const struct lc_png_source source = {frame->extent_px.width, frame->extent_px.height, LC_PNG_BGRX8, .row = row_of,
                                         .data = frame};
    struct lc_text png = {0};
    lc_owed_frame_save(owed, lc_png_encode(&source, &png) ? &png : NULL);
    lc_text_finish(&png);
}
