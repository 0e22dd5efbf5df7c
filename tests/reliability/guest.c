/* The driver leaves its process alone, and gives the same frames whatever that process does. */
#include "tests/reliability/launch.h"

#include <glob.h>
#include <sched.h>
#include <stdio.h>

static char usual_digest[32];

/* It fills the cache too. */
static void enter(void)
{
    scratch_enter();
    const struct shell_result *result = shell(ON_LACUNA "host plain");
    expect_status(result, 0);
    snprintf(usual_digest, sizeof usual_digest, "%.31s", result->output);
}

TestSuite(guest, .init = enter, .fini = scratch_leave);

/* It prints nothing else. */
static void expect_usual_frame(const struct shell_result *result, const char *what)
{
    expect_status(result, 0);
    cr_expect_str_eq(result->output, usual_digest, "%s: not %s, but:\n%s", what, usual_digest, result->output);
}

static void run_host(const char *settings, const char *habit, const char *argument)
{
    expect_usual_frame(shell("%s " ON_LACUNA "host %s %s", settings, habit, argument), *argument ? argument : habit);
}

Test(guest, can_be_closed_and_opened_again_and_leaves_no_thread)
{
    run_host(COMPILING, "reload", "");
}

Test(guest, serves_many_instances_and_devices_on_many_threads)
{
    run_host("LACUNA_CACHE=$PWD/empty", "threads", "");
}

Test(guest, program_may_exit_while_a_queue_compiles_or_draws)
{
    for (int delay_ms = 0; delay_ms < 200; delay_ms += 10 + delay_ms) {
        const struct shell_result *result =
            shell("ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 " COMPILING ON_LACUNA "host exit %d", delay_ms);
        cr_expect(result->status == 0 && !*result->output, "status %d after:\n%s", result->status, result->output);
    }
}

Test(guest, exit_handler_may_compile_and_draw)
{
    run_host(COMPILING, "atexit", "");
}

Test(guest, installs_no_signal_handler_and_takes_no_signal)
{
    run_host(COMPILING, "signals", "");
}

Test(guest, closed_standard_descriptors_stay_closed)
{
    run_host("LACUNA_TRACE=trace.json LACUNA_STATS=stats.json", "closed", "");
}

Test(guest, threads_do_not_inherit_the_pin_or_policy_of_the_submitter)
{
    run_host("", "pin", "main");
    run_host("", "pin", "other");
}

Test(guest, threads_keep_the_cpus_and_policy_that_the_process_was_given)
{
    expect_usual_frame(shell(ON_LACUNA "taskset --cpu-list %d chrt --batch 0 host pin other", sched_getcpu()),
                       "taskset");
}

Test(guest, floating_point_state_is_left_alone_and_changes_no_result)
{
    static const char *const modes[] = {"default", "up", "zero", "flush", "flags", "traps"};
    for (size_t i = 0; i < LC_COUNT(modes); i++)
        run_host(COMPILING, "float", modes[i]);
}

Test(guest, checking_and_tracing_raise_no_floating_point_exception)
{
    expect_status(shell(WATCHED ON_LACUNA "host float traps"), 0);
}

Test(guest, exports_only_what_the_loader_looks_for)
{
    cr_expect_str_eq(shell("cd \"$BUILD\" && nm --dynamic --defined-only --just-symbols libvulkan_lacuna.so "
                           "liblacuna_llvm.so | grep -v '^$\\|:$' | LC_ALL=C sort")
                         ->output,
                     "lc_backend\nvk_icdGetInstanceProcAddr\nvk_icdGetPhysicalDeviceProcAddr\n"
                     "vk_icdNegotiateLoaderICDInterfaceVersion\n");
}

#if defined(__x86_64__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)

Test(guest, program_of_these_tests_is_valid)
{
    run_host("VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation", "plain", "");
}

Test(guest, child_that_is_forked_during_a_compile_can_use_a_device_of_its_own)
{
    run_host(COMPILING, "fork", "");
    expect_status(shell(COMPILING WATCHED ON_LACUNA "host fork"), 0);
}

/* One of them is the version that the driver has, whose symbols and options are all the same. */
Test(guest, works_beside_each_llvm_of_the_machine)
{
    glob_t found;
    cr_assert_eq(glob("/usr/lib*/llvm*/lib*/libLLVM-[0-9][0-9].so", 0, NULL, &found), 0, "there is no shared LLVM");
    for (size_t i = 0; i < found.gl_pathc; i++)
        run_host(COMPILING, "llvm", found.gl_pathv[i]);
    globfree(&found);
}

/* The cache is full of code for this machine's CPU, which must not be used. */
Test(guest, gives_the_same_frame_on_a_cpu_without_avx)
{
    expect_usual_frame(shell(ON_LACUNA "qemu-x86_64 -cpu Nehalem \"$BUILD/tests/reliability/host\" plain"), "Nehalem");
}

Test(guest, cpu_below_sse4_gets_an_error_that_says_so)
{
    const struct shell_result *result =
        shell(ON_LACUNA "qemu-x86_64 -cpu qemu64 \"$BUILD/tests/reliability/host\" plain");
    expect_status(result, 1);
    expect_output(result, "lacuna: error: this CPU lacks SSE4.2");
}

#endif
