/* The subcommands of `lacuna`. Each is called with the settings loaded, and returns the exit status. */
#pragma once

#include <stdbool.h>

enum { LC_EXIT_USAGE = 2 };

/* `program` is a name and its arguments, and ends with NULL. */
int lc_command_run(char **program);
int lc_command_sweep(char **program);
int lc_command_overhead(char **program);
int lc_command_profile(char **program);
int lc_command_info(char **program);
int lc_command_compare(char **operands);
int lc_command_findings(char **operands);
int lc_command_history(char **operands);

/* It has either `run`, and then takes options, or `print`. */
struct lc_command {
    const char *name, *help;
    int (*run)(char **program);
    bool takes_program;
    void (*print)(void);
    const char *operands; /* as help shows them. Such a command checks their number, and takes no settings. */
};

/* Ends with a row that has no name. */
extern const struct lc_command lc_command_table[];
