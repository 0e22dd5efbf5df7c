/* Directories that Lacuna writes files to. */
#pragma once

#include <stdbool.h>
#include <sys/stat.h>

/* Creates `path` and its parents where they are missing, with mkdir's `mode`. False, with errno set, unless files can
 * then be created in it. */
bool lc_directory_prepare(const char *path, mode_t mode);

/* The same for the directory of a file, with all permissions that the umask allows. */
bool lc_directory_prepare_parent(const char *path);

/* Removes `path` and all that is in it, without following links. Stops at the first failure. */
void lc_directory_remove(const char *path);
