/* The fuzz targets run in this build, on what the product writes, whole and cut short. */
#include "tests/support/shell.h"

TestSuite(replayers, .init = scratch_enter, .fini = scratch_leave);

/* Replays the files in "seeds", and the first part of each. */
static const struct shell_result *replay(const char *target, const char *make_seeds)
{
    expect_status(shell("mkdir seeds && cd seeds && %s", make_seeds), 0);
    const struct shell_result *result =
        shell("for f in seeds/*; do head --bytes 100 $f > $f.cut; done; \"$BUILD/tests/fuzz_%s\" seeds/*", target);
    expect_status(result, 0);
    return result;
}

#define SUBJECT " -- \"$BUILD/tests/tools/subject\" buffer"

Test(replayers, spirv_takes_the_examples_shaders)
{
    replay("spirv", "for f in \"$SOURCE\"/examples/virtual_texture/shaders/ground.*; do "
                    "glslangValidator --quiet --target-env vulkan1.3 -o ${f##*/} \"$f\" || exit; done");
    const struct shell_result *whole = shell("\"$BUILD/tests/fuzz_spirv\" seeds/ground.vert seeds/ground.frag");
    cr_expect_null(strstr(whole->output, "error"), "%s", whole->output);
}

Test(replayers, cache_takes_cache_files)
{
    replay("cache", "\"$LACUNA\" run --cache ../files" SUBJECT " && cp ../files/*/* . && cat ../files/*/* > archive");
}

Test(replayers, settings_takes_options_and_values)
{
    const struct shell_result *result =
        replay("settings", "printf -- '--threads\\n3\\n--quirks=All\\nsparseBinding' > a && printf -- --nothing > b");
    expect_output(result, "there is no option --nothing");
}

Test(replayers, command_takes_statistics_and_traces)
{
    expect_output(replay("command", "\"$LACUNA\" run --stats stats --trace trace" SUBJECT), "all resources");
}
