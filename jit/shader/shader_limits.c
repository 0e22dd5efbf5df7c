#include "jit/shader/shader_limits.h"

#include "jit/ir/ir.h"

#include <stdarg.h>
#include <stdio.h>

static bool refuse(struct lc_shader_error *error, const char *format, ...) LC_PRINTF(2, 3);
static bool refuse(struct lc_shader_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return false;
}

/* The locals that are left are the arrays with computed indices. */
static uint64_t arrays_B(const struct lc_function *function)
{
    bool *counted = LC_ARENA_NEW(function->arena, bool, function->local_count);
    uint64_t total_B = 0;
    LC_FOREACH_INSTR (instr, function) {
        if (instr->local && !counted[instr->local->index]) {
            counted[instr->local->index] = true;
            total_B += (uint64_t)instr->local->length * instr->local->slot_B;
        }
    }
    return total_B;
}

/* What an invocation keeps while it waits at barriers: its arrays, and the values that are used after one. */
static uint64_t waiting_B(const struct lc_function *function)
{
    bool *counted = LC_ARENA_NEW(function->arena, bool, function->value_count);
    uint64_t values_B = 0;
    lc_value barrier = NULL;
    LC_FOREACH_INSTR (instr, function) {
        barrier = instr->op == LC_OP_BARRIER ? instr : barrier;
        for (uint32_t i = 0; barrier && i < instr->arg_count; i++) {
            lc_value value = instr->args[i];
            if (value && value->scope && value->index < barrier->index && !counted[value->index]) {
                counted[value->index] = true;
                values_B += LC_MAX(lc_type_size_B(value->type), sizeof(uint32_t));
            }
        }
    }
    return barrier ? arrays_B(function) + values_B : 0;
}

bool lc_shader_fits(const struct lc_function *function, const struct lc_shader_info *info,
                    struct lc_shader_error *error)
{
    if (function->body_count > LC_MAX_OPERATIONS)
        return refuse(error, "it is too large: more than %d operations, with those that merge its variables",
                      LC_MAX_OPERATIONS);
    if (arrays_B(function) > LC_MAX_INVOCATION_B)
        return refuse(error, "an invocation's arrays take more than %d KiB", LC_MAX_INVOCATION_B >> 10);

    const uint32_t *size = info->workgroup.size;
    uint32_t invocations = lc_stage_has(info->stage, LC_HAS_WORKGROUPS) ? size[0] * size[1] * size[2] : 0;
    if (lc_round_up(invocations, LC_LANES) * waiting_B(function) > LC_MAX_WAITING_B)
        return refuse(error, "the variables of %u invocations that wait at barriers take more than %d MiB", invocations,
                      LC_MAX_WAITING_B >> 20);
    return true;
}
