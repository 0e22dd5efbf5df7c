/* Loads, stores and copies of whole values. */
#include "jit/spirv/families.h"
#include "jit/spirv/pointer.h"

/* ---- Buffers, push constants and workgroup memory, where a Boolean takes 32 bits ---- */

static void load_run(struct lc_builder *b, const struct lc_pointer *at, enum lc_type type, uint32_t count,
                     lc_value *parts)
{
    lc_emit_load(b, at, type == LC_BOOL ? LC_I32 : type, count, parts);
    for (uint32_t i = 0; type == LC_BOOL && i < count; i++)
        parts[i] = lc_ne_imm(b, parts[i], 0);
}

static void store_run(struct lc_builder *b, const struct lc_pointer *at, uint32_t count, const lc_value *parts)
{
    lc_value values[LC_MAX_ACCESS_COUNT];
    for (uint32_t i = 0; i < count; i++)
        values[i] = lc_type_of(parts[i]) == LC_BOOL ? lc_select(b, parts[i], lc_i32(b, 1), lc_i32(b, 0)) : parts[i];
    lc_emit_store(b, at, count, values);
}

/* Loads into `loaded` or, if that is NULL, stores from `stored`; from part `first` on. */
static void access_memory(struct spirv_reader *r, const struct spirv_pointer *pointer, lc_value *loaded,
                          const lc_value *stored, uint32_t first)
{
    const struct spirv_type *type = pointer->pointee;
    spirv_spend(r, 1);
    if (type->kind == SPIRV_SCALAR || spirv_is_physical_pointer(type) ||
        (type->kind == SPIRV_VECTOR && !pointer->matrix.row_major)) {
        if (loaded)
            load_run(r->b, &pointer->memory, type->scalar, type->part_count, loaded + first);
        else
            store_run(r->b, &pointer->memory, type->part_count, stored + first);
        return;
    }

    SPIRV_REQUIRE(r, type->kind == SPIRV_STRUCT || spirv_has_elements(type), "type %%%u cannot be in memory", type->id);
    for (uint32_t i = 0; i < type->length; i++) {
        struct spirv_pointer child = spirv_memory_child(r, pointer, i);
        access_memory(r, &child, loaded, stored, first);
        first += child.pointee->part_count;
    }
}

static void access_whole(struct spirv_reader *r, struct spirv_pointer pointer, lc_value *loaded, const lc_value *stored)
{
    lc_label access = spirv_begin_access(r->b, &pointer);
    access_memory(r, &pointer, loaded, stored, 0);
    spirv_end_access(r->b, access);
}

void spirv_note_write(struct spirv_reader *r, const struct spirv_pointer *pointer)
{
    SPIRV_REQUIRE(r, !(pointer->memory.flags & LC_ACCESS_CONSTANT), "the memory is read-only");
    r->info->writes_memory |= pointer->kind == SPIRV_TO_TEXEL || pointer->memory.space != LC_SPACE_SHARED;
}

/* ---- The other kinds of pointer ---- */

static const lc_value *load_table(struct spirv_reader *r, const struct spirv_pointer *pointer)
{
    const struct spirv_variable *variable = pointer->variable;
    if (!pointer->index)
        return variable->table_parts + pointer->first;

    uint32_t slot_B = variable->type->has_wide_parts ? 8 : 4;
    struct lc_address at = {
        .base = variable->table_address,
        .offset = lc_mul_imm(r->b, pointer->index, slot_B),
        .flags = LC_ACCESS_CONSTANT,
    };
    lc_value *parts = spirv_new_parts(r, pointer->pointee->part_count);
    for (uint32_t i = 0; i < pointer->pointee->part_count; i++) {
        enum lc_type type = spirv_part_type(r, pointer->pointee, i);
        at.displacement_B = (int32_t)((pointer->first + i) * slot_B);
        parts[i] = type == LC_BOOL ? lc_ne_imm(r->b, lc_load(r->b, &at, LC_I32), 0) : lc_load(r->b, &at, type);
    }
    return parts;
}

/* A combined image and sampler has one descriptor for both of its parts. */
static const lc_value *load_descriptors(struct spirv_reader *r, const struct spirv_pointer *pointer)
{
    const struct spirv_type *type = spirv_innermost(pointer->pointee);
    SPIRV_REQUIRE(r, type->kind == SPIRV_IMAGE || type->kind == SPIRV_SAMPLER || type->kind == SPIRV_SAMPLED_IMAGE,
                  "only images and samplers can be loaded as descriptors");
    lc_value *parts = spirv_new_parts(r, pointer->pointee->part_count);
    const struct spirv_type *image = type->kind == SPIRV_IMAGE     ? type
                                     : type->kind == SPIRV_SAMPLER ? NULL
                                                                   : type->element;
    for (uint32_t i = 0; i < pointer->pointee->part_count; i++)
        parts[i] = spirv_descriptor(r, pointer, i / type->part_count, i % type->part_count ? NULL : image);
    return parts;
}

