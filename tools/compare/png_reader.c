#include "tools/compare/png_reader.h"

#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The most pixels, at 8 bytes each and not compressed, fit in it. */
#define MAX_FILE_B (UINT64_C(9) * LC_PNG_MAX_PIXELS)

enum { SIGNATURE_B = 8 };

#define FAIL(file, ...) (snprintf((file)->fault, sizeof(file)->fault, __VA_ARGS__), false)

/* ---- Files ---- */

static bool check_start(struct lc_png_file *file)
{
    const struct lc_text *bytes = &file->bytes;
    if (!bytes->length)
        return FAIL(file, "it is empty");
    if (png_sig_cmp((png_const_bytep)bytes->chars, 0, LC_MIN(bytes->length, (size_t)SIGNATURE_B)) == 0)
        return true;
    file->is_foreign = true;
    bool is_pointer = strstr(bytes->chars, "git-lfs");
    return FAIL(file, "it is not a PNG file%s", is_pointer ? ", but a pointer of Git LFS; run \"git lfs pull\"" : "");
}

static bool read_all(struct lc_png_file *file, int from)
{
    char piece[1 << 16];
    for (ssize_t size_B = 1; size_B > 0;) {
        if ((size_B = read(from, piece, sizeof piece)) < 0)
            return FAIL(file, "%s", strerror(errno));
        lc_text_add_bytes(&file->bytes, piece, (size_t)size_B);
        if (file->bytes.failed || file->bytes.length > MAX_FILE_B)
            return FAIL(file, "it is too large");
        if (!check_start(file))
            return false;
    }
    return true;
}

bool lc_png_file_load(struct lc_png_file *file, const char *path)
{
    *file = (struct lc_png_file){0};
    int from = lc_file_open(path, O_RDONLY);
    if (from < 0) {
        file->is_foreign = true;
        return FAIL(file, "%s", strerror(errno));
    }
    bool is_read = read_all(file, from);
    close(from);
    return is_read;
}

/* ---- Pixels ---- */

static void abandon(png_structp png, const char *message)
{
    struct lc_png_file *file = png_get_error_ptr(png);
    snprintf(file->fault, sizeof file->fault, "it is damaged: %s", message);
    png_longjmp(png, 1);
}

static void ignore_warning(png_structp png, const char *message)
{
}

static void take_bytes(png_structp png, png_bytep to, size_t size_B)
{
    struct lc_png_reader *reader = png_get_io_ptr(png);
    if (size_B > reader->unread.size_B)
        png_error(png, "its end is cut off");
    memcpy(to, reader->unread.data, size_B);
    reader->unread = (struct lc_bytes){reader->unread.data + size_B, reader->unread.size_B - size_B};
}

static struct lc_bytes bytes_of(const struct lc_png_file *file)
{
    return (struct lc_bytes){(uint8_t *)file->bytes.chars, file->bytes.length};
}

static void skip_checksums(png_structp png)
{
    png_set_crc_action(png, PNG_CRC_QUIET_USE, PNG_CRC_QUIET_USE);
#ifdef PNG_IGNORE_ADLER32
    png_set_option(png, PNG_IGNORE_ADLER32, PNG_OPTION_ON);
#endif
}

