/* Most of the time of reading a PNG file goes to zlib, and libdeflate is three times as fast. So it inflates the data
 * first, and libpng gets a copy of the file that is not compressed. */
#pragma once

#include "base/util.h"

struct lc_bytes {
    uint8_t *data;
    size_t size_B;
};

/* The file's checksums are verified, and the CRC of the copy's data is left 0. `most_B` bounds the inflated data. Gives
 * no data unless all is in order, and leaves it to libpng to say what is not. The caller frees the data. */
struct lc_bytes lc_png_inflate(struct lc_bytes file, size_t most_B);
