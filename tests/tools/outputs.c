/* Outputs harm no file, and are whole or else fail the run, in any tree of processes. */
#include "tests/tools/subject.h"

TestSuite(outputs, .init = enter_with_subjects, .fini = scratch_leave);

/* Each goes before a command. */
#define CLOSED "python3 -c 'import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]))' "
#define SANDBOX "unshare --user --map-root-user --pid --fork --net --ipc --mount-proc "
#define HIDING(folder) SANDBOX "sh -c 'mount -t tmpfs none " folder " && exec \"$@\"' - "
#define OTHER_USER "setpriv --reuid 65534 --regid 65534 --clear-groups "
#define UNHEEDED "sh -c '\"$@\"; true' - "

static void need_sandbox(void)
{
    if (shell(HIDING("tmp") "true")->status != 0)
        cr_skip_test("there are no user namespaces");
}

Test(outputs, replace_no_file_of_another_kind_and_a_refusal_changes_nothing)
{
    static const char *const kinds[] = {"trace", "stats", "findings", "report"};
    write_file("kept/script", "#!/bin/sh\n");
    write_file("kept/package", "{\"version\": 1, \"name\": \"traceEvents\"}\n");
    expect_status(shell("cd kept && $LACUNA run --trace trace --stats stats --findings findings --report report "
                        "--frames frames sh -c '$S frame; $R race'; cp -r . ../copy"),
                  0);
    for (size_t i = 0; i < LC_COUNT(kinds); i++) {
        const struct shell_result *result =
            shell("cd kept; for file in script package trace stats findings report; do [ $file = %s ] || "
                  "{ $LACUNA run --frames frames --trace new --%s $file touch started; echo $?; }; done 2>&1 | "
                  "grep -c '^125$\\|it holds something else'",
                  kinds[i], kinds[i]);
        cr_expect_str_eq(result->output, "10\n", "--%s", kinds[i]);
    }
    expect_failure("$LACUNA run env LACUNA_TRACE=kept/script $S", 1, "it holds something else");
    expect_printed("diff -r kept copy", "");
}

Test(outputs, do_not_share_a_file_under_any_name)
{
    expect_failure("ln -s a b; $LACUNA run --trace a --findings b true", 125, "both the trace and findings");
    expect_failure("$LACUNA run env LACUNA_TRACE=c LACUNA_FINDINGS=./c $S", 1, "it holds something else");
}

Test(outputs, leave_a_log_as_it_is_and_findings_go_on_in_logs_and_pipes)
{
    expect_failure("echo first >log; $LACUNA run --stats /dev/stdout true >>log", 125, "it holds something else");
    expect_printed("$LACUNA run --findings /dev/stdout $R race 2>/dev/null >>log; cut -c 1-5 log | xargs -d '\n'",
                   "first {\"ver read \n");
    expect_printed("$LACUNA run --findings /dev/stdout $R race 2>/dev/null | grep -c bind-race", "1\n");
    expect_printed("mkfifo pipe; $LACUNA run env LACUNA_FINDINGS=pipe $R race >log 2>&1 & grep -c bind-race pipe; wait",
                   "1\n");
}

Test(outputs, findings_name_their_process)
{
    expect_status(shell("$LACUNA run --findings found sh -c 'echo $$ >pid; exec $R race \"a <b>\"'"), 3);
    json_object *finding = read_json("found");
    EXPECT_AT(finding, "/program", "subject");
    EXPECT_AT(finding, "/arguments", "[ \"race\", \"a <b>\" ]");
    EXPECT_AT(finding, "/pid", shell("tr -d '\n' <pid")->output);
    json_object_put(finding);
}

Test(outputs, that_do_not_fit_fail_the_run_and_stay_valid)
{
    expect_failure("$LACUNA run --trace trace prlimit --fsize=2000 $S image", 125, "trace: File too large");
    expect_failure("$LACUNA run --stats stats prlimit --fsize=200 $S image", 125, "stats: File too large");
    json_object_put(read_json("trace"));
    json_object_put(read_json("stats"));
    expect_failure("$LACUNA run --findings found prlimit --fsize=200 $S image", 125, "found: File too large");
    expect_failure("prlimit --fsize=5000 $LACUNA run --report report true", 125, "report: File too large");
    expect_printed("cat found; ls -A tmp", "");
    expect_failure("$LACUNA run --check prlimit --fsize=0 $R race", 3, "bind-race");
}

Test(outputs, statistics_that_die_with_their_process_fail_the_run)
{
    expect_failure("$LACUNA run --stats stats $S _exit", 125, "the statistics lack 1 of the devices");
}

