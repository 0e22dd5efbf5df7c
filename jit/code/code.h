/* Turns emitters into machine code, once for each key. */
#pragma once

#include "base/stopwatch.h"
#include "jit/code/request.h"

/* A device's compiler and the code that is in use. Thread-safe. LLVM is loaded when something is first compiled. */
struct lc_jit;

/* Keeps code alive for one owner, such as a shader. Code that several sets hold exists once. Thread-safe. */
struct lc_code_set;

/* `settings` outlive it. `stopwatch` may be NULL. */
struct lc_jit *lc_jit_create(const struct lc_settings *settings, struct lc_stopwatch *stopwatch);
void lc_jit_destroy(struct lc_jit *jit); /* after its sets and pipeline caches */

const struct lc_code_options *lc_jit_options(const struct lc_jit *jit);
struct lc_caches *lc_jit_caches(struct lc_jit *jit);

/* The second is for the code of the shader that has this hash. */
struct lc_code_set *lc_code_set_create(struct lc_jit *jit);
struct lc_code_set *lc_code_set_create_for(struct lc_jit *jit, struct lc_hash shader);
void lc_code_set_destroy(struct lc_code_set *set);

/* The function's address, valid as long as the set; or NULL, after logging why it could not be compiled. Run it only on
 * threads that are set up for it (device/runtime/thread.h). */
const void *lc_code_get(struct lc_code_set *set, const struct lc_code_request *request);

/* The same if the set and the request's pipeline caches already have the function; else NULL, at once. */
const void *lc_code_find(struct lc_code_set *set, const struct lc_code_request *request);
