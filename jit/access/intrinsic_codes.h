/* How jit/access/intrinsics.h is spelled in INTRINSIC instructions: written by intrinsics.c, and read by stage.c. */
#pragma once

#include "jit/access/intrinsics.h"
#include "jit/ir/ir.h"

enum lc_intrinsic {
    LC_INTRINSIC_DESCRIPTOR, /* enum lc_descriptor_arg; `variant` is the set, `detail` the binding's first descriptor */
    LC_INTRINSIC_DYNAMIC_DESCRIPTOR,
    LC_INTRINSIC_INLINE_LOAD, /* offset, mask; the same */
    LC_INTRINSIC_LOAD,        /* base, offset; `detail` is the space */
    LC_INTRINSIC_STORE,       /* base, offset, values */
    LC_INTRINSIC_ATOMIC,      /* base, offset, value, comparator */
    LC_INTRINSIC_IMAGE,       /* image, sampler, operands; `detail` is the op's bits */
    LC_INTRINSIC_INPUT,       /* vertex, slot offset; `detail` is the slot */
    LC_INTRINSIC_READ_OUTPUT,
    LC_INTRINSIC_OUTPUT,       /* vertex, slot offset, bits */
    LC_INTRINSIC_SYSTEM_VALUE, /* `detail` is the built-in, `variant` the component */
    LC_INTRINSIC_INTERPOLATE,  /* where; `detail` is the slot */
    LC_INTRINSIC_DEMOTE,
    LC_INTRINSIC_EMIT_VERTEX, /* `detail` is the stream */
    LC_INTRINSIC_END_PRIMITIVE,
    LC_INTRINSIC_PROBE, /* condition, operands; `variant` is the kind */
};

/* All but the first are there only for the sanitizer. The last three are constants. */
enum lc_descriptor_arg { LC_ARG_CLAMPED_ELEMENT, LC_ARG_ELEMENT, LC_ARG_BINDING, LC_ARG_LENGTH, LC_ARG_TYPES };

/* The instruction's `imm`. */
union lc_intrinsic_code {
    struct {
        uint8_t id; /* enum lc_intrinsic */
        uint8_t variant;
        uint16_t line; /* of an access to memory or an image, by lc_set_source_line */
        uint32_t detail;
    };
    uint64_t imm;
};

/* Of the three intrinsics that name a binding. */
static inline struct lc_descriptor_place lc_intrinsic_place(union lc_intrinsic_code code)
{
    return (struct lc_descriptor_place){code.variant, code.id == LC_INTRINSIC_DYNAMIC_DESCRIPTOR, code.detail};
}
