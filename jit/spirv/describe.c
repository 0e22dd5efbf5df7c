/* An instruction as assembly, for messages. It may be damaged, or newer than any disassembler on the machine. */
#include "jit/spirv/module.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct line {
    char *chars;
    size_t size_B, length;
};

/* What does not fit is left out. */
LC_PRINTF(2, 3) static void add(struct line *line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line->chars + line->length, line->size_B - line->length, format, arguments);
    va_end(arguments);
    line->length += strlen(line->chars + line->length);
}

static void add_value(struct line *line, const char *separator, enum spirv_kind_index kind, uint32_t value)
{
    const struct spirv_form *form = spirv_find_form(kind, value);
    if (form)
        add(line, "%s%s", separator, form->name);
    else
        add(line, "%s%s%u", separator, kind == SPIRV_KIND_OPCODE ? "opcode " : "", value);
}

/* Returns its number of words. */
static uint32_t add_operand(struct line *line, const struct spirv_instruction *instruction, uint32_t n)
{
    enum spirv_kind_index kind = instruction->kinds[n];
    uint32_t word = instruction->operands[n];
    if (kind == SPIRV_KIND_STRING) {
        add(line, " \"%s\"", spirv_string(instruction, n));
        return (uint32_t)(strlen(spirv_string(instruction, n)) / sizeof word) + 1;
    }
    if (kind == SPIRV_KIND_ID) {
        add(line, " %%%u", word);
    } else if (spirv_kinds[kind].category == SPIRV_CATEGORY_MASK && word) {
        LC_FOREACH_BIT (bit, word)
            add_value(line, word & lc_low_bits(bit) ? "|" : " ", kind, 1U << bit);
    } else {
        add_value(line, " ", kind, word);
    }
    return 1;
}

void spirv_describe(const struct spirv_instruction *instruction, char *text, size_t size_B)
{
    struct line line = {text, size_B};
    if (instruction->result_id)
        add(&line, "%%%u = ", instruction->result_id);
    add_value(&line, "", SPIRV_KIND_OPCODE, instruction->opcode);
    if (instruction->type_id)
        add(&line, " %%%u", instruction->type_id);
    for (uint32_t n = 0; n < instruction->operand_count && line.length + 1 < size_B;)
        n += add_operand(&line, instruction, n);
}
