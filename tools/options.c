#include "tools/options.h"

#include "base/log.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_ROUNDS = 1000 };

static struct lc_options options = {.rounds = 5};

const struct lc_options *lc_options(void)
{
    return &options;
}

static struct lc_settings settings;

bool lc_command_load_settings(void)
{
    return lc_settings_load(&settings);
}

const struct lc_settings *lc_command_settings(void)
{
    return &settings;
}

static bool take_report(const char *value)
{
    options.report_file = *value ? value : NULL;
    return true;
}

static bool take_rounds(const char *value)
{
    char *end;
    long rounds = strtol(value, &end, 10);
    if (*end || rounds < 1 || rounds > MAX_ROUNDS) {
        lc_log_error("--rounds cannot be \"%s\": it takes a whole number from 1 to %d", value, MAX_ROUNDS);
        return false;
    }
    options.rounds = (uint32_t)rounds;
    return true;
}

const struct lc_option lc_option_table[] = {
    {"--report", "FILE", "run", "an HTML file that shows the blocks of each sparse resource over time", take_report},
    {"--rounds", "N", "overhead", "how often each mode is timed; by default, 5 times", take_rounds},
    {0},
};

const struct lc_option *lc_option_find(const char *name, size_t length)
{
    for (const struct lc_option *option = lc_option_table; option->name; option++)
        if (strlen(option->name) == length && strncmp(option->name, name, length) == 0)
            return option;
    return NULL;
}
