/* The environment in which this process and its children use Lacuna. */
#pragma once

#include <stdbool.h>

/* Makes Lacuna the loader's only driver, and spells the settings in force so that they mean the same in any
 * directory. On failure, logs why. */
bool lc_environment_prepare(void);

/* After that: the absolute path of the driver's manifest. */
const char *lc_environment_manifest(void);
