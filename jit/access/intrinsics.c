#include "jit/access/intrinsic_codes.h"
#include "jit/ir/build.h"

#include <string.h>

void lc_set_source_line(struct lc_builder *b, uint16_t line)
{
    b->source_line = line;
}

/* Completes `model` as an intrinsic with `count` results of one type, and emits it. */
static const lc_value *emit(struct lc_builder *b, union lc_intrinsic_code code, struct lc_instr model,
                            enum lc_type type, uint32_t count)
{
    if (code.id == LC_INTRINSIC_LOAD || code.id == LC_INTRINSIC_STORE || code.id == LC_INTRINSIC_ATOMIC)
        code.line = b->source_line;
    model.op = LC_OP_INTRINSIC;
    model.imm = code.imm;
    model.result_count = count;
    model.result_types = (const enum lc_type[LC_MAX_ACCESS_COUNT]){type, type, type, type};
    return lc_build(b, &model)->results;
}

static union lc_intrinsic_code binding_code(const struct lc_builder *b, enum lc_intrinsic id,
                                            const struct lc_binding_layout *binding)
{
    return (union lc_intrinsic_code){
        .id = id, .variant = binding->set, .line = b->source_line, .detail = binding->first};
}

lc_value lc_emit_descriptor(struct lc_builder *b, const struct lc_binding_layout *binding, lc_value index,
                            uint32_t types)
{
    enum lc_intrinsic id = binding->is_dynamic ? LC_INTRINSIC_DYNAMIC_DESCRIPTOR : LC_INTRINSIC_DESCRIPTOR;
    struct lc_instr model = {.flags = LC_INSTR_PURE,
                             LC_ARGS(lc_umin_imm(b, index, LC_MAX(binding->count, 1U) - 1), index,
                                     lc_i32(b, binding->binding), lc_i32(b, binding->count), lc_i32(b, types))};
    if (!lc_builder_options(b)->sanitize)
        model.arg_count = 1;
    return emit(b, binding_code(b, id, binding), model, LC_I64, 1)[0];
}

/* What lies outside the block reads as zero. */
static void load_inline(struct lc_builder *b, const struct lc_pointer *at, enum lc_type type, uint32_t count,
                        lc_value *values)
{
    uint32_t size_B = count * lc_type_size_B(type), block_B = at->inline_block->inline_B;
    lc_value fits = lc_ult_imm(b, at->offset_B, block_B < size_B ? 0 : block_B - size_B + 1);
    struct lc_instr model = {.flags = LC_INSTR_PURE, LC_ARGS(at->offset_B, fits)};
    memcpy(values, emit(b, binding_code(b, LC_INTRINSIC_INLINE_LOAD, at->inline_block), model, type, count),
           count * sizeof(lc_value));
}

void lc_emit_load(struct lc_builder *b, const struct lc_pointer *at, enum lc_type type, uint32_t count,
                  lc_value *values)
{
    if (at->space == LC_SPACE_INLINE_BLOCK) {
        load_inline(b, at, type, count, values);
        return;
    }
    uint32_t flags = at->space == LC_SPACE_PUSH_CONSTANTS ? LC_ACCESS_CONSTANT : at->flags;
    struct lc_instr model = {.flags = flags | (flags & LC_ACCESS_CONSTANT ? LC_INSTR_PURE : 0),
                             LC_ARGS(at->base, at->offset_B)};
    memcpy(values, emit(b, (union lc_intrinsic_code){.id = LC_INTRINSIC_LOAD, .detail = at->space}, model, type, count),
           count * sizeof(lc_value));
}

void lc_emit_store(struct lc_builder *b, const struct lc_pointer *at, uint32_t count, const lc_value *values)
{
    lc_value args[2 + LC_MAX_ACCESS_COUNT] = {at->base, at->offset_B};
    memcpy(&args[2], values, count * sizeof(lc_value));
    emit(b, (union lc_intrinsic_code){.id = LC_INTRINSIC_STORE, .detail = at->space},
         (struct lc_instr){.flags = at->flags | LC_INSTR_EFFECT, .args = args, .arg_count = 2 + count}, LC_VOID, 0);
}

lc_value lc_emit_atomic(struct lc_builder *b, const struct lc_pointer *at, enum lc_atomic_op op, lc_value value,
                        lc_value comparator)
{
    struct lc_instr model = {.flags = at->flags | LC_INSTR_EFFECT | LC_INSTR_COSTLY,
                             LC_ARGS(at->base, at->offset_B, value, comparator)};
    return emit(b, (union lc_intrinsic_code){.id = LC_INTRINSIC_ATOMIC, .variant = op, .detail = at->space}, model,
                value->type, 1)[0];
}

