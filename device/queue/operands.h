/* The touches that follow from a command's arguments. Transfers of images report their own regions. */
#pragma once

#include "device/command/commands.h"

/* `rendering` is the one that the command is in, or NULL. */
void lc_touch_operands(struct lc_thread_context *context, const struct lc_rendering *rendering,
                       const struct lc_command *command);
