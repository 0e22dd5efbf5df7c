/* The Vulkan loader's settings file, which Vulkan Configurator writes. What it says of drivers goes before the
 * variables that choose Lacuna, and no variable turns it off. */
#pragma once

#include <limits.h>

enum lc_loader_drivers {
    LC_LOADER_KEEPS_DRIVERS,
    LC_LOADER_ADDS_DRIVERS,     /* which the loader's filters can take out again */
    LC_LOADER_REPLACES_DRIVERS, /* or ignores the variables */
};

/* What the file does to the drivers of `program`, and where it is, unless it does nothing. */
enum lc_loader_drivers lc_loader_settings_read(const char *program, const char *manifest_name, char path[PATH_MAX]);
