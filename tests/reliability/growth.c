/* Memory, mappings, threads, descriptors and code stay flat. TEST_LONG asks for the full counts. */
#include "tests/reliability/launch.h"

#include <stdlib.h>

TestSuite(growth, .init = scratch_enter, .fini = scratch_leave);

/* Blocks in malloc's caches would count as used. */
static void repeat(const char *what, unsigned quick_count, unsigned full_count)
{
    const struct shell_result *result = shell("GLIBC_TUNABLES=glibc.malloc.tcache_count=0 " ON_LACUNA "growing %s %u",
                                              what, getenv("TEST_LONG") ? full_count : quick_count);
    expect_status(result, 0);
    cr_log_info("%s:\n%s", what, result->output);
}

Test(growth, frames_with_streaming_binds)
{
    repeat("frames", 5000, 100000);
}

Test(growth, instances_and_devices)
{
    repeat("devices", 200, 2000);
}

Test(growth, pipelines_of_one_device)
{
    repeat("pipelines", 100, 2000);
}
