#include "jit/spirv/scope.h"

/* Two jumps of one length, and the step to the parent, make the next longer jump. */
const struct spirv_scope *spirv_child_scope(struct lc_arena *arena, const struct spirv_scope *parent)
{
    const struct spirv_scope *far = parent->far;
    bool joins = far && far->far && parent->depth - far->depth == far->depth - far->far->depth;
    struct spirv_scope child = {parent, joins ? far->far : parent, parent->depth + 1};
    return lc_arena_copy(arena, &child, sizeof child);
}

static const struct spirv_scope *rise_to(const struct spirv_scope *scope, uint32_t depth)
{
    while (scope->depth > depth)
        scope = scope->far->depth >= depth ? scope->far : scope->parent;
    return scope;
}

const struct spirv_scope *spirv_common_scope(const struct spirv_scope *x, const struct spirv_scope *y)
{
    x = rise_to(x, y->depth);
    y = rise_to(y, x->depth);
    while (x != y) {
        bool jumps = x->far != y->far;
        x = jumps ? x->far : x->parent;
        y = jumps ? y->far : y->parent;
    }
    return x;
}
