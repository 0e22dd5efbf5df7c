/* OpVariable: where each storage class lives. */
#include "jit/spirv/families.h"
#include "jit/spirv/pointer.h"

#include <string.h>

/* Variables up to this size start as zero. It costs nothing once they are SSA values, and tells the passes that
 * nothing is carried over from an earlier call. */
enum { MAX_ZEROED_PARTS = 16 };

static const lc_value *initializer(struct spirv_reader *r, const struct spirv_type *type)
{
    return r->at->operand_count > 1 ? spirv_operand_as(r, 1, type) : NULL;
}

/* The one constant that the variable can hold, if there is such. To read it before it is stored is undefined. */
static const lc_value *only_contents(struct spirv_reader *r, const struct spirv_variable *variable)
{
    const struct spirv_uses *uses = &spirv_id(r, variable->id)->uses;
    const lc_value *initial = initializer(r, variable->type);
    if (uses->may_vary || !uses->stored_constant)
        return uses->may_vary ? NULL : initial;
    const struct spirv_value *stored = spirv_id(r, uses->stored_constant)->value;
    return !initial && stored && stored->type == variable->type ? stored->parts : NULL;
}

static bool declare_table(struct spirv_reader *r, struct spirv_variable *variable)
{
    const lc_value *parts = spirv_id(r, variable->id)->uses.indexed ? only_contents(r, variable) : NULL;
    uint32_t count = variable->type->part_count, slot_B = variable->type->has_wide_parts ? 8 : 4;
    if (!parts || !count)
        return false;

    spirv_spend(r, count);
    uint8_t *data = LC_ARENA_NEW(r->arena, uint8_t, count *slot_B);
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        if (!lc_is_const(parts[i], &bits))
            return false;
        memcpy(data + i * slot_B, &bits, slot_B);
    }
    variable->table_parts = parts;
    variable->table_address = lc_const_memory(r->b, data, count * slot_B);
    return true;
}

static enum spirv_pointer_kind declare_private(struct spirv_reader *r, struct spirv_variable *variable)
{
    if (declare_table(r, variable))
        return SPIRV_TO_TABLE;

    const struct spirv_type *type = variable->type;
    const lc_value *initial = initializer(r, type);
    variable->local = spirv_new_local(r, type);
    if (initial || type->part_count <= MAX_ZEROED_PARTS)
        spirv_store_local(r, variable->local, type, 0, NULL, initial ? initial : spirv_zero_parts(r, type));
    return SPIRV_TO_LOCAL;
}

/* The workgroup's invocations share the work. */
static void clear_shared(struct spirv_reader *r, uint32_t start_B, uint32_t end_B)
{
    struct lc_builder *b = r->b;
    const uint32_t *size = r->info->workgroup.size;
    struct lc_for loop = lc_for(b, spirv_system_value(r, SpvBuiltInLocalInvocationIndex, 0),
                                lc_i32(b, (end_B - start_B) / 4), lc_i32(b, (int64_t)size[0] * size[1] * size[2]));
    struct lc_pointer at = {.space = LC_SPACE_SHARED, .offset_B = lc_add_imm(b, lc_mul_imm(b, loop.index, 4), start_B)};
    lc_emit_store(b, &at, 1, (lc_value[]){lc_i32(b, 0)});
    lc_end_for(b, &loop);
    lc_barrier(b);
}

/* Blocks, which have an explicit layout, alias each other. Other variables follow each other. */
static struct lc_pointer declare_shared(struct spirv_reader *r, struct spirv_variable *variable)
{
    const struct spirv_type *type = variable->type;
    uint32_t *shared_B = &r->info->workgroup.shared_B;
    bool aliases = r->has_explicit_workgroup_layout && spirv_decoration(r, type->id, SpvDecorationBlock, NULL);
    uint64_t start_B = aliases ? 0 : lc_round_up(*shared_B, type->alignment_B);
    uint64_t end_B = lc_round_up(start_B + type->size_B, 4);
    SPIRV_REQUIRE(r, end_B <= LC_MAX_SHARED_B, "the workgroup's variables take more than %d KiB",
                  LC_MAX_SHARED_B >> 10);
    *shared_B = LC_MAX(*shared_B, (uint32_t)end_B);
    variable->start_B = (uint32_t)start_B;

    if (r->at->operand_count > 1) {
        SPIRV_REQUIRE(r, spirv_id(r, spirv_word(r, 1))->definition->opcode == SpvOpConstantNull,
                      "workgroup memory can only be initialized with OpConstantNull");
        clear_shared(r, (uint32_t)start_B, (uint32_t)end_B);
    }
    return (struct lc_pointer){.space = LC_SPACE_SHARED, .offset_B = lc_i32(r->b, (int64_t)start_B)};
}

static uint32_t descriptor_access_flags(struct spirv_reader *r, const struct spirv_variable *variable)
{
    bool is_uniform_block = variable->storage == SpvStorageClassUniform &&
                            !spirv_decoration(r, spirv_innermost(variable->type)->id, SpvDecorationBufferBlock, NULL);
    return is_uniform_block ? LC_ACCESS_CONSTANT : spirv_access_flags(r, variable->id, SPIRV_WHOLE);
}

/* A module may hold the variables of other entry points too. */
static bool is_needed(struct spirv_reader *r, SpvStorageClass storage)
{
    const struct spirv_id *id = spirv_id(r, r->at->result_id);
    if (storage == SpvStorageClassInput || storage == SpvStorageClassOutput)
        return id->in_interface;
    return id->uses.any && (storage != SpvStorageClassWorkgroup || lc_stage_has(r->info->stage, LC_HAS_WORKGROUPS));
}

bool spirv_read_variable(struct spirv_reader *r)
{
    if (r->at->opcode != SpvOpVariable)
        return false;
    const struct spirv_type *type = spirv_result_type(r);
    SpvStorageClass storage = spirv_word(r, 0);
    SPIRV_REQUIRE(r, type->kind == SPIRV_POINTER && type->element && type->storage == storage,
                  "its type is not a pointer of its storage class");
    SPIRV_REQUIRE(r, (storage == SpvStorageClassFunction) == (r->frame != NULL),
                  "this storage class does not belong here");
    if (!is_needed(r, storage))
        return true;

    struct spirv_variable *variable = LC_ARENA_NEW(r->arena, struct spirv_variable, 1);
    *variable = (struct spirv_variable){.id = r->at->result_id, .storage = storage, .type = type->element};
    struct spirv_pointer pointer = {.kind = SPIRV_TO_MEMORY, .pointee = variable->type, .variable = variable};
    switch (storage) {
    case SpvStorageClassFunction:
    case SpvStorageClassPrivate: pointer.kind = declare_private(r, variable); break;
    case SpvStorageClassInput:
    case SpvStorageClassOutput: pointer.kind = spirv_declare_io(r, variable, initializer(r, variable->type)); break;
    case SpvStorageClassWorkgroup: pointer.memory = declare_shared(r, variable); break;
    case SpvStorageClassPushConstant:
        pointer.memory = (struct lc_pointer){
            .space = LC_SPACE_PUSH_CONSTANTS, .offset_B = lc_i32(r->b, 0), .flags = LC_ACCESS_CONSTANT};
        break;
    case SpvStorageClassUniformConstant:
    case SpvStorageClassUniform:
    case SpvStorageClassStorageBuffer:
        pointer.kind = SPIRV_TO_DESCRIPTOR;
        pointer.memory.flags = descriptor_access_flags(r, variable);
        break;
    default: spirv_fail(r, "this storage class is not supported");
    }
    spirv_define_pointer(r, &pointer);
    return true;
}
