/* What passes between a shader and its stage: inputs, outputs, system values, and the instructions of single stages. */
#include "jit/spirv/families.h"
#include "jit/spirv/pointer.h"

/* ---- System values ---- */

static lc_value subgroup_mask(struct lc_builder *b, SpvBuiltIn which)
{
    int32_t masks[LC_LANES];
    for (int32_t lane = 0; lane < LC_LANES; lane++) {
        int32_t equal = 1 << lane, less = equal - 1, all = (1 << LC_LANES) - 1;
        masks[lane] = which == SpvBuiltInSubgroupEqMask   ? equal
                      : which == SpvBuiltInSubgroupLtMask ? less
                      : which == SpvBuiltInSubgroupLeMask ? less | equal
                      : which == SpvBuiltInSubgroupGeMask ? all & ~less
                                                          : all & ~(less | equal);
    }
    return lc_lanes(b, masks);
}

lc_value spirv_system_value(struct spirv_reader *r, SpvBuiltIn which, uint32_t component)
{
    struct lc_builder *b = r->b;
    const uint32_t *size = r->info->workgroup.size;
    switch (which) {
    case SpvBuiltInDeviceIndex: return lc_i32(b, 0);
    case SpvBuiltInSubgroupSize: return lc_i32(b, LC_LANES);
    case SpvBuiltInSubgroupLocalInvocationId: return lc_lane_index(b);
    case SpvBuiltInSubgroupEqMask:
    case SpvBuiltInSubgroupGeMask:
    case SpvBuiltInSubgroupGtMask:
    case SpvBuiltInSubgroupLeMask:
    case SpvBuiltInSubgroupLtMask: return component ? lc_i32(b, 0) : subgroup_mask(b, which);
    case SpvBuiltInWorkgroupSize: return lc_i32(b, size[component]);
    case SpvBuiltInNumSubgroups:
        return lc_i32(b, (int64_t)lc_div_round_up((uint64_t)size[0] * size[1] * size[2], LC_LANES));
    case SpvBuiltInGlobalInvocationId: {
        lc_value origin = lc_mul_imm(b, spirv_system_value(r, SpvBuiltInWorkgroupId, component), size[component]);
        return lc_add(b, origin, spirv_system_value(r, SpvBuiltInLocalInvocationId, component));
    }
    default:
        if (which < 64)
            r->info->system_values |= UINT64_C(1) << which;
        r->info->fragment.reads_full_coverage |= which == SpvBuiltInFullyCoveredEXT;
        return lc_emit_system_value(b, which, component);
    }
}

/* ---- Scalars as 32-bit slots ---- */

/* Loads and stores keep a half's bits, whatever the shader's modes. */
static lc_value convert_plainly(struct lc_builder *b, enum lc_type type, lc_value x)
{
    struct lc_float_modes modes = lc_set_float_modes(b, (struct lc_float_modes){0});
    x = lc_convert(b, type, x);
    lc_set_float_modes(b, modes);
    return x;
}

static lc_value from_bits(struct lc_builder *b, enum lc_type type, lc_value bits)
{
    if (type == LC_BOOL)
        return lc_ne_imm(b, bits, 0);
    return convert_plainly(b, type, lc_type_is_float(type) ? lc_bitcast(b, LC_F32, bits) : bits);
}

static lc_value to_bits(struct lc_builder *b, const struct spirv_io_part *part, lc_value value)
{
    if (part->type == LC_BOOL)
        return lc_select(b, value, lc_i32(b, 1), lc_i32(b, 0));
    if (lc_type_is_float(part->type))
        return lc_bitcast(b, LC_I32, convert_plainly(b, LC_F32, value));
    return part->is_signed ? lc_convert(b, LC_I32, value) : lc_uconvert(b, LC_I32, value);
}

