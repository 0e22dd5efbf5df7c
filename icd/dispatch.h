/* The table in which the loader finds entry points. */
#pragma once

#include "icd/core/capabilities.h"

/* By the command's first parameter. */
enum lc_vk_level {
    LC_VK_LEVEL_GLOBAL = 1 << 0,
    LC_VK_LEVEL_INSTANCE = 1 << 1,
    LC_VK_LEVEL_PHYSICAL_DEVICE = 1 << 2,
    LC_VK_LEVEL_DEVICE = 1 << 3,
};

enum { LC_VK_CORE = LC_VK_EXTENSION_COUNT };

struct lc_vk_entry_point {
    const char *name;
    PFN_vkVoidFunction function;
    PFN_vkVoidFunction checked; /* for an instance that has the checker: see icd/checked.h */
    enum lc_vk_level level;
    uint32_t provider; /* an extension, or LC_VK_CORE plus a minor version of Vulkan */
};

/* Generated, and sorted by name. A command that several extensions provide has a row for each. */
extern const struct lc_vk_entry_point lc_vk_entry_points[];
extern const size_t lc_vk_entry_point_count;