Test(outputs, inner_runs_add_to_the_outer_one_and_tell_it_their_errors)
{
    expect_failure("$LACUNA run --check --trace trace --stats '{program}' sh -c "
                   "'$LACUNA run $S; $LACUNA run --trace ./trace $R race; $LACUNA run $S'",
                   3, "bind-race");
    expect_printed("grep -c 'create device' trace; grep -c '\"pid\"' subject", "3\n3\n");
    expect_printed("$LACUNA run --check sh -c 'for i in 1 2; do $LACUNA run --trace own $S; done'; "
                   "grep -c 'create device' own",
                   "1\n");
}

Test(outputs, of_a_run_in_progress_are_not_replaced)
{
    expect_failure("$LACUNA run --trace trace sh -c '$S; env -u LACUNA_RUN_1 $LACUNA run true'", 125,
                   "another run is writing there");
    expect_printed("grep -c 'create device' trace", "1\n");
}

Test(outputs, can_be_one_for_each_process)
{
    expect_printed("$LACUNA run --trace 'out/{program}-{pid}.json' sh -c '$S & echo $! >pid; $S; wait' && "
                   "ls out | wc -l && grep -c 'create device' out/subject-$(cat pid).json",
                   "2\n1\n");
    expect_failure("$LACUNA run --trace '{pid}' --report report true", 125, "needs one trace");
}

Test(outputs, a_check_says_when_it_saw_no_device)
{
    expect_printed("$LACUNA run --check true", "lacuna: note: no Lacuna device was created, so nothing was checked\n");
    expect_printed("$LACUNA run --check $S", "");
}

/* Under a seed nothing runs until the program waits. */
Test(outputs, work_that_is_pending_at_exit_is_checked)
{
    expect_output(shell("$LACUNA run --check $S submit exit"), "unbound-read");
    expect_output(shell("$LACUNA run --check --seed 1 $S submit exit"), "unbound-read");
}

/* The subject goes on only once the shell, which holds the other end of its input, has ended. */
Test(outputs, a_descendant_with_a_device_is_waited_for)
{
    expect_printed(
        "mkfifo in out; $LACUNA run --stats stats sh -c '$S converse image <in >out & exec 3>in; read x <out' "
        "&& grep -c '\"pid\"' stats",
        "1\n");
}

Test(outputs, reach_the_run_after_descriptors_were_closed)
{
    expect_failure("$LACUNA run --check --report report " CLOSED UNHEEDED "$R race", 3, "bind-race");
    expect_printed(UNPACK "report | grep -c '\"kind\":\"bind-race\"'", "1\n");
}

Test(outputs, reach_the_run_from_a_sandbox_that_hides_their_folders)
{
    need_sandbox();
    expect_failure("$LACUNA run --check --report report " HIDING("tmp") UNHEEDED "$R race", 3, "bind-race");
    expect_printed(UNPACK "report | grep -c '\"kind\":\"bind-race\"'", "1\n");
    expect_failure("mkdir out; $LACUNA run --findings out/found --trace out/trace " HIDING("out") "$R race", 3, "");
    expect_printed("cat out/found out/trace | grep -c '\"bind-race\"'", "2\n");
    expect_failure("$LACUNA run --frames out " HIDING("out") "$S frame", 125, "a sandbox hides it");
}

Test(outputs, a_process_that_cannot_reach_its_run_fails_by_itself)
{
    need_sandbox();
    expect_failure("$LACUNA run --check " CLOSED HIDING("tmp") "$R race", 3, "out of reach");
    expect_status(shell("$LACUNA run --check " CLOSED HIDING("tmp") "$R mended"), 0);
}

Test(outputs, are_not_shared_by_processes_that_only_have_the_same_id)
{
    need_sandbox();
    expect_printed("for i in 1 2; do $LACUNA run " SANDBOX
                   "env LACUNA_TRACE=trace $S; done; grep -c 'create device' trace",
                   "1\n");
}

Test(outputs, reach_the_run_from_another_user)
{
    if (shell(OTHER_USER "test -r $BUILD/lacuna_icd.json")->status != 0)
        cr_skip_test("no other user can be given the build");
    expect_failure("chmod go+x . tmp; $LACUNA run --cache off --findings found " OTHER_USER UNHEEDED "$R race", 3, "");
    expect_printed("grep -c bind-race found", "1\n");
    expect_failure("$LACUNA run --cache off --check " CLOSED OTHER_USER UNHEEDED "$R race", 3, "bind-race");
}
