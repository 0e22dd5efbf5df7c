/* The command line's options. Most stand for settings; the others belong to one subcommand, and the driver knows
 * nothing of them. */
#pragma once

#include "base/settings.h"

#define LC_SEE_HELP "; see \"lacuna --help\""

enum { LC_MAX_ROUNDS = 1000 };

struct lc_options {
    bool wants_help;
    char report_file[PATH_MAX]; /* absolute; empty: none */
    uint32_t rounds;            /* 0: as many as are needed */

    bool compares_stdout, fails_on_warnings;
    uint32_t tolerance; /* of 255 */
    uint32_t max_pixels;
    char diff_dir[PATH_MAX]; /* absolute; empty: none */
    bool accepts;
    uint32_t level, layer, plane;
    bool prints_json;
    enum lc_findings_format { LC_FINDINGS_TEXT, LC_FINDINGS_JUNIT, LC_FINDINGS_GITHUB } findings_format;
};

/* Takes the options that follow `arguments[0]`, a subcommand's name, and sets the variables of those that are settings.
 * Returns the other arguments, or NULL if an option is bad, which is logged. With `has_operands`, options may also
 * come among and after those, and none is a setting. */
char **lc_options_parse(char **arguments, bool has_operands);

const struct lc_options *lc_options(void);

/* Expands the path of something that the command itself writes for a run of `program`. On failure, logs why. */
bool lc_options_expand(const char *path, const char *program, char expanded[PATH_MAX]);

/* The settings that the command's environment holds. The first reads them, as lc_settings_load does. */
bool lc_command_load_settings(void);
const struct lc_settings *lc_command_settings(void);

/* NULL: it stands for none. */
const struct lc_setting *lc_setting_of_option(const char *option);

struct lc_option {
    const char *name, *argument, *command, *help; /* no argument: it is a switch */
    bool (*take)(const char *value);              /* logs an error if it is bad */
    const char *words;                            /* the values for a shell to complete, or NULL */
    const char *second_command;                   /* that has it too, or NULL */
};

/* Its commands, in quotes. */
struct lc_option_owners {
    char chars[64];
};
struct lc_option_owners lc_option_owners(const struct lc_option *option);

/* Ends with a row that has no name. */
extern const struct lc_option lc_option_table[];
