#include "tests/tools/subject.h"

TestSuite(sweep, .init = enter_with_subjects, .fini = scratch_leave);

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
    expect_output(result, "4 of 14 runs fail");
    expect_output(result, " run --check --threads 3 --quirks metadata -- sh 'my program'\n");
}

Test(sweep, compares_the_frames_of_each_process_in_whichever_order_they_start)
{
    write_file("program", "save() { echo $1 >\"$LACUNA_FRAMES/frame-${2}000001.png\"; }\n"
                          "case $LACUNA_SEED in\n"
                          "1) save b; save a p0002- ;;\n"
                          "2) save a; save c p0002- ;;\n"
                          "*) save a; save b p0002- ;;\n"
                          "esac\n");
    const struct shell_result *result = shell(SWEEP "sh program");
    expect_output(result, "--seed 1                   ok               2, the same");
    expect_output(result, "--seed 2                   ok               2, DIFFERENT");
    expect_output(result, "1 of 14 runs fail");
    expect_output(result, "no Lacuna device was created");
}

Test(sweep, stops_at_a_program_that_cannot_be_run)
{
    expect_failure("$LACUNA sweep ./absent", 127, "cannot run \"./absent\"");
    expect_printed("ls -A tmp", "");
}

Test(sweep, a_name_that_cannot_be_disabled_is_refused)
{
    const struct shell_result *result = shell("\"$LACUNA\" info --disable sparseBinding,sparseBindings");
    expect_status(result, 1);
    expect_output(result, "LACUNA_DISABLE cannot have \"sparseBindings\"");
}

Test(sweep, compares_standard_output_when_asked_and_shows_its_progress)
{
    write_file("program", "echo same; echo $$ >&2; [ \"$LACUNA_SEED\" != 2 ] || echo more\n");
    expect_status(shell(SWEEP "sh program"), 0);
    const struct shell_result *result = shell(SWEEP "--stdout --sanitize sh program");
    expect_status(result, 1);
    expect_output(result, "lacuna: run 2 of ");
    expect_output(result, "--seed 1                   ok               0; stdout the same\n");
    expect_output(result, "--seed 2                   ok               0; stdout DIFFERENT from line 2 on\n");
    expect_output(result, " run --check --sanitize --seed 2 -- sh program\n");
}

Test(sweep, compares_captures_and_can_fail_on_warnings)
{
    write_file("program", "case $LACUNA_SEED$LACUNA_QUIRKS$LACUNA_UNBOUND in\n"
                          "'' | 1) $S frame ;;\n"
                          "2) SHADE=9 $S frame ;;\n"
                          "3) $S frame submit exit ;;\n"
                          "esac\n"
                          "rm -f \"$LACUNA_FRAMES\"/frame-*\n");
    const struct shell_result *result = shell(SWEEP "--capture image-1 --warnings sh program");
    expect_output(result, "--seed 1                   ok               0 and 1 captured, the same\n");
    expect_output(result,
                  "--seed 2                   ok               0 and 1 captured, DIFFERENT from image-1 1 on\n");
    expect_output(result, "--seed 3                   WARNINGS         0 and 1 captured, the same\n");
    expect_output(result, "--quirks metadata          ok               0 and 0 captured, DIFFERENT");
}

Test(sweep, ends_a_run_that_hangs_outside_the_driver_and_goes_on)
{
    write_file("program", "[ \"$LACUNA_SEED\" != 2 ] || { flock lock sleep 600; true; }\n");
    const struct shell_result *result = shell(SWEEP "--timeout 0.1 sh program");
    expect_status(result, 1);
    expect_output(result, "--seed 2                   TIMEOUT");
    expect_output(result, "--seed 3                   ok");
    expect_status(shell("flock --wait 60 lock true"), 0);
}
