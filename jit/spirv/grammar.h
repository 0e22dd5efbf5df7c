/* The words that each SPIR-V instruction consists of. gen_grammar.py makes the tables from SPIRV-Headers' grammar. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Kinds of operands. The grammar's other kinds have numbers, but no names here. */
enum spirv_kind_index {
    SPIRV_KIND_NUMBER,
    SPIRV_KIND_ID,
    SPIRV_KIND_STRING,
    SPIRV_KIND_OPCODE,
    SPIRV_KIND_GLSL_INSTRUCTION,
    SPIRV_KIND_BUILT_IN,
    SPIRV_KIND_CAPABILITY,
    SPIRV_KIND_SOURCE_LANGUAGE,
    SPIRV_KIND_FIRST_OTHER,
};

struct spirv_operand_form {
    uint8_t kind; /* enum spirv_kind_index */
    bool is_optional, repeats;
};

/* An opcode, a value of an enumeration or a bit of a mask, and the operands that follow it. */
struct spirv_form {
    const char *name;
    uint32_t value;
    bool has_type, has_result; /* which come before the operands */
    uint8_t operand_count;
    const struct spirv_operand_form *operands;
};

enum spirv_category {
    SPIRV_CATEGORY_NUMBER,
    SPIRV_CATEGORY_ID,
    SPIRV_CATEGORY_STRING,
    SPIRV_CATEGORY_ENUMERATION,
    SPIRV_CATEGORY_MASK,
    SPIRV_CATEGORY_PAIR, /* has no word of its own, and one form */
};

struct spirv_kind {
    const char *name;
    enum spirv_category category;
    uint32_t form_count;
    const struct spirv_form *forms; /* sorted by value */
};

extern const struct spirv_kind spirv_kinds[];

/* NULL if the grammar has no such value. */
static inline const struct spirv_form *spirv_find_form(enum spirv_kind_index kind, uint32_t value)
{
    const struct spirv_form *forms = spirv_kinds[kind].forms;
    for (uint32_t low = 0, high = spirv_kinds[kind].form_count; low < high;) {
        uint32_t middle = (low + high) / 2;
        if (forms[middle].value == value)
            return &forms[middle];
        if (forms[middle].value < value)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}
