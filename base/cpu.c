#include "base/cpu.h"

#include "base/cgroup.h"
#include "base/log.h"
#include "base/util.h"

#include <fenv.h>
#include <unistd.h>

#ifdef __x86_64__

#include <pmmintrin.h>

bool lc_cpu_check_host(void)
{
    if (__builtin_cpu_supports("x86-64-v2"))
        return true;
    lc_log_error("this CPU lacks SSE4.2 or another part of x86-64-v2, which Lacuna needs; in QEMU, use -cpu host or "
                 "-cpu Nehalem");
    return false;
}

enum lc_cpu_level lc_cpu_host_level(void)
{
    if (__builtin_cpu_supports("x86-64-v4"))
        return LC_CPU_AVX512;
    return __builtin_cpu_supports("x86-64-v3") ? LC_CPU_AVX2 : LC_CPU_SSE4;
}

static void flush_denormals(void)
{
    _mm_setcsr(_mm_getcsr() | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
}

#else

bool lc_cpu_check_host(void)
{
    return true;
}

enum lc_cpu_level lc_cpu_host_level(void)
{
    return LC_CPU_NEON;
}

static void flush_denormals(void)
{
    enum { FLUSH_TO_ZERO = 1 << 24 };
    uint64_t control;
    __asm__ volatile("mrs %0, fpcr" : "=r"(control));
    __asm__ volatile("msr fpcr, %0" : : "r"(control | FLUSH_TO_ZERO));
}

#endif

const char *lc_cpu_level_name(enum lc_cpu_level level)
{
    static const char *const names[] = {
        [LC_CPU_NEON] = "neon", [LC_CPU_SSE4] = "sse4", [LC_CPU_AVX2] = "avx2", [LC_CPU_AVX512] = "avx512"};
    return names[level];
}

void lc_cpu_set_float_mode(void)
{
    fesetenv(FE_DFL_ENV);
    flush_denormals();
}

static uint64_t group_quota(const struct lc_cgroup *group)
{
    uint64_t quota_us = lc_read_number(group->dir, group->is_v2 ? "cpu.max" : "cpu.cfs_quota_us", "", 0);
    if (!quota_us)
        return UINT64_MAX;
    uint64_t period_us = group->is_v2 ? lc_read_number(group->dir, "cpu.max", "", 1)
                                      : lc_read_number(group->dir, "cpu.cfs_period_us", "", 0);
    return period_us ? lc_div_round_up(quota_us, period_us) : UINT64_MAX;
}

uint32_t lc_cpu_quota(const char *membership_path, const char *mount_dir)
{
    uint64_t quota = lc_cgroup_tightest(&(struct lc_cgroup_paths){membership_path, mount_dir}, "cpu", group_quota);
    return (uint32_t)LC_MIN(quota, UINT32_MAX);
}

struct lc_cpu_set lc_cpu_affinity(void)
{
    struct lc_cpu_set set = {0}, callers = {0};
    sched_getaffinity(getpid(), sizeof set, set.parts);
    sched_getaffinity(0, sizeof callers, callers.parts);
    CPU_OR_S(sizeof set, set.parts, set.parts, callers.parts);
    return set;
}

static uint32_t affinity_count(void)
{
    struct lc_cpu_set set = lc_cpu_affinity();
    long count = CPU_COUNT_S(sizeof set, set.parts);
    return (uint32_t)(count ? count : LC_MAX(sysconf(_SC_NPROCESSORS_ONLN), 1));
}

uint32_t lc_cpu_count(void)
{
    uint32_t allowed = affinity_count();
    uint32_t quota = lc_cpu_quota(lc_own_cgroups.membership, lc_own_cgroups.mount_dir);
    return LC_MIN(allowed, quota);
}
