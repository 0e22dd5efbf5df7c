#include "base/settings.h"
#include "tests/support/shell.h"

TestSuite(help, .init = scratch_enter, .fini = scratch_leave);

Test(help, man_page_is_valid_and_has_every_setting)
{
    cr_expect_str_eq(shell("\"$LACUNA\" --man-page | groff -man -ww -z")->output, "");
    const struct shell_result *page = shell("\"$LACUNA\" --man-page | groff -man -Tutf8 -P-cbou");
    expect_output(page, "lacuna sweep [OPTION]...");
    expect_output(page, "--rounds N");
    expect_output(page, "lacuna compare [OPTION]... EXPECTED ACTUAL");
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++) {
        expect_output(page, setting->variable);
        if (setting->option)
            expect_output(page, setting->option);
    }
}

/* Completes a line, given as the words that Bash makes of it. */
static const char complete_script[] =
    "source /usr/share/bash-completion/bash_completion\n"
    "source <(\"$LACUNA\" --bash-completion)\n"
    "COMP_WORDS=(lacuna \"$@\") COMP_CWORD=$#\n"
    "COMP_LINE=${COMP_WORDS[*]} COMP_LINE=${COMP_LINE// = /=} COMP_POINT=${#COMP_LINE}\n"
    "_lacuna 2>/dev/null\n"
    "printf '%s\\n' \"${COMPREPLY[@]}\" | LC_ALL=C sort -u | xargs\n";

Test(help, bash_completes_commands_options_values_and_programs)
{
    static const char *const cases[][2] = {
        {"s", "sweep\n"},
        {"run --tra", "--trace --translate\n"},
        {"run --r", "--report\n"},
        {"overhead --r", "--rounds\n"},
        {"info --unbound ''", "grey poison trap zero\n"},
        {"run --check --log = d", "debug\n"},
        {"run --cpu na", "native\n"},
        {"run --quirks metadata,di", "metadata,dirty-memory\n"},
        {"run --frames out", "out-folder\n"},
        {"run --trace out", "out-file out-folder\n"},
        {"run --threads ''", "\n"},
        {"run --threads 2 --check vulkanin", "vulkaninfo\n"},
        {"run --check = on -- vulkanin", "vulkaninfo\n"},
        {"run -- unknown --t", "\n"},
        {"info vulkanin", "\n"},
        {"sweep --warnings vulkanin", "vulkaninfo\n"},
        {"compare a --", "--accept --diff --max-pixels --tolerance\n"},
        {"compare --accept a out", "out-file out-folder\n"},
        {"findings a --format j", "junit\n"},
    };
    write_file("complete", complete_script);
    expect_status(shell("mkdir out-folder && touch out-file"), 0);
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        const char *offered = shell("bash complete %s", cases[i][0])->output;
        cr_expect_str_eq(offered, cases[i][1], "lacuna %s: %s", cases[i][0], offered);
    }
}
