/* The job in docs/ci.md does what that page says. */
#include "tests/support/shell.h"

#include <stdlib.h>

TestSuite(ci, .init = scratch_enter, .fini = scratch_leave);

#define JOB "PATH=\"$BUILD:$PATH\" sh job.sh"

/* Eight tests of one program, which present more frames than the job waits for, and one that binds as $MODE says. */
static void prepare_project(void)
{
    write_file("CMakeLists.txt",
               "cmake_minimum_required(VERSION 3.22)\nproject(tests NONE)\nenable_testing()\n"
               "foreach(shade RANGE 1 8)\n"
               "  add_test(shade/${shade} env SHADE=${shade} $ENV{BUILD}/tests/tools/subject frame frame kill)\n"
               "endforeach()\n"
               "add_test(binds sh -c \"$ENV{BUILD}/tests/device/check/subject $MODE\")\n");
    expect_status(
        shell("sed -n '/^# job.sh/,/^exit/{s/stop-after 30/stop-after 2/;p}' \"$SOURCE/docs/ci.md\" >job.sh && "
              "sed -n '/^get_property/,/^endforeach/p' \"$SOURCE/docs/ci.md\" >>CMakeLists.txt && cmake -B build"),
        0);
}

Test(ci, job_passes_only_with_the_expected_frames_and_without_errors)
{
    setenv("MODE", "mended", 1);
    prepare_project();
    expect_status(shell(JOB), 1);
    expect_output(shell("$LACUNA compare --accept expected out/frames"), "added: shade/8/frame-000002.png\n16 images");
    expect_status(shell(JOB), 0);

    const struct shell_result *raced = shell("MODE=race " JOB);
    expect_status(raced, 1);
    expect_output(raced, "16 images: 16 same");
    expect_output(shell("grep '<testsuite ' out/findings.xml"), "name=\"binds\" tests=\"1\" failures=\"1\"");

    const struct shell_result *changed = shell("cp expected/shade/1/frame-000001.png expected/shade/2 && " JOB);
    expect_status(changed, 1);
    expect_output(changed, "different: shade/2/frame-000001.png");
    expect_status(shell("grep -F shade/2/frame-000001.png out/differences/index.html"), 0);
}
