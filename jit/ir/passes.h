/* Passes over the IR. Most write a new function through the builder, which folds and merges as they go. */
#pragma once

#include "jit/ir/build.h"

#include <stdio.h>

struct lc_copy_options {
    /* May emit something else in place of `instr`, whose arguments are already those of the new function. It then
     * returns true, and gives the instruction's value or results. */
    bool (*replace)(struct lc_builder *b, const struct lc_instr *instr, lc_value *results, void *data);
    /* May emit something before any instruction of the old function, those of control flow included. */
    void (*prepare)(struct lc_builder *b, lc_value old, void *data);
    /* Emits what each iteration of a loop is to begin with. May be NULL. */
    void (*begin_iteration)(struct lc_builder *b, const struct lc_construct *loop, void *data);
    void *data;
    /* By construct index: how many iterations of a loop to lay out before the loop itself. May be NULL. */
    const uint32_t *peel_counts;
    uint32_t cleared_flags;
};

/* Emits the body of `function`, in either form, which stays as it is. Phis become variables again. */
void lc_copy_body(struct lc_builder *b, const struct lc_function *function, const struct lc_copy_options *options);

/* From a function as it is built. Locals whose indices are all constant become values. */
struct lc_function *lc_to_ssa(const struct lc_function *function);

/* The following take SSA form. */

void lc_remove_dead_code(struct lc_function *function);

/* Finds each value's shape, and which constructs diverge. */
void lc_analyse_uniformity(struct lc_function *function);

/* The `peel_counts` that unroll the short innermost loops of known length; NULL if there are none. */
const uint32_t *lc_plan_unrolling(const struct lc_function *function);

/* Runs the passes until they find no more. The result is in SSA form, without dead code, and analysed. */
struct lc_function *lc_optimise(const struct lc_function *function);

/* `marked` is an instruction to point at, or NULL. */
void lc_print_function(FILE *file, const char *name, const struct lc_function *function, lc_value marked);
