/* The folder of --diff: an index.html, and the images that it shows. It needs no other file, so it can be published.
 * On failure, these log why. */
#pragma once

#include "tools/compare/pair.h"

bool lc_page_is_in(const char *folder);

/* Creates the folder, and removes the images of an earlier page. It refuses an index.html that is not such a page. */
bool lc_page_begin(const char *folder);

/* For a pair that is not the same, on any thread. `index` is its place among all. */
bool lc_page_add(const char *folder, size_t index, struct lc_pair *pair, struct lc_png_file files[LC_SIDE_COUNT],
                 uint32_t tolerance);

bool lc_page_end(const char *folder, const struct lc_pairs *pairs, const char *summary);