/* `io` has the vertex and the slot offset, if any. */
static lc_value read_part(struct spirv_reader *r, const struct spirv_io_part *part, bool is_output, struct lc_io io)
{
    struct lc_builder *b = r->b;
    if (part->kind == SPIRV_IO_UNUSED)
        return lc_const(b, part->type, 0);
    if (part->kind == SPIRV_IO_SYSTEM_VALUE) {
        bool is_device = part->built_in == SpvBuiltInViewIndex && r->source->view_is_device;
        return from_bits(b, part->type,
                         spirv_system_value(r, is_device ? SpvBuiltInDeviceIndex : part->built_in, part->slot));
    }

    struct spirv_vector words = {lc_type_bits(part->type) == 64 ? 2 : 1, LC_I32};
    SPIRV_EACH (i, words) {
        io.slot = part->slot + i;
        words.at[i] = is_output ? lc_emit_read_output(b, &io) : lc_emit_input(b, &io);
    }
    return words.count == 2 ? spirv_repack(r, &words, part->type).at[0] : from_bits(b, part->type, words.at[0]);
}

static void write_part(struct spirv_reader *r, const struct spirv_io_part *part, lc_value value, struct lc_io io)
{
    if (part->kind != SPIRV_IO_SLOT)
        return;
    struct spirv_vector words = {1, part->type, {value}};
    if (lc_type_bits(part->type) == 64)
        words = spirv_repack(r, &words, LC_I32);
    else
        words.at[0] = to_bits(r->b, part, value);
    SPIRV_EACH (i, words) {
        io.slot = part->slot + i;
        lc_emit_output(r->b, &io, words.at[i]);
    }
}

/* ---- Inputs and outputs that stay with the stage ---- */

/* Finds part `i` of the pointee, which may span all vertices. */
static const struct spirv_io_part *locate(struct spirv_reader *r, const struct spirv_pointer *pointer, uint32_t i,
                                          struct lc_io *io)
{
    const struct spirv_variable *variable = pointer->variable;
    *io = (struct lc_io){.vertex = pointer->vertex, .slot_offset = pointer->index};
    if (variable->per_vertex && !pointer->vertex)
        io->vertex = lc_i32(r->b, i / variable->io_count);
    return &variable->io[(pointer->first + i) % variable->io_count];
}

const lc_value *spirv_load_from_stage(struct spirv_reader *r, const struct spirv_pointer *pointer)
{
    lc_value *parts = spirv_new_parts(r, pointer->pointee->part_count);
    for (uint32_t i = 0; i < pointer->pointee->part_count; i++) {
        struct lc_io io;
        const struct spirv_io_part *part = locate(r, pointer, i, &io);
        parts[i] = read_part(r, part, pointer->variable->storage == SpvStorageClassOutput, io);
    }
    return parts;
}

void spirv_store_to_stage(struct spirv_reader *r, const struct spirv_pointer *pointer, const lc_value *parts)
{
    spirv_spend(r, pointer->pointee->part_count);
    for (uint32_t i = 0; i < pointer->pointee->part_count; i++) {
        struct lc_io io;
        const struct spirv_io_part *part = locate(r, pointer, i, &io);
        write_part(r, part, parts[i], io);
    }
}

/* ---- Those that are copied to slots ---- */

