#include "jit/spirv/families.h"

#define NO_OFFSET UINT32_MAX

static uint32_t saturate(uint64_t value)
{
    return (uint32_t)LC_MIN(value, UINT32_MAX);
}

/* ---- Questions about types ---- */

const struct spirv_type *spirv_type(struct spirv_reader *r, uint32_t id)
{
    const struct spirv_type *type = spirv_id(r, id)->type;
    SPIRV_REQUIRE(r, type, "%%%u is not a type that has been declared", id);
    return type;
}

const struct spirv_type *spirv_result_type(struct spirv_reader *r)
{
    return spirv_type(r, r->at->type_id);
}

const struct spirv_type *spirv_child(struct spirv_reader *r, const struct spirv_type *type, uint32_t index,
                                     uint32_t *first_part)
{
    SPIRV_REQUIRE(r, index < type->length, "type %%%u has no element or member %u", type->id, index);
    if (type->kind == SPIRV_STRUCT) {
        *first_part += type->members[index].first_part;
        return type->members[index].type;
    }
    *first_part += index * type->element->part_count;
    return type->element;
}

const struct spirv_type *spirv_innermost(const struct spirv_type *type)
{
    while (type->kind == SPIRV_ARRAY)
        type = type->element;
    return type;
}

uint32_t spirv_part_count(struct spirv_reader *r, const struct spirv_type *type)
{
    SPIRV_REQUIRE(r, type->part_count <= LC_MAX_VALUE_SCALARS, "type %%%u has no size, or more than %d scalars",
                  type->id, LC_MAX_VALUE_SCALARS);
    return type->part_count;
}

/* The last member that begins at or before `part`. */
static const struct spirv_member *member_with_part(const struct spirv_type *type, uint32_t part)
{
    uint32_t low = 0, high = type->length;
    while (high - low > 1) {
        uint32_t middle = (low + high) / 2;
        *(type->members[middle].first_part <= part ? &low : &high) = middle;
    }
    return &type->members[low];
}

enum lc_type spirv_part_type(struct spirv_reader *r, const struct spirv_type *type, uint32_t part)
{
    for (; type->kind == SPIRV_ARRAY || type->kind == SPIRV_STRUCT; r->work++) {
        const struct spirv_member *member = type->kind == SPIRV_STRUCT ? member_with_part(type, part) : NULL;
        part = member ? part - member->first_part : part % type->element->part_count;
        type = member ? member->type : type->element;
    }
    return type->kind == SPIRV_POINTER && part == 1 ? LC_I32 : type->scalar;
}

uint32_t spirv_element_stride_B(const struct spirv_type *type, struct spirv_matrix_layout matrix)
{
    if (type->kind == SPIRV_ARRAY)
        return type->stride_B;
    if (matrix.stride_B && matrix.row_major == (type->kind == SPIRV_VECTOR))
        return matrix.stride_B;
    return type->kind == SPIRV_MATRIX && matrix.row_major ? type->alignment_B : type->element->size_B;
}

uint32_t spirv_access_flags(struct spirv_reader *r, uint32_t id, uint32_t member)
{
    bool is_shared = spirv_member_decoration(r, id, member, SpvDecorationVolatile, NULL) ||
                     spirv_member_decoration(r, id, member, SpvDecorationCoherent, NULL);
    bool is_read_only = spirv_member_decoration(r, id, member, SpvDecorationNonWritable, NULL);
    bool is_aliased = spirv_member_decoration(r, id, member, SpvDecorationAliased, NULL);
    return (is_shared ? LC_ACCESS_VOLATILE : 0) | (is_read_only ? LC_ACCESS_READ_ONLY : 0) |
           (is_aliased ? LC_ACCESS_ALIASED : 0);
}

/* ---- Declarations ---- */

/* Operand `n` is a type that `outer` is made of. */
static const struct spirv_type *inner_type(struct spirv_reader *r, struct spirv_type *outer, uint32_t n)
{
    const struct spirv_type *inner = spirv_type(r, spirv_word(r, n));
    SPIRV_REQUIRE(r, inner->kind != SPIRV_VOID && inner->kind != SPIRV_FUNCTION, "%%%u has no values", inner->id);
    spirv_check_depth(r, inner->depth + 1, LC_MAX_TYPE_DEPTH, "types");
    outer->depth = LC_MAX(outer->depth, inner->depth + 1);
    outer->alignment_B = LC_MAX(outer->alignment_B, inner->alignment_B);
    outer->has_wide_parts |= inner->has_wide_parts;
    return inner;
}

static void make_leaf(struct spirv_type *type, enum spirv_type_kind kind, enum lc_type scalar, uint32_t part_count)
{
    type->kind = kind;
    type->scalar = scalar;
    type->part_count = part_count;
    type->has_wide_parts = lc_type_bits(scalar) == 64;
    type->size_B = type->alignment_B = lc_type_size_B(scalar == LC_BOOL ? LC_I32 : scalar);
}

