#include "base/cgroup.h"

#include "base/file.h"
#include "base/util.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const struct lc_cgroup_paths lc_own_cgroups = {"/proc/self/cgroup", "/sys/fs/cgroup"};

uint64_t lc_read_number(const char *dir, const char *name, const char *key, int column)
{
    char path[PATH_MAX], line[128];
    FILE *file =
        snprintf(path, sizeof path, "%s/%s", dir, name) < (int)sizeof path ? lc_file_open_stream(path, O_RDONLY) : NULL;
    if (!file)
        return 0;
    char *next = NULL;
    while (!next && fgets(line, sizeof line, file))
        next = strncmp(line, key, strlen(key)) == 0 ? line + strlen(key) : NULL;
    fclose(file);
    long long number = 0;
    for (int i = 0; next && i <= column; i++)
        number = strtoll(next, &next, 10);
    return (uint64_t)LC_MAX(number, 0);
}

/* A container may see its own group as the root, so levels that do not exist are passed over. Version 2 has one
 * hierarchy, with no name. */
static uint64_t tightest_of_lineage(const char *mount_dir, const char *hierarchy, const char *group,
                                    uint64_t (*measure)(const struct lc_cgroup *group))
{
    char dir[PATH_MAX];
    if (snprintf(dir, sizeof dir, "%s/%s%s/", mount_dir, hierarchy, group) >= (int)sizeof dir)
        return UINT64_MAX;
    uint64_t tightest = UINT64_MAX;
    for (char *slash; (slash = strrchr(dir + strlen(mount_dir) + 1, '/'));) {
        *slash = '\0';
        uint64_t limit = measure(&(struct lc_cgroup){dir, .is_v2 = !*hierarchy});
        tightest = LC_MIN(tightest, limit);
    }
    return tightest;
}

static bool is_listed(char *controllers, const char *wanted)
{
    for (const char *name; (name = strsep(&controllers, ","));)
        if (strcmp(name, wanted) == 0)
            return true;
    return false;
}

uint64_t lc_cgroup_tightest(const struct lc_cgroup_paths *paths, const char *controller,
                            uint64_t (*measure)(const struct lc_cgroup *group))
{
    uint64_t tightest = UINT64_MAX;
    FILE *file = lc_file_open_stream(paths->membership, O_RDONLY);
    if (!file)
        return tightest;

    /* Each line is "id:controllers:group". Version 2 lists no controllers. */
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        const char *group = strsep(&rest, "\n");
        bool is_v2 = group && !*controllers;
        if (is_v2 || (group && is_listed(controllers, controller))) {
            uint64_t limit = tightest_of_lineage(paths->mount_dir, is_v2 ? "" : controller, group, measure);
            tightest = LC_MIN(tightest, limit);
        }
    }
    fclose(file);
    return tightest;
}
