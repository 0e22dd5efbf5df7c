#include "device/command/variant.h"

#include "jit/shader/stage.h"

static_assert(sizeof(union lc_variants) == sizeof(uint64_t), "`bits` covers all stages");

/* Those of the `possible` flags that the shader's buffers call for. */
static uint32_t flags_needed(const struct lc_directory *directory, const struct lc_descriptor_uses *uses,
                             const struct lc_bindings *bindings, uint32_t possible)
{
    if (uses->has_unlisted_buffers)
        return possible;
    uint32_t flags = 0;
    for (uint32_t i = 0; i < uses->buffers.count; i++) {
        const struct lc_descriptor *descriptor = lc_bound_descriptor(bindings, uses->buffers.places[i]);
        const struct lc_address_slot *slot = lc_directory_slot(directory, descriptor->resource.index);
        if (!slot->entries)
            flags |= LC_BUFFERS_MAY_BE_NULL;
        else if (slot->page_shift != LC_HUGE_PAGE_SHIFT)
            flags |= LC_BUFFERS_PAGED;
    }
    return flags & possible;
}

union lc_variants lc_choose_variants(const struct lc_runtime *runtime, const struct lc_program *program,
                                     const struct lc_bindings *bindings)
{
    bool always_paged = runtime->settings->translate == LC_TRANSLATE_ALL || !runtime->options->fast_paths;
    uint32_t forced = always_paged ? LC_BUFFERS_PAGED : 0;
    uint32_t possible = (runtime->sparse_buffer_count && !runtime->options->flat_addresses ? LC_BUFFERS_PAGED : 0) |
                        (runtime->null_descriptors ? LC_BUFFERS_MAY_BE_NULL : 0);
    if (runtime->options->sanitize && runtime->null_descriptors)
        forced |= LC_NULL_IS_VALID;
    /* Only shaders read paged sets, whose holes hold null descriptors. */
    if (runtime->descriptor_buffers && bindings->set_addresses)
        forced |= possible | LC_SETS_PAGED | LC_BUFFERS_MAY_BE_NULL;
    union lc_variants variants = {.bits = 0};
    for (uint32_t stage = 0; (forced || possible) && stage < LC_STAGE_COUNT; stage++) {
        const struct lc_shader *shader = program->shaders[stage];
        if (!shader)
            continue;
        /* A null descriptor's range is empty, which robust code heeds anyway. */
        uint32_t open = shader->robust_buffers ? possible & LC_BUFFERS_PAGED : possible;
        uint32_t needed = open ? flags_needed(*runtime->directory, &shader->info.descriptors, bindings, open) : 0;
        variants.of_stage[stage] = (uint8_t)(forced | needed);
    }
    return variants;
}

bool lc_program_needs_order(const struct lc_program *program)
{
    for (enum lc_stage stage = 0; stage < LC_STAGE_COUNT; stage++) {
        const struct lc_shader *shader = program->shaders[stage];
        if (shader && (shader->info.writes_memory || lc_stage_has(stage, LC_HAS_WORKGROUPS)))
            return true;
    }
    return false;
}
