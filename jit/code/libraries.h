/* The two libraries that generated code comes from: the one that this file is in, and the back end. Thread-safe. */
#pragma once

#include "base/hash.h"
#include "jit/backend/llvm/backend.h"

/* Loads it on first use. NULL if that fails, after logging why; the next call tries again. */
const struct lc_backend *lc_load_backend(void);

/* Stands for the contents of both, without loading the back end. False if either has no build ID. */
bool lc_build_identity(struct lc_hash *identity);
