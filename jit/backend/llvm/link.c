#include "jit/backend/llvm/link.h"

#include <elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_SECTIONS = 64 };

struct object {
    const uint8_t *bytes;
    Elf64_Shdr sections[MAX_SECTIONS];
    uint32_t section_count;
    size_t places_B[MAX_SECTIONS]; /* in the code */
};

static bool is_loaded(const Elf64_Shdr *section)
{
    return section->sh_flags & SHF_ALLOC && section->sh_type == SHT_PROGBITS;
}

/* The object is in a buffer of any alignment, so its structures are copied out. */
static Elf64_Sym symbol_at(const struct object *object, const Elf64_Shdr *table, size_t index)
{
    Elf64_Sym symbol;
    memcpy(&symbol, object->bytes + table->sh_offset + index * sizeof symbol, sizeof symbol);
    return symbol;
}

/* Replaces `bits` bits of the 32 at `place`, from `first_bit` up. */
static void set_field(uint8_t *place, uint32_t first_bit, uint32_t bits, uint64_t value)
{
    uint32_t word, mask = (uint32_t)lc_low_bits(bits) << first_bit;
    memcpy(&word, place, sizeof word);
    word = (word & ~mask) | ((uint32_t)value << first_bit & mask);
    memcpy(place, &word, sizeof word);
}

/* AArch64 finds a constant in two steps: its 4 KiB page, relative to the instruction's, then the offset in that. */
enum { PAGE_BITS = 12 };

static void set_page_distance(uint8_t *place, uint64_t distance_pg)
{
    set_field(place, 29, 2, distance_pg);
    set_field(place, 5, 19, distance_pg >> 2);
}

static void set_offset_in_page(uint8_t *place, uint64_t target_B, uint32_t access_B)
{
    set_field(place, 10, PAGE_BITS, (target_B & lc_low_bits(PAGE_BITS)) / access_B);
}

/* Makes the code at `place_B` refer to `target_B`. False for a type that needs to know where the code is loaded. */
static bool patch(uint32_t type, uint8_t *code, uint64_t place_B, uint64_t target_B)
{
    uint8_t *place = code + place_B;
    switch (type) {
    case R_X86_64_PC32:
    case R_AARCH64_PREL32: set_field(place, 0, 32, target_B - place_B); break;
    case R_AARCH64_ADR_PREL_PG_HI21: set_page_distance(place, (target_B >> PAGE_BITS) - (place_B >> PAGE_BITS)); break;
    case R_AARCH64_ADD_ABS_LO12_NC:
    case R_AARCH64_LDST8_ABS_LO12_NC: set_offset_in_page(place, target_B, 1); break;
    case R_AARCH64_LDST16_ABS_LO12_NC: set_offset_in_page(place, target_B, 2); break;
    case R_AARCH64_LDST32_ABS_LO12_NC: set_offset_in_page(place, target_B, 4); break;
    case R_AARCH64_LDST64_ABS_LO12_NC: set_offset_in_page(place, target_B, 8); break;
    case R_AARCH64_LDST128_ABS_LO12_NC: set_offset_in_page(place, target_B, 16); break;
    default: return false;
    }
    return true;
}

static bool relocate(const struct object *object, const Elf64_Shdr *relocations, uint8_t *code,
                     struct lc_backend_error *error)
{
    const Elf64_Shdr *symbols = &object->sections[relocations->sh_link];
    for (size_t at_B = 0; at_B < relocations->sh_size; at_B += sizeof(Elf64_Rela)) {
        Elf64_Rela relocation;
        memcpy(&relocation, object->bytes + relocations->sh_offset + at_B, sizeof relocation);
        Elf64_Sym symbol = symbol_at(object, symbols, ELF64_R_SYM(relocation.r_info));
        if (symbol.st_shndx == SHN_UNDEF || symbol.st_shndx >= object->section_count ||
            !patch(ELF64_R_TYPE(relocation.r_info), code, object->places_B[relocations->sh_info] + relocation.r_offset,
                   object->places_B[symbol.st_shndx] + symbol.st_value + (uint64_t)relocation.r_addend)) {
            snprintf(error->message, sizeof error->message, "the code refers to '%s', outside itself",
                     object->bytes + object->sections[symbols->sh_link].sh_offset + symbol.st_name);
            return false;
        }
    }
    return true;
}

/* The object has one function, which starts its section. */
static void lay_out(struct object *object, struct lc_machine_code *code)
{
    for (uint32_t i = 0; i < object->section_count; i++) {
        const Elf64_Shdr *section = &object->sections[i];
        if (!is_loaded(section))
            continue;
        object->places_B[i] = lc_round_up(code->size_B, LC_CACHE_LINE_B);
        code->size_B = object->places_B[i] + section->sh_size;
        if (section->sh_flags & SHF_EXECINSTR && section->sh_size)
            code->entry_B = object->places_B[i];
    }
}

bool lc_llvm_link(const uint8_t *bytes, struct lc_machine_code *code, struct lc_backend_error *error)
{
    Elf64_Ehdr header;
    memcpy(&header, bytes, sizeof header);
    struct object object = {.bytes = bytes, .section_count = header.e_shnum};
    assert(object.section_count <= MAX_SECTIONS);
    memcpy(object.sections, bytes + header.e_shoff, object.section_count * sizeof(Elf64_Shdr));

    *code = (struct lc_machine_code){0};
    lay_out(&object, code);
    code->bytes = calloc(1, code->size_B + 1);
    if (!code->bytes) {
        snprintf(error->message, sizeof error->message, "out of memory");
        return false;
    }
    for (uint32_t i = 0; i < object.section_count; i++)
        if (is_loaded(&object.sections[i]))
            memcpy(code->bytes + object.places_B[i], bytes + object.sections[i].sh_offset, object.sections[i].sh_size);
    for (uint32_t i = 0; i < object.section_count; i++) {
        const Elf64_Shdr *section = &object.sections[i];
        if (section->sh_type == SHT_RELA && is_loaded(&object.sections[section->sh_info]) &&
            !relocate(&object, section, code->bytes, error)) {
            free(code->bytes);
            return false;
        }
    }
    return true;
}
