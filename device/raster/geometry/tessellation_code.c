/* The functions of the two tessellation stages. A call of either works on one patch. */
#include "device/raster/geometry/stage_emitter.h"
#include "device/raster/geometry/topology.h"

struct tessellation_emitter {
    struct lc_stage_emitter stage;
    lc_value patch; /* the control shader's output */
    const struct lc_vertex_layout *patch_layout;
    uint32_t patch_vertices;
    lc_value invocation, coordinates[3];
};

static SpvExecutionMode either_mode(SpvExecutionMode preferred, SpvExecutionMode other)
{
    return preferred && preferred != SpvExecutionModeMax ? preferred : other;
}

struct lc_tessellation_mode lc_tessellation_mode(const struct lc_program *program)
{
    const struct lc_shader_info *control = &program->shaders[LC_STAGE_TESS_CONTROL]->info;
    const struct lc_shader_info *evaluation = &program->shaders[LC_STAGE_TESS_EVALUATION]->info;
    uint32_t vertices =
        control->primitive.output_vertices ? control->primitive.output_vertices : evaluation->primitive.output_vertices;
    struct lc_tessellation_mode mode = {
        .domain = either_mode(evaluation->primitive.input, control->primitive.input),
        .spacing = either_mode(evaluation->primitive.spacing, control->primitive.spacing),
        .clockwise =
            either_mode(evaluation->primitive.winding, control->primitive.winding) == SpvExecutionModeVertexOrderCw,
        .patch_vertices = LC_CLAMP(vertices, 1U, (uint32_t)LC_MAX_PATCH_VERTICES),
    };
    bool points = control->primitive.point_mode || evaluation->primitive.point_mode;
    mode.corners = points ? 1 : mode.domain == SpvExecutionModeIsolines ? 2 : 3;
    return mode;
}

static void begin(struct tessellation_emitter *e, struct lc_builder *b, const struct lc_draw_state *state,
                  enum lc_stage stage)
{
    lc_stage_begin(&e->stage, b, state, stage);
    e->patch = lc_stage_has(stage, LC_SHARED_OUTPUTS) ? LC_STAGE_FIELD(&e->stage, LC_I64, output)
                                                      : LC_STAGE_FIELD(&e->stage, LC_I64, patch);
    e->patch_layout = &state->linkage->outputs[LC_STAGE_TESS_CONTROL];
    e->patch_vertices = lc_tessellation_mode(state->linkage->program).patch_vertices;
}

static struct lc_address patch_address(const struct tessellation_emitter *e, const struct lc_io *io)
{
    struct lc_builder *b = e->stage.b;
    struct lc_address at = {.base = e->patch, .offset = lc_stage_slot_offset(b, e->patch_layout, io)};
    if (io->slot < LC_SLOT_TESS_OUTER) {
        lc_value vertex = io->vertex ? lc_umin_imm(b, io->vertex, e->patch_vertices - 1) : lc_i32(b, 0);
        at.offset = lc_add(b, at.offset, lc_mul_imm(b, vertex, e->patch_layout->size_B));
        at.displacement_B = e->patch_layout->patch_size_B;
    }
    return at;
}

static lc_value read_patch(struct lc_builder *b, void *stage, const struct lc_io *io)
{
    const struct tessellation_emitter *e = stage;
    struct lc_address at = patch_address(e, io);
    if (!lc_stage_has(e->stage.shader->info.stage, LC_SHARED_OUTPUTS))
        at.flags = LC_ACCESS_CONSTANT;
    return lc_load(b, &at, LC_I32);
}

static void write_patch(struct lc_builder *b, void *stage, const struct lc_io *io, lc_value bits)
{
    lc_store_at(b, patch_address(stage, io), bits);
}

static lc_value control_input(struct lc_builder *b, void *stage, const struct lc_io *io)
{
    const struct lc_stage_emitter *e = stage;
    struct lc_address primitive = {LC_STAGE_FIELD(e, LC_I64, primitives), lc_i32(b, 0), .flags = LC_ACCESS_CONSTANT};
    return lc_stage_primitive_input(e, &primitive, LC_STAGE_FIELD(e, LC_I32, primitive_size), io);
}

static lc_value system_value(struct lc_builder *b, void *stage, SpvBuiltIn which, uint32_t component)
{
    const struct tessellation_emitter *e = stage;
    bool control = lc_stage_has(e->stage.shader->info.stage, LC_SHARED_OUTPUTS);
    lc_value size = LC_STAGE_FIELD(&e->stage, LC_I32, primitive_size);
    switch (which) {
    case SpvBuiltInPrimitiveId:
        return lc_load_field(b, LC_I32, lc_element_at(b, LC_STAGE_FIELD(&e->stage, LC_I64, primitives), size, 4), 0);
    case SpvBuiltInPatchVertices: return control ? size : lc_i32(b, e->patch_vertices);
    case SpvBuiltInInvocationId: return control ? e->invocation : lc_i32(b, 0);
    case SpvBuiltInTessCoord: return control ? lc_i32(b, 0) : e->coordinates[component];
    default: return lc_stage_system_value(&e->stage, which);
    }
}

static void emit_control_stage(struct lc_builder *b, const void *state)
{
    static const struct lc_stage_ops ops = {
        .input = control_input,
        .output = write_patch,
        .read_output = read_patch,
        .system_value = system_value,
    };
    struct tessellation_emitter e;
    begin(&e, b, state, LC_STAGE_TESS_CONTROL);
    lc_value subgroup = lc_run_per_subgroup(b, (uint32_t)lc_div_round_up(e.patch_vertices, LC_LANES));
    e.invocation = lc_add(b, lc_mul_imm(b, subgroup, LC_LANES), lc_lane_index(b));
    lc_if(b, lc_ult_imm(b, e.invocation, e.patch_vertices));
    lc_stage_inline(&e.stage, &ops);
    lc_end(b);
}

static void load_coordinates(struct lc_stage_emitter *stage, lc_value first)
{
    struct tessellation_emitter *e = (struct tessellation_emitter *)stage;
    struct lc_builder *b = stage->b;
    for (uint32_t axis = 0; axis < 3; axis++) {
        lc_value row = lc_element_at(b, LC_STAGE_FIELD(stage, LC_I64, coordinates[axis]), first, 4);
        e->coordinates[axis] = lc_load_at(b, LC_I32, lc_row_at(b, row, 0, 4));
    }
}

static void emit_evaluation_stage(struct lc_builder *b, const void *state)
{
    static const struct lc_stage_ops ops = {
        .input = read_patch, .output = lc_stage_keep_output, .system_value = system_value};
    struct tessellation_emitter e;
    begin(&e, b, state, LC_STAGE_TESS_EVALUATION);
    lc_stage_shade_vertices(&e.stage, &ops, load_coordinates);
}

static struct lc_hash patch_key(const struct lc_draw_state *state)
{
    return (struct lc_hash){.low = lc_tessellation_mode(state->linkage->program).patch_vertices};
}

struct lc_code_request lc_tess_control_request(const struct lc_draw_state *state)
{
    return lc_stage_request(state, LC_STAGE_TESS_CONTROL, emit_control_stage, patch_key(state));
}

struct lc_code_request lc_tess_evaluation_request(const struct lc_draw_state *state)
{
    return lc_stage_request(state, LC_STAGE_TESS_EVALUATION, emit_evaluation_stage, patch_key(state));
}
