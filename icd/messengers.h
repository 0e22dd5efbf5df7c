/* The messengers of VK_EXT_debug_utils and the callbacks of VK_EXT_debug_report, which get the checker's findings. */
#pragma once

#include "device/check/check.h"

/* The checker's messenger. `instance` is a struct lc_vk_instance. */
void lc_vk_send_finding(void *instance, const struct lc_message *message);
