#include "base/cpu.h"
#include "tests/support/shell.h"

#include <sched.h>
#include <unistd.h>

TestSuite(cpu, .init = scratch_enter, .fini = scratch_leave);

Test(cpu, count_follows_affinity)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    cr_assert_eq(sched_setaffinity(getpid(), sizeof one, &one), 0);
    cr_expect_eq(lc_cpu_count(), 1);
}

Test(cpu, version_2_quota_is_the_tightest_of_all_ancestors_rounded_up)
{
    write_file("membership", "0::/a/b/c\n");
    write_file("mount/a/b/c/cpu.max", "max 100000\n");
    cr_expect_eq(lc_cpu_quota("membership", "mount"), UINT32_MAX);
    write_file("mount/a/b/cpu.max", "800000 100000\n");
    write_file("mount/a/cpu.max", "125000 50000\n");
    cr_expect_eq(lc_cpu_quota("membership", "mount"), 3);
}

Test(cpu, version_1_quota_comes_from_the_cpu_controller_alone)
{
    write_file("membership", "3:cpuset:/other\n2:cpuacct,cpu:/job\n");
    write_file("mount/cpu/cpu.cfs_quota_us", "-1\n");
    write_file("mount/cpu/job/cpu.cfs_quota_us", "400000\n");
    write_file("mount/cpu/job/cpu.cfs_period_us", "100000\n");
    write_file("mount/cpu/other/cpu.cfs_quota_us", "100000\n");
    write_file("mount/cpu/other/cpu.cfs_period_us", "100000\n");
    cr_expect_eq(lc_cpu_quota("membership", "mount"), 4);
}

Test(cpu, container_may_mount_its_own_group_as_the_root)
{
    write_file("membership", "0::/as/the/host/sees/it\n");
    write_file("mount/cpu.max", "20000 100000\n");
    cr_expect_eq(lc_cpu_quota("membership", "mount"), 1);
}

Test(cpu, missing_or_garbled_files_set_no_quota)
{
    cr_expect_eq(lc_cpu_quota("membership", "mount"), UINT32_MAX);
    write_file("membership", "nonsense\n\n1:cpu\n0::/\n");
    write_file("mount/cpu.max", "100000 0\n");
    cr_expect_eq(lc_cpu_quota("membership", "mount"), UINT32_MAX);
}
