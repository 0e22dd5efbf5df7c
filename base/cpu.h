/* What the processor and the process's limits allow. */
#pragma once

#include <sched.h>
#include <stdbool.h>
#include <stdint.h>

/* Instruction sets that code is generated for, from the poorest to the richest. */
enum lc_cpu_level {
    LC_CPU_NEON,   /* AArch64 */
    LC_CPU_SSE4,   /* x86-64-v2 */
    LC_CPU_AVX2,   /* x86-64-v3, with FMA and F16C */
    LC_CPU_AVX512, /* x86-64-v4 */
};

/* The levels of the architecture that Lacuna is built for. All give the same results. */
#if defined(__x86_64__)
enum { LC_CPU_FIRST = LC_CPU_SSE4, LC_CPU_LAST = LC_CPU_AVX512 };
#elif defined(__aarch64__)
enum { LC_CPU_FIRST = LC_CPU_NEON, LC_CPU_LAST = LC_CPU_NEON };
#else
#error "Lacuna generates code for x86-64 and AArch64 only"
#endif

/* False, after logging why, if the processor lacks even the first level. */
bool lc_cpu_check_host(void);

enum lc_cpu_level lc_cpu_host_level(void);

/* As LACUNA_CPU spells it. */
const char *lc_cpu_level_name(enum lc_cpu_level level);

/* Gives the calling thread the mode that generated code needs: rounding to nearest, no traps, denormals flushed. */
void lc_cpu_set_float_mode(void);

enum { LC_MAX_KERNEL_CPUS = 8192 };

struct lc_cpu_set {
    cpu_set_t parts[LC_MAX_KERNEL_CPUS / CPU_SETSIZE];
};

/* The affinity of the process, as taskset gives it. The kernel has only that of each thread, and a program may have
 * pinned some, so this is where the main thread or the caller may run. Empty if the kernel does not tell. */
struct lc_cpu_set lc_cpu_affinity(void);

/* The CPUs that this process may use, by that affinity and its cgroup's quota. At least 1. */
uint32_t lc_cpu_count(void);

/* The tightest CPU quota of a process's cgroups and their ancestors, in whole CPUs, rounded up; UINT32_MAX if
 * there is none. `membership_path` is its /proc/PID/cgroup, and `mount_dir` is where the hierarchies are. */
uint32_t lc_cpu_quota(const char *membership_path, const char *mount_dir);
