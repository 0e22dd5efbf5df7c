#include "jit/shader/shader.h"

#include "jit/shader/translate.h"

#include <stdlib.h>
#include <string.h>

struct lc_hash lc_hash_shader_source(const struct lc_shader_source *source)
{
    uint32_t options[] = {source->stage, source->robust_buffers, source->multiview, source->view_is_device};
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

static VkResult keep_module(const struct lc_shader_source *source, const struct lc_shader_facts *facts,
                            struct lc_shader *shader)
{
    struct lc_arena *arena = &shader->arena;
    jmp_buf escape;
    arena->escape = &escape;
    if (setjmp(escape))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    lc_shader_facts_unpack(facts, arena, &shader->info);
    struct lc_shader_source *kept = &shader->unread;
    *kept = *source;
    kept->words = lc_arena_copy(arena, source->words, source->word_count * sizeof *source->words);
    kept->entry_point = lc_arena_copy(arena, source->entry_point, strlen(source->entry_point) + 1);
    kept->bindings = lc_arena_copy(arena, source->bindings, source->binding_count * sizeof *source->bindings);
    kept->specialization = NULL;
    if (source->specialization && source->specialization->mapEntryCount) {
        VkSpecializationInfo constants = *source->specialization;
        constants.pMapEntries =
            lc_arena_copy(arena, constants.pMapEntries, constants.mapEntryCount * sizeof *constants.pMapEntries);
        constants.pData = lc_arena_copy(arena, constants.pData, constants.dataSize);
        kept->specialization = lc_arena_copy(arena, &constants, sizeof constants);
    }
    return VK_SUCCESS;
}

VkResult lc_shader_create(const struct lc_shader_source *source, struct lc_hash hash,
                          const struct lc_shader_facts *known, struct lc_shader **created)
{
    struct lc_shader *shader = calloc(1, sizeof *shader);
    if (!shader)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    shader->hash = hash;
    shader->robust_buffers = source->robust_buffers;
    shader->arena.allocator = source->allocator;
    for (uint32_t i = 0; i < source->binding_count; i++)
        shader->set_count = LC_MAX(shader->set_count, source->bindings[i].set + 1);

    VkResult result = known ? keep_module(source, known, shader) : lc_translate_shader(source, shader, false);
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

const struct lc_function *lc_shader_function(const struct lc_shader *shader, struct lc_arena *arena)
{
    if (shader->function)
        return shader->function;
    /* The arena is lent to a second shader, so that this one stays read-only. */
    jmp_buf *escape = arena->escape;
    struct lc_shader read = {.arena = *arena};
    VkResult result = lc_translate_shader(&shader->unread, &read, true);
    *arena = read.arena;
    arena->escape = escape;
    if (result != VK_SUCCESS)
        longjmp(*escape, 1);
    return read.function;
}
