/* The depth bounds, stencil and depth tests. */
#include "device/raster/fragment/emitter.h"

#include <string.h>

enum { STENCIL_MAX = 0xff };

static const struct lc_format *depth_format(const struct lc_fragment_emitter *e)
{
    return lc_format(e->key->formats[LC_DEPTH_TARGET]);
}

static struct lc_element_bits pack_depth(const struct lc_fragment_emitter *e, lc_value depth)
{
    return lc_texel_pack(e->b, depth_format(e), &(struct lc_texel){{depth}});
}

/* Depths are compared as they are stored. */
static lc_value comparable(const struct lc_fragment_emitter *e, struct lc_element_bits bits)
{
    const struct lc_channel *channel = &depth_format(e)->channels[0];
    if (channel->numeric == LC_SFLOAT)
        return lc_bitcast(e->b, LC_F32, bits.words[0]);
    return lc_and_imm(e->b, bits.words[0], (double)lc_low_bits(channel->bits));
}

static struct lc_element_bits fragment_depth(const struct lc_fragment_emitter *e, lc_value sample)
{
    struct lc_builder *b = e->b;
    struct lc_local *written = e->outputs[LC_SLOT_DEPTH];
    lc_value depth = written ? lc_bitcast(b, LC_F32, lc_get(b, written)) : lc_depth_at_sample(e, sample);
    return pack_depth(e, lc_clamp(b, depth, LC_FIELD(b, LC_F32, e->bin_state, struct lc_bin_state, min_depth),
                                  LC_FIELD(b, LC_F32, e->bin_state, struct lc_bin_state, max_depth)));
}

static lc_value is_within_bounds(const struct lc_fragment_emitter *e, lc_value stored)
{
    struct lc_builder *b = e->b;
    lc_value low = LC_FIELD(b, LC_F32, e->render, struct lc_render_state, depth.min_bound);
    lc_value high = LC_FIELD(b, LC_F32, e->render, struct lc_render_state, depth.max_bound);
    lc_value within = lc_and(b, lc_le(b, comparable(e, pack_depth(e, low)), stored),
                             lc_le(b, stored, comparable(e, pack_depth(e, high))));
    if (depth_format(e)->channels[0].numeric == LC_SFLOAT)
        return within;
    /* Packing has clamped the bounds, which may both lie on one side of [0, 1]. */
    return lc_and(b, within, lc_and(b, lc_le_imm(b, low, 1), lc_ge(b, high, lc_f32(b, 0))));
}

/* A member of the VkStencilOpState of each lane's face. */
static lc_value face_value(const struct lc_fragment_emitter *e, size_t offset_B)
{
    struct lc_builder *b = e->b;
    lc_value front = lc_load_field(b, LC_I32, e->render, offsetof(struct lc_render_state, stencil.front) + offset_B);
    lc_value back = lc_load_field(b, LC_I32, e->render, offsetof(struct lc_render_state, stencil.back) + offset_B);
    return lc_select(b, e->planes.back_facing, lc_and_imm(b, back, STENCIL_MAX), lc_and_imm(b, front, STENCIL_MAX));
}

struct stencil_values {
    lc_value stored, reference, depth_passes;
};

/* Only the low byte of the result counts. */
static lc_value apply_stencil_op(struct lc_builder *b, VkStencilOp op, const struct stencil_values *values)
{
    switch (op) {
    case VK_STENCIL_OP_ZERO: return lc_i32(b, 0);
    case VK_STENCIL_OP_REPLACE: return values->reference;
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP: return lc_min_imm(b, lc_add_imm(b, values->stored, 1), STENCIL_MAX);
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP: return lc_max_imm(b, lc_sub_imm(b, values->stored, 1), 0);
    case VK_STENCIL_OP_INVERT: return lc_not(b, values->stored);
    case VK_STENCIL_OP_INCREMENT_AND_WRAP: return lc_add_imm(b, values->stored, 1);
    case VK_STENCIL_OP_DECREMENT_AND_WRAP: return lc_sub_imm(b, values->stored, 1);
    default: return values->stored;
    }
}

struct stencil_result {
    lc_value passes, value;
};

