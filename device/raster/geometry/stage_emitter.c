#include "device/raster/geometry/stage_emitter.h"

#include "sampler/routines/routines.h"

#include <string.h>

struct lc_code_request lc_stage_request(const struct lc_draw_state *state, enum lc_stage stage,
                                        void (*emit)(struct lc_builder *b, const void *state), struct lc_hash extra)
{
    const struct lc_linkage *linkage = state->linkage;
    const struct lc_shader *shader = linkage->program->shaders[stage];
    const struct lc_hash key[] = {
        shader->hash, linkage->hash, extra, {state->variants.of_stage[stage], shader == linkage->last}};
    return (struct lc_code_request){lc_stages[stage].code_name, lc_hash(key, sizeof key), emit, state,
                                    linkage->program->cache_users[stage]};
}

void lc_stage_begin(struct lc_stage_emitter *e, struct lc_builder *b, const struct lc_draw_state *state,
                    enum lc_stage stage)
{
    const struct lc_linkage *linkage = state->linkage;
    *e = (struct lc_stage_emitter){
        .b = b,
        .state = state,
        .shader = linkage->program->shaders[stage],
        .outputs = &linkage->outputs[stage],
        .job = lc_uniform_param(b, LC_I64),
    };
    for (uint32_t earlier = 0; earlier < stage; earlier++)
        if (linkage->program->shaders[earlier])
            e->inputs = &linkage->outputs[earlier];
    lc_shader_read_descriptors(b, e->shader, LC_STAGE_FIELD(e, LC_I64, bindings), state->variants.of_stage[stage]);
}

void lc_stage_inline(struct lc_stage_emitter *e, const struct lc_stage_ops *ops)
{
    struct lc_shader_environment environment = {
        .ops = ops,
        .stage = e,
        .images = &lc_routine_emitters,
        .bindings = LC_STAGE_FIELD(e, LC_I64, bindings),
        .buffer_variant = e->state->variants.of_stage[e->shader->info.stage],
    };
    lc_shader_inline(e->b, e->shader, &environment);
}

void lc_stage_keep_output(struct lc_builder *b, void *stage, const struct lc_io *io, lc_value bits)
{
    struct lc_stage_emitter *e = stage;
    if (io->slot < LC_COUNT(e->values))
        e->values[io->slot] = bits;
}

lc_value lc_stage_system_value(const struct lc_stage_emitter *e, SpvBuiltIn which)
{
    switch (which) {
    case SpvBuiltInViewIndex: return LC_STAGE_FIELD(e, LC_I32, view);
    case SpvBuiltInDrawIndex: return LC_STAGE_FIELD(e, LC_I32, draw_index);
    case SpvBuiltInBaseVertex: return LC_STAGE_FIELD(e, LC_I32, base_vertex);
    case SpvBuiltInBaseInstance: return LC_STAGE_FIELD(e, LC_I32, base_instance);
    default: return lc_i32(e->b, 0);
    }
}

lc_value lc_stage_slot_offset(struct lc_builder *b, const struct lc_vertex_layout *layout, const struct lc_io *io)
{
    uint64_t added = 0;
    uint32_t end = io->slot < LC_SLOT_TESS_OUTER ? LC_SLOT_TESS_OUTER : LC_SLOT_COUNT;
    if (!io->slot_offset || lc_is_const(io->slot_offset, &added))
        return lc_i32(b, layout->offset_B[LC_MIN(io->slot + added, end - 1U)]);
    struct lc_address at = {
        .base = lc_const_memory(b, &layout->offset_B[io->slot], (end - io->slot) * (uint32_t)sizeof(uint16_t)),
        .offset = lc_mul_imm(b, lc_umin_imm(b, io->slot_offset, end - 1 - io->slot), sizeof(uint16_t)),
        .flags = LC_ACCESS_CONSTANT,
    };
    return lc_uconvert(b, LC_I32, lc_load(b, &at, LC_I16));
}

lc_value lc_stage_primitive_input(const struct lc_stage_emitter *e, const struct lc_address *primitive, lc_value size,
                                  const struct lc_io *io)
{
    struct lc_builder *b = e->b;
    lc_value vertex = io->vertex ? lc_umin(b, io->vertex, lc_sub_imm(b, size, 1)) : lc_i32(b, 0);
    struct lc_address listed = *primitive;
    listed.offset = lc_add(b, listed.offset, lc_mul_imm(b, vertex, 4));
    struct lc_address at = {
        .base = LC_STAGE_FIELD(e, LC_I64, memory),
        .offset = lc_add(b, lc_load(b, &listed, LC_I32), lc_stage_slot_offset(b, e->inputs, io)),
        .flags = LC_ACCESS_CONSTANT,
    };
    return lc_load(b, &at, LC_I32);
}

void lc_stage_store_vertex(const struct lc_stage_emitter *e, struct lc_address at, const lc_value header[4])
{
    struct lc_builder *b = e->b;
    uint32_t count = e->outputs->size_B / 4U;
    lc_value *words = LC_ARENA_NEW(lc_builder_arena(b), lc_value, count);
    for (uint32_t i = 0; i < count; i++)
        words[i] = i < 4 && header[i] ? header[i] : lc_i32(b, 0);
    for (uint32_t slot = 0; slot < LC_COUNT(e->values); slot++)
        if (e->values[slot] && e->outputs->offset_B[slot])
            words[e->outputs->offset_B[slot] / 4] = e->values[slot];
    for (uint32_t i = 0; i < count; i += 4, at.displacement_B += 16)
        lc_store_many(b, &at, 4, &words[i]);
}

