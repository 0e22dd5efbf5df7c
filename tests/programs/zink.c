/* OpenGL programs, through Mesa's Zink. */
#include "tests/support/shell.h"

/* The X server must not see these variables: it would try Zink too, and start without GLX. */
#define ON_ZINK                                                                                                        \
    WITH_X "env LIBGL_ALWAYS_SOFTWARE=1 MESA_LOADER_DRIVER_OVERRIDE=zink GALLIUM_DRIVER=zink \"$LACUNA\" run timeout " \
           "200 "

TestSuite(zink, .init = scratch_enter, .fini = scratch_leave);

Test(zink, offers_opengl_4_6_with_sparse_buffers_and_textures)
{
    expect_status(shell(ON_ZINK "glxinfo >report"), 0);
    const struct shell_result *result = shell("grep -e ^OpenGL -e _sparse_ report");
    expect_output(result, "renderer string: zink (Lacuna)");
    expect_output(result, "core profile version string: 4.6 ");
    expect_output(result, "GL_ARB_sparse_buffer,");
    expect_output(result, "GL_ARB_sparse_texture2,");
}

/* For its other six scenes glmark2 has nothing to compare with. */
Test(zink, glmark2_validates_27_scenes)
{
    expect_status(shell(ON_ZINK "glmark2 --validate >report 2>&1"), 0);
    expect_output(shell("cat report"), "zink (Lacuna)");
    expect_status(shell("grep -e lacuna: -e 'Validation: Failure' report"), 1);
    cr_expect_str_eq(shell("grep -c 'Validation: Success' report")->output, "27\n");
}

Test(zink, piglit_passes_its_tests_of_sparse_buffers)
{
    static const char *const names[] = {"basic", "buffer-data", "commit", "minmax"};
    for (size_t i = 0; i < LC_COUNT(names); i++) {
        const struct shell_result *result =
            shell(ON_ZINK "/usr/lib/*/piglit/bin/arb_sparse_buffer-%s -auto -fbo", names[i]);
        cr_expect(strstr(result->output, "PIGLIT: {\"result\": \"pass\" }") && !strstr(result->output, "lacuna:"),
                  "%s:\n%s", names[i], result->output);
        expect_status(result, 0);
    }
}
