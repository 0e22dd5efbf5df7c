/* Features and extensions that the user has asked to hide, with LACUNA_DISABLE. */
#pragma once

#include "icd/core/capabilities.h"

/* Takes the comma-separated `names` off offer, and all that depends on them. Returns false after logging the first name
 * that is not a feature, one of Lacuna's extensions or a version of Vulkan, unless `quiet`. */
bool lc_vk_hide(const char *names, bool quiet, bool extensions[LC_VK_EXTENSION_COUNT], struct lc_vk_features *features,
                uint32_t *minor_version);