enum spirv_pointer_kind spirv_declare_io(struct spirv_reader *r, struct spirv_variable *variable,
                                         const lc_value *initial)
{
    bool is_output = variable->storage == SpvStorageClassOutput;
    spirv_assign_slots(r, variable);
    for (uint32_t i = 0; lc_stage_has(r->info->stage, LC_HAS_WORKGROUPS) && i < variable->io_count; i++)
        SPIRV_REQUIRE(r, variable->io[i].kind != SPIRV_IO_SLOT, "compute shaders have only built-in inputs");

    struct spirv_pointer whole = {.kind = SPIRV_TO_STAGE, .pointee = variable->type, .variable = variable};
    if (is_output && lc_stage_has(r->info->stage, LC_SHARED_OUTPUTS)) {
        if (initial) {
            spirv_store_to_stage(r, &whole, initial);
            lc_barrier(r->b);
        }
        return SPIRV_TO_STAGE;
    }
    /* Demotion changes HelperInvocation as the shader runs. */
    if (variable->per_vertex ||
        (variable->type->kind == SPIRV_SCALAR && variable->io[0].built_in == SpvBuiltInHelperInvocation))
        return SPIRV_TO_STAGE;

    if (is_output) {
        initial = initial ? initial : spirv_zero_parts(r, variable->type);
        LC_ARENA_PUSH(r->arena, r->outputs, r->output_count, variable);
    } else {
        initial = spirv_load_from_stage(r, &whole);
    }
    variable->local = spirv_new_local(r, variable->type);
    spirv_store_local(r, variable->local, variable->type, 0, NULL, initial);
    return SPIRV_TO_LOCAL;
}

void spirv_write_outputs(struct spirv_reader *r, uint32_t stream)
{
    for (uint32_t i = 0; i < r->output_count; i++) {
        const struct spirv_variable *variable = r->outputs[i];
        const lc_value *parts = spirv_load_local(r, variable->local, variable->type, 0, NULL);
        for (uint32_t p = 0; p < variable->io_count; p++) {
            const struct spirv_io_part *part = &variable->io[p];
            if (part->kind == SPIRV_IO_SLOT && r->info->output_streams[part->slot] == stream)
                write_part(r, part, parts[p], (struct lc_io){0});
        }
    }
}

/* ---- Fragment shaders ---- */

static void require_trait(struct spirv_reader *r, enum lc_stage_trait trait)
{
    SPIRV_REQUIRE(r, lc_stage_has(r->info->stage, trait), "this stage does not have this instruction");
}

/* Part `p` of the variable, or `flat` if it is not interpolated. */
static lc_value interpolate_part(struct spirv_reader *r, const struct spirv_variable *variable, uint32_t p,
                                 enum lc_interpolation at, const lc_value where[2], lc_value flat)
{
    const struct spirv_io_part *part = &variable->io[p];
    if (part->kind != SPIRV_IO_SLOT || part->type != lc_type_of(flat) || (r->info->inputs[part->slot] & LC_SLOT_FLAT))
        return flat;
    return from_bits(r->b, part->type, lc_emit_interpolate(r->b, part->slot, at, where));
}

void spirv_interpolate(struct spirv_reader *r, enum lc_interpolation at, uint32_t n)
{
    struct lc_builder *b = r->b;
    require_trait(r, LC_AFTER_RASTERIZATION);
    struct spirv_pointer pointer = spirv_pointer(r, n);
    const struct spirv_variable *variable = pointer.variable;
    SPIRV_REQUIRE(r, variable && variable->storage == SpvStorageClassInput, "the interpolant is not an input");
    r->info->fragment.interpolates = true;

    lc_value where[2] = {at == LC_AT_SAMPLE ? spirv_index(r, n + 1) : NULL};
    for (uint32_t i = 0; at == LC_AT_OFFSET && i < 2; i++)
        where[i] = lc_convert(b, LC_F32, spirv_sized_vector(r, n + 1, SPIRV_FLOAT, 2).at[i]);

    /* The stage interpolates constant slots only, so a computed index chooses among all that it may mean. */
    uint32_t count = pointer.pointee->part_count;
    uint32_t last = pointer.index ? variable->io_count - count : pointer.first;
    const lc_value *flat = spirv_load(r, &pointer);
    lc_value *parts = spirv_new_parts(r, count);
    for (uint32_t first = pointer.first; first <= last; first++) {
        spirv_spend(r, count);
        for (uint32_t i = 0; i < count; i++) {
            lc_value value = interpolate_part(r, variable, first + i, at, where, flat[i]);
            parts[i] =
                parts[i] ? lc_select(b, lc_eq_imm(b, pointer.index, first - pointer.first), value, parts[i]) : value;
        }
    }
    spirv_define(r, parts, count);
}

