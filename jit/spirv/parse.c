/* From words to instructions and their operands, by the grammar. No validator runs before this. */
#include "jit/spirv/module.h"

#include <string.h>

enum { VERSION_WORD = 1, BOUND_WORD = 3, HEADER_WORDS = 5, NEWEST_VERSION = 0x10600 };

static void check_id(struct spirv_reader *r, uint32_t id)
{
    uint32_t bound = LC_MIN(r->source->words[BOUND_WORD], (uint32_t)SPIRV_MAX_ID + 1);
    SPIRV_REQUIRE(r, id > 0 && id < bound, "%%%u is out of range: the module's ids are above 0 and below %u", id,
                  bound);
}

/* ---- Instructions ---- */

static void check_header(struct spirv_reader *r)
{
    const uint32_t *words = r->source->words;
    SPIRV_REQUIRE(r, r->source->word_count >= HEADER_WORDS && words[0] == SpvMagicNumber,
                  "the module does not begin with a SPIR-V header");
    SPIRV_REQUIRE(r, r->source->word_count <= LC_MAX_MODULE_B / sizeof *words, "the module is larger than %d MiB",
                  LC_MAX_MODULE_B >> 20);
    SPIRV_REQUIRE(r, words[VERSION_WORD] <= NEWEST_VERSION, "SPIR-V %u.%u is not supported", words[VERSION_WORD] >> 16,
                  words[VERSION_WORD] >> 8 & 0xff);
}

/* An upper bound. */
static uint32_t count_instructions(const struct lc_shader_source *source)
{
    uint32_t count = 1;
    for (size_t at = HEADER_WORDS; at < source->word_count && source->words[at] >> SpvWordCountShift; count++)
        at += source->words[at] >> SpvWordCountShift;
    return count;
}

/* Returns its number of words. An opcode that the grammar lacks is refused later, after the capabilities, which say
 * more. */
static uint32_t add_instruction(struct spirv_reader *r, uint32_t position)
{
    const uint32_t *words = r->source->words + position;
    struct spirv_instruction *instruction = &r->instructions[r->instruction_count++];
    *instruction = (struct spirv_instruction){.opcode = words[0] & SpvOpCodeMask, .position = position};
    r->at = instruction;

    const struct spirv_form *form = spirv_find_form(SPIRV_KIND_OPCODE, instruction->opcode);
    uint32_t count = words[0] >> SpvWordCountShift, head = form ? 1 + form->has_type + form->has_result : 1;
    SPIRV_REQUIRE(r, count >= head, "its word count, %u, is too small", count);
    SPIRV_REQUIRE(r, count <= r->source->word_count - position, "the module ends before its %u words do", count);
    for (uint32_t i = 1; i < head; i++)
        check_id(r, words[i]);

    instruction->type_id = form && form->has_type ? words[1] : 0;
    instruction->result_id = form && form->has_result ? words[head - 1] : 0;
    instruction->operand_count = count - head;
    instruction->operands = words + head;
    instruction->kinds = r->kinds + position + head;
    return count;
}

void spirv_split(struct spirv_reader *r)
{
    check_header(r);
    r->kinds = LC_ARENA_NEW(r->arena, uint8_t, r->source->word_count);
    r->instructions = LC_ARENA_NEW(r->arena, struct spirv_instruction, count_instructions(r->source) + 1);

    const struct spirv_instruction *open_function = NULL;
    for (uint32_t position = HEADER_WORDS; position < r->source->word_count;) {
        position += add_instruction(r, position);
        if (r->at->opcode == SpvOpFunction || r->at->opcode == SpvOpFunctionEnd)
            open_function = r->at->opcode == SpvOpFunction ? r->at : NULL;
    }
    r->at = open_function;
    SPIRV_REQUIRE(r, !open_function, "the module ends before its OpFunctionEnd");
}

/* ---- Operands of the instruction being read ---- */

struct walk {
    struct spirv_reader *r;
    uint8_t *kinds;
    uint32_t next;
    uint32_t number_words; /* 2 where the numbers are of a 64-bit type */
};

static void walk_form(struct walk *w, const struct spirv_form *form);

static uint32_t take_word(struct walk *w, enum spirv_kind_index kind)
{
    uint32_t word = spirv_word(w->r, w->next);
    w->kinds[w->next++] = kind;
    return word;
}

static void take_string(struct walk *w)
{
    const struct spirv_instruction *at = w->r->at;
    size_t room_B = (at->operand_count - w->next) * sizeof(uint32_t);
    size_t length = strnlen(spirv_string(at, w->next), room_B);
    SPIRV_REQUIRE(w->r, length < room_B, "a string is missing, or does not end");
    for (size_t i = 0; i <= length / sizeof(uint32_t); i++)
        take_word(w, SPIRV_KIND_STRING);
}

/* What follows a value that the grammar lacks is not known, and nor is its meaning. */
static void walk_value(struct walk *w, enum spirv_kind_index kind, uint32_t value)
{
    const struct spirv_form *form = spirv_find_form(kind, value);
    SPIRV_REQUIRE(w->r, form, "%s %u is not known", spirv_kinds[kind].name, value);
    walk_form(w, form);
}

