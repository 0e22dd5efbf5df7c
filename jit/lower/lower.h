/* From the IR that emitters write to the IR that back ends read. */
#pragma once

#include "jit/ir/passes.h"

/* Takes and gives what lc_optimise gives. The result has no operation that its CPU lacks, and a back end need not look
 * at any operation's float mode, as long as it keeps them in order with each SET_FLOAT_MODE. */
const struct lc_function *lc_lower(const struct lc_function *function);

/* ---- Its steps. Each gives a function in the form as it is built, or NULL if there is nothing to do. ---- */

/* Spells out LC_FLOAT_FLUSH where the CPU would let a denormal through. */
struct lc_function *lc_spell_out_flushes(const struct lc_function *function);

/* Spells out FMA and the conversions of halves, with the same bits, for a CPU that has neither. */
struct lc_function *lc_emulate_missing_instructions(const struct lc_function *function);

/* Sets the CPU's float mode before the operations that need another. Functions start and end without a mode, and have
 * none at calls and barriers. */
struct lc_function *lc_switch_float_modes(const struct lc_function *function);
