/* The environment in which this process and its children use Lacuna. On failure, these log why. */
#pragma once

#include <stdbool.h>

/* Makes Lacuna the loader's only driver for `program`, and spells the settings in force so that they mean the same in
 * any directory. */
bool lc_environment_prepare(const char *program);

/* After that: the absolute path of the driver's manifest. */
const char *lc_environment_manifest(void);

/* A null value unsets it. */
bool lc_environment_set(const char *variable, const char *value);

/* Sets the variable of a setting's option, and loads the command's settings again. */
bool lc_environment_set_option(const char *option, const char *value);
