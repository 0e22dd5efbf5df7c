/* The `lacuna` command: its options, and the choice of subcommand. */
#include "base/settings.h"
#include "tools/commands.h"
#include "tools/help.h"
#include "tools/options.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SEE_HELP "; see \"lacuna --help\""

const struct lc_command lc_command_table[] = {
    {"run", "Run a program, and its children, with Lacuna as the only Vulkan driver.", lc_command_run, true},
    {"sweep", "Check a program under each quirk, poisoned holes and several seeds.", lc_command_sweep, true},
    {"overhead", "Measure what address translation costs a program.", lc_command_overhead, true},
    {"info", "Show the device and the settings, or why the loader cannot use the driver.", lc_command_info},
    {"--help", "Print the commands and their options.", .print = lc_print_help},
    {"--version", "Print the version.", .print = lc_print_version},
    {"--man-page", "Print the source of the manual page.", .print = lc_print_man_page},
    {"--bash-completion", "Print a script that makes Bash complete this command.", .print = lc_print_bash_completion},
    {0},
};

static int print(void (*text)(void))
{
    text();
    return EXIT_SUCCESS;
}

static bool asks_for_help(const char *argument)
{
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static const struct lc_setting *find_option(const char *name, size_t length)
{
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++)
        if (setting->option && strlen(setting->option) == length && strncmp(setting->option, name, length) == 0)
            return setting;
    return NULL;
}

/* Returns what follows the option, or NULL if it is bad. */
static char **take_own_option(const struct lc_command *command, const struct lc_option *option, char **arguments)
{
    const char *equals = strchr(*arguments++, '=');
    if (strcmp(option->command, command->name) != 0)
        lc_log_error("%s is an option of \"%s\" only", option->name, option->command);
    else if (!equals && (!*arguments || strncmp(*arguments, "--", 2) == 0))
        lc_log_error("%s needs a value" SEE_HELP, option->name);
    else if (option->take(equals ? equals + 1 : *arguments++))
        return arguments;
    return NULL;
}

/* Turns "--option=value" or "--option value" into its variable. Returns what follows it, or NULL if it is bad. */
static char **take_option(char **arguments)
{
    const char *name = *arguments++;
    size_t length = strcspn(name, "=");
    const struct lc_setting *setting = find_option(name, length);
    if (!setting) {
        lc_log_error("there is no option %.*s" SEE_HELP, (int)length, name);
        return NULL;
    }
    if (!name[length] && setting->argument && (!*arguments || strncmp(*arguments, "--", 2) == 0)) {
        struct lc_setting_text values = lc_setting_describe(setting);
        lc_log_error("%s needs a value: %s", name, values.chars);
        return NULL;
    }
    const char *value = name[length] ? name + length + 1 : setting->argument ? *arguments++ : "on";
    struct lc_settings unused;
    if (!lc_setting_parse(setting, setting->option, value, &unused))
        return NULL;
    if (setenv(setting->variable, value, 1) != 0) {
        lc_log_error("cannot set %s: %s", setting->variable, strerror(errno));
        return NULL;
    }
    return arguments;
}

static int run_command(const struct lc_command *command, char **arguments)
{
    while (*arguments && **arguments == '-') {
        if (strcmp(*arguments, "--") == 0) {
            arguments++;
            break;
        }
        if (asks_for_help(*arguments))
            return print(lc_print_help);
        const struct lc_option *own = lc_option_find(*arguments, strcspn(*arguments, "="));
        arguments = own ? take_own_option(command, own, arguments) : take_option(arguments);
        if (!arguments)
            return LC_EXIT_USAGE;
    }
    if (command->takes_program && !*arguments) {
        lc_log_error("\"%s\" needs a program to run" SEE_HELP, command->name);
        return LC_EXIT_USAGE;
    }
    if (!command->takes_program && *arguments) {
        lc_log_error("\"%s\" takes only options, not \"%s\"" SEE_HELP, command->name, *arguments);
        return LC_EXIT_USAGE;
    }
    return lc_command_load_settings() ? command->run(arguments) : LC_EXIT_USAGE;
}

static int dispatch(char **arguments)
{
    const char *name = arguments[0];
    if (asks_for_help(name) || strcmp(name, "help") == 0)
        return print(lc_print_help);
    for (const struct lc_command *command = lc_command_table; command->name; command++)
        if (strcmp(name, command->name) == 0)
            return command->run ? run_command(command, arguments + 1) : print(command->print);
    if (*name == '-')
        lc_log_error("expected a command before %s" SEE_HELP, name);
    else
        lc_log_error("there is no command \"%s\"" SEE_HELP, name);
    return LC_EXIT_USAGE;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        lc_log_error("expected a command" SEE_HELP);
        return LC_EXIT_USAGE;
    }
    int status = dispatch(argv + 1);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        lc_log_error("cannot write the output: %s", strerror(errno));
        return EXIT_FAILURE;
    }
    return status;
}
