/* The virtual-texture example, captured and replayed by GFXReconstruct. */
#include "tests/support/shell.h"

TestSuite(gfxreconstruct, .init = scratch_enter, .fini = scratch_leave);

Test(gfxreconstruct, replay_presents_the_frames_of_the_capture)
{
    expect_status(shell("VK_INSTANCE_LAYERS=VK_LAYER_LUNARG_gfxreconstruct GFXRECON_CAPTURE_FILE=flight.gfxr "
                        "GFXRECON_CAPTURE_FILE_TIMESTAMP=false \"$LACUNA\" run --frames captured timeout 100 "
                        "\"$BUILD/examples/virtual_texture/virtual_texture\" --count 4 --width 160"),
                  0);
    const struct shell_result *result =
        shell(WITH_X "\"$LACUNA\" run --frames replayed timeout 100 gfxrecon-replay flight.gfxr");
    expect_status(result, 0);
    cr_expect(!strstr(result->output, "lacuna:"), "%s", result->output);
    cr_expect_str_eq(shell("md5sum captured/* | cut -c-32 | sort -u | wc -l")->output, "4\n",
                     "there are not four different frames");
    expect_status(shell("diff -r captured replayed"), 0);
}
