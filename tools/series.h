/* The frames and captures that a run has saved, as hashes: a series for each name in each process. */
#pragma once

#include "base/hash.h"
#include "base/utf8.h"

struct lc_series {
    uint32_t process;
    struct lc_file_name capture; /* empty: presented frames */
    struct lc_hash *frames;
    uint32_t count;
};

struct lc_series_list {
    struct lc_series *all; /* by name */
    uint32_t count, frame_count, capture_count;
};

/* On failure, logs why. The list is to be freed either way. */
bool lc_series_list_read(struct lc_series_list *list, const char *folder);
void lc_series_list_free(struct lc_series_list *list);

struct lc_series_difference {
    uint32_t number; /* of a file from which one of the series differs; 0: both lists have the same ones */
    const char *capture;
};

/* The order of the series does not matter, since processes that run at once take theirs in any order. Reorders
 * `actual`. */
struct lc_series_difference lc_series_list_find_difference(struct lc_series_list *actual,
                                                           const struct lc_series_list *expected);
