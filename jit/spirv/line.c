/* Source lines, from OpLine or NonSemantic.Shader.DebugInfo, and the calls that lead to them. Debug information that
 * makes no sense is ignored. */
#include "jit/spirv/module.h"

#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>
#include <string.h>

/* The operands of an extended instruction. */
enum { SET, INSTRUCTION, FIRST_OPERAND };

void spirv_set_place(struct spirv_reader *r, struct spirv_place place)
{
    r->place = place;
    lc_set_source_line(r->b, place.line);
}

/* NULL unless `id` is defined by such an instruction. */
static const struct spirv_instruction *definition(struct spirv_reader *r, uint32_t id, SpvOp opcode)
{
    const struct spirv_instruction *found = id < r->id_bound && r->ids[id] ? r->ids[id]->definition : NULL;
    return found && found->opcode == opcode ? found : NULL;
}

/* NULL: it has none. A name ends before the parameters that glslang adds to a function's. */
static const char *text_of(struct spirv_reader *r, uint32_t number)
{
    struct spirv_id *id = spirv_id(r, number);
    bool is_string = id->definition->opcode == SpvOpString;
    const char *text = is_string ? spirv_string(id->definition, 0) : id->name;
    if (!id->text && text && *text) {
        size_t length = is_string ? strlen(text) : strcspn(text, "(");
        char *copy = lc_arena_copy(r->info_arena, text, length + 1);
        copy[length] = '\0';
        id->text = copy;
    }
    return id->text;
}

static void add_line(struct spirv_reader *r, struct lc_source_line line)
{
    line.texts[LC_LINE_FUNCTION] = r->place.function;
    line.caller = r->place.caller;
    struct spirv_place place = {0, r->place.caller, r->place.function};
    if (r->info->line_count < UINT16_MAX) {
        LC_ARENA_PUSH(r->info_arena, r->lines, r->info->line_count, line);
        r->info->lines = r->lines;
        place.line = (uint16_t)r->info->line_count;
    }
    spirv_set_place(r, place);
}

static void add_line_in(struct spirv_reader *r, uint32_t file_id, uint32_t number)
{
    add_line(r, (struct lc_source_line){{definition(r, file_id, SpvOpString) ? text_of(r, file_id) : NULL}, number});
}

void spirv_enter_function(struct spirv_reader *r, uint32_t id)
{
    if (!lc_builder_options(r->b)->watch)
        return;
    if (r->frame && !r->place.line)
        add_line(r, (struct lc_source_line){.number = 0});
    r->place = (struct spirv_place){.caller = r->place.line, .function = text_of(r, id)};
    if (r->frame)
        add_line(r, (struct lc_source_line){.number = 0});
}

void spirv_enter_subject(struct spirv_reader *r, uint32_t id, uint32_t start_B)
{
    struct lc_source_line line = r->place.line ? r->lines[r->place.line - 1] : (struct lc_source_line){.number = 0};
    line.texts[LC_LINE_SUBJECT] = text_of(r, id);
    line.subject_B = start_B;
    if (line.texts[LC_LINE_SUBJECT])
        add_line(r, line);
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
        add_line_in(r, spirv_word(r, 0), spirv_word(r, 1));
    } else if (at->opcode == SpvOpNoLine || is_debug_info(r, at, NonSemanticShaderDebugInfo100DebugNoLine, 0)) {
        add_line(r, (struct lc_source_line){.number = 0});
    } else if (is_debug_info(r, at, NonSemanticShaderDebugInfo100DebugLine, 2)) {
        const struct spirv_instruction *source = extended_instruction(r, at->operands[FIRST_OPERAND]);
        const struct spirv_instruction *number = definition(r, at->operands[FIRST_OPERAND + 1], SpvOpConstant);
        if (source && number && is_debug_info(r, source, NonSemanticShaderDebugInfo100DebugSource, 1))
            add_line_in(r, source->operands[FIRST_OPERAND], number->operands[0]);
    }
}
