/* The files that the drivers in a program and its children write for the command. On failure, these log why. */
#pragma once

#include <stdbool.h>

/* Sets `variable` to the path of a new file that has no name to be left behind. Returns its descriptor, or -1. */
int lc_outputs_create_nameless(const char *variable);

/* Loads the settings again, empties the trace and the statistics, and has all the processes that start from now on
 * share them. */
bool lc_outputs_begin_run(void);
