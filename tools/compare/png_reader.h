/* Reads the stored samples of any PNG file, row by row, with no gamma or colour conversion. */
#pragma once

#include "base/text.h"
#include "tools/compare/inflate.h"

#include <png.h>

/* The largest framebuffer has that many. */
enum { LC_PNG_MAX_PIXELS = 1 << 28, LC_PNG_MAX_SIDE_PX = 1000000 };

struct lc_png_file {
    struct lc_text bytes;
    bool is_foreign; /* it is neither a PNG file, whole or damaged, nor empty */
    char fault[160]; /* why it cannot be read; empty: it can, so far */
};

/* Each function that fails says why in the file's `fault`. The bytes are to be freed either way. */
bool lc_png_file_load(struct lc_png_file *file, const char *path);

/* Rows are RGB or RGBA. Deep samples have 16 bits, in the host's byte order, and others 8. */
struct lc_png_layout {
    bool is_deep, has_alpha;
};

struct lc_png_reader {
    uint32_t width_px, height_px;
    struct lc_png_layout least; /* that loses nothing */
    size_t row_B;               /* once it has started */

    struct lc_png_file *file;
    struct lc_bytes inflated; /* a copy of the file, or none */
    struct lc_bytes unread;   /* of that, or of the file */
    png_structp png;
    png_infop info;
    uint8_t *pixels; /* one row, or all of an interlaced image */
    bool is_interlaced;
    uint32_t next_y;
};

/* Reads the header. The reader is to be closed either way, and must not move until then. */
bool lc_png_reader_open(struct lc_png_reader *reader, struct lc_png_file *file);
void lc_png_reader_close(struct lc_png_reader *reader);

/* `layout` has all that `least` has. */
bool lc_png_reader_start(struct lc_png_reader *reader, struct lc_png_layout layout);

/* The next row, which lasts until the next call; or NULL. With the last one, the rest of the file is checked. */
const void *lc_png_reader_next(struct lc_png_reader *reader);
