/* The linter's check of includes, on small trees. */
#include "tests/support/shell.h"

#define CHECK "find * -type f | xargs python3 -B \"$SOURCE/scripts/lib/layout.py\""

TestSuite(layout, .init = scratch_enter, .fini = scratch_leave);

Test(layout, include_may_point_down_but_not_up)
{
    expect_status(shell("mkdir -p jit/ir jit/code"), 0);
    write_file("jit/ir/low.h", "");
    write_file("jit/code/high.h", "#include \"jit/ir/low.h\"\n");
    expect_status(shell(CHECK), 0);
    write_file("jit/ir/low.c", "#include \"jit/code/high.h\"\n");
    const struct shell_result *result = shell(CHECK);
    cr_expect_neq(result->status, 0);
    expect_output(result, "jit/ir/low.c: includes jit/code/high.h");
}

Test(layout, new_folder_needs_a_place)
{
    expect_output(shell("mkdir -p jit/new && touch jit/new/file.c && " CHECK), "jit/new/ has no place");
}

static const struct shell_result *check_circle(int count)
{
    return shell("mkdir -p base; last=%d; for i in $(seq $last); do "
                 "echo \"#include \\\"base/$((i %% last + 1)).h\\\"\" >base/$i.h; done; " CHECK,
                 count);
}

Test(layout, circle_may_have_six_modules_but_not_seven)
{
    expect_status(check_circle(6), 0);
    expect_output(check_circle(7), "7 modules form a circle");
}
