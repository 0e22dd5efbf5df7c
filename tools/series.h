/* The frames that a run has saved, as hashes: a series for each process that presented. */
#pragma once

#include "base/hash.h"

struct lc_series {
    struct lc_hash *frames;
    uint32_t count;
};

struct lc_series_list {
    struct lc_series *all;
    uint32_t count, frame_count;
};

/* On failure, logs why. The list is to be freed either way. */
bool lc_series_list_read(struct lc_series_list *list, const char *folder);
void lc_series_list_free(struct lc_series_list *list);

/* The number of a frame from which one of the series differs, or 0 if both lists have the same ones. Their order does
 * not matter, since processes that run at once take their series in any order. Reorders `actual`. */
uint32_t lc_series_list_find_difference(struct lc_series_list *actual, const struct lc_series_list *expected);
