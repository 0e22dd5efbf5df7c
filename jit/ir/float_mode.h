/* How float operations treat denormals and round. Each carries the mode that the builder had for its width. */
#pragma once

#include "jit/ir/types.h"

/* With none of these, an operation rounds to even. Denormal halves are kept. Other denormals count as zero in
 * arithmetic, but an operation that can hand an operand on, such as a negation, may leave one as it is. */
enum lc_float_mode {
    LC_FLOAT_PRESERVE = 1 << 0,
    LC_FLOAT_FLUSH = 1 << 1, /* denormal operands count as zero, and no result is denormal */
    LC_FLOAT_TOWARD_ZERO = 1 << 2,

    /* These decide what is emitted, and no operation carries them. */
    LC_FLOAT_SIGNED_ZEROS = 1 << 3, /* lc_min and lc_max put -0 below +0 */
    LC_FLOAT_NANS = 1 << 4,         /* what is only defined for numbers must cope with NaN */

    /* What a CPU's control register holds, for all widths at once. */
    LC_FLOAT_CPU_MODES = LC_FLOAT_PRESERVE | LC_FLOAT_TOWARD_ZERO,
};

/* enum lc_float_mode, for LC_F16, LC_F32 and LC_F64. */
struct lc_float_modes {
    uint8_t of[3];
};

static inline uint8_t *lc_float_mode_of(struct lc_float_modes *modes, enum lc_type type)
{
    return &modes->of[lc_type_bits(type) / 32];
}

static inline struct lc_float_modes lc_float_modes_with(struct lc_float_modes modes, uint8_t added, uint8_t removed)
{
    for (uint32_t i = 0; i < sizeof modes.of; i++)
        modes.of[i] = (modes.of[i] & ~removed) | added;
    return modes;
}
