/* The findings file: a JSON object on each line, appended by any number of processes. It may be a pipe or a device. */
#pragma once

#include "base/json.h"
#include "base/settings.h"

/* Whether appending harms nothing: it is empty, holds findings, or is a stream. If not, errno says why. */
bool lc_findings_file_accepts(int file);

/* Creates the file, if the settings name one. False: it cannot be written, which is noted as a loss. */
bool lc_findings_file_prepare(const struct lc_settings *settings);

/* An open object, which takes the finding's own members. */
struct lc_json lc_findings_file_begin_record(void);

/* Says in the record which process this is, appends it if the settings name a file, and frees it. A record is written
 * whole, or else is noted as lost. */
void lc_findings_file_append(const struct lc_settings *settings, struct lc_json *record);
