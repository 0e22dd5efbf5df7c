/* Checks that a function keeps the rules of ir.h and op_table.h. */
#pragma once

#include "jit/ir/ir.h"

enum lc_ir_form {
    LC_AS_BUILT,
    LC_IN_SSA,
    LC_ANALYSED, /* in SSA form, with the findings of lc_analyse_uniformity */
};

struct lc_ir_fault {
    const char *rule; /* the first that is broken; NULL: none */
    lc_value instr;   /* NULL: at the function's end */
};

struct lc_ir_fault lc_find_ir_fault(const struct lc_function *function, enum lc_ir_form form);

/* An assertion about what `pass` has made: a fault is printed, and aborts. Nothing is checked unless the function's
 * options ask for it. */
void lc_verify(const struct lc_function *function, enum lc_ir_form form, const char *pass);
