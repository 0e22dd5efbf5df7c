/* Variables, and pointers into them. Access chains are followed at compile time as far as they are constant. */
#pragma once

#include "jit/spirv/value.h"

enum spirv_pointer_kind {
    SPIRV_TO_LOCAL,      /* slots of the invocation's own */
    SPIRV_TO_TABLE,      /* a variable that only ever holds one constant */
    SPIRV_TO_STAGE,      /* inputs and outputs that are not copied to slots: the stage is asked at each access */
    SPIRV_TO_DESCRIPTOR, /* one, or an array of them */
    SPIRV_TO_MEMORY,
    SPIRV_TO_TEXEL,
};

/* Where one scalar of an input or an output comes from, or goes. */
struct spirv_io_part {
    enum { SPIRV_IO_UNUSED, SPIRV_IO_SLOT, SPIRV_IO_SYSTEM_VALUE } kind;
    enum lc_type type;
    bool is_signed;
    uint32_t slot; /* or the system value's component */
    SpvBuiltIn built_in;
};

struct spirv_variable {
    uint32_t id;
    SpvStorageClass storage;
    const struct spirv_type *type;
    struct lc_local *local;
    uint32_t start_B; /* in shared memory */

    const lc_value *table_parts;
    lc_value table_address;

    const struct spirv_io_part *io; /* of one vertex, if `per_vertex` */
    uint32_t io_count;
    bool per_vertex;
};

struct spirv_pointer {
    enum spirv_pointer_kind kind;
    const struct spirv_type *pointee;
    const struct spirv_variable *variable;

    /* The place in the variable: a constant, plus what is computed (or NULL). Both count parts, but descriptors in an
     * array of them; and SPIRV_TO_STAGE has its `index` in slots. */
    uint32_t first;
    lc_value index;
    lc_value vertex;

    struct lc_pointer memory; /* its flags hold for descriptors too */
    struct spirv_matrix_layout matrix;

    /* An address also moves by this LC_I32 (or NULL) times this stride, which may be too far for an offset. */
    lc_value far_index;
    uint32_t far_stride_B;

    /* For the sanitizer: whether an index into a private or shared array lies outside it (or NULL), and which. */
    struct spirv_stray_index {
        lc_value exists, index, length;
    } stray;

    const struct lc_image_access *texel;
};

/* Operand `n`, which must be a pointer. One to a buffer's block has become SPIRV_TO_MEMORY. */
struct spirv_pointer spirv_pointer(struct spirv_reader *r, uint32_t n);

/* For pointers that are selected, stored or compared. */
const lc_value *spirv_flatten_pointer(struct spirv_reader *r, const struct spirv_pointer *pointer);

/* The address of image or sampler descriptor `element`, counted from where a SPIRV_TO_DESCRIPTOR points.
 * `image` is the type that it is used as, or NULL for a sampler. */
lc_value spirv_descriptor(struct spirv_reader *r, const struct spirv_pointer *pointer, uint32_t element,
                          const struct spirv_type *image);

/* Under the sanitizer, comes before an access, and reports a stray index, or an address that is no multiple of
 * `alignment_B` (unless that is 0). It may change the place until the instruction ends. */
void spirv_check_access(struct spirv_reader *r, struct spirv_pointer *pointer, enum lc_touch_kind kind,
                        uint32_t alignment_B);

/* Adds to a SPIRV_TO_MEMORY pointer what leads to a constant element or member. */
struct spirv_pointer spirv_memory_child(struct spirv_reader *r, const struct spirv_pointer *pointer, uint32_t index);

/* Accesses through the `memory` of a pointer go between these two, and use the pointer as the first leaves it. */
lc_label spirv_begin_access(struct lc_builder *b, struct spirv_pointer *pointer);
void spirv_end_access(struct lc_builder *b, lc_label access);

/* Accesses to all of the pointee. */
const lc_value *spirv_load(struct spirv_reader *r, const struct spirv_pointer *pointer);
void spirv_store(struct spirv_reader *r, const struct spirv_pointer *pointer, const lc_value *parts);

/* Records a write to a buffer or an image in the shader's information. */
void spirv_note_write(struct spirv_reader *r, const struct spirv_pointer *pointer);

/* ---- Inputs and outputs ---- */

/* Assigns slots to the variable that is being read, and records them in the shader's information. */
void spirv_assign_slots(struct spirv_reader *r, struct spirv_variable *variable);

/* Makes an input or an output ready for use, and returns how it is reached. `initial` may be NULL. */
enum spirv_pointer_kind spirv_declare_io(struct spirv_reader *r, struct spirv_variable *variable,
                                         const lc_value *initial);

const lc_value *spirv_load_from_stage(struct spirv_reader *r, const struct spirv_pointer *pointer);
void spirv_store_to_stage(struct spirv_reader *r, const struct spirv_pointer *pointer, const lc_value *parts);

/* Hands the stage the outputs of one stream. */
void spirv_write_outputs(struct spirv_reader *r, uint32_t stream);

/* InterpolateAtCentroid, InterpolateAtSample and InterpolateAtOffset, whose operands begin at `n`. */
void spirv_interpolate(struct spirv_reader *r, enum lc_interpolation at, uint32_t n);

/* LC_I32 bits of a built-in input that has no slot. */
lc_value spirv_system_value(struct spirv_reader *r, SpvBuiltIn which, uint32_t component);
