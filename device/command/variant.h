/* Which variant of each shader's code a draw or a dispatch needs. */
#pragma once

#include "device/command/commands.h"
#include "device/runtime/runner.h"

union lc_variants {
    uint8_t of_stage[LC_STAGE_COUNT]; /* enum lc_buffer_variant */
    uint64_t bits;
};

/* Ask when the command executes: descriptors may be written after it is recorded. */
union lc_variants lc_choose_variants(const struct lc_runtime *runtime, const struct lc_program *program,
                                     const struct lc_bindings *bindings);
