/* scripts/bench, with Lacuna as its own peer. No test looks at a time. */
#include "tests/support/shell.h"

#define BENCH "\"$SOURCE/scripts/bench\" --build-dir \"$BUILD\" --shrink 16 --repeats 2 "
#define TWIN "--peer twin=\"$BUILD/lacuna_icd.json\" "

/* Runs assertions about a run in which Lacuna took 2 ms. */
#define WITH_RESULTS(assertions)                                                                  \
    "PYTHONPATH=\"$SOURCE/scripts\" python3 -B -c '\n"                                            \
    "from lib.benchmark.drivers import *; from lib.benchmark.results import *\n"                  \
    "from lib.benchmark.tables import *\n"                                                        \
    "roles = {OURS: Role.LACUNA, \"a\": Role.PEER, \"b\": Role.PEER, \"wide\": Role.WIDE_PEER}\n" \
    "run = Results([Driver(name, role, Path()) for name, role in roles.items()])\n"               \
    "for driver, times in zip(run.drivers, ([2, 2, 90], [10], [6], [3])):\n"                      \
    "    run.add(\"w\", \"compute\", driver, Result(wall_ms=times))\n" assertions "'"

TestSuite(bench, .init = scratch_enter, .fini = scratch_leave);

Test(bench, every_workload_runs_and_agrees_with_itself)
{
    const struct shell_result *result =
        shell("export VK_DRIVER_FILES=\"$BUILD/lacuna_icd.json\"; cd \"$BUILD/bench\" && "
              "./bench --shrink 16 --repeats 1 --save \"$OLDPWD\" >/dev/null && "
              "LACUNA_THREADS=3 ./bench --shrink 16 --repeats 2 --compare \"$OLDPWD\"");
    expect_status(result, 0);
    expect_output(result, "agrees: 0.000%");
    cr_expect(!strstr(result->output, "lacks"), "%s", result->output);
}

Test(bench, a_peer_that_crashes_or_fails_loses_only_its_own_result)
{
    write_file("crash", "kill -KILL $$\n");
    const struct shell_result *result = shell(BENCH TWIN "--launcher twin='sh crash' saxpy");
    expect_status(result, 0);
    expect_output(result, "crashed");
    expect_status(shell(BENCH TWIN "--launcher lacuna=false saxpy"), 1);
}

Test(bench, an_output_that_differs_fails_the_run)
{
    write_file("other", "\"$@\" --scale=4\n");
    const struct shell_result *result = shell(BENCH TWIN "--launcher twin='sh other' draws");
    expect_status(result, 1);
    expect_output(result, "twin DIFFERS");
}

Test(bench, results_replace_only_what_is_between_the_markers)
{
    write_file("page.md", "before\n<!-- scripts/bench writes from here -->\nstale\n<!-- to here -->\nafter\n");
    expect_status(shell(BENCH TWIN "--full --markdown page.md --chart chart.svg saxpy sparse-saxpy"), 0);
    expect_status(shell("grep -q stale page.md"), 1);
    cr_expect_str_eq(shell("sed -n '1p;$p' page.md")->output, "before\nafter\n");
    expect_output(shell("cat page.md"), "| sparse-saxpy, over saxpy | ");
    expect_status(shell("python3 -c 'import xml.dom.minidom as x; x.parse(\"chart.svg\")'"), 0);
}

Test(bench, a_page_without_markers_is_refused_and_kept)
{
    write_file("page.md", "mine\n");
    expect_status(shell(BENCH "--markdown page.md saxpy"), 2);
    cr_expect_str_eq(shell("cat page.md")->output, "mine\n");
}

Test(bench, a_ratio_is_of_the_fastest_peer_that_agrees)
{
    expect_status(shell(WITH_RESULTS("assert run.speedup(\"w\") == 3\n"
                                     "run.rows[\"w\"][\"b\"].agrees = False\n"
                                     "assert run.speedup(\"w\") == 5 and not run.all_is_well()\n")),
                  0);
}

Test(bench, paired_ratios_cancel_drift_and_shares_follow_amdahl)
{
    expect_status(shell(WITH_RESULTS("assert paired_ratio(Result(wall_ms=[2, 8, 99]), Result(wall_ms=[1, 4, 2])) == 2\n"
                                     "assert amdahl_speedup(0.25, 3) == 2 and amdahl_share(2, 3) == 0.25\n")),
                  0);
}
