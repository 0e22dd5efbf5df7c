#include "jit/shader/samplings.h"

#include "jit/access/intrinsic_codes.h"

#include <string.h>

/* Undoes lc_emit_descriptor, for a binding of one descriptor. */
static bool find_place(const struct lc_shader_source *source, lc_value address, struct lc_descriptor_place *place)
{
    if (address->op != LC_OP_RESULT || address->args[0]->op != LC_OP_INTRINSIC)
        return false;
    union lc_intrinsic_code code = {.imm = address->args[0]->imm};
    if (code.id != LC_INTRINSIC_DESCRIPTOR)
        return false;
    *place = lc_intrinsic_place(code);
    for (const struct lc_binding_layout *binding = source->bindings; binding < source->bindings + source->binding_count;
         binding++) {
        if (binding->set == place->set && binding->first == place->index)
            return binding->count == 1;
    }
    return false;
}

static bool is_listed(const struct lc_shader_info *info, const struct lc_sampling *sampling)
{
    for (uint32_t i = 0; i < info->sampling_count; i++)
        if (memcmp(&info->samplings[i], sampling, sizeof *sampling) == 0)
            return true;
    return false;
}

void lc_list_samplings(struct lc_shader_info *info, const struct lc_function *function,
                       const struct lc_shader_source *source)
{
    LC_FOREACH_INSTR (instr, function) {
        union lc_intrinsic_code code = {.imm = instr->imm};
        if (instr->op != LC_OP_INTRINSIC || code.id != LC_INTRINSIC_IMAGE)
            continue;
        info->uses_images = true;
        if (!instr->args[1] || info->sampling_count == LC_MAX_LISTED_SAMPLINGS)
            continue;
        struct lc_sampling sampling = {.op_bits = code.detail};
        if ((union lc_image_op){.bits = code.detail}.kind == LC_IMAGE_SAMPLE &&
            find_place(source, instr->args[0], &sampling.image) &&
            find_place(source, instr->args[1], &sampling.sampler) && !is_listed(info, &sampling))
            info->samplings[info->sampling_count++] = sampling;
    }
}