struct lc_image_result lc_emit_image(struct lc_builder *b, const struct lc_image_access *access)
{
    static const enum lc_type types[] = {LC_I32, LC_I32, LC_I32, LC_I32, LC_BOOL};
    lc_value args[2 + LC_OPERAND_COUNT] = {access->image, access->sampler};
    memcpy(&args[2], access->operands, sizeof access->operands);
    bool has_effect = access->op.kind == LC_IMAGE_WRITE || access->op.kind == LC_IMAGE_ATOMIC || access->op.is_volatile;
    struct lc_instr model = {
        .op = LC_OP_INTRINSIC,
        .flags = LC_INSTR_COSTLY | (has_effect ? LC_INSTR_EFFECT : 0),
        .imm =
            (union lc_intrinsic_code){.id = LC_INTRINSIC_IMAGE, .line = b->source_line, .detail = access->op.bits}.imm,
        .args = args,
        .arg_count = LC_COUNT(args),
        .result_count = LC_COUNT(types),
        .result_types = types,
    };
    const lc_value *results = lc_build(b, &model)->results;
    return (struct lc_image_result){{results[0], results[1], results[2], results[3]}, results[4]};
}

void lc_emit_probe(struct lc_builder *b, const struct lc_probe_call *call)
{
    uint64_t holds;
    if (call->condition && lc_is_const(call->condition, &holds) && !holds)
        return;
    lc_value args[1 + LC_MAX_PROBE_OPERANDS] = {call->condition};
    for (uint32_t i = 0; i < call->operand_count; i++)
        args[1 + i] = call->operands[i];
    emit(b,
         (union lc_intrinsic_code){
             .id = LC_INTRINSIC_PROBE, .variant = call->kind, .line = b->source_line, .detail = call->detail},
         (struct lc_instr){.flags = LC_INSTR_EFFECT, .args = args, .arg_count = 1 + call->operand_count}, LC_VOID, 0);
}

lc_value lc_emit_input(struct lc_builder *b, const struct lc_io *io)
{
    return emit(b, (union lc_intrinsic_code){.id = LC_INTRINSIC_INPUT, .detail = io->slot},
                (struct lc_instr){.flags = LC_INSTR_PURE, LC_ARGS(io->vertex, io->slot_offset)}, LC_I32, 1)[0];
}

lc_value lc_emit_read_output(struct lc_builder *b, const struct lc_io *io)
{
    return emit(b, (union lc_intrinsic_code){.id = LC_INTRINSIC_READ_OUTPUT, .detail = io->slot},
                (struct lc_instr){LC_ARGS(io->vertex, io->slot_offset)}, LC_I32, 1)[0];
}

void lc_emit_output(struct lc_builder *b, const struct lc_io *io, lc_value bits)
{
    emit(b, (union lc_intrinsic_code){.id = LC_INTRINSIC_OUTPUT, .detail = io->slot},
         (struct lc_instr){.flags = LC_INSTR_EFFECT, LC_ARGS(io->vertex, io->slot_offset, bits)}, LC_VOID, 0);
}

lc_value lc_emit_system_value(struct lc_builder *b, SpvBuiltIn which, uint32_t component)
{
    /* Demotion changes HelperInvocation. */
    return emit(b, (union lc_intrinsic_code){.id = LC_INTRINSIC_SYSTEM_VALUE, .variant = component, .detail = which},
                (struct lc_instr){.flags = which == SpvBuiltInHelperInvocation ? 0 : LC_INSTR_PURE}, LC_I32, 1)[0];
}

lc_value lc_emit_interpolate(struct lc_builder *b, uint32_t slot, enum lc_interpolation at, const lc_value where[2])
{
    struct lc_instr model = {.flags = LC_INSTR_PURE,
                             LC_ARGS(at == LC_AT_CENTROID ? NULL : where[0], at == LC_AT_OFFSET ? where[1] : NULL)};
    return emit(b, (union lc_intrinsic_code){.id = LC_INTRINSIC_INTERPOLATE, .variant = at, .detail = slot}, model,
                LC_I32, 1)[0];
}

static void emit_action(struct lc_builder *b, enum lc_intrinsic id, uint32_t detail)
{
    emit(b, (union lc_intrinsic_code){.id = id, .detail = detail}, (struct lc_instr){.flags = LC_INSTR_EFFECT}, LC_VOID,
         0);
}

void lc_emit_demote(struct lc_builder *b)
{
    emit_action(b, LC_INTRINSIC_DEMOTE, 0);
}

void lc_emit_vertex(struct lc_builder *b, uint32_t stream)
{
    emit_action(b, LC_INTRINSIC_EMIT_VERTEX, stream);
}

void lc_emit_end_primitive(struct lc_builder *b, uint32_t stream)
{
    emit_action(b, LC_INTRINSIC_END_PRIMITIVE, stream);
}
