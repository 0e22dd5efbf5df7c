#include "jit/llvm/link.h"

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

static bool relocate(const struct object *object, const Elf64_Shdr *relocations, uint8_t *code,
                     struct lc_backend_error *error)
{
    const Elf64_Shdr *symbols = &object->sections[relocations->sh_link];
    for (size_t at_B = 0; at_B < relocations->sh_size; at_B += sizeof(Elf64_Rela)) {
        Elf64_Rela relocation;
        memcpy(&relocation, object->bytes + relocations->sh_offset + at_B, sizeof relocation);
        Elf64_Sym symbol = symbol_at(object, symbols, ELF64_R_SYM(relocation.r_info));
        if (ELF64_R_TYPE(relocation.r_info) != R_X86_64_PC32 || symbol.st_shndx == SHN_UNDEF ||
            symbol.st_shndx >= object->section_count) {
            snprintf(error->message, sizeof error->message, "the code refers to '%s', outside itself",
                     object->bytes + object->sections[symbols->sh_link].sh_offset + symbol.st_name);
            return false;
        }
        size_t place_B = object->places_B[relocations->sh_info] + relocation.r_offset;
        uint32_t distance_B =
            (uint32_t)(object->places_B[symbol.st_shndx] + symbol.st_value + (size_t)relocation.r_addend - place_B);
        memcpy(code + place_B, &distance_B, sizeof distance_B);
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