/* ---- Derivatives ---- */

void spirv_use_derivatives(struct spirv_reader *r)
{
    SPIRV_REQUIRE(r, lc_stage_has(r->info->stage, LC_HAS_DERIVATIVES) || r->has_derivative_groups,
                  "only fragment shaders, and those with a DerivativeGroup execution mode, have derivatives");
    r->info->uses_quads = true;
}

/* The bit of a lane's index that is its place along each axis of its quad. */
enum { QUAD_X = 1, QUAD_Y = 2 };

/* A coarse derivative is that of the quad's first row or column. */
static lc_value derivative(struct lc_builder *b, lc_value x, uint32_t axis, bool is_coarse)
{
    uint32_t keep = ~(is_coarse ? (uint32_t)(QUAD_X | QUAD_Y) : axis);
    return lc_sub(b, spirv_swizzle_lanes(b, x, keep, axis), spirv_swizzle_lanes(b, x, keep, 0));
}

static void read_derivative(struct spirv_reader *r, uint32_t axes, bool is_coarse)
{
    struct lc_builder *b = r->b;
    spirv_use_derivatives(r);
    struct spirv_vector x = spirv_vector(r, 0, SPIRV_FLOAT);
    SPIRV_EACH (i, x) {
        if (axes == (QUAD_X | QUAD_Y))
            x.at[i] = lc_add(b, lc_abs(b, derivative(b, x.at[i], QUAD_X, is_coarse)),
                             lc_abs(b, derivative(b, x.at[i], QUAD_Y, is_coarse)));
        else
            x.at[i] = derivative(b, x.at[i], axes, is_coarse);
    }
    spirv_define_vector(r, &x);
}

/* ---- Geometry shaders ---- */

static uint32_t read_stream(struct spirv_reader *r)
{
    require_trait(r, LC_EMITS_VERTICES);
    uint32_t stream = r->at->operand_count ? spirv_constant(r, 0) : 0;
    SPIRV_REQUIRE(r, stream < LC_MAX_STREAMS, "there are only %d streams", LC_MAX_STREAMS);
    return stream;
}

bool spirv_read_stage(struct spirv_reader *r)
{
    switch (r->at->opcode) {
    case SpvOpDPdx:
    case SpvOpDPdxFine: read_derivative(r, QUAD_X, false); return true;
    case SpvOpDPdy:
    case SpvOpDPdyFine: read_derivative(r, QUAD_Y, false); return true;
    case SpvOpFwidth:
    case SpvOpFwidthFine: read_derivative(r, QUAD_X | QUAD_Y, false); return true;
    case SpvOpDPdxCoarse: read_derivative(r, QUAD_X, true); return true;
    case SpvOpDPdyCoarse: read_derivative(r, QUAD_Y, true); return true;
    case SpvOpFwidthCoarse: read_derivative(r, QUAD_X | QUAD_Y, true); return true;
    case SpvOpDemoteToHelperInvocation:
        require_trait(r, LC_AFTER_RASTERIZATION);
        r->info->fragment.discards = true;
        lc_emit_demote(r->b);
        return true;
    case SpvOpIsHelperInvocationEXT:
        require_trait(r, LC_AFTER_RASTERIZATION);
        spirv_define_scalar(r, from_bits(r->b, LC_BOOL, spirv_system_value(r, SpvBuiltInHelperInvocation, 0)));
        return true;
    case SpvOpEmitVertex:
    case SpvOpEmitStreamVertex:
        spirv_write_outputs(r, read_stream(r));
        lc_emit_vertex(r->b, read_stream(r));
        return true;
    case SpvOpEndPrimitive:
    case SpvOpEndStreamPrimitive: lc_emit_end_primitive(r->b, read_stream(r)); return true;
    default: return false;
    }
}