static struct stencil_result test_face(const struct lc_fragment_emitter *e, const struct lc_stencil_key *face,
                                       const struct stencil_values *values)
{
    struct lc_builder *b = e->b;
    lc_value mask = face_value(e, offsetof(VkStencilOpState, compareMask));
    lc_value passes =
        lc_emit_compare(b, face->compare, lc_and(b, values->reference, mask), lc_and(b, values->stored, mask));
    lc_value if_passed = lc_select(b, values->depth_passes, apply_stencil_op(b, face->pass, values),
                                   apply_stencil_op(b, face->depth_fail, values));
    return (struct stencil_result){passes, lc_select(b, passes, if_passed, apply_stencil_op(b, face->fail, values))};
}

/* Updates the stencil of the samples that are `alive`, and returns which of them pass. */
static lc_value test_stencil(const struct lc_fragment_emitter *e, lc_value sample, lc_value alive,
                             lc_value depth_passes)
{
    struct lc_builder *b = e->b;
    struct lc_local *exported = e->outputs[LC_SLOT_STENCIL_REFERENCE];
    struct stencil_values values = {
        .stored = lc_target_load(e, LC_STENCIL_TARGET, sample).words[0],
        .reference = exported ? lc_get(b, exported) : face_value(e, offsetof(VkStencilOpState, reference)),
        .depth_passes = depth_passes,
    };
    const struct lc_stencil_key *faces = e->key->stencil;
    struct stencil_result result = test_face(e, &faces[0], &values);
    if (memcmp(&faces[0], &faces[1], sizeof faces[0]) != 0) {
        struct stencil_result back = test_face(e, &faces[1], &values);
        result.passes = lc_select(b, e->planes.back_facing, back.passes, result.passes);
        result.value = lc_select(b, e->planes.back_facing, back.value, result.value);
    }
    if (e->key->stencil_write) {
        lc_value changed =
            lc_and(b, lc_xor(b, result.value, values.stored), face_value(e, offsetof(VkStencilOpState, writeMask)));
        lc_target_store(e, LC_STENCIL_TARGET, sample, &(struct lc_element_bits){{lc_xor(b, values.stored, changed)}},
                        alive);
    }
    return lc_and(b, alive, result.passes);
}

static void test_sample(const struct lc_fragment_emitter *e, lc_value sample, bool for_real)
{
    struct lc_builder *b = e->b;
    lc_value coverage = lc_get(b, e->coverage);
    lc_value alive = lc_bit_is_set(b, coverage, sample);
    lc_value depth_passes = lc_bool(b, true);
    struct lc_element_bits depth = {0};
    if (depth_format(e)) {
        lc_value stored = comparable(e, lc_target_load(e, LC_DEPTH_TARGET, sample));
        if (e->key->depth_bounds)
            alive = lc_and(b, alive, is_within_bounds(e, stored));
        depth = fragment_depth(e, sample);
        depth_passes = lc_emit_compare(b, e->key->depth_compare, comparable(e, depth), stored);
    }
    if (for_real && e->key->formats[LC_STENCIL_TARGET])
        alive = test_stencil(e, sample, alive, depth_passes);
    alive = lc_and(b, alive, depth_passes);
    if (for_real && e->key->depth_write)
        lc_target_store(e, LC_DEPTH_TARGET, sample, &depth, alive);
    lc_value without =
        e->key->samples > 1 ? lc_and(b, coverage, lc_not(b, lc_shl(b, lc_i32(b, 1), sample))) : lc_i32(b, 0);
    lc_set(b, e->coverage, lc_select(b, alive, coverage, without));
}

static void test_samples(const struct lc_fragment_emitter *e, uint32_t for_real)
{
    if (!e->key->formats[LC_DEPTH_TARGET] && !e->key->formats[LC_STENCIL_TARGET])
        return;
    struct lc_for loop = lc_for_each_sample(e);
    test_sample(e, loop.index, for_real);
    lc_end_for(e->b, &loop);
}

void lc_emit_depth_stencil(const struct lc_fragment_emitter *e)
{
    lc_emit_by_packing(e, test_samples, true);
}

void lc_emit_depth_preview(const struct lc_fragment_emitter *e)
{
    lc_emit_by_packing(e, test_samples, false);
}
