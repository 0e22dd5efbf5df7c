/* --sanitize on each of the subject's mistakes. SUBJECT_ONLY=PART keeps to the names and kinds that have that part. */
#include "tests/support/shell.h"

#include <stdio.h>
#include <stdlib.h>

#define SUBJECT "\"$BUILD/tests/subject/subject\""

TestSuite(subject, .init = scratch_enter, .fini = scratch_leave);

static const struct shell_result *sanitize(const char *name, const char *option)
{
    return shell("timeout 100 \"$LACUNA\" run --sanitize " SUBJECT " %s %s", name, option);
}

/* How many findings the output has of a kind; of any, for "". */
static int count_findings(const char *output, const char *kind)
{
    int count = 0;
    for (const char *line = output; (line = strstr(line, "lacuna: ")); line++) {
        char found[64];
        if (sscanf(line, "lacuna: error: %63[^:]", found) == 1 || sscanf(line, "lacuna: warning: %63[^:]", found) == 1)
            count += !*kind || strcmp(found, kind) == 0;
    }
    return count;
}

static void check_mistake(const char *name, const char *kind, const char *also)
{
    const struct shell_result *result = sanitize(name, "");
    int count = count_findings(result->output, kind);
    cr_expect(count && count + count_findings(result->output, also) == count_findings(result->output, ""),
              "%s is not named as %s alone:\n%s", name, kind, result->output);
    cr_expect(result->status == 0 || result->status == 3, "%s ends with %d:\n%s", name, result->status, result->output);

    result = sanitize(name, "--mended");
    cr_expect(result->status == 0 && !strstr(result->output, "lacuna: "), "the twin of %s ends with %d:\n%s", name,
              result->status, result->output);
}

Test(subject, each_mistake_is_named_and_each_twin_is_quiet)
{
    const char *only = getenv("SUBJECT_ONLY");
    char *list = strdup(shell(SUBJECT " --list")->output), *rest = NULL;
    int count = 0;
    for (const char *line = strtok_r(list, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        char name[64], kind[64], also[64];
        cr_assert_eq(sscanf(line, "%63s %63s %63s", name, kind, also), 3, "%s", line);
        if (!only || strstr(name, only) || strstr(kind, only)) {
            check_mistake(name, kind, also);
            count++;
        }
    }
    free(list);
    cr_assert_gt(count, 0);
}

Test(subject, findings_between_commands_name_their_bytes_whatever_the_threads)
{
    static const char *const cases[][2] = {
        {"barrier-in-elements", "\"bytes\": {\"offset\": 64, \"size\": 192, \"total\": 192}"},
        {"one-past-appended", "\"bytes\": {\"offset\": 65792, \"size\": 4, \"total\": 4}"},
        {"tile-half-replaced",
         "\"total\": 384, \"aspect\": \"color\", \"layer\": 0, \"level\": 0, \"texel\": [0, 29, 0]"},
        {"counter-never-cleared", "\"bytes\": {\"offset\": 0, \"size\": 4, \"total\": 4}"},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        char *alone = strdup(shell("\"$LACUNA\" run --sanitize --threads 1 " SUBJECT " %s", cases[i][0])->output);
        cr_expect_str_eq(
            shell("\"$LACUNA\" run --sanitize --threads 5 --findings %zu " SUBJECT " %s", i, cases[i][0])->output,
            alone);
        free(alone);
        expect_output(shell("cat %zu", i), cases[i][1]);
    }
}

Test(subject, a_discard_is_a_step_of_its_page)
{
    expect_output(sanitize("cache-moved-from-undefined", ""), "      discarded by vkCmdPipelineBarrier, command 3");
    expect_output(shell("\"$LACUNA\" run --trace trace " SUBJECT " cache-moved-from-undefined && "
                        "\"$LACUNA\" history trace 'page atlas' 0,0"),
                  "discarded");
}
