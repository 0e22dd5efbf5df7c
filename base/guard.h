/* Calls into C++ libraries, which throw where C would return NULL. */
#pragma once

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Calls run(data). False if an exception ended it. Libraries that are built without exceptions clean up nothing on the
 * way out: what they held is lost, and what they were changing must not be used again. */
bool lc_run_guarded(void (*run)(void *data), void *data);

#ifdef __cplusplus
}
#endif
