/* The HTML report: a page that carries the trace, and draws it with its own script. */
#pragma once

#include <stdbool.h>

/* From the trace that the settings name, as it is now. On failure, logs why. */
bool lc_report_write(const char *path);
