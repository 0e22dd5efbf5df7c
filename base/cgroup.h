/* The control groups that limit a process, of either version. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct lc_cgroup {
    const char *dir;
    bool is_v2;
};

/* Where the kernel shows a process's groups. */
struct lc_cgroup_paths {
    const char *membership; /* its /proc/PID/cgroup */
    const char *mount_dir;  /* where the hierarchies are */
};

extern const struct lc_cgroup_paths lc_own_cgroups;

/* The least that `measure` gives for the groups of a controller, such as "cpu", and for all their ancestors. Some of
 * the directories may not exist. UINT64_MAX stands for no limit. */
uint64_t lc_cgroup_tightest(const struct lc_cgroup_paths *paths, const char *controller,
                            uint64_t (*measure)(const struct lc_cgroup *group));

/* The number after the first `column` others, on the first line of a file that starts with `key`. 0 if there is none,
 * as with "max" and "-1". */
uint64_t lc_read_number(const char *dir, const char *name, const char *key, int column);