static bool read_header(struct lc_png_reader *reader)
{
    png_destroy_read_struct(&reader->png, &reader->info, NULL);
    reader->png = png_create_read_struct(PNG_LIBPNG_VER_STRING, reader->file, abandon, ignore_warning);
    if (!(reader->info = png_create_info_struct(reader->png)))
        return FAIL(reader->file, "%s", strerror(ENOMEM));
    if (setjmp(png_jmpbuf(reader->png)))
        return false;
    reader->unread = reader->inflated.data ? reader->inflated : bytes_of(reader->file);
    png_set_read_fn(reader->png, reader, take_bytes);
    if (reader->inflated.data)
        skip_checksums(reader->png);
    /* Our own limit has a better message. */
    png_set_user_limits(reader->png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    /* This skips all chunks but those that hold the samples. */
    png_set_keep_unknown_chunks(reader->png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_read_info(reader->png, reader->info);
    return true;
}

bool lc_png_reader_open(struct lc_png_reader *reader, struct lc_png_file *file)
{
    *reader = (struct lc_png_reader){.file = file};
    if (!read_header(reader))
        return false;
    png_structp png = reader->png;
    png_infop info = reader->info;
    uint32_t width_px = reader->width_px = png_get_image_width(png, info);
    uint32_t height_px = reader->height_px = png_get_image_height(png, info);
    reader->least.is_deep = png_get_bit_depth(png, info) > CHAR_BIT;
    reader->least.has_alpha =
        png_get_color_type(png, info) & PNG_COLOR_MASK_ALPHA || png_get_valid(png, info, PNG_INFO_tRNS);
    return ((uint64_t)width_px * height_px <= LC_PNG_MAX_PIXELS && LC_MAX(width_px, height_px) <= LC_PNG_MAX_SIDE_PX) ||
           FAIL(file, "it is too large: %ux%u is past the limit of %d pixels, and of %d on a side", width_px, height_px,
                LC_PNG_MAX_PIXELS, LC_PNG_MAX_SIDE_PX);
}

void lc_png_reader_close(struct lc_png_reader *reader)
{
    png_destroy_read_struct(&reader->png, &reader->info, NULL);
    free(reader->inflated.data);
    free(reader->pixels);
}

static void ask_for(const struct lc_png_reader *reader, struct lc_png_layout layout)
{
    png_set_expand(reader->png);
    if (!(png_get_color_type(reader->png, reader->info) & PNG_COLOR_MASK_COLOR))
        png_set_gray_to_rgb(reader->png);
    if (layout.is_deep)
        png_set_expand_16(reader->png);
    if (layout.has_alpha && !reader->least.has_alpha)
        png_set_add_alpha(reader->png, UINT16_MAX, PNG_FILLER_AFTER);
    png_set_swap(reader->png);
}

/* Interlacing makes less than twice the rows, each with a filter's byte and perhaps part of another. */
static bool inflate_ahead(struct lc_png_reader *reader)
{
    size_t most_B = (png_get_rowbytes(reader->png, reader->info) + 4) * (reader->height_px + 8);
    reader->inflated = lc_png_inflate(bytes_of(reader->file), most_B);
    return !reader->inflated.data || read_header(reader);
}

bool lc_png_reader_start(struct lc_png_reader *reader, struct lc_png_layout layout)
{
    if (!inflate_ahead(reader))
        return false;
    if (setjmp(png_jmpbuf(reader->png)))
        return false;
    ask_for(reader, layout);
    int pass_count = png_set_interlace_handling(reader->png);
    png_read_update_info(reader->png, reader->info);
    reader->is_interlaced = pass_count > 1;
    reader->row_B = png_get_rowbytes(reader->png, reader->info);
    if (!(reader->pixels = calloc(reader->is_interlaced ? reader->height_px : 1, reader->row_B)))
        return FAIL(reader->file, "%s", strerror(ENOMEM));
    for (int pass = 0; reader->is_interlaced && pass < pass_count; pass++) {
        for (size_t y = 0; y < reader->height_px; y++)
            png_read_row(reader->png, reader->pixels + y * reader->row_B, NULL);
    }
    return true;
}

const void *lc_png_reader_next(struct lc_png_reader *reader)
{
    if (setjmp(png_jmpbuf(reader->png)))
        return NULL;
    if (!reader->is_interlaced)
        png_read_row(reader->png, reader->pixels, NULL);
    if (++reader->next_y == reader->height_px)
        png_read_end(reader->png, NULL);
    return reader->pixels + (reader->is_interlaced ? (reader->next_y - 1) * reader->row_B : 0);
}
