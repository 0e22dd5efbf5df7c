/* --check, --findings, --unbound and --seed, as a user runs them. */
#include "tests/support/shell.h"

#include <signal.h>

#define SUBJECT " \"$BUILD/tests/device/check/subject\" "

TestSuite(run, .init = scratch_enter, .fini = scratch_leave);

Test(run, exits_with_3_for_errors_only_where_the_program_gave_0)
{
    expect_status(shell("$LACUNA run --check" SUBJECT "race"), 3);
    expect_status(shell("$LACUNA run --check sh -c '" SUBJECT "race; true'"), 3);
    expect_status(shell("$LACUNA run --check sh -c '" SUBJECT "race; exit 9'"), 9);
    expect_status(shell("$LACUNA run --check=off" SUBJECT "race"), 0);

    const struct shell_result *result = shell("$LACUNA run --check" SUBJECT "hole");
    expect_status(result, 0);
    expect_output(result, "lacuna: warning: unbound-read");
    expect_output(result, "subject.comp:13");
    result = shell("$LACUNA run --check" SUBJECT "mended");
    expect_status(result, 0);
    cr_expect_null(strstr(result->output, "lacuna"), "%s", result->output);
}

Test(run, processes_share_the_findings_file_and_a_crash_loses_nothing)
{
    expect_status(shell("$LACUNA run --findings found" SUBJECT "crash"), 128 + SIGKILL);
    expect_status(shell("$LACUNA run --findings found sh -c 'for i in 1 2 3; do" SUBJECT "race & done; wait'"), 3);
    expect_output(shell("python3 -c 'import json; print([json.loads(line)[\"kind\"] for line in open(\"found\")])'"),
                  "['bind-race', 'bind-race', 'bind-race', 'bind-race']");
}

Test(run, findings_file_that_cannot_be_written_is_refused_first)
{
    const struct shell_result *result = shell("$LACUNA run --findings missing/found touch started");
    expect_status(result, 125);
    expect_output(result, "cannot write findings to");
    expect_status(shell("test -e started"), 1);
}

Test(run, endless_wait_of_the_only_thread_loses_the_device)
{
    static const char *const cases[][2] = {
        {"cycle", "which closes a cycle"}, {"binary", "a binary semaphore"}, {"fence", "the host waits for fence"}};
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        const struct shell_result *result = shell("$LACUNA run --check" SUBJECT "wait %s", cases[i][0]);
        expect_status(result, 3);
        expect_output(result, cases[i][1]);
        expect_output(result, "\nlost\n");
    }
}

Test(run, trap_reports_a_hole_and_then_stops)
{
    const struct shell_result *result = shell("ulimit -c 0; $LACUNA run --unbound trap" SUBJECT "hole");
    expect_status(result, 128 + SIGTRAP);
    expect_output(result, "unbound-read");
    expect_status(shell("$LACUNA run --unbound trap" SUBJECT "mended"), 0);
}

/* A result is the findings and the output of a run. */
Test(run, seed_gives_one_result_and_seeds_differ)
{
    for (int seed = 1; seed <= 3; seed++) {
        const struct shell_result *result =
            shell("for i in $(seq 50); do $LACUNA run --check --seed %d --threads $((i %% 4 + 1))" SUBJECT
                  "race >out%d 2>&1; cksum <out%d; done | uniq | wc -l",
                  seed, seed, seed);
        cr_expect_str_eq(result->output, "1\n", "seed %d", seed);
    }
    expect_output(shell("cat out1"), "read 0,");
    expect_output(shell("cat out2"), "read 7,");
    expect_output(shell("grep -h -o 'order .*' out1 out2 out3 | grep '^order [0-9]' | sort -u | wc -l"), "3");
}

Test(run, timeout_stops_an_endless_shader_and_names_its_loop)
{
    for (int seeded = 0; seeded < 2; seeded++) {
        const struct shell_result *result =
            shell("$LACUNA run --timeout 0.3 --seed %s" SUBJECT "loop patient", seeded ? "1" : "none");
        expect_status(result, 3);
        expect_output(result, "lacuna: error: timeout: a command runs for too long");
        expect_output(result, "the limit is 0.3 s\n    run by: vkCmdDispatch, command 1 of submission 1");
        expect_output(result, "\nlost\n");
        /* On a busy machine the first run may be stopped while it still compiles. */
        if (seeded)
            expect_output(result, "endless.comp:13");
    }
    expect_status(shell("$LACUNA run --timeout 1m" SUBJECT "race"), 0);
}

Test(run, timeout_names_what_a_stalled_wait_is_for)
{
    const struct shell_result *result = shell("$LACUNA run --timeout 200ms" SUBJECT "wait cycle");
    expect_status(result, 3);
    expect_output(result, "timeout: a wait stalls for too long");
    expect_output(result, "which closes a cycle");
    expect_output(result, "\nlost\n");
}

Test(run, programs_own_time_limit_catches_an_endless_shader_under_a_seed)
{
    expect_output(shell(PROGRAM "$LACUNA run --seed 1" SUBJECT "loop impatient"), "gave up");
}

Test(run, on_error_ends_the_process_at_an_error_but_not_at_a_warning)
{
    const struct shell_result *result = shell("$LACUNA run --on-error exit sh -c '" SUBJECT "race; echo status $?'");
    expect_output(result, "bind-race");
    expect_output(result, "status 3");
    cr_expect_null(strstr(result->output, ", order"), "%s", result->output);
    expect_output(shell("$LACUNA run --on-error exit --stats stats" SUBJECT "race; grep -o '\"resources\"' stats"),
                  "\"resources\"");
    expect_status(shell("ulimit -c 0; $LACUNA run --on-error trap" SUBJECT "race"), 128 + SIGTRAP);
    expect_status(shell("$LACUNA run --on-error exit" SUBJECT "hole"), 0);
}

Test(run, suppressions_match_the_kind_and_a_name)
{
    static const struct {
        const char *text;
        int status;
    } cases[] = {
        {"bind-race", 0},
        {"\xef\xbb\xbf# known\r\n\r\n  Bind-Race\t subject.comp:13  # ours\r\n", 0},
        {"bind-race */check/subject.comp:*\n", 0},
        {"bind-race \"subject\"\n", 0},
        {"bind-race subject.comp:14\nunbound-read\n", 3},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        write_file("known", cases[i].text);
        const struct shell_result *result = shell("$LACUNA run --check --suppress known --log info" SUBJECT "race");
        expect_status(result, cases[i].status);
        expect_output(result, cases[i].status ? "known:2: \"unbound-read\" has matched no finding" : ", suppressed ");
    }
}

Test(run, bad_suppressions_are_refused_first)
{
    write_file("known", "bind-race\n\nbind_race x\n");
    const struct shell_result *result = shell("$LACUNA run --check --suppress known touch started");
    expect_status(result, 125);
    expect_output(result, "known:3: the kind cannot be \"bind_race\": it takes bad-address, ");
    expect_output(shell("$LACUNA run --suppress none-such touch started"), "cannot read the suppressions in");
    expect_status(shell("test -e started"), 1);
}
