#include "jit/shader.h"

#include "base/float_mode.h"
#include "base/log.h"
#include "jit/intrinsic_codes.h"
#include "jit/ir/passes.h"
#include "jit/samplings.h"
#include "jit/spirv/reader.h"
#include "jit/sums.h"

#include <stdlib.h>
#include <string.h>

static struct lc_hash hash_source(const struct lc_shader_source *source)
{
    uint32_t options[] = {source->stage, source->robust_buffers, source->multiview};
    struct lc_hash hash = lc_hash(source->words, source->word_count * sizeof *source->words);
    hash = lc_hash_more(hash, options, sizeof options);
    hash = lc_hash_more(hash, source->entry_point, strlen(source->entry_point));
    hash = lc_hash_more(hash, source->bindings, source->binding_count * sizeof *source->bindings);
    const VkSpecializationInfo *constants = source->specialization;
    if (constants && constants->mapEntryCount) {
        hash = lc_hash_more(hash, constants->pMapEntries, constants->mapEntryCount * sizeof *constants->pMapEntries);
        hash = lc_hash_more(hash, constants->pData, constants->dataSize);
    }
    return hash;
}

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

static VkResult translate(const struct lc_shader_source *source, struct lc_shader *shader, struct lc_arena *scratch)
{
    jmp_buf escape;
    scratch->escape = shader->arena.escape = &escape;
    if (setjmp(escape))
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    struct lc_builder *b = lc_builder_create(scratch);
    struct lc_spirv_error error;
    if (!lc_spirv_read(b, source, &shader->info, &shader->arena, &error)) {
        lc_log_error("cannot compile shader '%s': %s", source->entry_point, error.message);
        return VK_ERROR_UNKNOWN;
    }
    struct lc_function *optimised = lc_optimise(b->function);
    shader->info.workgroup.defers_sums = source->stage == LC_STAGE_COMPUTE && lc_defer_sums(optimised);
    unmark_unused_inputs(&shader->info, optimised);
    lc_list_samplings(&shader->info, optimised, source);

    struct lc_builder *kept = lc_builder_create(&shader->arena);
    lc_copy_body(kept, optimised, &(struct lc_copy_options){0});
    shader->function = kept->function;
    return VK_SUCCESS;
}

VkResult lc_shader_create(const struct lc_shader_source *source, struct lc_shader **created)
{
    struct lc_shader *shader = calloc(1, sizeof *shader);
    if (!shader)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    shader->hash = hash_source(source);
    shader->robust_buffers = source->robust_buffers;
    shader->arena.allocator = source->allocator;

    /* Constants are folded on the program's thread. */
    fenv_t callers = lc_float_mode_enter();
    struct lc_arena scratch = {0};
    VkResult result = translate(source, shader, &scratch);
    lc_arena_finish(&scratch);
    lc_float_mode_leave(&callers);

    shader->arena.escape = NULL;
    if (result == VK_SUCCESS)
        *created = shader;
    else
        lc_shader_destroy(shader);
    return result;
}

void lc_shader_destroy(struct lc_shader *shader)
{
    if (!shader)
        return;
    lc_arena_finish(&shader->arena);
    free(shader);
}