static void read_number(struct spirv_reader *r, struct spirv_type *type, bool is_float)
{
    uint32_t bits = spirv_word(r, 0);
    SPIRV_REQUIRE(r, lc_is_pow2(bits) && bits >= (is_float ? 16 : 8) && bits <= 64, "this width is not supported");
    SPIRV_REQUIRE(r, !is_float || r->at->operand_count == 1, "this encoding is not supported");
    make_leaf(type, SPIRV_SCALAR, is_float ? lc_float_type(bits) : lc_int_type(bits), 1);
    type->is_signed = !is_float && spirv_word(r, 1);
}

static void read_vector_or_matrix(struct spirv_reader *r, struct spirv_type *type, enum spirv_type_kind kind)
{
    const struct spirv_type *element = type->element = inner_type(r, type, 0);
    SPIRV_REQUIRE(r,
                  kind == SPIRV_VECTOR ? element->kind == SPIRV_SCALAR
                                       : element->kind == SPIRV_VECTOR && lc_type_is_float(element->scalar),
                  "it cannot be made of type %%%u", element->id);
    type->kind = kind;
    type->length = spirv_word(r, 1);
    SPIRV_REQUIRE(r, type->length >= 2 && type->length <= SPIRV_MAX_COMPONENTS, "the count is not 2, 3 or 4");
    type->scalar = element->scalar;
    type->is_signed = element->is_signed;
    type->part_count = type->length * element->part_count;
    type->size_B = type->length * element->size_B;
}

static void lay_out_array(struct spirv_type *type, uint32_t stride_B)
{
    type->stride_B = stride_B;
    type->size_B = type->length ? saturate((uint64_t)type->length * stride_B) : UINT32_MAX;
}

static void read_array(struct spirv_reader *r, struct spirv_type *type, bool is_runtime)
{
    type->kind = SPIRV_ARRAY;
    type->element = inner_type(r, type, 0);
    type->length = is_runtime ? 0 : spirv_constant(r, 1);
    SPIRV_REQUIRE(r, is_runtime || type->length, "the length is 0");
    type->part_count = is_runtime ? UINT32_MAX : saturate((uint64_t)type->length * type->element->part_count);

    uint32_t stride_B = type->element->size_B;
    spirv_decoration(r, type->id, SpvDecorationArrayStride, &stride_B);
    lay_out_array(type, stride_B);
}

/* One walk, as a structure may have thousands of members. */
static void decorate_members(struct spirv_reader *r, const struct spirv_type *type, struct spirv_member *members)
{
    for (const struct spirv_decoration *d = spirv_id(r, type->id)->decorations; d; d = d->next) {
        if (d->member >= type->length)
            continue;
        struct spirv_member *member = &members[d->member];
        switch (d->kind) {
        case SpvDecorationOffset: member->offset_B = d->literal; break;
        case SpvDecorationMatrixStride: member->matrix.stride_B = d->literal; break;
        case SpvDecorationRowMajor: member->matrix.row_major = true; break;
        case SpvDecorationVolatile:
        case SpvDecorationCoherent: member->access_flags |= LC_ACCESS_VOLATILE; break;
        default: break;
        }
    }
}

static uint64_t member_size_B(const struct spirv_member *member)
{
    const struct spirv_type *type = member->type;
    if (type->kind != SPIRV_MATRIX || !member->matrix.stride_B)
        return type->size_B;
    return (uint64_t)member->matrix.stride_B * (member->matrix.row_major ? type->element->length : type->length);
}

static void lay_out_struct(struct spirv_type *type, struct spirv_member *members)
{
    type->members = members;
    type->size_B = 0;
    for (struct spirv_member *member = members; member < members + type->length; member++) {
        if (member->offset_B == NO_OFFSET)
            member->offset_B = saturate(lc_round_up(type->size_B, member->type->alignment_B));
        if (spirv_innermost(member->type)->kind != SPIRV_MATRIX || !member->matrix.stride_B)
            member->matrix = (struct spirv_matrix_layout){0};
        type->size_B = LC_MAX(type->size_B, saturate(member->offset_B + member_size_B(member)));
    }
    type->size_B = saturate(lc_round_up(type->size_B, type->alignment_B));
}

static void read_struct(struct spirv_reader *r, struct spirv_type *type)
{
    type->kind = SPIRV_STRUCT;
    type->length = r->at->operand_count;
    struct spirv_member *members = LC_ARENA_NEW(r->arena, struct spirv_member, type->length + 1);
    for (uint32_t i = 0; i < type->length; i++) {
        members[i] = (struct spirv_member){inner_type(r, type, i), type->part_count, NO_OFFSET};
        type->part_count = saturate((uint64_t)type->part_count + members[i].type->part_count);
    }
    decorate_members(r, type, members);
    lay_out_struct(type, members);
}

