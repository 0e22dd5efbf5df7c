/* The options that belong to one subcommand, and that the driver knows nothing of. */
#pragma once

#include "base/settings.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct lc_options {
    const char *report_file; /* NULL: none */
    uint32_t rounds;
};

const struct lc_options *lc_options(void);

/* The settings that the command's environment holds. The first reads them, as lc_settings_load does. */
bool lc_command_load_settings(void);
const struct lc_settings *lc_command_settings(void);

struct lc_option {
    const char *name, *argument, *command, *help;
    bool (*take)(const char *value); /* logs an error if it is bad */
};

/* Ends with a row that has no name. */
extern const struct lc_option lc_option_table[];

/* NULL: the first `length` characters of `name` are no option's. */
const struct lc_option *lc_option_find(const char *name, size_t length);
