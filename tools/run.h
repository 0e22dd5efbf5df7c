/* One run of a program and its descendants, under the settings in the command's environment. */
#pragma once

#include "tools/process.h"

struct lc_run {
    char **program;
    struct lc_streams streams;
    const char *report_file; /* absolute; NULL or empty: none */
    uint64_t patience_ns;    /* it is killed once no checked command or batch has ended for so long; 0: never */
};

struct lc_outcome {
    int status; /* as waitpid() gives it: the program's, or where that is 0 the run's own */
    bool has_started, has_timed_out, had_device, had_warning, had_capture;
};

struct lc_outcome lc_run_program(const struct lc_run *run);

/* Says that a check has seen nothing. */
void lc_run_remark_on_no_device(void);

/* The same for --capture, if that is set. */
void lc_run_remark_on_no_capture(void);
