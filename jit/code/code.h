/* Turns emitters into machine code, once for each key. */
#pragma once

#include "base/hash.h"
#include "base/stopwatch.h"
#include "jit/ir/builder.h"

/* A device's compiler and the code that is in use. Thread-safe. LLVM is loaded when something is first compiled. */
struct lc_jit;

/* Keeps code alive for one owner, such as a pipeline. Code that several sets hold exists once. Thread-safe. */
struct lc_code_set;

struct lc_jit *lc_jit_create(void);
void lc_jit_destroy(struct lc_jit *jit); /* after its sets and archives */

/* Before any code is asked for. */
void lc_jit_set_stopwatch(struct lc_jit *jit, struct lc_stopwatch *stopwatch);

struct lc_archives *lc_jit_archives(struct lc_jit *jit);

struct lc_code_set *lc_code_set_create(struct lc_jit *jit);
void lc_code_set_destroy(struct lc_code_set *set);

struct lc_code_request {
    const char *name;   /* for dumps and profiles; a part of the key */
    struct lc_hash key; /* covers all that `emit` depends on, but the settings; no pointers, no interned numbers */
    void (*emit)(struct lc_builder *b, const void *data); /* writes the function's parameters and body */
    const void *data;
};

/* The function's address, valid as long as the set; or NULL, after logging why it could not be compiled. Run it only on
 * threads that are set up for it (device/runtime/thread.h). */
const void *lc_code_get(struct lc_code_set *set, const struct lc_code_request *request);

/* The same if the set already has the function; else NULL, at once. */
const void *lc_code_find(struct lc_code_set *set, const struct lc_code_request *request);
