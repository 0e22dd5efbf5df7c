/* From an emitter to machine code. */
#pragma once

#include "jit/code/archive.h"
#include "jit/code/code.h"

/* The code for the settings in force: from the archives, from the disk cache, or newly compiled. NULL if that fails,
 * after logging why. `stopwatch` may be NULL. Thread-safe. */
struct lc_code_record *lc_compile(const struct lc_code_request *request, struct lc_archives *archives,
                                  struct lc_stopwatch *stopwatch);

/* Compiles for any CPU level, past all caches. False if that fails, after logging why. */
bool lc_compile_for(const struct lc_code_request *request, enum lc_cpu_level cpu, struct lc_machine_code *code,
                    struct lc_stopwatch *stopwatch);
