/* The kinds of value that a setting can have. Each knows how to parse, spell and describe its values. */
#pragma once

#include "base/settings.h"

/* A list of them ends with one that has no name. */
struct lc_setting_choice {
    const char *name;
    uint32_t value;
};

extern const struct lc_setting_type lc_choice_setting, lc_list_setting, lc_threads_setting, lc_seed_setting,
    lc_cpu_setting, lc_path_setting, lc_optional_path_setting, lc_names_setting;
