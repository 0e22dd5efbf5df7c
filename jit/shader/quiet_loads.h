/* Most loads of shared memory lie between two barriers with no write of it between, so they cannot race. */
#pragma once

#include "jit/ir/ir.h"

/* By the indices of a shader's instructions: true for such loads. */
const bool *lc_find_quiet_loads(const struct lc_function *function, struct lc_arena *arena);
