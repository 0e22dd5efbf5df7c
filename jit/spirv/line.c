/* Source lines, from OpLine or NonSemantic.Shader.DebugInfo.100. Debug information that makes no sense is ignored. */
#include "jit/spirv/module.h"

#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>
#include <string.h>

void spirv_set_line(struct spirv_reader *r, uint16_t line)
{
    r->line = line;
    lc_set_source_line(r->b, line);
}

static void add_line(struct spirv_reader *r, uint32_t file_id, uint32_t number)
{
    struct spirv_id *file = spirv_id(r, file_id);
    spirv_set_line(r, 0);
    if (file->definition->opcode != SpvOpString || r->info->line_count == UINT16_MAX)
        return;
    const char *name = spirv_string(file->definition, 0);
    if (!file->file)
        file->file = lc_arena_copy(r->info_arena, name, strlen(name) + 1);
    LC_ARENA_PUSH(r->info_arena, r->lines, r->info->line_count, (struct lc_source_line){file->file, number});
    r->info->lines = r->lines;
    spirv_set_line(r, (uint16_t)r->info->line_count);
}

static bool is_debug_info(struct spirv_reader *r, const struct spirv_instruction *instruction, uint32_t which,
                          uint32_t operand_count)
{
    if (instruction->opcode != SpvOpExtInst || instruction->operands[1] != which ||
        instruction->operand_count < 2 + operand_count)
        return false;
    const char *set = spirv_string(spirv_id(r, instruction->operands[0])->definition, 0);
    return strcmp(set, "NonSemantic.Shader.DebugInfo.100") == 0;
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
        const struct spirv_instruction *source = spirv_id(r, at->operands[2])->definition;
        const struct spirv_instruction *number = spirv_id(r, at->operands[3])->definition;
        if (is_debug_info(r, source, NonSemanticShaderDebugInfo100DebugSource, 1) && number->opcode == SpvOpConstant)
            add_line(r, source->operands[2], number->operands[0]);
    }
}
