/* Checked access to an instruction's operands and result. What comes from here is fit for the builder. Operands are
 * counted from the first word after the result id. */
#pragma once

#include "jit/spirv/scope.h"
#include "jit/spirv/type.h"

struct spirv_value {
    const struct spirv_type *type;
    const lc_value *parts;               /* NULL if there is a `pointer` */
    const struct spirv_pointer *pointer; /* of a pointer whose origin is known */
    const struct spirv_scope *scope;     /* NULL: it can be used anywhere */
};

/* What an operand may consist of. */
enum spirv_class {
    SPIRV_BOOL = 1 << 0,
    SPIRV_INT = 1 << 1,
    SPIRV_FLOAT = 1 << 2,
    SPIRV_ADDRESS = 1 << 3, /* a physical pointer, as an LC_I64 */
    SPIRV_NUMBER = SPIRV_INT | SPIRV_FLOAT,
    SPIRV_ANY = SPIRV_BOOL | SPIRV_NUMBER,
};

enum { SPIRV_MAX_COMPONENTS = 4 };

/* A scalar or a vector. */
struct spirv_vector {
    uint32_t count;
    enum lc_type type;
    lc_value at[SPIRV_MAX_COMPONENTS];
};

#define SPIRV_EACH(i, vector) for (uint32_t i = 0; i < (vector).count; i++)

const struct spirv_value *spirv_operand(struct spirv_reader *r, uint32_t n);
const lc_value *spirv_parts(struct spirv_reader *r, const struct spirv_value *value);

/* The parts of an operand that must have the shape of `type`. */
const lc_value *spirv_operand_as(struct spirv_reader *r, uint32_t n, const struct spirv_type *type);

struct spirv_vector spirv_vector(struct spirv_reader *r, uint32_t n, enum spirv_class classes);
struct spirv_vector spirv_sized_vector(struct spirv_reader *r, uint32_t n, enum spirv_class classes, uint32_t count);
struct spirv_vector spirv_vector_like(struct spirv_reader *r, uint32_t n, const struct spirv_vector *model);
lc_value spirv_scalar(struct spirv_reader *r, uint32_t n, enum spirv_class classes);

/* An integer of any width, as an LC_I32. */
lc_value spirv_index(struct spirv_reader *r, uint32_t n);

/* An integer constant, which saturates. */
uint32_t spirv_constant(struct spirv_reader *r, uint32_t n);

/* The count and the type that the result must have. */
struct spirv_vector spirv_result_vector(struct spirv_reader *r, enum spirv_class classes);

lc_value *spirv_new_parts(struct spirv_reader *r, uint32_t count);
lc_value *spirv_zero_parts(struct spirv_reader *r, const struct spirv_type *type);
void spirv_check_parts(struct spirv_reader *r, const struct spirv_type *type, const lc_value *parts, uint32_t count);

/* These give the instruction its result. `parts` must live as long as the reader. */
void spirv_define(struct spirv_reader *r, const lc_value *parts, uint32_t count);
void spirv_define_vector(struct spirv_reader *r, const struct spirv_vector *vector);
void spirv_define_scalar(struct spirv_reader *r, lc_value scalar);
void spirv_define_pair(struct spirv_reader *r, const struct spirv_vector *first, const struct spirv_vector *second);
void spirv_define_pointer(struct spirv_reader *r, const struct spirv_pointer *pointer);
void spirv_define_copy(struct spirv_reader *r, const struct spirv_value *value);

/* Slots for the parts of a value, and accesses to all of a value, from slot `first` + `index` (or NULL) on. */
struct lc_local *spirv_new_local(struct spirv_reader *r, const struct spirv_type *type);
lc_value *spirv_load_local(struct spirv_reader *r, struct lc_local *local, const struct spirv_type *type,
                           uint32_t first, lc_value index);
void spirv_store_local(struct spirv_reader *r, struct lc_local *local, const struct spirv_type *type, uint32_t first,
                       lc_value index, const lc_value *parts);
