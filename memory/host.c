#include "memory/host.h"

#include "base/cgroup.h"
#include "base/util.h"

#include <unistd.h>

/* By whether the group is of version 2. */
static const struct {
    struct {
        const char *file, *key;
    } limits[2];
    const char *usage, *file_keys[2];
} names[] = {
    /* The second limit covers the ancestors that a container cannot see. */
    [false] = {{{"memory.limit_in_bytes", ""}, {"memory.stat", "hierarchical_memory_limit "}},
               "memory.usage_in_bytes",
               {"total_active_file ", "total_inactive_file "}},
    /* Past the second, the kernel all but stops a process. */
    [true] = {{{"memory.max", ""}, {"memory.high", ""}}, "memory.current", {"active_file ", "inactive_file "}},
};

static uint64_t group_limit_B(const struct lc_cgroup *group)
{
    uint64_t tightest_B = UINT64_MAX;
    for (size_t i = 0; i < LC_COUNT(names[0].limits); i++) {
        uint64_t limit_B =
            lc_read_number(group->dir, names[group->is_v2].limits[i].file, names[group->is_v2].limits[i].key, 0);
        if (limit_B)
            tightest_B = LC_MIN(tightest_B, limit_B);
    }
    return tightest_B;
}

/* Cached files count as used, but the kernel drops them to make room. */
static uint64_t group_available_B(const struct lc_cgroup *group)
{
    uint64_t limit_B = group_limit_B(group);
    if (limit_B == UINT64_MAX)
        return limit_B;
    uint64_t used_B = lc_read_number(group->dir, names[group->is_v2].usage, "", 0);
    for (size_t i = 0; i < LC_COUNT(names[0].file_keys); i++) {
        uint64_t cached_B = lc_read_number(group->dir, "memory.stat", names[group->is_v2].file_keys[i], 0);
        used_B -= LC_MIN(cached_B, used_B);
    }
    return limit_B - LC_MIN(used_B, limit_B);
}

static uint64_t pages_B(int name)
{
    return (uint64_t)sysconf(name) * (uint64_t)sysconf(_SC_PAGESIZE);
}

uint64_t lc_host_memory_B(void)
{
    uint64_t machine_B = pages_B(_SC_PHYS_PAGES);
    uint64_t limit_B = lc_cgroup_tightest(&lc_own_cgroups, "memory", group_limit_B);
    return LC_MIN(machine_B, limit_B);
}

uint64_t lc_host_available_B(void)
{
    uint64_t available_KiB = lc_read_number("/proc", "meminfo", "MemAvailable:", 0);
    uint64_t machine_B = available_KiB ? available_KiB << 10 : pages_B(_SC_AVPHYS_PAGES);
    uint64_t group_B = lc_cgroup_tightest(&lc_own_cgroups, "memory", group_available_B);
    return LC_MIN(machine_B, group_B);
}
