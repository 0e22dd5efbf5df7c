#include "base/output/png_file.h"

#include <png.h>

/* Saving holds up a queue, so speed counts for more than size. */
enum { COMPRESSION_LEVEL = 1 };

static const struct {
    int bits, color_type;
} layouts[] = {
    [LC_PNG_BGRX8] = {8, PNG_COLOR_TYPE_RGB},    [LC_PNG_RGB8] = {8, PNG_COLOR_TYPE_RGB},
    [LC_PNG_RGBA8] = {8, PNG_COLOR_TYPE_RGBA},   [LC_PNG_RGB16] = {16, PNG_COLOR_TYPE_RGB},
    [LC_PNG_RGBA16] = {16, PNG_COLOR_TYPE_RGBA},
};

/* libpng's own handlers print. */
static void abandon(png_structp png, const char *message)
{
    png_longjmp(png, 1);
}

static void ignore_warning(png_structp png, const char *message)
{
}

static void add_bytes(png_structp png, png_bytep bytes, size_t size_B)
{
    lc_text_add_bytes(png_get_io_ptr(png), (const char *)bytes, size_B);
}

static void flush_nothing(png_structp png)
{
}

static void write_header(png_structp png, png_infop info, const struct lc_png_source *source)
{
    png_set_IHDR(png, info, source->width_px, source->height_px, layouts[source->pixels].bits,
                 layouts[source->pixels].color_type, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_BASE,
                 PNG_FILTER_TYPE_BASE);
    if (source->software)
        png_set_text(png, info, &(png_text){PNG_TEXT_COMPRESSION_NONE, "Software", (char *)source->software}, 1);
    png_write_info(png, info);
    png_set_swap(png);
    if (source->pixels == LC_PNG_BGRX8) {
        png_set_bgr(png);
        png_set_filler(png, 0, PNG_FILLER_AFTER);
    }
}

static bool encode(png_structp png, png_infop info, const struct lc_png_source *source, struct lc_text *file)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_write_fn(png, file, add_bytes, flush_nothing);
    png_set_compression_level(png, COMPRESSION_LEVEL);
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_SUB);
    write_header(png, info, source);
    for (uint32_t y = 0; y < source->height_px; y++) {
        const void *row = source->row(source->data, y);
        if (!row)
            return false;
        png_write_row(png, row);
    }
    png_write_end(png, NULL);
    return true;
}

bool lc_png_encode(const struct lc_png_source *source, struct lc_text *file)
{
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, abandon, ignore_warning);
    png_infop info = png_create_info_struct(png);
    bool encoded = info && encode(png, info, source, file);
    png_destroy_write_struct(&png, &info);
    return encoded && !file->failed;
}
