#include "tools/loader_settings.h"

#include "base/util.h"
#include "tools/document.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* `folders` is a list with colons. */
static bool find_in(const char *folders, const char *below, char path[PATH_MAX])
{
    while (folders && *folders) {
        size_t length = strcspn(folders, ":");
        snprintf(path, PATH_MAX, "%.*s%s/vulkan/loader_settings.d/vk_loader_settings.json", (int)length, folders,
                 below);
        if (length && access(path, F_OK) == 0)
            return true;
        folders += length + (folders[length] == ':');
    }
    return false;
}

static const char *variable_or(const char *name, const char *otherwise)
{
    const char *value = getenv(name);
    return value && *value ? value : otherwise;
}

/* The loader takes the first that exists, in this order. */
static bool find_file(char path[PATH_MAX])
{
    const char *config_home = variable_or("XDG_CONFIG_HOME", NULL), *data_home = variable_or("XDG_DATA_HOME", NULL);
    const char *const places[][2] = {
        {config_home, ""},
        {data_home, ""},
        {config_home ? NULL : getenv("HOME"), "/.config"},
        {data_home ? NULL : getenv("HOME"), "/.local/share"},
        {variable_or("XDG_CONFIG_DIRS", "/etc/xdg"), ""},
        {"/etc", ""},
        {variable_or("XDG_DATA_DIRS", "/usr/local/share:/usr/share"), ""},
    };
    for (size_t i = 0; i < LC_COUNT(places); i++) {
        if (find_in(places[i][0], places[i][1], path))
            return true;
    }
    return false;
}

/* Whether one of the paths in the array, or in the member `key` of its objects, ends in this file name. */
static bool lists(const json_object *array, const char *key, const char *name)
{
    for (size_t i = 0; i < lc_document_length(array); i++) {
        json_object *item = json_object_array_get_idx(array, i);
        const char *path = json_object_get_string(key ? json_object_object_get(item, key) : item);
        if (path && strcmp(basename(path), name) == 0)
            return true;
    }
    return false;
}

/* Settings for other programs may yet apply to a descendant, so their drivers are filtered too. */
static enum lc_loader_drivers judge(const json_object *settings, const char *program, const char *manifest_name)
{
    const json_object *drivers = json_object_object_get(settings, "additional_drivers");
    const json_object *programs = json_object_object_get(settings, "app_keys");
    bool is_exclusive = json_object_get_boolean(json_object_object_get(settings, "additional_drivers_use_exclusively"));
    bool chooses_devices = json_object_object_get(settings, "device_configurations");
    bool applies = !programs || lists(programs, NULL, basename(program));
    if (applies && (chooses_devices || (is_exclusive && !lists(drivers, "path", manifest_name))))
        return LC_LOADER_REPLACES_DRIVERS;
    return lc_document_length(drivers) ? LC_LOADER_ADDS_DRIVERS : LC_LOADER_KEEPS_DRIVERS;
}

enum lc_loader_drivers lc_loader_settings_read(const char *program, const char *manifest_name, char path[PATH_MAX])
{
    json_object *document = find_file(path) ? json_object_from_file(path) : NULL;
    const json_object *several = json_object_object_get(document, "settings_array");
    enum lc_loader_drivers worst =
        judge(several ? NULL : json_object_object_get(document, "settings"), program, manifest_name);
    for (size_t i = 0; i < lc_document_length(several); i++) {
        enum lc_loader_drivers drivers = judge(json_object_array_get_idx(several, i), program, manifest_name);
        worst = LC_MAX(worst, drivers);
    }
    json_object_put(document);
    return worst;
}
