/* Memory that a workgroup's invocations share. */
#pragma once

#include "jit/ir/builder.h"

/* Its address. It starts as zero: what a shader reads before it writes is undefined, but must not depend on which
 * thread ran what before. */
lc_value lc_workgroup_memory(struct lc_builder *b, lc_value subgroup, uint32_t shared_B);
