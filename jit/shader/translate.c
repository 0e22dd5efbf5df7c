#include "jit/shader/translate.h"

#include "base/float_mode.h"
#include "base/log.h"
#include "base/thread.h"
#include "jit/access/intrinsic_codes.h"
#include "jit/ir/passes.h"
#include "jit/shader/samplings.h"
#include "jit/shader/shader_limits.h"
#include "jit/shader/sums.h"
#include "jit/spirv/reader.h"

#include <stdlib.h>

/* An input that is indexed at run time may be any of them. */
static void unmark_unused_inputs(struct lc_shader_info *info, const struct lc_function *function)
{
    bool used[LC_SLOT_COUNT] = {false};
    LC_FOREACH_INSTR (instr, function) {
        union lc_intrinsic_code code = {.imm = instr->imm};
        if (instr->op != LC_OP_INTRINSIC || (code.id != LC_INTRINSIC_INPUT && code.id != LC_INTRINSIC_INTERPOLATE))
            continue;
        if (code.id == LC_INTRINSIC_INPUT && instr->args[1])
            return;
        used[code.detail] = true;
    }
    for (uint32_t slot = 0; slot < LC_SLOT_COUNT; slot++)
        if (!used[slot])
            info->inputs[slot] = 0;
}

static uint32_t estimate_cost(const struct lc_function *function)
{
    enum { IMAGE_OR_LOOP_COST = 150 };
    uint32_t cost = 0;
    LC_FOREACH_INSTR (instr, function)
        cost += instr->flags & LC_INSTR_COSTLY || instr->op == LC_OP_LOOP ? IMAGE_OR_LOOP_COST : 1;
    return cost;
}

struct translation {
    const struct lc_shader_source *source;
    struct lc_shader *shader;
    bool has_large_stack;
    struct lc_allocator budget; /* of the scratch arena */
    size_t spent_B;
    VkResult result;
    struct lc_shader_error error;
};

static void *allocate_within_budget(const struct lc_allocator *budget, size_t size_B)
{
    struct translation *t = LC_CONTAINER_OF(budget, struct translation, budget);
    t->spent_B += size_B;
    return t->spent_B <= LC_MAX_TRANSLATION_B ? malloc(size_B) : NULL;
}

static void release(const struct lc_allocator *budget, void *data)
{
    free(data);
}

static VkResult translate_in(struct translation *t, struct lc_arena *scratch)
{
    struct lc_shader *shader = t->shader;
    jmp_buf escape;
    scratch->escape = shader->arena.escape = &escape;
    if (setjmp(escape))
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    struct lc_builder *b = lc_builder_create(scratch, &t->source->options);
    if (!lc_spirv_read(b, t->source, &shader->info, &shader->arena, t->has_large_stack, &t->error))
        return VK_ERROR_UNKNOWN;
    struct lc_function *optimised = lc_optimise(b->function);
    shader->info.workgroup.defers_sums = lc_stage_has(t->source->stage, LC_HAS_WORKGROUPS) && lc_defer_sums(optimised);
    if (!lc_shader_fits(optimised, &shader->info, &t->error))
        return VK_ERROR_UNKNOWN;
    unmark_unused_inputs(&shader->info, optimised);
    lc_list_samplings(&shader->info, optimised, t->source);

    struct lc_builder *kept = lc_builder_create(&shader->arena, &t->source->options);
    lc_copy_body(kept, optimised, &(struct lc_copy_options){0});
    shader->function = kept->function;
    shader->info.cost = estimate_cost(kept->function);
    return VK_SUCCESS;
}

static void *translate(void *translation)
{
    struct translation *t = translation;
    t->budget = (struct lc_allocator){allocate_within_budget, release};
    struct lc_arena scratch = {.allocator = &t->budget};

    /* Constants are folded alike on every thread, the program's included. */
    fenv_t callers = lc_float_mode_enter();
    t->result = translate_in(t, &scratch);
    lc_float_mode_leave(&callers);
    lc_arena_finish(&scratch);
    t->shader->arena.escape = NULL;

    if (t->spent_B > LC_MAX_TRANSLATION_B) {
        t->result = VK_ERROR_UNKNOWN;
        snprintf(t->error.message, sizeof t->error.message, "it is too large: translating it takes more than %d MiB",
                 LC_MAX_TRANSLATION_B >> 20);
    }
    return NULL;
}

/* Starts again. The program's allocator may be called on the program's thread alone, so it is not used. */
static void translate_on_large_stack(struct translation *t)
{
    enum { STACK_B = 16 << 20 };
    lc_arena_finish(&t->shader->arena);
    t->shader->arena.allocator = NULL;
    t->shader->info = (struct lc_shader_info){0};
    *t = (struct translation){t->source, t->shader, .has_large_stack = true, .result = VK_ERROR_OUT_OF_HOST_MEMORY};
    lc_thread_call("lacuna-spirv", STACK_B, translate, t);
}

VkResult lc_translate_shader(const struct lc_shader_source *source, struct lc_shader *shader, bool has_large_stack)
{
    struct translation t = {source, shader, has_large_stack};
    translate(&t);
    if (t.error.needs_large_stack)
        translate_on_large_stack(&t);
    if (t.result == VK_ERROR_UNKNOWN)
        lc_log_error("cannot compile shader '%s': %s", source->entry_point, t.error.message);
    return t.result;
}
