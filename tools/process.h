/* Starting the user's program. `program` is a name and its arguments, and ends with NULL. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* Those of env(1), which tell them from the program's own. */
enum { LC_EXIT_CANNOT_PREPARE = 125, LC_EXIT_CANNOT_EXECUTE = 126, LC_EXIT_NOT_FOUND = 127 };

/* Returns only if that fails, with the exit status that says why. */
int lc_process_become(char **program);

/* Descriptors for the program. 0: it has the command's own. */
struct lc_streams {
    int input, output, errors;
};

struct lc_ending {
    int status; /* as waitpid() gives it */
    bool has_started, has_timed_out;
};

/* The program and its descendants are killed once none of them has set the flag for that long. */
struct lc_patience {
    uint64_t time_ns; /* 0: it is endless */
    atomic_bool *has_progress;
};

/* Runs it as a child, which gets each signal for this process once. From then on no such signal ends this process, so
 * that it can finish its files. */
struct lc_ending lc_process_run(char **program, struct lc_streams streams, struct lc_patience patience);

/* The signal that has since asked this process to end, or 0. */
int lc_process_interruption(void);

/* Returns the exit status in a status of waitpid(), or ends this process by the signal in it. */
int lc_process_pass_on(int status);
