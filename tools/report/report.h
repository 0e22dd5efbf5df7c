/* The HTML report: a page that carries what a trace tells, and draws it with its own script. Both functions take open
 * files, and set errno where they give false. */
#pragma once

#include <stdbool.h>

/* Whether the file is empty, or a report. */
bool lc_report_accepts(int report);

/* From the trace as it is now. A report that cannot be written whole is left empty. */
bool lc_report_write(int report, int trace);
