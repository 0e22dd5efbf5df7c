/* The columns of op_table.h, and how to look an operation up in it. */
#pragma once

#include "jit/ir/types.h"

/* clang-format off */
enum lc_op {
#define LC_OP(op, ...) LC_OP_##op,
#include "jit/ir/op_table.h"
    LC_OP_COUNT,
};
/* clang-format on */

enum lc_op_trait {
    LC_PURE = 1 << 0,        /* its value depends on its arguments alone, so equal instructions are merged */
    LC_EFFECT = 1 << 1,      /* kept even if its value is unused */
    LC_CONTROL = 1 << 2,     /* opens, closes or leaves a construct */
    LC_SCOPELESS = 1 << 3,   /* valid everywhere, so it is not in the body */
    LC_PER_LANE = 1 << 4,    /* a row of LC_LANEWISE */
    LC_COMMUTATIVE = 1 << 5, /* in its first two arguments */
    LC_FUSABLE = 1 << 6,     /* see lc_allow_contraction */
    LC_SLOW = 1 << 7,        /* worth a branch that skips it */
    LC_ON_BITS = 1 << 8,     /* sees any type as one integer */
    LC_UNIFORM_RESULT = 1 << 9,
    LC_VARYING_RESULT = 1 << 10,
    LC_PICKS_A_LANE = 1 << 11, /* gives what some lane of its first argument has */
    LC_ADDRESSED = 1 << 12,    /* its arguments begin with a struct lc_address */
    LC_WITH_DATA = 1 << 13,
    LC_WITH_RESULTS = 1 << 14,
    LC_TO_EVEN = 1 << 15, /* whatever its width's mode */
};

/* A bit for each enum lc_type. */
enum lc_type_set {
    LC_BOOLEANS = 1 << LC_BOOL,
    LC_INTEGERS = 1 << LC_I8 | 1 << LC_I16 | 1 << LC_I32 | 1 << LC_I64,
    LC_PAIRS = 1 << LC_I16X2,
    LC_HALVES = 1 << LC_F16, /* the builder computes with them as singles */
    LC_SINGLES = 1 << LC_F32,
    LC_FLOATS = LC_SINGLES | 1 << LC_F64,
    LC_NUMBERS = LC_INTEGERS | LC_FLOATS,
    LC_WORDS = 1 << LC_I32 | LC_SINGLES | LC_PAIRS,
    LC_STORABLE = LC_NUMBERS | LC_HALVES | LC_PAIRS,
    LC_ALL_TYPES = LC_STORABLE | LC_BOOLEANS,
};

/* A place in a signature holds an enum lc_type, or these. */
enum {
    LC_T = 0x3e, /* one type of the row's set, the same in each place */
    LC_ANY_TYPE = 0x3f,
    LC_OPTIONAL = 0x40, /* an argument that may be NULL */
    LC_REPEATED = 0x80, /* the last argument, any number of times */
};

enum { LC_MAX_SIGNATURE_ARGS = 5 };

struct lc_op_row {
    uint16_t traits; /* enum lc_op_trait */
    uint16_t types;  /* enum lc_type_set */
    uint8_t result;
    uint8_t args[LC_MAX_SIGNATURE_ARGS + 1]; /* up to LC_VOID */
};

static inline const struct lc_op_row *lc_op_row(enum lc_op op)
{
    static const struct lc_op_row rows[] = {
#define LC_BRACED(...) {__VA_ARGS__}
#define LC_OP(op, result, arguments, types, traits) {traits, types, result, LC_BRACED arguments},
#include "jit/ir/op_table.h"
#undef LC_BRACED
    };
    return &rows[op];
}

static inline uint32_t lc_op_traits(enum lc_op op)
{
    return lc_op_row(op)->traits;
}

/* Whether LC_T may be `type` in it. */
static inline bool lc_op_takes(enum lc_op op, enum lc_type type)
{
    return lc_op_row(op)->types >> type & 1;
}