static void walk_enumeration(struct walk *w, enum spirv_kind_index kind)
{
    struct spirv_reader *r = w->r;
    if (kind == SPIRV_KIND_GLSL_INSTRUCTION && r->at->is_non_semantic) {
        take_word(w, SPIRV_KIND_NUMBER);
        return;
    }
    uint32_t value = take_word(w, kind);
    SPIRV_REQUIRE(r, kind != SPIRV_KIND_OPCODE || value != r->at->opcode, "it cannot contain itself");
    if (kind != SPIRV_KIND_SOURCE_LANGUAGE) /* which means nothing, and which new compilers add to */
        walk_value(w, kind, value);
    SPIRV_REQUIRE(r, kind != SPIRV_KIND_GLSL_INSTRUCTION || w->next == r->at->operand_count, "it has too many words");
}

static void walk_mask(struct walk *w, enum spirv_kind_index kind)
{
    uint32_t mask = take_word(w, kind);
    LC_FOREACH_BIT (bit, mask)
        walk_value(w, kind, 1U << bit);
}

static void walk_operand(struct walk *w, enum spirv_kind_index kind)
{
    switch (spirv_kinds[kind].category) {
    case SPIRV_CATEGORY_NUMBER:
        for (uint32_t i = 0; i < w->number_words; i++)
            take_word(w, kind);
        break;
    case SPIRV_CATEGORY_ID: check_id(w->r, take_word(w, kind)); break;
    case SPIRV_CATEGORY_STRING: take_string(w); break;
    case SPIRV_CATEGORY_ENUMERATION: walk_enumeration(w, kind); break;
    case SPIRV_CATEGORY_MASK: walk_mask(w, kind); break;
    case SPIRV_CATEGORY_PAIR: walk_form(w, spirv_kinds[kind].forms); break;
    }
}

static void walk_form(struct walk *w, const struct spirv_form *form)
{
    for (uint32_t i = 0; i < form->operand_count; i++) {
        const struct spirv_operand_form *operand = &form->operands[i];
        if (!operand->is_optional || w->next < w->r->at->operand_count)
            walk_operand(w, operand->kind);
        while (operand->repeats && w->next < w->r->at->operand_count)
            walk_operand(w, operand->kind);
    }
}

/* An earlier instruction, whose operands are thus known to be whole. */
static const struct spirv_instruction *earlier_definition(struct spirv_reader *r, uint32_t id)
{
    const struct spirv_instruction *definition = spirv_id(r, id)->definition;
    SPIRV_REQUIRE(r, definition < r->at, "%%%u is used before it is defined", id);
    return definition;
}

static uint32_t words_of_type(struct spirv_reader *r, uint32_t id)
{
    const struct spirv_instruction *type = earlier_definition(r, id);
    SPIRV_REQUIRE(r, type->opcode == SpvOpTypeInt || type->opcode == SpvOpTypeFloat, "%%%u is not a type of number",
                  id);
    return type->operands[0] > 32 ? 2 : 1;
}

static uint32_t words_of_numbers(struct spirv_reader *r)
{
    if (r->at->opcode == SpvOpConstant || r->at->opcode == SpvOpSpecConstant)
        return words_of_type(r, r->at->type_id);
    if (r->at->opcode != SpvOpSwitch)
        return 1;
    uint32_t type_id = spirv_id(r, spirv_word(r, 0))->definition->type_id;
    SPIRV_REQUIRE(r, type_id, "the selector is not a value");
    return words_of_type(r, type_id);
}

/* The operands of any non-semantic set are all ids, so its grammar is not needed. */
static bool has_non_semantic_set(struct spirv_reader *r)
{
    static const char prefix[] = "NonSemantic.";
    const struct spirv_instruction *import = earlier_definition(r, spirv_word(r, 0));
    SPIRV_REQUIRE(r, import->opcode == SpvOpExtInstImport, "%%%u is not an instruction set", import->result_id);
    const char *set = spirv_string(import, 0);
    if (strncmp(set, prefix, strlen(prefix)) == 0)
        return true;
    SPIRV_REQUIRE(r, strcmp(set, "GLSL.std.450") == 0, "the instruction set %s is not supported", set);
    SPIRV_REQUIRE(r, r->at->opcode == SpvOpExtInst, "only non-semantic instructions may refer forward");
    return false;
}

static bool is_non_semantic(struct spirv_reader *r)
{
    switch (r->at->opcode) {
    case SpvOpNop:
    case SpvOpLine:
    case SpvOpNoLine: return true;
    case SpvOpExtInst:
    case SpvOpExtInstWithForwardRefsKHR: return has_non_semantic_set(r);
    default: return false;
    }
}

void spirv_find_operands(struct spirv_reader *r)
{
    for (struct spirv_instruction *at = r->instructions; at < r->instructions + r->instruction_count; at++) {
        r->at = at;
        at->is_non_semantic = is_non_semantic(r);
        struct walk walk = {r, r->kinds + (at->operands - r->source->words), .number_words = words_of_numbers(r)};
        walk_value(&walk, SPIRV_KIND_OPCODE, at->opcode);
        SPIRV_REQUIRE(r, walk.next == at->operand_count, "it has too many words");
    }
    r->at = NULL;
}
