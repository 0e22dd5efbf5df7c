/* A locked addition is slow, and slower still when threads share its cache line, as they do a histogram's. Where
 * nothing in a compute shader can tell, each thread adds up its own sums, and makes the locked additions afterwards. */
#pragma once

#include "jit/access/abi.h"
#include "jit/ir/ir.h"

/* Marks such additions in a shader's optimised function with LC_ACCESS_DEFERRED. True if there are any. */
bool lc_defer_sums(struct lc_function *function);

/* Makes the additions. They must be made before the dispatch ends. */
void lc_flush_sums(struct lc_pending_sums *sums);
