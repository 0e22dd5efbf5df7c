/* Code that draws need. What is not at hand is compiled when their gathering runs: all of it at once, on all workers.
 */
#pragma once

#include "base/arena.h"
#include "device/runtime/runner.h"
#include "jit/code/code.h"

enum { LC_MAX_DISTINCT_REQUESTS = 64 };

/* With only `runtime` set, it is empty. */
struct lc_pending_code {
    const struct lc_runtime *runtime;
    struct lc_arena arena;
    struct lc_pending_request *all; /* a list */
    uint32_t distinct_count;
    struct lc_pending_request *distinct[LC_MAX_DISTINCT_REQUESTS];
    bool failed;
};

/* `function` points to a pointer to a function, which is set now or by lc_pending_code_deliver. The first `data_B`
 * bytes of the request's data are copied; with 0, it must last. */
void lc_request_code(struct lc_pending_code *pending, struct lc_code_set *set, const struct lc_code_request *request,
                     size_t data_B, void *function);

/* The image routines that `shader` is likely to call. They would else be compiled one by one, as it gets to them. */
void lc_request_routines(struct lc_pending_code *pending, const struct lc_shader *shader,
                         const struct lc_bindings *bindings);

/* One task of `distinct_count`. Thread-safe. */
void lc_pending_code_compile(const struct lc_pending_code *pending, uint32_t index);

/* Sets the pointers, and leaves nothing pending. False: some code could not be compiled. */
bool lc_pending_code_deliver(struct lc_pending_code *pending);
