/* Changes to whole instructions, operands and word counts. After most changes to bytes, a module no longer parses. */
#include "jit/spirv/grammar.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/random.h"

#include <spirv/unified1/spirv.h>
#include <string.h>

size_t LLVMFuzzerMutate(uint8_t *data, size_t size_B, size_t room_B);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size_B, size_t room_B, unsigned seed);

enum {
    GENERATOR_WORD = 2,
    BOUND_WORD = 3,
    HEADER_WORDS = 5,
    MAX_INSTRUCTIONS = 1 << 14,
    NEAR = 12,
    MAX_INVENTED_WORDS = 32
};

struct module {
    uint32_t *words;
    uint32_t word_count, room;
    uint32_t starts[MAX_INSTRUCTIONS + 1], count; /* of instructions */
    struct test_random random;
};

static uint32_t length_of(const uint32_t *instruction)
{
    return *instruction >> SpvWordCountShift;
}

static bool split(struct module *m)
{
    uint32_t at = HEADER_WORDS;
    for (m->count = 0; at < m->word_count && length_of(&m->words[at]) && m->count < MAX_INSTRUCTIONS;
         at += length_of(&m->words[at]))
        m->starts[m->count++] = at;
    m->starts[m->count] = at;
    return m->count && at == m->word_count;
}

static uint32_t *any_instruction(struct module *m)
{
    return &m->words[m->starts[test_random_below(&m->random, m->count)]];
}

static uint32_t *any_operand(struct module *m, uint32_t *instruction)
{
    return instruction + (length_of(instruction) > 1) + test_random_below(&m->random, length_of(instruction) - 1);
}

/* One with the same opcode, which may be `model` itself. */
static const uint32_t *similar_instruction(struct module *m, const uint32_t *model)
{
    for (;;) {
        const uint32_t *other = any_instruction(m);
        if ((*other & SpvOpCodeMask) == (*model & SpvOpCodeMask))
            return other;
    }
}

/* Replaces `removed` words at `at` with `added`, which is not in the module. */
static bool splice(struct module *m, uint32_t *at, uint32_t removed, const uint32_t *added, uint32_t added_count)
{
    if (m->word_count - removed + added_count > m->room)
        return false;
    memmove(at + added_count, at + removed, (size_t)(m->words + m->word_count - at - removed) * sizeof *at);
    memcpy(at, added, added_count * sizeof *at);
    m->word_count += added_count - removed;
    return true;
}

static void change_operand(struct module *m, uint32_t *instruction)
{
    static const uint32_t edges[] = {0, 8, 16, 31, 32, 64, 255, 1024, 65535, 65536, INT32_MAX, 1U << 31, UINT32_MAX};
    struct test_random *random = &m->random;
    uint32_t *operand = any_operand(m, instruction);
    const uint32_t *similar = similar_instruction(m, instruction);
    const uint32_t choices[] = {
        similar[LC_MIN((uint32_t)(operand - instruction), length_of(similar) - 1)],
        *any_operand(m, any_instruction(m)),
        *operand + (uint32_t)test_random_between(random, -NEAR, NEAR),
        *operand - 1 - test_random_below(random, NEAR),
        test_random_below(random, 64),
        edges[test_random_below(random, LC_COUNT(edges))],
        *operand ^ 1U << test_random_below(random, 16),
    };
    *operand = choices[test_random_below(random, LC_COUNT(choices))];
}

static const struct spirv_form *any_form(struct module *m, enum spirv_kind_index kind)
{
    return &spirv_kinds[kind].forms[test_random_below(&m->random, spirv_kinds[kind].form_count)];
}

/* Related opcodes have close numbers. */
static void change_opcode(struct module *m, uint32_t *instruction)
{
    uint32_t opcode = test_random_one_in(&m->random, 3)
                          ? any_form(m, SPIRV_KIND_OPCODE)->value
                          : *instruction + (uint32_t)test_random_between(&m->random, -NEAR, NEAR);
    *instruction = (*instruction & ~SpvOpCodeMask) | (opcode & SpvOpCodeMask);
}

static void add_operand(struct module *m, uint32_t *instruction)
{
    uint32_t added = *any_operand(m, instruction);
    if (splice(m, instruction + length_of(instruction), 0, &added, 1))
        *instruction += 1 << SpvWordCountShift;
}

static void remove_operand(struct module *m, uint32_t *instruction)
{
    if (length_of(instruction) > 1 && splice(m, any_operand(m, instruction), 1, &(uint32_t){0}, 0))
        *instruction -= 1 << SpvWordCountShift;
}

