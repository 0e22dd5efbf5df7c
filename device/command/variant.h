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

/* NULL: the command runs no shaders. */
static inline const struct lc_program *lc_program_of(const struct lc_command *command)
{
    return command->kind == LC_COMMAND_DRAW       ? command->draw.program
           : command->kind == LC_COMMAND_DISPATCH ? command->dispatch.program
                                                  : NULL;
}

/* Whether its commands run on one thread under the sanitizer, or while shaders print. What the invocations of others
 * do depends on no order. */
bool lc_program_needs_order(const struct lc_program *program);
