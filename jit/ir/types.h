/* The values of the IR, as emitters see them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Invocations per vector, on every CPU. It is also the subgroup size. */
enum { LC_LANES = 16 };

/* The type of one lane's value. There are no composites: a vec4 is four values. A host pointer is an LC_I64. */
enum lc_type {
    LC_VOID,
    LC_BOOL,
    LC_I8,
    LC_I16,
    LC_I32,
    LC_I64,
    LC_F16, /* arithmetic goes through LC_F32, and is rounded after each operation */
    LC_F32,
    LC_F64,
    LC_I16X2, /* 32 bits that arithmetic treats as two separate halves */
};

/* One value per lane. Whether it is really held as a scalar or as a vector is for the compiler to find out. */
typedef struct lc_instr *lc_value;

enum lc_atomic_op {
    LC_ATOMIC_EXCHANGE,
    LC_ATOMIC_COMPARE_EXCHANGE,
    LC_ATOMIC_ADD, /* ADD, MIN and MAX also take floats */
    LC_ATOMIC_MIN,
    LC_ATOMIC_MAX,
    LC_ATOMIC_UMIN,
    LC_ATOMIC_UMAX,
    LC_ATOMIC_AND,
    LC_ATOMIC_OR,
    LC_ATOMIC_XOR,
};

static inline uint32_t lc_type_bits(enum lc_type type)
{
    static const uint8_t bits[] = {
        [LC_BOOL] = 1, [LC_I8] = 8,   [LC_I16] = 16, [LC_I32] = 32,   [LC_I64] = 64,
        [LC_F16] = 16, [LC_F32] = 32, [LC_F64] = 64, [LC_I16X2] = 32,
    };
    return bits[type];
}

static inline uint32_t lc_type_size_B(enum lc_type type)
{
    return lc_type_bits(type) / 8;
}

static inline bool lc_type_is_float(enum lc_type type)
{
    return type == LC_F16 || type == LC_F32 || type == LC_F64;
}

static inline bool lc_type_is_packed(enum lc_type type)
{
    return type == LC_I16X2;
}

/* `bits` is 8, 16, 32 or 64. */
static inline enum lc_type lc_int_type(uint32_t bits)
{
    return bits == 8 ? LC_I8 : bits == 16 ? LC_I16 : bits == 32 ? LC_I32 : LC_I64;
}

/* `bits` is 16, 32 or 64. */
static inline enum lc_type lc_float_type(uint32_t bits)
{
    return bits == 16 ? LC_F16 : bits == 32 ? LC_F32 : LC_F64;
}
