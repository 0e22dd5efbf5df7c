/* The `lacuna` command: its options, its help, and the choice of subcommand. */
#include "base/settings.h"
#include "tools/commands.h"
#include "tools/options.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SEE_HELP "; see \"lacuna --help\""

static const struct command {
    const char *name;
    bool takes_program;
    int (*run)(char **program);
    const char *help;
} commands[] = {
    {"run", true, lc_command_run, "Run a program, and its children, with Lacuna as the only Vulkan driver."},
    {"sweep", true, lc_command_sweep, "Check a program under each quirk, poisoned holes and several seeds."},
    {"overhead", true, lc_command_overhead, "Measure what address translation costs a program."},
    {"info", false, lc_command_info, "Show the device and the settings, or why the loader cannot use the driver."},
};

static int print_help(void)
{
    puts("Lacuna is a Vulkan device on the CPU, with sparse resources.\n\nUsage:");
    for (const struct command *command = commands; command < commands + LC_COUNT(commands); command++)
        printf("  lacuna %s [OPTION]...%s\n      %s\n", command->name,
               command->takes_program ? " [--] PROGRAM [ARGUMENT]..." : "", command->help);
    puts("  lacuna --help\n  lacuna --version\n\nOptions, and the environment variables that do the same:");
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++) {
        struct lc_setting_text values = lc_setting_describe(setting);
        const char *argument = setting->argument ? setting->argument : "SWITCH";
        printf("  ");
        if (setting->option)
            printf(setting->argument ? "%s %s, " : "%s[=%s], ", setting->option, argument);
        printf("%s=%s\n      %s\n      %s is %s\n", setting->variable, argument, setting->help, argument, values.chars);
    }
    for (const struct lc_option *option = lc_option_table; option->name; option++)
        printf("  %s %s, for \"%s\" only\n      %s\n", option->name, option->argument, option->command, option->help);
    puts("\nExit status: 2 for bad usage. \"run\" exits as the program does, or with 125 if it cannot be\n"
         "prepared, 126 if it cannot be executed and 127 if it is not found; with 3 if the program\n"
         "gave 0 but --check found errors. \"sweep\" exits with 1 if a run fails, and \"info\" if the\n"
         "driver is unusable.");
    return EXIT_SUCCESS;
}

static int print_version(void)
{
    puts("lacuna " LC_VERSION);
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
static char **take_own_option(const struct command *command, const struct lc_option *option, char **arguments)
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

static int run_command(const struct command *command, char **arguments)
{
    while (*arguments && **arguments == '-') {
        if (strcmp(*arguments, "--") == 0) {
            arguments++;
            break;
        }
        if (asks_for_help(*arguments))
            return print_help();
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
    return lc_settings_load() ? command->run(arguments) : LC_EXIT_USAGE;
}

static int dispatch(char **arguments)
{
    const char *name = arguments[0];
    if (asks_for_help(name) || strcmp(name, "help") == 0)
        return print_help();
    if (strcmp(name, "--version") == 0)
        return print_version();
    for (const struct command *command = commands; command < commands + LC_COUNT(commands); command++)
        if (strcmp(name, command->name) == 0)
            return run_command(command, arguments + 1);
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
