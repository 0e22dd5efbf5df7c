#include "base/cpu.h"

#include "base/util.h"

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_KERNEL_CPUS = 8192 };

enum lc_cpu_level lc_cpu_host_level(void)
{
    if (__builtin_cpu_supports("x86-64-v4"))
        return LC_CPU_AVX512;
    return __builtin_cpu_supports("x86-64-v3") ? LC_CPU_AVX2 : LC_CPU_SSE4;
}

const char *lc_cpu_level_name(enum lc_cpu_level level)
{
    static const char *const names[] = {[LC_CPU_SSE4] = "sse4", [LC_CPU_AVX2] = "avx2", [LC_CPU_AVX512] = "avx512"};
    return names[level];
}

/* The number in column `column` of a one-line file. Not positive if there is none, as with "max" and "-1". */
static long read_number(const char *dir, const char *name, int column)
{
    char path[PATH_MAX], line[64];
    if (snprintf(path, sizeof path, "%s/%s", dir, name) >= (int)sizeof path)
        return 0;
    FILE *file = fopen(path, "re");
    if (!file)
        return 0;
    char *next = fgets(line, sizeof line, file);
    fclose(file);
    long number = 0;
    for (int i = 0; next && i <= column; i++)
        number = strtol(next, &next, 10);
    return number;
}

static uint32_t group_quota(const char *dir, bool is_v2)
{
    long quota_us = read_number(dir, is_v2 ? "cpu.max" : "cpu.cfs_quota_us", 0);
    if (quota_us <= 0)
        return UINT32_MAX;
    long period_us = is_v2 ? read_number(dir, "cpu.max", 1) : read_number(dir, "cpu.cfs_period_us", 0);
    if (period_us <= 0)
        return UINT32_MAX;
    return (uint32_t)LC_MIN(lc_div_round_up((uint64_t)quota_us, (uint64_t)period_us), UINT32_MAX);
}

/* A container may see its own group as the root, so levels that do not exist are passed over. */
static uint32_t lineage_quota(const char *mount_dir, const char *group, bool is_v2)
{
    char dir[PATH_MAX];
    if (snprintf(dir, sizeof dir, "%s%s%s/", mount_dir, is_v2 ? "" : "/cpu", group) >= (int)sizeof dir)
        return UINT32_MAX;
    uint32_t tightest = UINT32_MAX;
    for (char *slash; (slash = strrchr(dir + strlen(mount_dir), '/'));) {
        *slash = '\0';
        uint32_t quota = group_quota(dir, is_v2);
        tightest = LC_MIN(tightest, quota);
    }
    return tightest;
}

static bool lists_cpu(char *controllers)
{
    for (const char *name; (name = strsep(&controllers, ","));)
        if (strcmp(name, "cpu") == 0)
            return true;
    return false;
}

uint32_t lc_cpu_quota(const char *membership_path, const char *mount_dir)
{
    uint32_t tightest = UINT32_MAX;
    FILE *file = fopen(membership_path, "re");
    if (!file)
        return tightest;

    /* Each line is "id:controllers:group". Version 2 lists no controllers. */
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        const char *group = strsep(&rest, "\n");
        bool is_v2 = group && !*controllers;
        if (is_v2 || (group && lists_cpu(controllers))) {
            uint32_t quota = lineage_quota(mount_dir, group, is_v2);
            tightest = LC_MIN(tightest, quota);
        }
    }
    fclose(file);
    return tightest;
}

static uint32_t affinity_count(void)
{
    cpu_set_t sets[MAX_KERNEL_CPUS / CPU_SETSIZE];
    long count = sched_getaffinity(getpid(), sizeof sets, sets) == 0 ? CPU_COUNT_S(sizeof sets, sets)
                                                                     : sysconf(_SC_NPROCESSORS_ONLN);
    return (uint32_t)LC_MAX(count, 1);
}

uint32_t lc_cpu_count(void)
{
    uint32_t allowed = affinity_count();
    uint32_t quota = lc_cpu_quota("/proc/self/cgroup", "/sys/fs/cgroup");
    return LC_MIN(allowed, quota);
}
