/* The geometry stage's function. Each lane is one invocation for one primitive, with room of its own to emit to. */
#include "device/raster/geometry/stage_emitter.h"

#include <string.h>

struct geometry_emitter {
    struct lc_stage_emitter stage;
    struct lc_address primitive;
    lc_value size, invocation;
    struct lc_local *emitted, *starts_strip;
};

static lc_value input(struct lc_builder *b, void *stage, const struct lc_io *io)
{
    const struct geometry_emitter *e = stage;
    return lc_stage_primitive_input(&e->stage, &e->primitive, e->size, io);
}

static lc_value system_value(struct lc_builder *b, void *stage, SpvBuiltIn which, uint32_t component)
{
    const struct geometry_emitter *e = stage;
    if (which == SpvBuiltInInvocationId)
        return e->invocation;
    if (which != SpvBuiltInPrimitiveId)
        return lc_stage_system_value(&e->stage, which);
    struct lc_address id = e->primitive;
    id.offset = lc_add(b, id.offset, lc_mul_imm(b, e->size, 4));
    return lc_load(b, &id, LC_I32);
}

static void emit_vertex(struct lc_builder *b, void *stage, uint32_t stream)
{
    struct geometry_emitter *e = stage;
    uint32_t capacity = e->stage.shader->info.primitive.output_vertices;
    lc_value emitted = lc_get(b, e->emitted);
    struct lc_address at = {
        .base = LC_STAGE_FIELD(&e->stage, LC_I64, output),
        .offset =
            lc_mul_imm(b, lc_add(b, lc_mul_imm(b, lc_lane_index(b), capacity), emitted), e->stage.outputs->size_B),
        .mask = lc_ult_imm(b, emitted, capacity),
    };
    lc_stage_store_vertex(&e->stage, at, (lc_value[4]){lc_or_imm(b, lc_get(b, e->starts_strip), stream)});
    lc_set(b, e->emitted, lc_umin_imm(b, lc_add_imm(b, emitted, 1), capacity));
    lc_set(b, e->starts_strip, lc_i32(b, 0));
    memset(e->stage.values, 0, sizeof e->stage.values);
}

/* Only points can go to several streams, so one strip is open at most. */
static void end_primitive(struct lc_builder *b, void *stage, uint32_t stream)
{
    const struct geometry_emitter *e = stage;
    lc_set(b, e->starts_strip, lc_i32(b, LC_EMITTED_STARTS_STRIP));
}

static void emit_geometry_stage(struct lc_builder *b, const void *state)
{
    static const struct lc_stage_ops ops = {
        .input = input,
        .output = lc_stage_keep_output,
        .system_value = system_value,
        .emit_vertex = emit_vertex,
        .end_primitive = end_primitive,
    };
    struct geometry_emitter e;
    lc_stage_begin(&e.stage, b, state, LC_STAGE_GEOMETRY);
    uint32_t invocations = LC_MAX(e.stage.shader->info.primitive.invocations, 1U);
    lc_value index = lc_add(b, LC_STAGE_FIELD(&e.stage, LC_I32, first_invocation), lc_lane_index(b));
    e.size = LC_STAGE_FIELD(&e.stage, LC_I32, primitive_size);
    e.invocation = lc_urem_imm(b, index, invocations);
    e.primitive = (struct lc_address){
        .base = LC_STAGE_FIELD(&e.stage, LC_I64, primitives),
        .offset = lc_mul(b, lc_udiv_imm(b, index, invocations), lc_mul_imm(b, lc_add_imm(b, e.size, 1), 4)),
        .flags = LC_ACCESS_CONSTANT,
    };
    e.emitted = lc_variable(b, lc_i32(b, 0));
    e.starts_strip = lc_variable(b, lc_i32(b, LC_EMITTED_STARTS_STRIP));

    lc_if(b, lc_ult(b, index, LC_STAGE_FIELD(&e.stage, LC_I32, count)));
    lc_stage_inline(&e.stage, &ops);
    lc_end(b);
    lc_store_at(b, lc_row_at(b, LC_STAGE_FIELD(&e.stage, LC_I64, emitted), 0, 4), lc_get(b, e.emitted));
}

struct lc_code_request lc_geometry_request(const struct lc_draw_state *state)
{
    return lc_stage_request(state, LC_STAGE_GEOMETRY, emit_geometry_stage, (struct lc_hash){0});
}
