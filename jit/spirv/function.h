/* A function's blocks, and the edges between them. */
#pragma once

#include "jit/spirv/module.h"

struct spirv_block {
    const struct spirv_instruction *label, *merge, *terminator; /* `merge` may be NULL */
    const struct spirv_function *function;
    uint32_t finish_time;       /* in a depth-first search; an edge that is no back edge leads to a smaller one */
    uint32_t predecessor_count; /* distinct, and reachable */
    const struct spirv_block *last_predecessor;
    bool is_reachable;

    /* These belong to the call that is being inlined. */
    struct spirv_target *target; /* set while a branch to the block leaves a construct */
    bool is_emitted;
};

struct spirv_function {
    const struct spirv_instruction *definition, *end;
    struct spirv_block *entry;
    bool is_active;
};

/* Finds the blocks on first use. */
struct spirv_function *spirv_function(struct spirv_reader *r, uint32_t id);

struct spirv_block *spirv_block(struct spirv_reader *r, const struct spirv_function *function, uint32_t id);
