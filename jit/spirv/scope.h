/* The dominator tree, which grows as code is emitted. A value can be used in its own scope and in those below it. */
#pragma once

#include "base/arena.h"
#include "base/util.h"

struct spirv_scope {
    /* A long shader makes a deep tree. `far` is an ancestor, so chosen that any other is a logarithmic number of steps
     * away. The root has neither. */
    const struct spirv_scope *parent, *far;
    uint32_t depth;
};

const struct spirv_scope *spirv_child_scope(struct lc_arena *arena, const struct spirv_scope *parent);

/* The deepest that is, or is above, each of the two. */
const struct spirv_scope *spirv_common_scope(const struct spirv_scope *x, const struct spirv_scope *y);
