/* Whatever happens to the disk cache costs a program a compile, and nothing else. */
#include "tests/support/shell.h"

TestSuite(cache_mishaps, .init = scratch_enter, .fini = scratch_leave);

#define RUN "\"$LACUNA\" run --log debug -- \"$BUILD/tests/tools/subject\" buffer"

/* Root may write anywhere, unless it gives that up. */
#define AS_USER "$([ $(id -u) = 0 ] && echo setpriv --bounding-set -dac_override --inh-caps -dac_override) "

static void expect_run(const char *prefix, bool compiles)
{
    const struct shell_result *result = shell("unset XDG_CACHE_HOME; export HOME=$PWD/home; %s " RUN, prefix);
    expect_status(result, 0);
    cr_expect_eq(strstr(result->output, "compiled compute") != NULL, compiles, "after %s:\n%s", prefix, result->output);
    cr_expect(!strstr(result->output, "error") && !strstr(result->output, "warning"), "%s", result->output);
}

static void expect_files(const char *test, const char *listing)
{
    cr_expect_str_eq(shell("find . -mindepth 1 %s", test)->output, listing);
}

Test(cache_mishaps, damaged_files_are_replaced)
{
    expect_run("mkdir home;", true);
    expect_run("", false);
    expect_run("for f in home/.cache/lacuna/*/*; do printf junk | dd of=$f bs=1 seek=60 conv=notrunc; done;", true);
    expect_run("", false);
}

Test(cache_mishaps, a_missing_home_is_not_created)
{
    expect_run("", true);
    expect_run("unset HOME;", true);
    expect_files("", "");
}

Test(cache_mishaps, a_read_only_home_stays_empty)
{
    expect_run("mkdir --mode 500 home; " AS_USER, true);
    expect_files("", "./home\n");
}

Test(cache_mishaps, a_read_only_cache_is_still_read)
{
    expect_run("mkdir home;", true);
    expect_run("chmod --recursive a-w home; " AS_USER, false);
    expect_status(shell("chmod --recursive u+w home"), 0);
}

/* Past this limit, a write fails as on a full disk, and also raises a signal that would end the program. */
Test(cache_mishaps, a_limit_on_the_size_of_files_leaves_none)
{
    expect_run("mkdir home; prlimit --fsize=0", true);
    expect_run("prlimit --fsize=100", true);
    expect_files("-type f", "");
}

Test(cache_mishaps, programs_that_start_together_share_a_new_cache)
{
    const struct shell_result *result =
        shell("mkdir home; seq 6 | env -u XDG_CACHE_HOME HOME=$PWD/home xargs --max-procs 6 -I {} " RUN);
    expect_status(result, 0);
    expect_run("", false);
    expect_files("-name '*.lacuna.*'", "");
}
