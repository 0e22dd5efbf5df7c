/* The outputs of an instance. */
#pragma once

#include "base/settings.h"

/* Expands their paths for this process, and opens each file once, so that a bad one is refused at the start. False:
 * one cannot be written, which is noted as a loss. */
bool lc_outputs_prepare(struct lc_settings *settings);

/* False, after logging why, if captures have nowhere to go. */
bool lc_outputs_have_folder(const struct lc_settings *settings);
