/* Finds the images in two folders. */
#pragma once

#include "tools/compare/pair.h"

/* Those at any depth whose names end in ".png", in any letter case. It leaves out what is hidden, and folders of
 * differences. A folder that does not exist has none. On failure, logs why. The pairs are to be freed either way. */
bool lc_pairs_find(struct lc_pairs *pairs, char *const folders[LC_SIDE_COUNT]);

/* False: out of memory. */
bool lc_pairs_add(struct lc_pairs *pairs, const char *name);

void lc_pairs_free(struct lc_pairs *pairs);
