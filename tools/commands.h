/* The subcommands of `lacuna`. Each is called with the settings loaded, and returns the exit status. */
#pragma once

#include <stdbool.h>

/* The last three are those of env(1), which tell them from the program's own. */
enum {
    LC_EXIT_USAGE = 2,
    LC_EXIT_ERRORS_FOUND = 3,
    LC_EXIT_CANNOT_PREPARE = 125,
    LC_EXIT_CANNOT_EXECUTE = 126,
    LC_EXIT_NOT_FOUND = 127,
};

/* `program` is a name and its arguments, and ends with NULL. */
int lc_command_run(char **program);
int lc_command_sweep(char **program);
int lc_command_overhead(char **program);
int lc_command_info(char **program);

/* It has either `run`, and then takes options, or `print`. */
struct lc_command {
    const char *name, *help;
    int (*run)(char **program);
    bool takes_program;
    void (*print)(void);
};

/* Ends with a row that has no name. */
extern const struct lc_command lc_command_table[];
