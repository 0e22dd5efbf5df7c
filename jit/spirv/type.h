/* SPIR-V types. A value of any type is a flat array of scalars, its parts. */
#pragma once

#include "jit/spirv/module.h"

enum spirv_type_kind {
    SPIRV_VOID,
    SPIRV_SCALAR,
    SPIRV_VECTOR,
    SPIRV_MATRIX,
    SPIRV_ARRAY,
    SPIRV_STRUCT,
    SPIRV_POINTER,       /* a physical one is an address; the others are the base and the offset of an lc_pointer */
    SPIRV_IMAGE,         /* a descriptor's address */
    SPIRV_SAMPLER,       /* likewise */
    SPIRV_SAMPLED_IMAGE, /* the image's, then the sampler's */
    SPIRV_FUNCTION,
};

/* How the matrices in a structure's member lie in memory. */
struct spirv_matrix_layout {
    uint32_t stride_B; /* 0: tightly packed columns */
    bool row_major;
};

struct spirv_member {
    const struct spirv_type *type;
    uint32_t first_part, offset_B;
    struct spirv_matrix_layout matrix;
    uint32_t access_flags; /* enum lc_access_flag */
};

/* Its layout in memory is what its decorations say and, where there are none, that of a C type. */
struct spirv_type {
    enum spirv_type_kind kind;
    uint32_t id, depth;
    uint32_t part_count; /* above LC_MAX_VALUE_SCALARS if there can be no value of it */
    bool has_wide_parts; /* of 64 bits */
    enum lc_type scalar; /* of a scalar, a vector or a matrix; and of a pointer's or a descriptor's first part */
    bool is_signed;

    /* A vector's component, a matrix's column, an array's element, a pointer's pointee (NULL while it is only
     * declared forward), an image's sampled type or a sampled image's image. */
    const struct spirv_type *element;
    uint32_t length; /* in elements or members; 0 for a runtime array */
    const struct spirv_member *members;

    uint32_t size_B, alignment_B; /* the size saturates */
    uint32_t stride_B;            /* of an array, or of a pointer that has one */
    SpvStorageClass storage;
    struct {
        SpvDim dim;
        bool arrayed, multisampled;
        uint32_t sampled; /* 1: it is; 2: it is a storage image or an input attachment */
    } image;
};

const struct spirv_type *spirv_type(struct spirv_reader *r, uint32_t id);
const struct spirv_type *spirv_result_type(struct spirv_reader *r);

static inline bool spirv_has_elements(const struct spirv_type *type)
{
    return type->kind == SPIRV_VECTOR || type->kind == SPIRV_MATRIX || type->kind == SPIRV_ARRAY;
}

static inline bool spirv_is_physical_pointer(const struct spirv_type *type)
{
    return type->kind == SPIRV_POINTER && type->storage == SpvStorageClassPhysicalStorageBuffer;
}

/* The type of a composite's element or member. Adds the number of the parts before it to `first_part`. */
const struct spirv_type *spirv_child(struct spirv_reader *r, const struct spirv_type *type, uint32_t index,
                                     uint32_t *first_part);

/* What is left when all levels of array are taken off. */
const struct spirv_type *spirv_innermost(const struct spirv_type *type);

/* The part count, which fails if there can be no value of the type. */
uint32_t spirv_part_count(struct spirv_reader *r, const struct spirv_type *type);
enum lc_type spirv_part_type(struct spirv_reader *r, const struct spirv_type *type, uint32_t part);

/* The distance in memory between the elements of a vector, a matrix or an array. */
uint32_t spirv_element_stride_B(const struct spirv_type *type, struct spirv_matrix_layout matrix);

/* The accesses that a variable's or a member's decorations ask for, as enum lc_access_flag. */
uint32_t spirv_access_flags(struct spirv_reader *r, uint32_t id, uint32_t member);
