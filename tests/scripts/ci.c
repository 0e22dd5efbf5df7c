/* The script in docs/ci.md does what that page says. */
#include "tests/support/shell.h"

TestSuite(ci, .init = scratch_enter, .fini = scratch_leave);

#define DRAW "PATH=\"$BUILD:$PATH\" sh draw.sh "

static void prepare_project(void)
{
    expect_status(shell("sed -n '/^# draw.sh/,/^exit/p' \"$SOURCE/docs/ci.md\" >draw.sh"), 0);
    write_file("tests/bin/flight", "exec \"$BUILD/examples/virtual_texture/virtual_texture\" --count 1 --width 64\n");
    write_file("tests/bin/race", "exec \"$BUILD/tests/device/check/subject\" race\n");
    expect_status(shell("sed -i '1i#!/bin/sh' tests/bin/* && chmod +x tests/bin/* && mkdir -p expected/race"), 0);
}

Test(ci, shard_passes_only_with_the_expected_frames_and_keeps_its_shaders)
{
    prepare_project();
    expect_status(shell(DRAW "1 2"), 1);
    expect_status(shell("cp -r out/flight expected"), 0);

    const struct shell_result *warm = shell("LACUNA_LOG=debug " DRAW "1 2");
    expect_status(warm, 0);
    cr_expect_null(strstr(warm->output, "compiled "), "%s", warm->output);

    const struct shell_result *changed = shell("echo >>expected/flight/frame-000001.png && " DRAW "1 2");
    expect_status(changed, 1);
    expect_output(changed, "frame-000001.png differ");
}

Test(ci, other_shard_fails_on_its_finding)
{
    prepare_project();
    expect_status(shell(DRAW "2 2"), 1);
    expect_status(shell("grep bind-race out/race.jsonl && test ! -e out/flight"), 0);
}
