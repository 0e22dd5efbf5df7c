#include "tools/options.h"

#include "base/directory.h"

#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct lc_options options;

const struct lc_options *lc_options(void)
{
    return &options;
}

bool lc_options_expand(const char *path, const char *program, char expanded[PATH_MAX])
{
    snprintf(expanded, PATH_MAX, "%s", path);
    if (!lc_path_has_placeholders(path) ||
        (lc_path_expand(expanded, basename(program)) && lc_directory_prepare_parent(expanded)))
        return true;
    lc_log_error("cannot write to %s: %s", expanded, strerror(errno));
    return false;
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

const struct lc_setting *lc_setting_of_option(const char *option)
{
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++)
        if (setting->option && strcmp(setting->option, option) == 0)
            return setting;
    return NULL;
}

/* ---- Options of one subcommand ---- */

static bool parse_path(const char *option, const char *value, char path[PATH_MAX])
{
    *path = '\0';
    if (!*value || lc_path_make_absolute(value, path))
        return true;
    lc_log_error("%s cannot be \"%s\": it takes a path", option, value);
    return false;
}

static bool parse_number(const char *option, const char *value, uint32_t least, uint32_t most, uint32_t *number)
{
    char *end;
    long long parsed = strtoll(value, &end, 10);
    *number = (uint32_t)parsed;
    if (end != value && lc_setting_is_blank(end) && parsed >= least && parsed <= most)
        return true;
    lc_log_error("%s cannot be \"%s\": it takes a whole number from %u to %u", option, value, least, most);
    return false;
}

static bool take_report(const char *value)
{
    return parse_path("--report", value, options.report_file);
}

static bool take_rounds(const char *value)
{
    return parse_number("--rounds", value, 1, LC_MAX_ROUNDS, &options.rounds);
}

static bool take_stdout(const char *value)
{
    return options.compares_stdout = true;
}

static bool take_warnings(const char *value)
{
    return options.fails_on_warnings = true;
}

static bool take_tolerance(const char *value)
{
    return parse_number("--tolerance", value, 0, UINT8_MAX, &options.tolerance);
}

static bool take_max_pixels(const char *value)
{
    return parse_number("--max-pixels", value, 0, UINT32_MAX, &options.max_pixels);
}

static bool take_diff(const char *value)
{
    return parse_path("--diff", value, options.diff_dir);
}

static bool take_accept(const char *value)
{
    return options.accepts = true;
}

static bool take_findings_format(const char *value)
{
    static const struct lc_setting_choice formats[] = {
        {"text", LC_FINDINGS_TEXT}, {"junit", LC_FINDINGS_JUNIT}, {"github", LC_FINDINGS_GITHUB}, {0}};
    static const struct lc_setting format = {.type = &lc_choice_setting, .choices = formats};
    return lc_setting_parse(&format, "--format", value, &options.findings_format);
}

static bool take_json(const char *value)
{
    return options.prints_json = true;
}

static bool take_level(const char *value)
{
    return parse_number("--level", value, 0, UINT32_MAX, &options.level);
}

static bool take_layer(const char *value)
{
    return parse_number("--layer", value, 0, UINT32_MAX, &options.layer);
}

static bool take_plane(const char *value)
{
    return parse_number("--plane", value, 0, UINT32_MAX, &options.plane);
}

struct lc_option_owners lc_option_owners(const struct lc_option *option)
{
    struct lc_option_owners owners;
    snprintf(owners.chars, sizeof owners.chars, "\"%s%s%s\"", option->command,
             option->second_command ? "\" and \"" : "", option->second_command ? option->second_command : "");
    return owners;
}

const struct lc_option lc_option_table[] = {
    {"--report", "FILE", "run", "an HTML file that shows the blocks of each sparse resource over time", take_report},
    {"--rounds", "N", "overhead", "how often each mode is timed; by default, until the ratios are tight", take_rounds},
    {"--stdout", NULL, "sweep", "also compare each run's standard output with the plain run's", take_stdout},
    {"--warnings", NULL, "sweep", "let a warning fail a run, as an error does", take_warnings},
    {"--level", "N", "history", "the mip level of the texel; by default 0", take_level},
    {"--layer", "N", "history", "its array layer; by default 0", take_layer},
    {"--plane", "N", "history", "its plane, such as 1 for the stencil beside a depth; by default 0", take_plane},
    {"--tolerance", "N", "compare", "by how much, of 255, a channel may differ unnoticed; by default 0",
     take_tolerance},
    {"--max-pixels", "N", "compare", "how many pixels of each image may differ by more; by default 0", take_max_pixels},
    {"--diff", "DIR", "compare", "a directory for images of the differences, and an index.html", take_diff},
    {"--accept", NULL, "compare", "replace, add and remove the images of EXPECTED, so that it agrees", take_accept},
    {"--format", "FORMAT", "findings", "text, which is the default, junit or github", take_findings_format,
     "text junit github"},
    {"--json", NULL, "overhead", "print JSON in place of the tables", take_json, .second_command = "profile"},
    {0},
};

