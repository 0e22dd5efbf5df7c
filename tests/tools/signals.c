/* A signal reaches the program once, and leaves no debris. */
#include "tests/tools/subject.h"

#include <signal.h>

TestSuite(signals, .init = enter_with_subjects, .fini = scratch_leave);

/* Real-time signals queue, so none hides behind another. The last, which goes to the command alone, is the highest, and
 * so is passed on after all others. */
static const char counter[] = "import os, signal, sys\n"
                              "counted, last = signal.SIGRTMIN + 1, signal.SIGRTMIN + 2\n"
                              "signal.pthread_sigmask(signal.SIG_BLOCK, [counted, last])\n"
                              "command, group = os.getppid(), os.getpgrp()\n"
                              "exec(sys.argv[1])\n"
                              "os.kill(command, last)\n"
                              "signal.sigwait([last])\n"
                              "print(len(list(iter(lambda: signal.sigtimedwait([counted], 0), None))))\n";

Test(signals, arrive_once_whether_sent_to_the_command_or_its_group)
{
    static const char *const sendings[] = {"os.kill(command, counted)", "os.killpg(group, counted)",
                                           "os.setpgrp(); os.killpg(group, counted)"};
    write_file("counter.py", counter);
    for (size_t i = 0; i < LC_COUNT(sendings); i++) {
        const struct shell_result *result =
            shell("setsid --wait $LACUNA run --trace trace python3 counter.py '%s'", sendings[i]);
        cr_expect_str_eq(result->output, "1\n", "%s: %s", sendings[i], result->output);
    }
}

/* The kernel tells only the session's leader. */
Test(signals, hang_up_of_the_terminal_arrives)
{
    write_file("terminal.py", "import os, pty, sys\n"
                              "child, terminal = pty.fork()\n"
                              "child or os.execv(sys.argv[1], sys.argv[1:])\n"
                              "os.read(terminal, 1)\n"
                              "os.close(terminal)\n"
                              "print(os.waitstatus_to_exitcode(os.wait()[1]))\n");
    expect_printed("python3 terminal.py $LACUNA run --trace trace sh -c 'echo; exec sleep 60'", "-1\n");
}

Test(signals, that_the_command_ignores_stay_ignored_by_the_program)
{
    expect_printed("trap '' HUP; $LACUNA run --trace trace sh -c 'kill -HUP $$ $PPID; echo alive'", "alive\n");
}

Test(signals, end_each_command_without_debris)
{
    static const char *const commands[] = {"run --report report", "sweep", "overhead"};
    for (size_t i = 0; i < LC_COUNT(commands); i++) {
        expect_status(shell("exec $LACUNA %s sh -c 'echo >>runs; kill $PPID; exec sleep 60'", commands[i]),
                      128 + SIGTERM);
        expect_printed("ls -A tmp; wc -l <runs; rm runs", "1\n");
    }
}

Test(signals, not_even_a_kill_leaves_temporary_files)
{
    expect_status(shell("exec $LACUNA sweep sh -c 'kill -KILL $PPID; exec sleep 60'"), 128 + SIGKILL);
    expect_printed("timeout 60 sh -c 'until rmdir tmp 2>/dev/null; do sleep 0.01; done'", "");
}
