/* Many programs exit right after their last submission or present. Work that is to be checked, or that leads to a saved
 * frame or a capture, is finished before their process ends. */
#pragma once

#include "icd/core/device.h"

/* From when its queues exist, until before they are destroyed. */
void lc_vk_exit_add_device(struct lc_vk_device *device);
void lc_vk_exit_remove_device(struct lc_vk_device *device);

/* Ends the process as a success, once its outputs are whole. */
_Noreturn void lc_vk_stop_process(void);
