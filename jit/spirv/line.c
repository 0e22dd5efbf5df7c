/* Source lines, from OpLine or NonSemantic.Shader.DebugInfo. Debug information that makes no sense is ignored. */
#include "jit/spirv/module.h"

#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>
#include <string.h>

/* The operands of an extended instruction. */
enum { SET, INSTRUCTION, FIRST_OPERAND };

void spirv_set_line(struct spirv_reader *r, uint16_t line)
{
    r->line = line;
    lc_set_source_line(r->b, line);
}

/* NULL unless `id` is defined by such an instruction. */
static const struct spirv_instruction *definition(struct spirv_reader *r, uint32_t id, SpvOp opcode)
{
    const struct spirv_instruction *found = id < r->id_bound && r->ids[id] ? r->ids[id]->definition : NULL;
    return found && found->opcode == opcode ? found : NULL;
}

static void add_line(struct spirv_reader *r, uint32_t file_id, uint32_t number)
{
    spirv_set_line(r, 0);
    if (!definition(r, file_id, SpvOpString) || r->info->line_count == UINT16_MAX)
        return;
    struct spirv_id *file = spirv_id(r, file_id);
    const char *name = spirv_string(file->definition, 0);
    if (!file->file)
        file->file = lc_arena_copy(r->info_arena, name, strlen(name) + 1);
    LC_ARENA_PUSH(r->info_arena, r->lines, r->info->line_count, (struct lc_source_line){file->file, number});
    r->info->lines = r->lines;
    spirv_set_line(r, (uint16_t)r->info->line_count);
}

/* The set's name ends in its version. Later versions add instructions and operands, and move none. */
static bool is_debug_info(struct spirv_reader *r, const struct spirv_instruction *instruction, uint32_t which,
                          uint32_t operand_count)
{
    static const char prefix[] = "NonSemantic.Shader.DebugInfo.";
    if (instruction->operand_count < FIRST_OPERAND + operand_count || instruction->operands[INSTRUCTION] != which)
        return false;
    const char *set = spirv_string(spirv_id(r, instruction->operands[SET])->definition, 0);
    return strncmp(set, prefix, strlen(prefix)) == 0;
}

static const struct spirv_instruction *extended_instruction(struct spirv_reader *r, uint32_t id)
{
    const struct spirv_instruction *plain = definition(r, id, SpvOpExtInst);
    return plain ? plain : definition(r, id, SpvOpExtInstWithForwardRefsKHR);
}

void spirv_read_line(struct spirv_reader *r)
{
    const struct spirv_instruction *at = r->at;
    if (!lc_builder_options(r->b)->watch)
        return;
    if (at->opcode == SpvOpLine) {
        add_line(r, spirv_word(r, 0), spirv_word(r, 1));
    } else if (at->opcode == SpvOpNoLine || is_debug_info(r, at, NonSemanticShaderDebugInfo100DebugNoLine, 0)) {
        spirv_set_line(r, 0);
    } else if (is_debug_info(r, at, NonSemanticShaderDebugInfo100DebugLine, 2)) {
        const struct spirv_instruction *source = extended_instruction(r, at->operands[FIRST_OPERAND]);
        const struct spirv_instruction *number = definition(r, at->operands[FIRST_OPERAND + 1], SpvOpConstant);
        if (source && number && is_debug_info(r, source, NonSemanticShaderDebugInfo100DebugSource, 1))
            add_line(r, source->operands[FIRST_OPERAND], number->operands[0]);
    }
}
