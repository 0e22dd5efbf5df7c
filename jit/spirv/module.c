/* From words to instructions, ids and decorations. Only this file uses SPIRV-Tools. */
#include "jit/spirv/module.h"

#include "base/guard.h"

#include <spirv-tools/libspirv.h>
#include <stdio.h>
#include <string.h>

enum {
    HEADER_WORDS = 5,
    NEWEST_VERSION = 0x10600,
    MAX_DISASSEMBLED_WORDS = 1 << 18, /* a listing is slow, and many times as large as its module */
};

/* ---- Instructions ---- */

struct parser {
    struct spirv_reader *r;
    bool *is_id; /* of each word of the module */
    uint32_t position;
    spv_context context;
    spv_diagnostic diagnostic;
    spv_result_t result;
};

/* It is called from C++, so it may neither fail nor allocate: both would jump. */
static spv_result_t add_instruction(void *user_data, const spv_parsed_instruction_t *parsed)
{
    struct parser *parser = user_data;
    struct spirv_reader *r = parser->r;
    uint32_t skipped = 1 + (parsed->type_id != 0) + (parsed->result_id != 0);

    for (uint32_t i = 0; i < parsed->num_operands; i++)
        parser->is_id[parser->position + parsed->operands[i].offset] = parsed->operands[i].type == SPV_OPERAND_TYPE_ID;
    r->instructions[r->instruction_count++] = (struct spirv_instruction){
        .opcode = parsed->opcode,
        .type_id = parsed->type_id,
        .result_id = parsed->result_id,
        .position = parser->position,
        .operand_count = parsed->num_words - skipped,
        .operands = r->source->words + parser->position + skipped,
        .is_id = parser->is_id + parser->position + skipped,
    };
    parser->position += parsed->num_words;
    return SPV_SUCCESS;
}

static void check_header(struct spirv_reader *r)
{
    const uint32_t *words = r->source->words;
    SPIRV_REQUIRE(r, r->source->word_count >= HEADER_WORDS && words[0] == SpvMagicNumber,
                  "the module does not begin with a SPIR-V header");
    SPIRV_REQUIRE(r, r->source->word_count <= LC_MAX_MODULE_B / sizeof *words, "the module is larger than %d MiB",
                  LC_MAX_MODULE_B >> 20);
    SPIRV_REQUIRE(r, words[1] <= NEWEST_VERSION, "SPIR-V %u.%u is not supported", words[1] >> 16, words[1] >> 8 & 0xff);
}

/* An upper bound. */
static uint32_t count_instructions(const struct lc_shader_source *source)
{
    uint32_t count = 0;
    for (size_t at = HEADER_WORDS; at < source->word_count; at += LC_MAX(source->words[at] >> SpvWordCountShift, 1U))
        count++;
    return count;
}

static void run_parser(void *data)
{
    struct parser *parser = data;
    const struct lc_shader_source *source = parser->r->source;
    parser->context = spvContextCreate(SPV_ENV_UNIVERSAL_1_6);
    parser->result = spvBinaryParse(parser->context, parser, source->words, source->word_count, NULL, add_instruction,
                                    &parser->diagnostic);
}

static void split(struct spirv_reader *r)
{
    const struct lc_shader_source *source = r->source;
    struct parser parser = {r, LC_ARENA_NEW(r->arena, bool, source->word_count), HEADER_WORDS};
    r->instructions = LC_ARENA_NEW(r->arena, struct spirv_instruction, count_instructions(source) + 1);

    char reason[sizeof r->error->message] = "";
    bool had_memory = lc_run_guarded(run_parser, &parser);
    if (parser.diagnostic)
        snprintf(reason, sizeof reason, "%s", parser.diagnostic->error);
    spvDiagnosticDestroy(parser.diagnostic);
    spvContextDestroy(parser.context);
    if (!had_memory)
        longjmp(*r->arena->escape, 1);
    if (parser.result == SPV_SUCCESS)
        return;

    /* spvOpcodeString takes only the opcodes that it knows, and the parser has not always got that far. */
    uint32_t word = parser.position < source->word_count ? source->words[parser.position] : 0;
    if (word >> SpvWordCountShift == 0 || strstr(reason, "Invalid opcode"))
        spirv_fail(r, "opcode %u at word %u: %s", word & SpvOpCodeMask, parser.position, reason);
    spirv_fail(r, "`Op%s` at word %u: %s", spvOpcodeString(word & SpvOpCodeMask), parser.position, reason);
}

/* Copies the line that ends in the comment with this instruction's offset. */
static void copy_line(const char *listing, const struct spirv_instruction *instruction, char *text, size_t size_B)
{
    char comment[32];
    snprintf(comment, sizeof comment, " ; 0x%08zx\n", instruction->position * sizeof(uint32_t));
    const char *end = strstr(listing, comment);
    if (!end)
        return;
    const char *start = end;
    while (start > listing && start[-1] != '\n')
        start--;
    if (memmem(start, (size_t)(end - start), "Op", 2))
        snprintf(text, size_B, "%.*s", (int)(end - start), start);
}

struct listing {
    const struct lc_shader_source *source;
    spv_context context;
    spv_text text; /* NULL: there is none */
};

