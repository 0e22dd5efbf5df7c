/* Constants. Specialization constants get their values here, and the builder folds what is computed from them. */
#include "jit/spirv/families.h"

#include <stdlib.h>
#include <string.h>

static int compare_entries(const void *a, const void *b)
{
    uint32_t left = ((const VkSpecializationMapEntry *)a)->constantID;
    uint32_t right = ((const VkSpecializationMapEntry *)b)->constantID;
    return (left > right) - (left < right);
}

/* NULL: the program gives no value for the constant. */
static const VkSpecializationMapEntry *find_entry(struct spirv_reader *r, uint32_t id)
{
    const VkSpecializationInfo *given = r->source->specialization;
    if (!given || !given->mapEntryCount)
        return NULL;
    const VkSpecializationMapEntry wanted = {id};
    if (!r->map_entries) {
        r->map_entries = lc_arena_copy(r->arena, given->pMapEntries, given->mapEntryCount * sizeof wanted);
        qsort(r->map_entries, given->mapEntryCount, sizeof wanted, compare_entries);
    }
    return bsearch(&wanted, r->map_entries, given->mapEntryCount, sizeof wanted, compare_entries);
}

/* Replaces `bits` with the program's value for the constant, if it has given one. */
static void specialize(struct spirv_reader *r, uint64_t *bits)
{
    uint32_t id;
    const VkSpecializationMapEntry *entry =
        spirv_decoration(r, r->at->result_id, SpvDecorationSpecId, &id) ? find_entry(r, id) : NULL;
    if (!entry || entry->size == 0)
        return;
    const VkSpecializationInfo *given = r->source->specialization;
    SPIRV_REQUIRE(r, entry->size <= given->dataSize && entry->offset <= given->dataSize - entry->size,
                  "the map entry of constant %u lies outside the specialization data", id);
    *bits = 0;
    memcpy(bits, (const char *)given->pData + entry->offset, LC_MIN(entry->size, sizeof *bits));
}

static void read_boolean(struct spirv_reader *r, bool value, bool can_specialize)
{
    uint64_t bits = value;
    if (can_specialize)
        specialize(r, &bits);
    spirv_define_scalar(r, lc_bool(r->b, bits != 0));
}

static void read_number(struct spirv_reader *r, bool can_specialize)
{
    enum lc_type type = spirv_result_vector(r, SPIRV_NUMBER).type;
    uint64_t bits = spirv_word(r, 0);
    if (lc_type_bits(type) == 64)
        bits |= (uint64_t)spirv_word(r, 1) << 32;
    if (can_specialize)
        specialize(r, &bits);
    spirv_define_scalar(r, lc_const(r->b, type, bits & lc_low_bits(lc_type_bits(type))));
}

/* Reads the instruction as one of `opcode`, without its first `skipped` operands. */
static void read_as(struct spirv_reader *r, SpvOp opcode, uint32_t skipped)
{
    const struct spirv_instruction *original = r->at;
    struct spirv_instruction operation = *original;
    operation.opcode = opcode;
    operation.operands += skipped;
    operation.kinds += skipped;
    operation.operand_count -= skipped;

    r->at = &operation;
    SPIRV_REQUIRE(r, spirv_read_composite(r) || spirv_read_arithmetic(r) || spirv_read_conversion(r),
                  "this operation is not supported on constants");
    r->at = original;
}

bool spirv_read_constant(struct spirv_reader *r)
{
    switch (r->at->opcode) {
    case SpvOpConstantTrue: read_boolean(r, true, false); return true;
    case SpvOpConstantFalse: read_boolean(r, false, false); return true;
    case SpvOpSpecConstantTrue: read_boolean(r, true, true); return true;
    case SpvOpSpecConstantFalse: read_boolean(r, false, true); return true;
    case SpvOpConstant: read_number(r, false); return true;
    case SpvOpSpecConstant: read_number(r, true); return true;
    case SpvOpConstantComposite:
    case SpvOpSpecConstantComposite: read_as(r, SpvOpCompositeConstruct, 0); return true;
    case SpvOpConstantCompositeReplicateEXT:
    case SpvOpSpecConstantCompositeReplicateEXT: read_as(r, SpvOpCompositeConstructReplicateEXT, 0); return true;
    case SpvOpSpecConstantOp:
        spirv_apply_float_controls(r);
        read_as(r, spirv_word(r, 0), 1);
        return true;
    case SpvOpConstantNull:
    case SpvOpUndef: read_as(r, SpvOpUndef, 0); return true;
    default: return false;
    }
}
