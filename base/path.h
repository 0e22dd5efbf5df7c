/* Paths as people type them. That of an output may hold the placeholders {pid}, {program} and {env:NAME}. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

/* Makes a path that means the same in any directory, from one that may be relative or start with "~/". */
bool lc_path_make_absolute(const char *typed, char path[PATH_MAX]);

bool lc_path_has_placeholders(const char *path);

/* Replaces the placeholders for this process. A variable that is unset is empty. False: the result is too long. */
bool lc_path_expand(char path[PATH_MAX], const char *program);

/* What processes compare to learn whether they mean the same place by a path, before it is expanded. */
struct lc_path_origin {
    uint64_t spelling;    /* a hash */
    uint64_t file_system; /* of as much as exists before the first placeholder; a sandbox may have its own there */
};

struct lc_path_origin lc_path_origin(const char *path);