static lc_value float_output(const struct lc_stage_emitter *e, uint32_t slot)
{
    return e->values[slot] ? lc_bitcast(e->b, LC_F32, e->values[slot]) : lc_f32(e->b, 0);
}

/* Planes that a vertex may be outside of, a bit each. */
struct outcode {
    lc_value bits;
    uint32_t count;
};

static void add_plane(struct lc_builder *b, struct outcode *code, lc_value outside)
{
    code->bits = lc_select(b, outside, lc_or_imm(b, code->bits, 1U << code->count++), code->bits);
}

/* The planes that triangles are really cut at, or culled by. */
static struct outcode depth_and_user_planes(const struct lc_stage_emitter *e, lc_value z, lc_value w)
{
    struct lc_builder *b = e->b;
    struct outcode code = {lc_i32(b, 0)};
    add_plane(b, &code, lc_lt(b, z, lc_mul(b, w, LC_STAGE_FIELD(e, LC_F32, projection.near))));
    add_plane(b, &code, lc_lt(b, w, z));
    code.bits = lc_and(b, code.bits, lc_neg(b, LC_STAGE_FIELD(e, LC_I32, projection.clips_depth)));
    for (uint32_t slot = LC_SLOT_CLIP_DISTANCE; slot < LC_SLOT_CULL_DISTANCE + LC_MAX_CLIP_DISTANCES; slot++)
        if (e->values[slot])
            add_plane(b, &code, lc_lt_imm(b, float_output(e, slot), 0));
    return code;
}

/* The same arithmetic as lc_project_vertex, so that clipped triangles meet their neighbours. */
static void project(const struct lc_stage_emitter *e, lc_value header[4])
{
    struct lc_builder *b = e->b;
    lc_value w = float_output(e, LC_SLOT_POSITION + 3), inverse_w = lc_div(b, lc_f32(b, 1), w);
    lc_value clip[3], screen[3];
    for (uint32_t axis = 0; axis < 3; axis++) {
        clip[axis] = float_output(e, LC_SLOT_POSITION + axis);
        lc_value scaled =
            lc_mul(b, lc_mul(b, clip[axis], inverse_w), LC_STAGE_FIELD(e, LC_F32, projection.scale[axis]));
        screen[axis] = lc_add(b, scaled, LC_STAGE_FIELD(e, LC_F32, projection.offset[axis]));
    }
    struct outcode code = depth_and_user_planes(e, clip[2], w);
    lc_value placed = lc_and(b, lc_and(b, lc_eq_imm(b, code.bits, 0), lc_lt(b, lc_f32(b, 0), inverse_w)),
                             lc_eq(b, screen[2], screen[2]));
    for (uint32_t axis = 0; axis < 2; axis++) {
        placed = lc_and(b, placed,
                        lc_le_imm(b, lc_abs(b, lc_sub_imm(b, screen[axis], LC_GUARD_CENTRE_PX)), LC_GUARD_RADIUS_PX));
        add_plane(b, &code, lc_lt(b, clip[axis], lc_neg(b, w)));
        add_plane(b, &code, lc_lt(b, w, clip[axis]));
    }
    for (uint32_t axis = 0; axis < 2; axis++)
        header[axis] = lc_select(b, placed, lc_round_to_i32(b, lc_mul_imm(b, screen[axis], LC_SUBPIXELS)),
                                 axis ? code.bits : lc_i32(b, LC_NEEDS_CLIPPING));
    header[2] = lc_bitcast(b, LC_I32, screen[2]);
    header[3] = lc_bitcast(b, LC_I32, inverse_w);
}

void lc_stage_shade_vertices(struct lc_stage_emitter *e, const struct lc_stage_ops *ops,
                             void (*prepare)(struct lc_stage_emitter *e, lc_value first))
{
    struct lc_builder *b = e->b;
    lc_value count = LC_STAGE_FIELD(e, LC_I32, count);
    struct lc_for loop = lc_for(b, lc_i32(b, 0), count, lc_i32(b, LC_LANES));

    /* The padding repeats the last invocation, which only a shader's writes and access events could tell. */
    bool masked = e->shader->info.writes_memory || lc_builder_options(b)->watch_all;
    if (masked)
        lc_if(b, lc_ult(b, lc_add(b, loop.index, lc_lane_index(b)), count));
    prepare(e, loop.index);
    lc_stage_inline(e, ops);
    lc_value header[4] = {0};
    if (e->shader == e->state->linkage->last)
        project(e, header);
    lc_value vertices = lc_element_at(b, LC_STAGE_FIELD(e, LC_I64, output), loop.index, e->outputs->size_B);
    struct lc_address at = lc_row_at(b, vertices, 0, e->outputs->size_B);
    at.flags = masked ? 0 : LC_ACCESS_ALL_LANES;
    lc_stage_store_vertex(e, at, header);
    if (masked)
        lc_end(b);
    lc_end_for(b, &loop);
}
