#include "tests/support/shell.h"

#define CTS "\"$SOURCE/scripts/cts\" \"$SOURCE/tests/scripts/mock_deqp.py\" "
#define RUN_CTS CTS "--manifest driver.json --expected expected.txt --output results.tsv "

static void set_up(void)
{
    scratch_enter();
    write_file("driver.json", "{}");
    write_file("expected.txt", "# none\n");
}

TestSuite(cts, .init = set_up, .fini = scratch_leave);

Test(cts, goes_on_after_crashes_and_hangs)
{
    write_file("list", "dEQP-VK.a.crash\ndEQP-VK.b.hang\ndEQP-VK.c.fatal\ndEQP-VK.d.absent\ndEQP-VK.e.fail\n"
                       "dEQP-VK.f.pass\ndEQP-VK.g.crash_at_exit\n");
    const struct shell_result *result = shell(RUN_CTS "--jobs 1 --timeout 3 list");
    expect_status(result, 1);
    expect_output(result, "Crash: Segmentation fault | driver: assertion failed");
    cr_expect_str_eq(shell("sort results.tsv | cut -f 2 | xargs")->output,
                     "Crash Timeout DeviceLost Missing Fail Pass Crash\n");
}

Test(cts, groups_by_name_and_by_reason)
{
    write_file("list", "dEQP-VK.a.x.unsupported\tPass\ndEQP-VK.a.yy.unsupported\ndEQP-VK.b.driver\tPass\n");
    const struct shell_result *result = shell(RUN_CTS "--jobs 3 list");
    expect_status(result, 0);
    expect_output(result, "dEQP-VK.a  2 NotSupported\n");
    expect_output(result, " 2  No tessellation\n");
    expect_output(result, "Of the 2 cases that the lists mark as passing: 1 Pass, 1 NotSupported\n");
    expect_status(shell("grep \"Pass.$(pwd -P)/driver.json\" results.tsv"), 0);
}

Test(cts, succeeds_only_if_exactly_the_expected_cases_fail)
{
    write_file("list", "dEQP-VK.a.fail\ndEQP-VK.b.pass\n");
    write_file("expected.txt", "dEQP-VK.a.fail\tsome reason\ndEQP-VK.not.selected\n");
    expect_status(shell(RUN_CTS "list"), 0);

    write_file("expected.txt", "dEQP-VK.*.f*\n");
    expect_status(shell(RUN_CTS "list"), 0);

    write_file("expected.txt", "dEQP-VK.a.fail\ndEQP-VK.b.pass\n");
    const struct shell_result *result = shell(RUN_CTS "list");
    expect_status(result, 1);
    expect_output(result, "Expected to fail, but did not:\n  dEQP-VK.b.pass\n");
}

Test(cts, failure_to_start_fails_every_case)
{
    write_file("list", "dEQP-VK.a.pass\ndEQP-VK.b.pass\n");
    const struct shell_result *result = shell(RUN_CTS "list --deqp-vk-device-id=2");
    expect_status(result, 1);
    expect_output(result, "2  Crash: exit status 1, before any case began | FATAL ERROR: no such device");
}

Test(cts, draws_its_own_lists)
{
#define COUNT_GROUPS " | cut -d . -f 2 | uniq -c | xargs"
    cr_expect_str_eq(shell(CTS "--list --draw sparse" COUNT_GROUPS)->output, "2 image 300 sparse_resources\n");
    cr_expect_str_eq(shell(CTS "--list --draw sample | tee first" COUNT_GROUPS)->output,
                     "250 large 200 middling 7 small\n");
    expect_status(shell(CTS "--list --draw sample | cmp - first"), 0);
    expect_status(shell(CTS "--list --draw sample --seed 2 | cmp - first"), 1);
    expect_output(shell(RUN_CTS "--draw sparse"), "302 cases: 302 Pass\n");
    expect_status(shell(RUN_CTS), 2);
}

Test(cts, reads_lists_in_their_usual_forms)
{
    write_file("sheet.csv", "\xef\xbb\xbf"
                            "case,status\r\n\"dEQP-VK.b.x\",Pass\r\n\r\n# note\r\n dEQP-VK.a.x ,Fail\r\n");
    write_file("listing", "GROUP: dEQP-VK.c\nTEST: dEQP-VK.c.x\nTEST: dEQP-VK.a.x\n");
    expect_status(shell("python3 -c 'import lzma; open(\"wide.xz\", \"wb\").write(lzma.compress("
                        "\"dEQP-VK.d.x\\tPass\".encode(\"utf-16\")))'"),
                  0);
    cr_expect_str_eq(shell(CTS "--list sheet.csv listing wide.xz | xargs")->output,
                     "dEQP-VK.a.x dEQP-VK.b.x dEQP-VK.c.x dEQP-VK.d.x\n");
    cr_expect_str_eq(shell(CTS "--list sheet.csv --status Fail")->output, "dEQP-VK.a.x\n");
    cr_expect_str_eq(shell(CTS "--list sheet.csv listing wide.xz --match '[b-d][.]' --sample 2")->output,
                     "dEQP-VK.b.x\ndEQP-VK.d.x\n");
}

Test(cts, refuses_bad_lists_and_keeps_them)
{
    write_file("pattern", "dEQP-VK.a.x\ndEQP-VK.b.*\n");
    write_file("empty", "");
    write_file("results.tsv", "dEQP-VK.a.x\tFail\n");
    static const char *const cases[][2] = {
        {"pattern", "pattern:2: expected a full case name"},
        {"empty", "empty: has no case names"},
        {"absent", "absent: No such file"},
        {"results.tsv", "would overwrite the list"},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        const struct shell_result *result = shell(RUN_CTS "%s", cases[i][0]);
        expect_status(result, 2);
        expect_output(result, cases[i][1]);
    }
    cr_expect_str_eq(shell("cat results.tsv")->output, "dEQP-VK.a.x\tFail\n");
}
