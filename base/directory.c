#include "base/directory.h"

#include <errno.h>
#include <ftw.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

bool lc_directory_prepare(const char *path, mode_t mode)
{
    /* The last slash makes a path that names a file fail. */
    char prefix[PATH_MAX];
    if (snprintf(prefix, sizeof prefix, "%s/", path) >= (int)sizeof prefix) {
        errno = ENAMETOOLONG;
        return false;
    }
    for (char *slash = prefix; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (mkdir(prefix, mode) != 0 && errno != EEXIST)
            return false;
        *slash = '/';
    }
    return access(prefix, W_OK | X_OK) == 0;
}

bool lc_directory_prepare_parent(const char *path)
{
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    return lc_directory_prepare(dirname(copy), ACCESSPERMS);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    return remove(path);
}

void lc_directory_remove(const char *path)
{
    enum { MAX_OPEN_DIRECTORIES = 16 };
    nftw(path, remove_entry, MAX_OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS);
}
