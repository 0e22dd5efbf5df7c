/* Any request for memory, a mapping or a thread may be refused. starved.c says what must then hold. */
#include "tests/reliability/launch.h"

#include <stdlib.h>

TestSuite(running_out, .init = scratch_enter, .fini = scratch_leave);

struct runs {
    unsigned long reported, lost;
};

/* The driver's complaints about the devices that it loses are left out. */
static struct runs starve(const char *settings, const char *arguments)
{
    const struct shell_result *result = shell("%s " ON_LACUNA "starved %s 2>log || tail -n 5 log", settings, arguments);
    const char *comma = strchr(result->output, ',');
    cr_assert(comma && strstr(result->output, "unnoticed\n"), "%s", result->output);
    cr_log_info("starved %s: %s", arguments, result->output);
    return (struct runs){strtoul(result->output, NULL, 10), strtoul(comma + 1, NULL, 10)};
}

Test(running_out, callbacks_may_refuse_any_allocation)
{
    struct runs runs = starve("", "callbacks once");
    cr_expect(runs.reported > 30 && runs.lost == 0);
}

#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)

Test(running_out, any_allocation_mapping_or_thread_may_be_refused)
{
    struct runs runs = starve("", "driver once");
    cr_expect(runs.reported > 50 && runs.lost > 10);
}

Test(running_out, everything_can_be_destroyed_with_no_memory_at_all)
{
    struct runs runs = starve("", "driver lasting");
    cr_expect(runs.reported > 50 && runs.lost > 10);
}

Test(running_out, checker_and_trace_may_run_out)
{
    cr_expect(starve(WATCHED, "driver once").reported > 50);
    expect_status(shell("grep -q 'skipped-work: the checker has run out of memory' log"), 0);
    expect_status(shell("grep -q 'skipped-work: work is left out: the device is lost' log"), 0);
}

/* Each of these runs compiles, so they take a sample. */
Test(running_out, our_compiler_may_run_out)
{
    cr_expect(starve(COMPILING, "driver once 8").lost > 1);
}

/* The long run is dense enough to meet the few frames of LLVM that an exception could not pass. */
Test(running_out, llvm_may_run_out)
{
    cr_expect(starve(COMPILING, getenv("TEST_LONG") ? "c++ lasting 1" : "c++ lasting 20").lost > 10);
}

Test(running_out, address_space_limit_gives_errors_and_raising_it_mends_all)
{
    expect_status(shell(COMPILING ON_LACUNA "host ulimit"), 0);
}

#endif
