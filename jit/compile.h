/* From an emitter to machine code. */
#pragma once

#include "jit/cache/archive.h"
#include "jit/code.h"

/* The code for the settings in force: from the archives, from the disk cache, or newly compiled. NULL if that fails,
 * after logging why. `stopwatch` may be NULL. Thread-safe. */
struct lc_code_record *lc_compile(const struct lc_code_request *request, struct lc_archives *archives,
                                  struct lc_stopwatch *stopwatch);
