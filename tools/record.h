/* The command's side of a run's record: making it, and reading the verdict from it. */
#pragma once

#include "base/output/run_record.h"
#include "tools/temporary.h"

struct lc_record {
    struct lc_run_record *shared;
    struct lc_run_id id;
    struct lc_temporary temporary;
    char variable[32];
    int file;
};

/* The processes that start from now on belong to the run. On failure, logs why. */
bool lc_record_create(struct lc_record *record);
void lc_record_destroy(struct lc_record *record);

/* Another descriptor of the file, which programs inherit, or -1. */
int lc_record_lend(int file);

/* Whether a descendant still has a device. */
bool lc_record_is_busy(const struct lc_record *record);

/* Logs what is missing from the outputs. False: nothing is. */
bool lc_record_explain_losses(const struct lc_record *record);
