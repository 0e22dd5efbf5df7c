#include "tools/environment.h"

#include "base/settings.h"
#include "tools/options.h"

#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MANIFEST_NAME "lacuna_icd.json"

/* Older loaders know only the second. */
static const char *const driver_variables[] = {"VK_DRIVER_FILES", "VK_ICD_FILENAMES"};

/* These would add other drivers, or filter Lacuna out. */
static const char *const conflicting_variables[] = {"VK_ADD_DRIVER_FILES", "VK_LOADER_DRIVERS_SELECT",
                                                    "VK_LOADER_DRIVERS_DISABLE"};

static bool set_variable(const char *name, const char *value)
{
    if (setenv(name, value, 1) == 0)
        return true;
    lc_log_error("cannot set %s: %s", name, strerror(errno));
    return false;
}

/* The manifest lies beside the command in a build directory, and in the data directory once installed. */
static bool find_manifest(char manifest[PATH_MAX])
{
    static const char *const places[] = {MANIFEST_NAME, LC_INSTALLED_MANIFEST_DIR "/" MANIFEST_NAME};
    char command[PATH_MAX];
    if (!realpath("/proc/self/exe", command)) {
        lc_log_error("cannot find the command's own file through /proc/self/exe: %s", strerror(errno));
        return false;
    }
    const char *command_dir = dirname(command);
    for (size_t i = 0; i < LC_COUNT(places); i++) {
        char path[2 * PATH_MAX];
        snprintf(path, sizeof path, "%s/%s", command_dir, places[i]);
        if (realpath(path, manifest))
            return true;
    }
    lc_log_error("cannot find the driver's manifest: %s is neither in %s nor in %s/%s", MANIFEST_NAME, command_dir,
                 command_dir, LC_INSTALLED_MANIFEST_DIR);
    return false;
}

static bool select_driver(void)
{
    char manifest[PATH_MAX];
    if (!find_manifest(manifest))
        return false;
    if (strchr(manifest, ':')) {
        lc_log_error("the Vulkan loader cannot use a path with a colon in it: %s", manifest);
        return false;
    }
    for (size_t i = 0; i < LC_COUNT(conflicting_variables); i++)
        unsetenv(conflicting_variables[i]);
    for (size_t i = 0; i < LC_COUNT(driver_variables); i++)
        if (!set_variable(driver_variables[i], manifest))
            return false;
    return true;
}

bool lc_environment_prepare(void)
{
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++) {
        struct lc_setting_text value = lc_setting_format(setting, lc_command_settings());
        if (getenv(setting->variable) && !set_variable(setting->variable, value.chars))
            return false;
    }
    return select_driver();
}

const char *lc_environment_manifest(void)
{
    return getenv(driver_variables[0]);
}
