/* The `lacuna` command: the choice of subcommand. */
#include "base/settings.h"
#include "tools/commands.h"
#include "tools/help.h"
#include "tools/options.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const struct lc_command lc_command_table[] = {
    {"run", "Run a program, and its children, with Lacuna as the only Vulkan driver.", lc_command_run, true},
    {"sweep", "Check a program under each quirk, poisoned holes and several seeds.", lc_command_sweep, true},
    {"overhead", "Measure what address translation costs a program.", lc_command_overhead, true},
    {"profile", "Show a program's device time by label, pipeline and command.", lc_command_profile, true},
    {"history", "Tell the life of one block of a sparse resource, at a byte offset or a texel X,Y[,Z].",
     lc_command_history, .operands = "TRACE RESOURCE PLACE"},
    {"compare", "Compare two PNG files, or two folders of them, by their pixels.", lc_command_compare,
     .operands = "EXPECTED ACTUAL"},
    {"findings", "Print findings files, or folders of them, as text, for JUnit or for GitHub.", lc_command_findings,
     .operands = "FILE..."},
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

static int run_command(const struct lc_command *command, char **arguments)
{
    if (!(arguments = lc_options_parse(arguments, command->operands)))
        return LC_EXIT_USAGE;
    if (lc_options()->wants_help)
        return print(lc_print_help);
    if (command->operands)
        return command->run(arguments);
    if (command->takes_program && !*arguments) {
        lc_log_error("\"%s\" needs a program to run" LC_SEE_HELP, command->name);
        return LC_EXIT_USAGE;
    }
    if (!command->takes_program && *arguments) {
        lc_log_error("\"%s\" takes only options, not \"%s\"" LC_SEE_HELP, command->name, *arguments);
        return LC_EXIT_USAGE;
    }
    return lc_command_load_settings() ? command->run(arguments) : LC_EXIT_USAGE;
}

static int dispatch(char **arguments)
{
    const char *name = arguments[0];
    if (strcmp(name, "-h") == 0 || strcmp(name, "help") == 0)
        return print(lc_print_help);
    for (const struct lc_command *command = lc_command_table; command->name; command++)
        if (strcmp(name, command->name) == 0)
            return command->run ? run_command(command, arguments) : print(command->print);
    if (*name == '-')
        lc_log_error("expected a command before %s" LC_SEE_HELP, name);
    else
        lc_log_error("there is no command \"%s\"" LC_SEE_HELP, name);
    return LC_EXIT_USAGE;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        lc_log_error("expected a command" LC_SEE_HELP);
        return LC_EXIT_USAGE;
    }
    int status = dispatch(argv + 1);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        lc_log_error("cannot write the output: %s", strerror(errno));
        return EXIT_FAILURE;
    }
    return status;
}
