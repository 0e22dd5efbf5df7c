/* Instructions that only move parts around. */
#include "jit/spirv/families.h"

#include <string.h>

static void read_construct(struct spirv_reader *r)
{
    uint32_t count = spirv_part_count(r, spirv_result_type(r)), filled = 0;
    lc_value *parts = spirv_new_parts(r, count);
    for (uint32_t n = 0; n < r->at->operand_count; n++) {
        const struct spirv_value *value = spirv_operand(r, n);
        SPIRV_REQUIRE(r, value->type->part_count <= count - filled, "it has too many constituents");
        memcpy(parts + filled, spirv_parts(r, value), value->type->part_count * sizeof(lc_value));
        filled += value->type->part_count;
    }
    spirv_define(r, parts, filled);
}

static void read_replicate(struct spirv_reader *r)
{
    const struct spirv_type *type = spirv_result_type(r);
    const struct spirv_value *value = spirv_operand(r, 0);
    uint32_t count = spirv_part_count(r, type), each = value->type->part_count;
    SPIRV_REQUIRE(r, (uint64_t)type->length * each == count, "copies of the value do not make up type %%%u", type->id);

    const lc_value *copied = spirv_parts(r, value);
    lc_value *parts = spirv_new_parts(r, count);
    for (uint32_t first = 0; first < count; first += each)
        memcpy(parts + first, copied, each * sizeof(lc_value));
    spirv_define(r, parts, count);
}

/* Follows the literal indices from operand `n` on. */
static const struct spirv_type *descend(struct spirv_reader *r, const struct spirv_type *type, uint32_t n,
                                        uint32_t *first_part)
{
    for (; n < r->at->operand_count; n++)
        type = spirv_child(r, type, spirv_word(r, n), first_part);
    return type;
}

static void read_extract(struct spirv_reader *r)
{
    const struct spirv_value *composite = spirv_operand(r, 0);
    uint32_t first = 0;
    const struct spirv_type *type = descend(r, composite->type, 1, &first);
    spirv_define(r, spirv_parts(r, composite) + first, type->part_count);
}

static void read_insert(struct spirv_reader *r)
{
    const struct spirv_value *composite = spirv_operand(r, 1);
    uint32_t first = 0, count = composite->type->part_count;
    const struct spirv_type *type = descend(r, composite->type, 2, &first);

    lc_value *parts = spirv_new_parts(r, count);
    memcpy(parts, spirv_parts(r, composite), count * sizeof(lc_value));
    memcpy(parts + first, spirv_operand_as(r, 0, type), type->part_count * sizeof(lc_value));
    spirv_define(r, parts, count);
}

static void read_shuffle(struct spirv_reader *r)
{
    struct spirv_vector x = spirv_vector(r, 0, SPIRV_ANY), y = spirv_vector(r, 1, SPIRV_ANY);
    struct spirv_vector result = spirv_result_vector(r, SPIRV_ANY);
    SPIRV_EACH (i, result) {
        uint32_t source = spirv_word(r, 2 + i);
        if (source == UINT32_MAX) /* undefined */
            source = 0;
        SPIRV_REQUIRE(r, source < x.count + y.count, "there is no component %u", source);
        result.at[i] = source < x.count ? x.at[source] : y.at[source - x.count];
    }
    spirv_define_vector(r, &result);
}

static void read_extract_dynamic(struct spirv_reader *r)
{
    struct spirv_vector x = spirv_vector(r, 0, SPIRV_ANY);
    lc_value index = spirv_index(r, 1), result = x.at[0];
    for (uint32_t i = 1; i < x.count; i++)
        result = lc_select(r->b, lc_eq_imm(r->b, index, i), x.at[i], result);
    spirv_define_scalar(r, result);
}

static void read_insert_dynamic(struct spirv_reader *r)
{
    struct spirv_vector x = spirv_vector(r, 0, SPIRV_ANY);
    lc_value component = spirv_vector_like(r, 1, &(struct spirv_vector){1, x.type}).at[0], index = spirv_index(r, 2);
    SPIRV_EACH (i, x)
        x.at[i] = lc_select(r->b, lc_eq_imm(r->b, index, i), component, x.at[i]);
    spirv_define_vector(r, &x);
}

static void read_select(struct spirv_reader *r)
{
    const struct spirv_type *type = spirv_result_type(r);
    struct spirv_vector condition = spirv_vector(r, 0, SPIRV_BOOL);
    const lc_value *if_true = spirv_operand_as(r, 1, type), *if_false = spirv_operand_as(r, 2, type);
    SPIRV_REQUIRE(r, condition.count == 1 || condition.count == type->part_count, "the condition has the wrong size");

    lc_value *parts = spirv_new_parts(r, type->part_count);
    for (uint32_t i = 0; i < type->part_count; i++)
        parts[i] = lc_select(r->b, condition.at[i % condition.count], if_true[i], if_false[i]);
    spirv_define(r, parts, type->part_count);
}

/* One that is too large to be a value is at fault only where it is used as one. */
static void read_undefined(struct spirv_reader *r)
{
    const struct spirv_type *type = spirv_result_type(r);
    if (type->part_count <= LC_MAX_VALUE_SCALARS)
        spirv_define(r, spirv_zero_parts(r, type), type->part_count);
}

bool spirv_read_composite(struct spirv_reader *r)
{
    switch (r->at->opcode) {
    case SpvOpCompositeConstruct: read_construct(r); return true;
    case SpvOpCompositeConstructReplicateEXT: read_replicate(r); return true;
    case SpvOpCompositeExtract: read_extract(r); return true;
    case SpvOpCompositeInsert: read_insert(r); return true;
    case SpvOpVectorShuffle: read_shuffle(r); return true;
    case SpvOpVectorExtractDynamic: read_extract_dynamic(r); return true;
    case SpvOpVectorInsertDynamic: read_insert_dynamic(r); return true;
    case SpvOpSelect: read_select(r); return true;
    case SpvOpCopyObject:
    case SpvOpCopyLogical:
    /* The next two are hints, which are not used. */
    case SpvOpExpectKHR: spirv_define_copy(r, spirv_operand(r, 0)); return true;
    case SpvOpAssumeTrueKHR: spirv_scalar(r, 0, SPIRV_BOOL); return true;
    case SpvOpUndef: read_undefined(r); return true;
    default: return false;
    }
}
