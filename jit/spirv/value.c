#include "jit/spirv/pointer.h"

#include <string.h>

/* ---- Operands ---- */

static bool is_in_scope(const struct spirv_reader *r, const struct spirv_scope *definition)
{
    return !definition || (r->scope && spirv_common_scope(r->scope, definition) == definition);
}

const struct spirv_value *spirv_operand(struct spirv_reader *r, uint32_t n)
{
    uint32_t id = spirv_word(r, n);
    const struct spirv_value *value = spirv_id(r, id)->value;
    SPIRV_REQUIRE(r, value && is_in_scope(r, value->scope), "%%%u is not a value that is available here", id);
    return value;
}

const lc_value *spirv_parts(struct spirv_reader *r, const struct spirv_value *value)
{
    if (!value->pointer)
        return value->parts;
    return spirv_flatten_pointer(r, value->pointer);
}

void spirv_check_parts(struct spirv_reader *r, const struct spirv_type *type, const lc_value *parts, uint32_t count)
{
    spirv_spend(r, count);
    bool fits = count == type->part_count;
    for (uint32_t i = 0; fits && i < count; i++)
        fits = lc_type_of(parts[i]) == spirv_part_type(r, type, i);
    SPIRV_REQUIRE(r, fits, "a value is not of type %%%u, as it must be", type->id);
}

const lc_value *spirv_operand_as(struct spirv_reader *r, uint32_t n, const struct spirv_type *type)
{
    const struct spirv_value *value = spirv_operand(r, n);
    const lc_value *parts = spirv_parts(r, value);
    if (value->type != type)
        spirv_check_parts(r, type, parts, value->type->part_count);
    return parts;
}

static bool is_of_class(const struct spirv_type *type, enum spirv_class classes)
{
    if (spirv_is_physical_pointer(type))
        return classes & SPIRV_ADDRESS;
    if (type->kind != SPIRV_SCALAR && type->kind != SPIRV_VECTOR)
        return false;
    return classes & (type->scalar == LC_BOOL ? SPIRV_BOOL : lc_type_is_float(type->scalar) ? SPIRV_FLOAT : SPIRV_INT);
}

struct spirv_vector spirv_vector(struct spirv_reader *r, uint32_t n, enum spirv_class classes)
{
    const struct spirv_value *value = spirv_operand(r, n);
    SPIRV_REQUIRE(r, is_of_class(value->type, classes), "%%%u has the wrong type", spirv_word(r, n));
    struct spirv_vector vector = {value->type->part_count, value->type->scalar};
    memcpy(vector.at, spirv_parts(r, value), vector.count * sizeof(lc_value));
    return vector;
}

struct spirv_vector spirv_sized_vector(struct spirv_reader *r, uint32_t n, enum spirv_class classes, uint32_t count)
{
    struct spirv_vector vector = spirv_vector(r, n, classes);
    SPIRV_REQUIRE(r, vector.count == count, "%%%u has %u components, not %u", spirv_word(r, n), vector.count, count);
    return vector;
}

struct spirv_vector spirv_vector_like(struct spirv_reader *r, uint32_t n, const struct spirv_vector *model)
{
    struct spirv_vector vector = spirv_sized_vector(r, n, SPIRV_ANY, model->count);
    SPIRV_REQUIRE(r, vector.type == model->type, "%%%u has the wrong type", spirv_word(r, n));
    return vector;
}

lc_value spirv_scalar(struct spirv_reader *r, uint32_t n, enum spirv_class classes)
{
    return spirv_sized_vector(r, n, classes, 1).at[0];
}

lc_value spirv_index(struct spirv_reader *r, uint32_t n)
{
    return lc_convert(r->b, LC_I32, spirv_scalar(r, n, SPIRV_INT));
}

uint32_t spirv_constant(struct spirv_reader *r, uint32_t n)
{
    uint64_t bits;
    SPIRV_REQUIRE(r, lc_is_const(spirv_scalar(r, n, SPIRV_INT), &bits), "%%%u is not a constant", spirv_word(r, n));
    return (uint32_t)LC_MIN(bits, UINT32_MAX);
}

/* ---- Results ---- */