static void remove_instruction(struct module *m, uint32_t *instruction)
{
    splice(m, instruction, length_of(instruction), &(uint32_t){0}, 0);
}

/* The copy takes the place of another instruction, and what is probably its result id; or it is added, with a new
 * one. */
static void copy_instruction(struct module *m, uint32_t *instruction)
{
    uint32_t length = length_of(instruction), *copy = fuzz_copy(instruction, length * sizeof *copy, 0);
    uint32_t *place = any_instruction(m), removed = test_random_one_in(&m->random, 2) ? length_of(place) : 0;
    uint32_t result = 1 + test_random_below(&m->random, 2);
    if (result < length && !test_random_one_in(&m->random, 4))
        copy[result] = result < removed ? place[result] : m->words[BOUND_WORD]++;
    splice(m, place, removed, copy, length);
    free(copy);
}

struct invention {
    uint32_t words[MAX_INVENTED_WORDS], count;
    uint32_t *model; /* an instruction, whose operands are likely to be ids that are available near it */
};

static void invent_word(struct invention *invention, uint32_t word)
{
    if (invention->count < MAX_INVENTED_WORDS)
        invention->words[invention->count++] = word;
}

static void invent_operands(struct module *m, struct invention *invention, const struct spirv_form *form)
{
    for (uint32_t i = 0; i < form->operand_count && invention->count < MAX_INVENTED_WORDS; i++) {
        const struct spirv_kind *kind = &spirv_kinds[form->operands[i].kind];
        if (form->operands[i].is_optional && test_random_one_in(&m->random, 2))
            return;
        if (kind->category == SPIRV_CATEGORY_ID) {
            invent_word(invention, *any_operand(m, invention->model));
        } else if (!kind->form_count) {
            invent_word(invention, test_random_below(&m->random, 4)); /* which is a string too */
        } else {
            const struct spirv_form *chosen = any_form(m, form->operands[i].kind);
            if (kind->category != SPIRV_CATEGORY_PAIR)
                invent_word(invention, chosen->value);
            invent_operands(m, invention, chosen);
        }
    }
}

/* Adds an instruction that is true to the grammar, and perhaps in no seed. */
static void invent_instruction(struct module *m, uint32_t *instruction)
{
    const struct spirv_form *form = spirv_find_form(SPIRV_KIND_OPCODE, *instruction & SpvOpCodeMask);
    if (!form || test_random_one_in(&m->random, 2))
        form = any_form(m, SPIRV_KIND_OPCODE);
    struct invention invention = {.count = 1, .model = instruction};
    if (form->has_type)
        invent_word(&invention, instruction[length_of(instruction) > 1]);
    if (form->has_result)
        invent_word(&invention, m->words[BOUND_WORD]++);
    invent_operands(m, &invention, form);
    invention.words[0] = invention.count << SpvWordCountShift | form->value;
    splice(m, instruction + length_of(instruction), 0, invention.words, invention.count);
}

static void miscount_words(struct module *m, uint32_t *instruction)
{
    *instruction += (uint32_t)test_random_between(&m->random, -NEAR, NEAR) << SpvWordCountShift;
}

static void cut_short(struct module *m, uint32_t *instruction)
{
    m->word_count = (uint32_t)(any_operand(m, instruction) - m->words);
}

static void change_options(struct module *m, uint32_t *instruction)
{
    m->words[GENERATOR_WORD] = test_random_u32(&m->random);
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size_B, size_t room_B, unsigned seed)
{
    static void (*const changes[])(struct module *, uint32_t *) = {
        change_operand,     change_operand,     change_operand, change_operand,     change_operand,   change_opcode,
        change_opcode,      add_operand,        remove_operand, remove_instruction, copy_instruction, change_options,
        invent_instruction, invent_instruction, miscount_words, cut_short,
    };
    static struct module m;
    m.words = (uint32_t *)data;
    m.word_count = (uint32_t)(size_B / sizeof(uint32_t));
    m.room = (uint32_t)(room_B / sizeof(uint32_t));
    m.random.state = seed;
    if (test_random_one_in(&m.random, 16) || size_B > room_B || !split(&m))
        return LLVMFuzzerMutate(data, size_B, room_B);
    changes[test_random_below(&m.random, LC_COUNT(changes))](&m, any_instruction(&m));
    return m.word_count * sizeof(uint32_t);
}