const lc_value *spirv_load(struct spirv_reader *r, const struct spirv_pointer *pointer)
{
    uint32_t count = spirv_part_count(r, pointer->pointee);
    switch (pointer->kind) {
    case SPIRV_TO_LOCAL:
        return spirv_load_local(r, pointer->variable->local, pointer->pointee, pointer->first, pointer->index);
    case SPIRV_TO_TABLE: return load_table(r, pointer);
    case SPIRV_TO_STAGE: return spirv_load_from_stage(r, pointer);
    case SPIRV_TO_DESCRIPTOR: return load_descriptors(r, pointer);
    case SPIRV_TO_MEMORY: {
        lc_value *parts = spirv_new_parts(r, count);
        access_whole(r, *pointer, parts, NULL);
        return parts;
    }
    default: spirv_fail(r, "a texel pointer is for atomic instructions only");
    }
}

void spirv_store(struct spirv_reader *r, const struct spirv_pointer *pointer, const lc_value *parts)
{
    SPIRV_REQUIRE(r, !pointer->variable || pointer->variable->storage != SpvStorageClassInput, "inputs are read-only");
    switch (pointer->kind) {
    case SPIRV_TO_LOCAL:
        if (pointer->stray.exists)
            lc_if(r->b, lc_not(r->b, pointer->stray.exists));
        spirv_store_local(r, pointer->variable->local, pointer->pointee, pointer->first, pointer->index, parts);
        if (pointer->stray.exists)
            lc_end(r->b);
        break;
    case SPIRV_TO_TABLE: break; /* it holds that constant already */
    case SPIRV_TO_STAGE: spirv_store_to_stage(r, pointer, parts); break;
    case SPIRV_TO_MEMORY:
        spirv_note_write(r, pointer);
        access_whole(r, *pointer, NULL, parts);
        break;
    default: spirv_fail(r, "nothing can be stored through this pointer");
    }
}

/* ---- Instructions ---- */

/* Operand `n`, with what the memory operands at `mask_n`, if there are any, ask for. */
static struct spirv_pointer accessed_pointer(struct spirv_reader *r, uint32_t n, uint32_t mask_n,
                                             enum lc_touch_kind kind)
{
    const uint32_t shared =
        SpvMemoryAccessVolatileMask | SpvMemoryAccessMakePointerAvailableMask | SpvMemoryAccessMakePointerVisibleMask;
    struct spirv_pointer pointer = spirv_pointer(r, n);
    uint32_t mask = mask_n < r->at->operand_count ? spirv_word(r, mask_n) : 0;
    bool is_aligned = mask & SpvMemoryAccessAlignedMask && r->at->opcode != SpvOpCopyMemory;
    spirv_check_access(r, &pointer, kind, is_aligned ? spirv_word(r, mask_n + 1) : 0);
    if (mask & shared)
        pointer.memory.flags |= LC_ACCESS_VOLATILE;
    /* No other thread writes these. */
    if (pointer.memory.space == LC_SPACE_SHARED || (pointer.memory.flags & LC_ACCESS_CONSTANT))
        pointer.memory.flags &= ~(uint32_t)LC_ACCESS_VOLATILE;
    return pointer;
}

static void read_copy(struct spirv_reader *r)
{
    struct spirv_pointer target = accessed_pointer(r, 0, 2, LC_TOUCH_WRITE),
                         source = accessed_pointer(r, 1, 2, LC_TOUCH_READ);
    const lc_value *parts = spirv_load(r, &source);
    spirv_check_parts(r, target.pointee, parts, source.pointee->part_count);
    spirv_store(r, &target, parts);
}

bool spirv_read_memory(struct spirv_reader *r)
{
    if (r->at->opcode == SpvOpLoad) {
        struct spirv_pointer pointer = accessed_pointer(r, 0, 1, LC_TOUCH_READ);
        spirv_define(r, spirv_load(r, &pointer), pointer.pointee->part_count);
    } else if (r->at->opcode == SpvOpStore) {
        struct spirv_pointer pointer = accessed_pointer(r, 0, 2, LC_TOUCH_WRITE);
        spirv_store(r, &pointer, spirv_operand_as(r, 1, pointer.pointee));
    } else if (r->at->opcode == SpvOpCopyMemory) {
        read_copy(r);
    } else {
        return false;
    }
    return true;
}
