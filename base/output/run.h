/* What a process knows of the runs of `lacuna run` that it descends from, and what it tells them all. If one is out of
 * its reach, an error or a loss changes the process's own exit status from 0 instead. For any thread, at any time. */
#pragma once

#include "base/output/run_record.h"

enum { LC_EXIT_ERRORS_FOUND = 3, LC_EXIT_BAD_OUTPUT = 125 };

struct lc_outer_run {
    struct lc_run_id id;
    const char *folder;           /* any descendant may create files in it */
    struct lc_run_record *record; /* NULL: it is out of reach */
    int file;                     /* of the record, unless the program has closed it */
};

/* The outermost comes first. */
uint32_t lc_outer_run_count(void);
const struct lc_outer_run *lc_outer_run(uint32_t index);

/* The outermost run whose own settings name the output, or NULL. */
const struct lc_outer_run *lc_outer_run_that_names(const struct lc_output *output);

/* It is random. */
struct lc_run_id lc_run_id_create(void);

void lc_run_note_device_created(void);
void lc_run_note_device_destroyed(void);

/* The checker has found an error. */
void lc_run_note_error(void);

/* These three do not matter to a run that is out of reach. The last says that a command or a batch has ended. */
void lc_run_note_warning(void);
void lc_run_note_capture(void);
void lc_run_note_progress(void);

/* What the process must exit with in place of 0: still 0, unless a run is out of its reach. */
int lc_run_own_status(void);

/* Something is missing from an output. The message says why, and is logged too, unless it repeats the last one. */
void lc_run_note_loss(const char *format, ...) LC_PRINTF(1, 2);

/* Counts up for what will be written later, and down once that is done or noted as lost. So a run learns of what a
 * process takes with it when it dies. */
void lc_run_note_owed(enum lc_output_kind kind, int change);
