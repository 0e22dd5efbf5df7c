#include "tools/environment.h"

#include "base/settings.h"
#include "base/suppressions.h"
#include "tools/loader_settings.h"
#include "tools/options.h"

#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>

#define MANIFEST_NAME "lacuna_icd.json"

/* Older loaders know only the second. */
static const char *const driver_variables[] = {"VK_DRIVER_FILES", "VK_ICD_FILENAMES"};

/* These would add other drivers, or filter Lacuna out. */
static const char *const conflicting_variables[] = {
    "VK_ADD_DRIVER_FILES",        "VK_LOADER_DRIVERS_SELECT",   "VK_LOADER_DRIVERS_DISABLE",
    "VK_LOADER_DEVICE_ID_FILTER", "VK_LOADER_VENDOR_ID_FILTER", "VK_LOADER_DRIVER_ID_FILTER",
};

bool lc_environment_set(const char *variable, const char *value)
{
    if ((value ? setenv(variable, value, 1) : unsetenv(variable)) == 0)
        return true;
    lc_log_error("cannot set %s: %s", variable, strerror(errno));
    return false;
}

bool lc_environment_set_option(const char *option, const char *value)
{
    return lc_environment_set(lc_setting_of_option(option)->variable, value) && lc_command_load_settings();
}

/* The manifest lies beside the command in a build directory, and in the data directory once installed. A sandbox
 * may have no /proc. */
static bool find_manifest(char manifest[PATH_MAX])
{
    static const char *const places[] = {MANIFEST_NAME, LC_INSTALLED_MANIFEST_DIR "/" MANIFEST_NAME};
    char command[PATH_MAX];
    if (!realpath("/proc/self/exe", command) && !realpath((const char *)getauxval(AT_EXECFN), command)) {
        lc_log_error("cannot find the command's own file: %s", strerror(errno));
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

static bool overrule_loader_settings(const char *program)
{
    char path[PATH_MAX];
    enum lc_loader_drivers drivers = lc_loader_settings_read(program, MANIFEST_NAME, path);
    if (drivers != LC_LOADER_REPLACES_DRIVERS)
        return drivers == LC_LOADER_KEEPS_DRIVERS || lc_environment_set("VK_LOADER_DRIVERS_SELECT", MANIFEST_NAME);
    lc_log_error("%s makes the Vulkan loader choose other drivers than Lacuna; quit Vulkan Configurator, or remove "
                 "\"device_configurations\" and \"additional_drivers_use_exclusively\" from that file",
                 path);
    return false;
}

static bool select_driver(const char *program)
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
        if (!lc_environment_set(driver_variables[i], manifest))
            return false;
    return overrule_loader_settings(program);
}

/* wgpu hides a driver that Khronos has not certified. A choice that the user has made stands. */
static bool let_wgpu_use_driver(void)
{
    static const char variable[] = "WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER";
    const char *choice = getenv(variable);
    return (choice && !lc_setting_is_blank(choice)) || lc_environment_set(variable, "1");
}

bool lc_environment_prepare(const char *program)
{
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++) {
        struct lc_setting_text value = lc_setting_format(setting, lc_command_settings());
        if (getenv(setting->variable) && !lc_environment_set(setting->variable, value.chars))
            return false;
    }
    return lc_suppressions_are_valid(lc_command_settings()->suppress_file) && select_driver(program) &&
           let_wgpu_use_driver();
}

const char *lc_environment_manifest(void)
{
    return getenv(driver_variables[0]);
}
