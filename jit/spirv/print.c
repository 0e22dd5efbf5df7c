/* NonSemantic.DebugPrintf. */
#include "jit/spirv/value.h"

#include <spirv/unified1/NonSemanticDebugPrintf.h>
#include <string.h>

enum { SET, INSTRUCTION, FORMAT, FIRST_VALUE };

static bool is_print(struct spirv_reader *r)
{
    return r->at->opcode == SpvOpExtInst && r->at->operand_count > FORMAT &&
           spirv_word(r, INSTRUCTION) == NonSemanticDebugPrintfDebugPrintf &&
           strcmp(spirv_string(spirv_id(r, spirv_word(r, SET))->definition, 0), "NonSemantic.DebugPrintf") == 0;
}

static lc_value widen(struct lc_builder *b, lc_value x, bool is_signed)
{
    if (lc_type_of(x) == LC_BOOL)
        return lc_select(b, x, lc_i64(b, 1), lc_i64(b, 0));
    if (lc_type_is_float(lc_type_of(x)))
        return lc_bitcast(b, LC_I64, lc_convert(b, LC_F64, x));
    return is_signed ? lc_convert(b, LC_I64, x) : lc_uconvert(b, LC_I64, x);
}

void spirv_read_print(struct spirv_reader *r)
{
    struct lc_builder *b = r->b;
    if (!lc_builder_options(b)->print || !is_print(r))
        return;
    const struct spirv_instruction *string = spirv_id(r, spirv_word(r, FORMAT))->definition;
    SPIRV_REQUIRE(r, string->opcode == SpvOpString, "the format is not a string");
    const char *format = spirv_string(string, 0);

    lc_value operands[LC_MAX_PROBE_OPERANDS];
    uint32_t count = 0;
    uint64_t doubles = 0;
    for (uint32_t n = FIRST_VALUE; n < r->at->operand_count; n++) {
        const struct spirv_value *value = spirv_operand(r, n);
        const lc_value *parts = spirv_parts(r, value);
        for (uint32_t i = 0; i < value->type->part_count && count < LC_MAX_PRINTED_VALUES; i++, count++) {
            doubles |= (uint64_t)lc_type_is_float(lc_type_of(parts[i])) << count;
            operands[LC_PRINT_VALUES + count] = widen(b, parts[i], value->type->is_signed);
        }
    }
    operands[LC_PRINT_FORMAT] = lc_const_memory(b, format, (uint32_t)strlen(format) + 1);
    operands[LC_PRINT_DOUBLES] = lc_i64(b, doubles);
    lc_emit_probe(b,
                  &(struct lc_probe_call){LC_PROBE_PRINT, count, lc_bool(b, true), LC_PRINT_VALUES + count, operands});
    /* No shortcut may skip or repeat an invocation that prints. */
    r->info->writes_memory = true;
}
