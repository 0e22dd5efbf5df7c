/* From a trace to the data that the report's page carries, which recording.js reads. */
#pragma once

#include "base/text.h"

/* Adds a packed line for the run as a whole, and then one for each chapter that is kept. On failure, sets errno. */
bool lc_pack_trace(struct lc_text *lines, int trace);