/* ---- Parsing ---- */

enum { MAX_OPTIONS = 128, DASHES = 2 };

/* What getopt_long() gives: an index into one of the two tables, after these. */
enum { FIRST_SETTING = 0x100, FIRST_OWN = 0x200 };

static void list_options(struct option *list)
{
    *list++ = (struct option){"help", no_argument, NULL, 'h'};
    for (int i = 0; lc_setting_table[i].variable; i++) {
        const struct lc_setting *setting = &lc_setting_table[i];
        if (setting->option)
            *list++ =
                (struct option){setting->option + DASHES, setting->argument ? required_argument : optional_argument,
                                NULL, FIRST_SETTING + i};
    }
    for (int i = 0; lc_option_table[i].name; i++)
        *list++ =
            (struct option){lc_option_table[i].name + DASHES,
                            lc_option_table[i].argument ? required_argument : optional_argument, NULL, FIRST_OWN + i};
    *list = (struct option){0};
}

/* The variable gets the value in its plain spelling, since it reads some words differently: "0" is no folder there. */
static bool take_setting(const struct lc_setting *setting, const char *value)
{
    if (!value && setting->argument) {
        lc_log_error("%s needs a value: %s", setting->option, lc_setting_describe(setting).chars);
        return false;
    }
    struct lc_settings parsed = {0};
    value = value ? value : "on";
    if (!lc_setting_parse(setting, setting->option, value, &parsed))
        return false;
    if (setenv(setting->variable, lc_setting_is_blank(value) ? "" : lc_setting_format(setting, &parsed).chars, 1) == 0)
        return true;
    lc_log_error("cannot set %s: %s", setting->variable, strerror(errno));
    return false;
}

static bool take_own(const struct lc_option *option, const char *command, const char *value)
{
    if (strcmp(option->command, command) != 0 &&
        (!option->second_command || strcmp(option->second_command, command) != 0))
        lc_log_error("%s is an option of %s only", option->name, lc_option_owners(option).chars);
    else if (!value != !option->argument)
        lc_log_error("%s %s value" LC_SEE_HELP, option->name, value ? "takes no" : "needs a");
    else
        return option->take(value);
    return false;
}

/* Takes what getopt_long() has made of `word`. An abbreviation is refused, since a new option could break it. */
static bool take(int code, const char *command, bool takes_settings, char **word)
{
    /* Another option in the place of a value means that the value was forgotten. */
    bool lacks_value = code == ':' || (optarg && optarg == word[1] && strncmp(optarg, "--", DASHES) == 0);
    const char *value = lacks_value ? NULL : optarg;
    code = code == ':' ? optopt : code;
    const struct lc_option *own = code >= FIRST_OWN ? &lc_option_table[code - FIRST_OWN] : NULL;
    const struct lc_setting *setting = !own && code >= FIRST_SETTING ? &lc_setting_table[code - FIRST_SETTING] : NULL;
    size_t length = strcspn(*word, "=");
    if (own && strlen(own->name) == length)
        return take_own(own, command, value);
    if (setting && strlen(setting->option) == length) {
        if (!takes_settings)
            lc_log_error("%s is no option of \"%s\"" LC_SEE_HELP, setting->option, command);
        return takes_settings && take_setting(setting, value);
    }
    options.wants_help = strcmp(*word, "--help") == 0 || strcmp(*word, "-h") == 0;
    if (!options.wants_help)
        lc_log_error("there is no option %.*s" LC_SEE_HELP, (int)length, *word);
    return options.wants_help;
}

char **lc_options_parse(char **arguments, bool has_operands)
{
    struct option list[MAX_OPTIONS];
    list_options(list);
    int count = 0;
    while (arguments[count])
        count++;
    options = (struct lc_options){0};
    optind = 0;
    /* Operands move to the front, over the words that have been read. */
    enum { OPERAND = 1 };
    char **operands_end = arguments + 1;
    const char *mode = has_operands ? "-:h" : "+:h";
    for (int at = 1, code; !options.wants_help && (code = getopt_long(count, arguments, mode, list, NULL)) != -1;
         at = optind) {
        if (code == OPERAND)
            *operands_end++ = optarg;
        else if (!take(code, arguments[0], !has_operands, arguments + at))
            return NULL;
    }
    if (!has_operands)
        return arguments + optind;
    memmove(operands_end, arguments + optind, (size_t)(count + 1 - optind) * sizeof *arguments);
    return arguments + 1;
}