struct spirv_vector spirv_result_vector(struct spirv_reader *r, enum spirv_class classes)
{
    const struct spirv_type *type = spirv_result_type(r);
    SPIRV_REQUIRE(r, is_of_class(type, classes), "the result has the wrong type");
    return (struct spirv_vector){type->part_count, type->scalar};
}

lc_value *spirv_new_parts(struct spirv_reader *r, uint32_t count)
{
    spirv_spend(r, count);
    return LC_ARENA_NEW(r->arena, lc_value, LC_MAX(count, 1U));
}

lc_value *spirv_zero_parts(struct spirv_reader *r, const struct spirv_type *type)
{
    lc_value *parts = spirv_new_parts(r, spirv_part_count(r, type));
    for (uint32_t i = 0; i < type->part_count; i++)
        parts[i] = lc_const(r->b, spirv_part_type(r, type, i), 0);
    return parts;
}

static void define(struct spirv_reader *r, struct spirv_value value)
{
    value.type = spirv_result_type(r);
    value.scope = r->scope;
    spirv_id(r, r->at->result_id)->value = lc_arena_copy(r->arena, &value, sizeof value);
}

void spirv_define(struct spirv_reader *r, const lc_value *parts, uint32_t count)
{
    spirv_check_parts(r, spirv_result_type(r), parts, count);
    define(r, (struct spirv_value){.parts = parts});
}

void spirv_define_pair(struct spirv_reader *r, const struct spirv_vector *first, const struct spirv_vector *second)
{
    lc_value *parts = spirv_new_parts(r, first->count + second->count);
    memcpy(parts, first->at, first->count * sizeof(lc_value));
    memcpy(parts + first->count, second->at, second->count * sizeof(lc_value));
    spirv_define(r, parts, first->count + second->count);
}

void spirv_define_vector(struct spirv_reader *r, const struct spirv_vector *vector)
{
    spirv_define_pair(r, vector, &(struct spirv_vector){0});
}

void spirv_define_scalar(struct spirv_reader *r, lc_value scalar)
{
    spirv_define_vector(r, &(struct spirv_vector){.count = 1, .at = {scalar}});
}

void spirv_define_pointer(struct spirv_reader *r, const struct spirv_pointer *pointer)
{
    const struct spirv_type *type = spirv_result_type(r);
    bool is_physical = pointer->kind == SPIRV_TO_MEMORY && pointer->memory.space == LC_SPACE_ADDRESS;
    SPIRV_REQUIRE(r, type->kind == SPIRV_POINTER && spirv_is_physical_pointer(type) == is_physical,
                  "the result is not a pointer of the right storage class");
    define(r, (struct spirv_value){.pointer = lc_arena_copy(r->arena, pointer, sizeof *pointer)});
}

void spirv_define_copy(struct spirv_reader *r, const struct spirv_value *value)
{
    if (value->pointer)
        spirv_define_pointer(r, value->pointer);
    else
        spirv_define(r, value->parts, value->type->part_count);
}

/* ---- Slots ---- */

struct lc_local *spirv_new_local(struct spirv_reader *r, const struct spirv_type *type)
{
    return lc_local_array(r->b, LC_MAX(spirv_part_count(r, type), 1U), type->has_wide_parts ? 8 : 4);
}

static lc_value slot_index(struct lc_builder *b, uint32_t first, lc_value index)
{
    return index ? lc_add_imm(b, index, first) : lc_i32(b, first);
}

lc_value *spirv_load_local(struct spirv_reader *r, struct lc_local *local, const struct spirv_type *type,
                           uint32_t first, lc_value index)
{
    lc_value *parts = spirv_new_parts(r, spirv_part_count(r, type));
    for (uint32_t i = 0; i < type->part_count; i++)
        parts[i] = lc_local_load(r->b, local, spirv_part_type(r, type, i), slot_index(r->b, first + i, index));
    return parts;
}

void spirv_store_local(struct spirv_reader *r, struct lc_local *local, const struct spirv_type *type, uint32_t first,
                       lc_value index, const lc_value *parts)
{
    spirv_spend(r, type->part_count);
    for (uint32_t i = 0; i < type->part_count; i++)
        lc_local_store(r->b, local, slot_index(r->b, first + i, index), parts[i]);
}
