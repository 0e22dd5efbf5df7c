/* A folder for the command's own files, which is removed however the command ends, even by SIGKILL. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

struct lc_temporary {
    char path[PATH_MAX / 2];
    char shared[PATH_MAX / 2 + 32]; /* a folder in it with a secret name; empty until a file is shared */
    pid_t janitor;                  /* a process that outlives the command to remove it */
};

/* Only the user can enter it. On failure, logs why. */
bool lc_temporary_create(struct lc_temporary *temporary, const char *purpose);

/* Creates an empty file in `shared`. Any user who is told the path, and no other, can write it, and create files beside
 * it. On failure, logs why. */
bool lc_temporary_share(struct lc_temporary *temporary, const char *name, char path[PATH_MAX]);

/* One of these ends its use. */
void lc_temporary_remove(struct lc_temporary *temporary);
void lc_temporary_keep(struct lc_temporary *temporary);
