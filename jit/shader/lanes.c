#include "jit/shader/lanes.h"

#include "jit/access/invocation.h"
#include "jit/access/watch.h"

#define HELPERS(b)                              \
    (&(struct lc_address){lc_thread_context(b), \
                          .displacement_B = offsetof(struct lc_thread_context, shader_lanes.helpers)})

lc_value lc_is_real_invocation(struct lc_builder *b, enum lc_stage stage,
                               const struct lc_shader_environment *environment)
{
    if (!lc_stage_has(stage, LC_AFTER_RASTERIZATION))
        return lc_bool(b, true);
    return lc_eq_imm(b, environment->ops->system_value(b, environment->stage, SpvBuiltInHelperInvocation, 0), 0);
}

static lc_value emit_word(struct lc_builder *b, enum lc_stage stage, const struct lc_shader_environment *environment,
                          const struct lc_invocation_word *word)
{
    const struct lc_stage_ops *ops = environment->ops;
    if (word->built_in == SpvBuiltInPrimitiveId && lc_stage_has(stage, LC_AFTER_RASTERIZATION))
        return ops->input(b, environment->stage, &(struct lc_io){.slot = LC_SLOT_PRIMITIVE_ID});
    lc_value bits = ops->system_value(b, environment->stage, word->built_in, word->component);
    return word->built_in == SpvBuiltInFragCoord ? lc_trunc_to_i32(b, lc_bitcast(b, LC_F32, bits)) : bits;
}

void lc_tell_invocations(struct lc_builder *b, enum lc_stage stage, const struct lc_shader_environment *environment)
{
    if (!lc_builder_options(b)->watch_all)
        return;
    for (size_t i = 0; i < LC_INVOCATION_WORDS; i++)
        lc_store_in_context(b, offsetof(struct lc_thread_context, shader_lanes.invocations[i]),
                            emit_word(b, stage, environment, &lc_invocation_words[stage][i]));
    lc_store(b, HELPERS(b), lc_ballot(b, lc_not(b, lc_is_real_invocation(b, stage, environment))));
}

void lc_tell_demotion(struct lc_builder *b)
{
    if (lc_builder_options(b)->watch_all)
        lc_store(b, HELPERS(b), lc_or(b, lc_load(b, HELPERS(b), LC_I32), lc_ballot(b, lc_bool(b, true))));
}
