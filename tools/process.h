/* Starting the user's program. `program` is a name and its arguments, and ends with NULL. */
#pragma once

/* Returns only if that fails, with the exit status that says why. */
int lc_process_become(char **program);

/* Runs it as a child, which gets the signals that are sent to this process. Returns a status as waitpid() does. */
int lc_process_run(char **program);

/* The same for a function, which returns the child's exit status. A signal that ends this process ends both. */
int lc_process_call(int (*body)(void *data), void *data);

/* Returns the exit status in such a status, or ends this process by the signal that ended the child. */
int lc_process_pass_on(int status);
