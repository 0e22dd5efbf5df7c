/* Each line of the input as the value of each setting and option, and all the lines as the command's arguments. */
#include "base/settings.h"

#include "icd/physical/hiding.h"
#include "tests/fuzz/fuzz.h"
#include "tools/commands.h"
#include "tools/options.h"

#include <string.h>

enum { MAX_LINES = 8 };

/* `lacuna run` hands settings to the program as text, so a value must come back from its own spelling. */
static void try_setting(const struct lc_setting *setting, const char *value)
{
    static struct lc_settings parsed, again;
    lc_settings_load(&parsed);
    memcpy(&again, &parsed, sizeof again);
    if (!lc_setting_parse(setting, setting->variable, value, &parsed))
        return;
    struct lc_setting_text text = lc_setting_format(setting, &parsed);
    FUZZ_CHECK(lc_setting_parse(setting, setting->variable, text.chars, &again));
    FUZZ_CHECK(memcmp(&parsed, &again, sizeof parsed) == 0);
}

static void try_value(const char *value)
{
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++)
        try_setting(setting, value);
    for (const struct lc_option *option = lc_option_table; option->name; option++)
        option->take(value);
    bool extensions[LC_VK_EXTENSION_COUNT];
    struct lc_vk_features features;
    lc_vk_hide(value, false, extensions, &features, &(uint32_t){LC_VK_MINOR_VERSION});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    /* "info" takes no program, so after two more words it has read the options, and does nothing that they ask. */
    enum { FIRST = 2, ADDED = 2 };
    char *arguments[FIRST + MAX_LINES + ADDED + 1] = {"lacuna", "info"};
    char *text = fuzz_copy(data, size_B, 1), *rest = text;
    int count = 0;
    while (rest && count < MAX_LINES) {
        const char *line = strsep(&rest, "\n");
        arguments[FIRST + count] = fuzz_copy(line, strlen(line), 1);
        try_value(arguments[FIRST + count++]);
    }
    arguments[FIRST + count] = arguments[FIRST + count + 1] = "word";
    int status = fuzz_command_main(FIRST + count + ADDED, arguments);
    FUZZ_CHECK(status == LC_EXIT_USAGE || (status == EXIT_SUCCESS && memmem(data, size_B, "-h", 2)));
    while (count--)
        free(arguments[FIRST + count]);
    free(text);
    return 0;
}
