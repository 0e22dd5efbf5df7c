/* Finds, before any code is emitted, what the module's functions do with each variable. */
#include "jit/spirv/module.h"

static uint32_t member_bits(struct spirv_reader *r, uint32_t n)
{
    if (n >= r->at->operand_count)
        return UINT32_MAX;
    const struct spirv_instruction *index = spirv_id(r, spirv_word(r, n))->definition;
    return index->opcode == SpvOpConstant ? 1U << LC_MIN(index->operands[0], 31U) : UINT32_MAX;
}

static bool is_composite_constant(struct spirv_reader *r, uint32_t id)
{
    SpvOp opcode = spirv_id(r, id)->definition->opcode;
    return opcode == SpvOpConstantComposite || opcode == SpvOpSpecConstantComposite ||
           opcode == SpvOpConstantCompositeReplicateEXT || opcode == SpvOpSpecConstantCompositeReplicateEXT;
}

/* Operand `n` is `pointer`, a variable or an access chain. */
static void note_use(struct spirv_reader *r, uint32_t n, const struct spirv_id *pointer)
{
    struct spirv_uses *uses = pointer->root_uses;
    SpvOp opcode = r->at->opcode;
    bool is_variable = uses == &pointer->uses;
    bool is_chain = n == 0 && (opcode == SpvOpAccessChain || opcode == SpvOpInBoundsAccessChain);

    uses->any = true;
    for (uint32_t level = 0; is_variable && level < LC_COUNT(uses->members); level++)
        uses->members[level] |= is_chain ? member_bits(r, 1 + level) : UINT32_MAX;

    if (is_chain) {
        uses->indexed = true;
        spirv_id(r, r->at->result_id)->root_uses = uses;
    } else if (opcode == SpvOpStore && n == 0 && is_variable && !uses->stored_constant &&
               is_composite_constant(r, spirv_word(r, 1))) {
        uses->stored_constant = spirv_word(r, 1);
    } else if (opcode != SpvOpLoad) {
        uses->may_vary = true;
    }
}

void spirv_find_uses(struct spirv_reader *r)
{
    bool in_functions = false;
    for (r->at = r->instructions; r->at < r->instructions + r->instruction_count; r->at++) {
        in_functions |= r->at->opcode == SpvOpFunction;
        if (r->at->opcode == SpvOpTypePointer && spirv_word(r, 0) == SpvStorageClassWorkgroup)
            r->has_workgroup_blocks |= spirv_decoration(r, spirv_word(r, 1), SpvDecorationBlock, NULL);
        if (r->at->opcode == SpvOpVariable) {
            struct spirv_id *variable = spirv_id(r, r->at->result_id);
            variable->root_uses = &variable->uses;
        } else if (!in_functions || r->at->is_non_semantic) {
            continue;
        }
        for (uint32_t n = 0; n < r->at->operand_count; n++) {
            const struct spirv_id *operand = spirv_is_id(r->at, n) ? spirv_id(r, spirv_word(r, n)) : NULL;
            if (operand && operand->root_uses)
                note_use(r, n, operand);
        }
    }
    r->at = NULL;
}
