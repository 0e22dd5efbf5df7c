/* The findings file: a JSON object on each line, appended by any number of processes. */
#pragma once

#include "base/json.h"
#include "base/settings.h"

/* An open object, which takes the finding's own members. */
struct lc_json lc_findings_file_begin_record(void);

/* Completes the record, appends it if the settings name a file, and frees it. */
void lc_findings_file_append(const struct lc_settings *settings, struct lc_json *record);
