/* Finds the files of one kind in a folder, at any depth. */
#pragma once

#include <stdbool.h>

struct lc_listing {
    const char *extension;                                               /* with its dot; letter case does not matter */
    bool (*skips_folder)(void *data, const char *path);                  /* or NULL */
    bool (*visit)(void *data, const char *path, const char *below_root); /* false, with errno set, ends it */
    void *data;
};

/* Goes by name within each folder, follows links, and leaves out what is hidden. A root that does not exist has no
 * files. On failure, logs why. */
bool lc_list_files(const char *root, const struct lc_listing *listing);
