#include "base/path.h"

#include "base/hash.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define PID "{pid}"
#define PROGRAM "{program}"
#define VARIABLE "{env:"

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* 0: there is none at `text`. */
static size_t placeholder_length(const char *text)
{
    bool is_known = starts_with(text, PID) || starts_with(text, PROGRAM) || starts_with(text, VARIABLE);
    const char *end = is_known ? strchr(text, '}') : NULL;
    return end ? (size_t)(end + 1 - text) : 0;
}

static size_t fixed_length(const char *path)
{
    size_t length = 0;
    while (path[length] && !placeholder_length(path + length))
        length++;
    return length;
}

static const char *variable_value(const char *placeholder)
{
    char name[PATH_MAX];
    int length = (int)(placeholder_length(placeholder) - strlen(VARIABLE "}"));
    snprintf(name, sizeof name, "%.*s", length, placeholder + strlen(VARIABLE));
    const char *value = secure_getenv(name);
    return value ? value : "";
}

static bool is_absolute(const char *path)
{
    return *(starts_with(path, VARIABLE) && placeholder_length(path) ? variable_value(path) : path) == '/';
}

static bool join(char path[PATH_MAX], const char *folder, const char *rest)
{
    bool needs_slash = *folder && folder[strlen(folder) - 1] != '/';
    errno = ENAMETOOLONG;
    return snprintf(path, PATH_MAX, "%s%s%s", folder, needs_slash ? "/" : "", rest) < PATH_MAX;
}

bool lc_path_make_absolute(const char *typed, char path[PATH_MAX])
{
    if (starts_with(typed, "~/") || strcmp(typed, "~") == 0) {
        const char *home = secure_getenv("HOME");
        return home && *home == '/' && join(path, home, typed + strspn(typed + 1, "/") + 1);
    }
    char folder[PATH_MAX] = "";
    return (is_absolute(typed) || getcwd(folder, sizeof folder)) && join(path, folder, typed);
}

bool lc_path_has_placeholders(const char *path)
{
    return path[fixed_length(path)];
}

bool lc_path_expand(char path[PATH_MAX], const char *program)
{
    char expanded[PATH_MAX] = "", pid[16];
    snprintf(pid, sizeof pid, "%d", getpid());
    size_t used = 0;
    for (const char *at = path; *at && used < sizeof expanded;) {
        size_t fixed = fixed_length(at);
        const char *placeholder = at + fixed;
        const char *value = !*placeholder                       ? ""
                            : starts_with(placeholder, PID)     ? pid
                            : starts_with(placeholder, PROGRAM) ? program
                                                                : variable_value(placeholder);
        used += (size_t)snprintf(expanded + used, sizeof expanded - used, "%.*s%s", (int)fixed, at, value);
        at = placeholder + placeholder_length(placeholder);
    }
    errno = ENAMETOOLONG;
    return used < sizeof expanded && join(path, "", expanded);
}

struct lc_path_origin lc_path_origin(const char *path)
{
    char part[PATH_MAX];
    snprintf(part, sizeof part, "%.*s", (int)fixed_length(path), path);
    struct stat status = {0};
    for (char *slash; lstat(part, &status) != 0 && (slash = strrchr(part, '/')) && strcmp(part, "/") != 0;)
        slash[slash == part] = '\0';
    return (struct lc_path_origin){lc_hash(path, strlen(path)).low, status.st_dev};
}