/* The type as it would be without its decorations. */
static const struct spirv_type *undecorated(struct spirv_reader *r, const struct spirv_type *type)
{
    if (type->kind != SPIRV_ARRAY && type->kind != SPIRV_STRUCT)
        return type;
    struct spirv_id *id = spirv_id(r, type->id);
    if (id->undecorated_type)
        return id->undecorated_type;

    struct spirv_type *plain = lc_arena_copy(r->arena, type, sizeof *type);
    if (type->kind == SPIRV_ARRAY) {
        plain->element = undecorated(r, type->element);
        lay_out_array(plain, plain->element->size_B);
    } else {
        struct spirv_member *members = LC_ARENA_NEW(r->arena, struct spirv_member, type->length + 1);
        for (uint32_t i = 0; i < type->length; i++)
            members[i] =
                (struct spirv_member){undecorated(r, type->members[i].type), type->members[i].first_part, NO_OFFSET};
        lay_out_struct(plain, members);
    }
    return id->undecorated_type = plain;
}

static void make_pointer(struct spirv_type *type, SpvStorageClass storage)
{
    type->storage = storage;
    make_leaf(type, SPIRV_POINTER, LC_I64, storage == SpvStorageClassPhysicalStorageBuffer ? 1 : 2);
}

static void read_pointer(struct spirv_reader *r, struct spirv_type *type)
{
    make_pointer(type, spirv_word(r, 0));
    type->element = spirv_type(r, spirv_word(r, 1));
    if (type->storage == SpvStorageClassWorkgroup && !r->has_explicit_workgroup_layout)
        type->element = undecorated(r, type->element);
    else
        spirv_decoration(r, type->id, SpvDecorationArrayStride, &type->stride_B);
}

static void read_image(struct spirv_reader *r, struct spirv_type *type)
{
    make_leaf(type, SPIRV_IMAGE, LC_I64, 1);
    type->element = spirv_type(r, spirv_word(r, 0));
    type->image.dim = spirv_word(r, 1);
    type->image.arrayed = spirv_word(r, 3);
    type->image.multisampled = spirv_word(r, 4);
    type->image.sampled = spirv_word(r, 5);

    SpvDim dim = type->image.dim;
    SPIRV_REQUIRE(r, dim != SpvDimRect, "Vulkan has no rectangle images");
    SPIRV_REQUIRE(r, !type->image.arrayed || (dim != SpvDim3D && dim != SpvDimBuffer), "this Dim cannot be arrayed");
    SPIRV_REQUIRE(r, !type->image.multisampled || dim == SpvDim2D || dim == SpvDimSubpassData,
                  "this Dim cannot be multisampled");
}

static void read_sampled_image(struct spirv_reader *r, struct spirv_type *type)
{
    make_leaf(type, SPIRV_SAMPLED_IMAGE, LC_I64, 2);
    type->element = spirv_type(r, spirv_word(r, 0));
    SPIRV_REQUIRE(r, type->element->kind == SPIRV_IMAGE, "%%%u is not an image type", type->element->id);
}

/* Other types may already refer to a pointer that was declared forward, so it is completed in place. */
static void declare(struct spirv_reader *r, const struct spirv_type *type)
{
    struct spirv_id *id = spirv_id(r, type->id);
    if (!id->type) {
        id->type = lc_arena_copy(r->arena, type, sizeof *type);
        return;
    }
    SPIRV_REQUIRE(r, type->kind == SPIRV_POINTER && type->element && type->storage == id->type->storage,
                  "%%%u was declared as another type", type->id);
    *id->type = *type;
}

bool spirv_read_type(struct spirv_reader *r)
{
    struct spirv_type type = {.id = r->at->result_id, .alignment_B = 1};
    switch (r->at->opcode) {
    case SpvOpTypeVoid: type.kind = SPIRV_VOID; break;
    case SpvOpTypeFunction: type.kind = SPIRV_FUNCTION; break;
    case SpvOpTypeBool: make_leaf(&type, SPIRV_SCALAR, LC_BOOL, 1); break;
    case SpvOpTypeInt: read_number(r, &type, false); break;
    case SpvOpTypeFloat: read_number(r, &type, true); break;
    case SpvOpTypeVector: read_vector_or_matrix(r, &type, SPIRV_VECTOR); break;
    case SpvOpTypeMatrix: read_vector_or_matrix(r, &type, SPIRV_MATRIX); break;
    case SpvOpTypeArray: read_array(r, &type, false); break;
    case SpvOpTypeRuntimeArray: read_array(r, &type, true); break;
    case SpvOpTypeStruct: read_struct(r, &type); break;
    case SpvOpTypePointer: read_pointer(r, &type); break;
    case SpvOpTypeImage: read_image(r, &type); break;
    case SpvOpTypeSampler: make_leaf(&type, SPIRV_SAMPLER, LC_I64, 1); break;
    case SpvOpTypeSampledImage: read_sampled_image(r, &type); break;
    case SpvOpTypeForwardPointer:
        type.id = spirv_word(r, 0);
        make_pointer(&type, spirv_word(r, 1));
        break;
    default: return false;
    }
    declare(r, &type);
    return true;
}