static void disassemble(void *data)
{
    struct listing *listing = data;
    listing->context = spvContextCreate(SPV_ENV_UNIVERSAL_1_6);
    spvBinaryToText(listing->context, listing->source->words, listing->source->word_count,
                    SPV_BINARY_TO_TEXT_OPTION_SHOW_BYTE_OFFSET, &listing->text, NULL);
}

void spirv_describe(const struct spirv_reader *r, const struct spirv_instruction *instruction, char *text,
                    size_t size_B)
{
    snprintf(text, size_B, "Op%s", spvOpcodeString(instruction->opcode));
    if (r->source->word_count > MAX_DISASSEMBLED_WORDS)
        return;

    struct listing listing = {r->source};
    if (lc_run_guarded(disassemble, &listing) && listing.text)
        copy_line(listing.text->str, instruction, text, size_B);
    spvTextDestroy(listing.text);
    spvContextDestroy(listing.context);
}

uint32_t spirv_word(struct spirv_reader *r, uint32_t n)
{
    SPIRV_REQUIRE(r, n < r->at->operand_count, "an operand is missing");
    return r->at->operands[n];
}

bool spirv_is_non_semantic(struct spirv_reader *r, const struct spirv_instruction *instruction)
{
    static const char prefix[] = "NonSemantic.";
    if (instruction->opcode != SpvOpExtInst)
        return instruction->opcode == SpvOpLine || instruction->opcode == SpvOpNoLine ||
               instruction->opcode == SpvOpNop;

    /* The parser has checked that the set is an OpExtInstImport. */
    const char *set = spirv_string(spirv_id(r, instruction->operands[0])->definition, 0);
    return strncmp(set, prefix, strlen(prefix)) == 0;
}

/* ---- Ids ---- */

static void find_definitions(struct spirv_reader *r)
{
    const struct spirv_instruction *end = r->instructions + r->instruction_count;
    for (r->at = r->instructions; r->at < end; r->at++) {
        SPIRV_REQUIRE(r, r->at->result_id <= SPIRV_MAX_ID && r->at->result_id < r->source->words[3],
                      "the result id is beyond the module's bound");
        r->id_bound = LC_MAX(r->id_bound, r->at->result_id + 1);
    }

    r->ids = LC_ARENA_NEW(r->arena, struct spirv_id *, r->id_bound + 1);
    for (r->at = r->instructions; r->at < end; r->at++) {
        uint32_t id = r->at->result_id;
        if (!id)
            continue;
        SPIRV_REQUIRE(r, !r->ids[id], "%%%u is defined twice", id);
        r->ids[id] = LC_ARENA_NEW(r->arena, struct spirv_id, 1);
        r->ids[id]->definition = r->at;
    }
}

struct spirv_id *spirv_id(struct spirv_reader *r, uint32_t id)
{
    SPIRV_REQUIRE(r, id < r->id_bound && r->ids[id], "%%%u is not defined", id);
    return r->ids[id];
}

/* ---- Decorations ---- */

static void decorate(struct spirv_reader *r, uint32_t id, struct spirv_decoration decoration)
{
    spirv_spend(r, 1);
    struct spirv_id *target = spirv_id(r, id);
    decoration.next = target->decorations;
    target->decorations = lc_arena_copy(r->arena, &decoration, sizeof decoration);
}

/* The decoration is operand `n`. */
static void read_decoration(struct spirv_reader *r, uint32_t member, uint32_t n)
{
    uint32_t literal = n + 1 < r->at->operand_count ? spirv_word(r, n + 1) : 0;
    decorate(r, spirv_word(r, 0),
             (struct spirv_decoration){.member = member, .kind = spirv_word(r, n), .literal = literal});
}

static void apply_group(struct spirv_reader *r, bool to_members)
{
    const struct spirv_decoration *group = spirv_id(r, spirv_word(r, 0))->decorations;
    for (uint32_t n = 1; n < r->at->operand_count; n += 1 + to_members) {
        for (const struct spirv_decoration *d = group; d; d = d->next) {
            struct spirv_decoration copy = *d;
            copy.member = to_members ? spirv_word(r, n + 1) : SPIRV_WHOLE;
            decorate(r, spirv_word(r, n), copy);
        }
    }
}

static void find_decorations(struct spirv_reader *r)
{
    for (r->at = r->instructions; r->at < r->instructions + r->instruction_count; r->at++) {
        switch (r->at->opcode) {
        case SpvOpDecorate: read_decoration(r, SPIRV_WHOLE, 1); break;
        case SpvOpMemberDecorate: read_decoration(r, spirv_word(r, 1), 2); break;
        case SpvOpGroupDecorate: apply_group(r, false); break;
        case SpvOpGroupMemberDecorate: apply_group(r, true); break;
        default: break;
        }
    }
}

bool spirv_member_decoration(struct spirv_reader *r, uint32_t id, uint32_t member, SpvDecoration kind,
                             uint32_t *literal)
{
    for (const struct spirv_decoration *d = spirv_id(r, id)->decorations; d; d = d->next) {
        spirv_spend(r, 1);
        if (d->kind == kind && d->member == member) {
            if (literal)
                *literal = d->literal;
            return true;
        }
    }
    return false;
}

void spirv_parse(struct spirv_reader *r)
{
    check_header(r);
    split(r);
    find_definitions(r);
    find_decorations(r);
    r->at = NULL;
}
