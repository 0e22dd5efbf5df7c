/* From an emitter to machine code. */
#pragma once

#include "base/stopwatch.h"
#include "jit/code/cache.h"
#include "jit/code/request.h"

struct lc_compiler {
    struct lc_code_options options;
    uint32_t debug;                 /* enum lc_debug_flag */
    struct lc_stopwatch *stopwatch; /* or NULL */
};

/* The code from the caches, or newly compiled and left on disk. `owner` is as in its record. NULL if that fails, after
 * logging why. Thread-safe. */
struct lc_code_record *lc_compile(const struct lc_compiler *compiler, const struct lc_caches *caches,
                                  const struct lc_code_request *request, struct lc_hash owner);

/* Compiles past all caches. False if that fails, after logging why. */
bool lc_compile_anew(const struct lc_compiler *compiler, const struct lc_code_request *request,
                     struct lc_machine_code *code);
