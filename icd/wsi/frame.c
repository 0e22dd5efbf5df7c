#include "icd/wsi/frame.h"

#include "base/directory.h"
#include "base/util.h"

#include <errno.h>
#include <limits.h>
#include <png.h>
#include <stdio.h>
#include <string.h>

/* Saving holds up the queue, so speed counts for more than size. */
enum { COMPRESSION_LEVEL = 1 };

static const uint32_t opaque = 0xff000000;

static uint32_t swap_red_and_blue(uint32_t pixel)
{
    return (pixel & 0xff00ff00) | (pixel >> 16 & 0xff) | (pixel & 0xff) << 16;
}

static void read_micro_tile(struct lc_frame *frame, const struct lc_image_plane *plane, uint32_t left, uint32_t top)
{
    uint32_t texels[LC_MICRO_TILE_EL];
    uint64_t offset_B = lc_element_offset_B(&plane->layout, (struct lc_element){.x = left, .y = top});
    lc_page_table_read(plane->table, offset_B, texels, sizeof texels);

    bool red_is_first = plane->format->channels[0].first_bit == 0;
    uint32_t width = LC_MIN(frame->extent_px.width - left, (uint32_t)LC_MICRO_TILE_SIDE_EL);
    uint32_t height = LC_MIN(frame->extent_px.height - top, (uint32_t)LC_MICRO_TILE_SIDE_EL);
    for (uint32_t y = 0; y < height; y++) {
        uint32_t *row = frame->pixels + (size_t)(top + y) * frame->extent_px.width + left;
        for (uint32_t x = 0; x < width; x++) {
            uint32_t texel = texels[lc_micro_tile_index(x, y)];
            row[x] = (red_is_first ? swap_red_and_blue(texel) : texel) | opaque;
        }
    }
}

void lc_frame_read(struct lc_frame *frame, const struct lc_image *image)
{
    assert(image->planes[0].layout.tiled);
    for (uint32_t top = 0; top < frame->extent_px.height; top += LC_MICRO_TILE_SIDE_EL)
        for (uint32_t left = 0; left < frame->extent_px.width; left += LC_MICRO_TILE_SIDE_EL)
            read_micro_tile(frame, &image->planes[0], left, top);
}

/* libpng's own handlers print. */
static void abandon_png(png_structp png, const char *message)
{
    png_longjmp(png, 1);
}

static void ignore_png_warning(png_structp png, const char *message)
{
}

static bool encode(png_structp png, png_infop info, const struct lc_frame *frame, FILE *file)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_init_io(png, file);
    png_set_compression_level(png, COMPRESSION_LEVEL);
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_SUB);
    png_set_IHDR(png, info, frame->extent_px.width, frame->extent_px.height, 8, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_BASE, PNG_FILTER_TYPE_BASE);
    png_write_info(png, info);
    png_set_bgr(png);
    png_set_filler(png, 0, PNG_FILLER_AFTER);
    for (size_t y = 0; y < frame->extent_px.height; y++)
        png_write_row(png, (png_const_bytep)(frame->pixels + y * frame->extent_px.width));
    png_write_end(png, info);
    return true;
}

static bool write_png(const struct lc_frame *frame, const char *path)
{
    FILE *file = fopen(path, "wbe");
    if (!file)
        return false;
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, abandon_png, ignore_png_warning);
    png_infop info = png_create_info_struct(png);
    bool encoded = info && encode(png, info, frame, file);
    png_destroy_write_struct(&png, &info);
    return fclose(file) == 0 && encoded;
}

bool lc_frame_save(const struct lc_frame *frame, const char *dir)
{
    static atomic_uint frame_count;
    uint32_t number = atomic_fetch_add(&frame_count, 1) + 1;

    /* A frame gets its name only when it is whole. */
    char path[PATH_MAX + 32], partial_path[PATH_MAX + 32];
    snprintf(path, sizeof path, "%s/frame-%06u.png", dir, number);
    snprintf(partial_path, sizeof partial_path, "%s/.frame-%06u.part", dir, number);
    if (lc_directory_prepare(dir) && write_png(frame, partial_path) && rename(partial_path, path) == 0)
        return true;
    int error = errno;
    remove(partial_path);
    errno = error;
    return false;
}
