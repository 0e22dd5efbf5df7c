#include "tests/support/shell.h"

TestSuite(sweep, .init = scratch_enter, .fini = scratch_leave);

#define SWEEP "TMPDIR=$PWD \"$LACUNA\" sweep "

Test(sweep, passes_a_program_that_nothing_disturbs_and_leaves_no_files)
{
    write_file("program", "echo picture > \"$LACUNA_FRAMES/frame-000001.png\"\n");
    const struct shell_result *result = shell(SWEEP "sh program");
    expect_status(result, 0);
    expect_output(result, "--seed 3                   ok               1, the same");
    cr_expect_str_eq(shell("ls | grep -c sweep")->output, "0\n");
}

Test(sweep, names_the_runs_that_fail_or_differ_and_how_to_repeat_them)
{
    write_file("my program", "echo \"$LACUNA_UNBOUND\" > \"$LACUNA_FRAMES/frame-000001.png\"\n"
                             "[ \"$LACUNA_QUIRKS\" = metadata ] && exit 7\n"
                             "[ \"$LACUNA_SEED\" = 2 ] && kill -SEGV $$\n"
                             "[ \"$LACUNA_QUIRKS\" = custom-shapes ] && echo x > \"$LACUNA_FRAMES/frame-000001.png\"\n"
                             "exit 0\n");
    const struct shell_result *result = shell(SWEEP "--threads 3 sh 'my program'");
    expect_status(result, 1);
    expect_output(result, "--quirks metadata          EXIT 7");
    expect_output(result, "--seed 2                   SIGSEGV");
    expect_output(result, "--unbound poison           ok               1, DIFFERENT from frame 1 on");
    expect_output(result, "--quirks custom-shapes     ok               1, others from frame 1 on");
    expect_output(result, "3 of 12 runs fail");
    expect_output(result, " run --check --threads 3 --quirks metadata -- sh 'my program'\n");
}

Test(sweep, stops_at_a_program_that_cannot_be_run)
{
    expect_status(shell(SWEEP "./absent"), 127);
}

Test(sweep, a_name_that_cannot_be_disabled_is_refused)
{
    const struct shell_result *result = shell("\"$LACUNA\" info --disable sparseBinding,sparseBindings");
    expect_status(result, 1);
    expect_output(result, "LACUNA_DISABLE cannot have \"sparseBindings\"");
}
