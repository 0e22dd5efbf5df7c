/* The command line's options. Most stand for settings; the others belong to one subcommand, and the driver knows
 * nothing of them. */
#pragma once

#include "base/settings.h"

#define LC_SEE_HELP "; see \"lacuna --help\""

struct lc_options {
    bool wants_help;
    char report_file[PATH_MAX]; /* absolute; empty: none */
    uint32_t rounds;
};

/* Takes the options that follow `arguments[0]`, a subcommand's name, and sets the variables of those that are settings.
 * Returns the other arguments, or NULL if an option is bad, which is logged. */
char **lc_options_parse(char **arguments);

const struct lc_options *lc_options(void);

/* Expands the path of something that the command itself writes for a run of `program`. On failure, logs why. */
bool lc_options_expand(const char *path, const char *program, char expanded[PATH_MAX]);

/* The settings that the command's environment holds. The first reads them, as lc_settings_load does. */
bool lc_command_load_settings(void);
const struct lc_settings *lc_command_settings(void);

/* NULL: it stands for none. */
const struct lc_setting *lc_setting_of_option(const char *option);

struct lc_option {
    const char *name, *argument, *command, *help;
    bool (*take)(const char *value); /* logs an error if it is bad */
};

/* Ends with a row that has no name. */
extern const struct lc_option lc_option_table[];
