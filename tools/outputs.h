/* A run's outputs, before and after the program. The drivers in its processes write them; the command owns them. */
#pragma once

#include "tools/record.h"

/* Its kind is one of enum lc_output_kind, or this one, which the command writes itself. */
#define LC_OUTPUT_REPORT LC_OUTPUT_COUNT

struct lc_owned_output {
    struct lc_output output; /* an empty path: there is none, or each process has its own */
    int file, lent;          /* or -1 */
    bool is_new;             /* the command has created it */
    bool is_outer;           /* it belongs to a run that this one is inside of, and is added to */
};

struct lc_outputs {
    struct lc_owned_output all[LC_OUTPUT_REPORT + 1];
    struct lc_record *record;
};

/* Checks all of them, and only then clears what earlier runs have left. `report` may be empty. On failure, logs why and
 * leaves nothing to close. */
bool lc_outputs_begin(struct lc_outputs *outputs, struct lc_record *record, const struct lc_settings *settings,
                      const char *report);

/* Mends what killed processes have left, writes the report, and closes them. On failure, logs why. */
bool lc_outputs_end(struct lc_outputs *outputs);
