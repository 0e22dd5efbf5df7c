/* Image operations as routines: one for each operation, view class and sampler class, compiled on first use and
 * shared by all of a device's pipelines. */
#pragma once

#include "jit/access/abi.h"
#include "jit/access/image_op.h"
#include "jit/code/code.h"
#include "jit/shader/shader.h"
#include "sampler/fetch/class.h"

/* A device's routines. Thread-safe. */
struct lc_routine_library;

struct lc_routine_library *lc_routine_library_create(struct lc_jit *jit);
void lc_routine_library_destroy(struct lc_routine_library *library);

/* Fills in the context's members for routines. */
void lc_routine_library_attach(struct lc_routine_library *library, struct lc_thread_context *context);

/* Whether a routine could not be compiled. Its callers got zeros, so the device must be reported lost. */
bool lc_routine_library_failed(const struct lc_routine_library *library);

/* Requests the routine that `sampling` would call under `bindings`; the request's data is `key`. Returns the set to get
 * it from, or NULL if the descriptors are empty. */
struct lc_code_set *lc_foresee_routine(struct lc_routine_library *library, const struct lc_sampling *sampling,
                                       const struct lc_bindings *bindings, struct lc_routine_key *key,
                                       struct lc_code_request *request);

/* Emits calls of the routines. WRITE takes every format that can be drawn to or blitted to, depth and stencil planes
 * included. */
extern const struct lc_image_emitters lc_routine_emitters;
