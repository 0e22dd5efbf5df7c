/* The operations of the IR. builder.h says what each one means. */
#pragma once

enum lc_op_trait {
    LC_PURE = 1 << 0,        /* its value depends on its arguments alone, so equal instructions are merged */
    LC_COMMUTATIVE = 1 << 1, /* in its first two arguments */
    LC_EFFECT = 1 << 2,      /* kept even if its value is unused */
    LC_CONTROL = 1 << 3,     /* opens, closes or leaves a construct */
    LC_UNIFORM_RESULT = 1 << 4,
};

#define LC_OPS(OP)                               \
    OP(NOP, 0)                                   \
    OP(CONST, LC_PURE)                           \
    OP(LANES, LC_PURE)                           \
    OP(PARAM, LC_PURE)                           \
    OP(RESULT, LC_PURE)                          \
    OP(ADD, LC_PURE | LC_COMMUTATIVE)            \
    OP(SUB, LC_PURE)                             \
    OP(MUL, LC_PURE | LC_COMMUTATIVE)            \
    OP(DIV, LC_PURE)                             \
    OP(UDIV, LC_PURE)                            \
    OP(REM, LC_PURE)                             \
    OP(UREM, LC_PURE)                            \
    OP(MUL_HIGH, LC_PURE | LC_COMMUTATIVE)       \
    OP(UMUL_HIGH, LC_PURE | LC_COMMUTATIVE)      \
    OP(MUL_Q15, LC_PURE | LC_COMMUTATIVE)        \
    OP(DOT_PAIRS, LC_PURE | LC_COMMUTATIVE)      \
    OP(UADD_SAT, LC_PURE | LC_COMMUTATIVE)       \
    OP(USUB_SAT, LC_PURE)                        \
    OP(MIN, LC_PURE)                             \
    OP(MAX, LC_PURE)                             \
    OP(UMIN, LC_PURE | LC_COMMUTATIVE)           \
    OP(UMAX, LC_PURE | LC_COMMUTATIVE)           \
    OP(AND, LC_PURE | LC_COMMUTATIVE)            \
    OP(OR, LC_PURE | LC_COMMUTATIVE)             \
    OP(XOR, LC_PURE | LC_COMMUTATIVE)            \
    OP(SHL, LC_PURE)                             \
    OP(SHR, LC_PURE)                             \
    OP(USHR, LC_PURE)                            \
    OP(FMA, LC_PURE | LC_COMMUTATIVE)            \
    OP(NEG, LC_PURE)                             \
    OP(ABS, LC_PURE)                             \
    OP(SQRT, LC_PURE)                            \
    OP(FLOOR, LC_PURE)                           \
    OP(CEIL, LC_PURE)                            \
    OP(TRUNC, LC_PURE)                           \
    OP(ROUND_EVEN, LC_PURE)                      \
    OP(POPCOUNT, LC_PURE)                        \
    OP(LEADING_ZEROS, LC_PURE)                   \
    OP(TRAILING_ZEROS, LC_PURE)                  \
    OP(BIT_REVERSE, LC_PURE)                     \
    OP(EQ, LC_PURE | LC_COMMUTATIVE)             \
    OP(NE, LC_PURE | LC_COMMUTATIVE)             \
    OP(LT, LC_PURE)                              \
    OP(LE, LC_PURE)                              \
    OP(ULT, LC_PURE)                             \
    OP(ULE, LC_PURE)                             \
    OP(SELECT, LC_PURE)                          \
    OP(CONVERT, LC_PURE)                         \
    OP(UCONVERT, LC_PURE)                        \
    OP(TRUNC_TO_I32, LC_PURE)                    \
    OP(ROUND_TO_I32, LC_PURE)                    \
    OP(BITCAST, LC_PURE)                         \
    OP(SHUFFLE_BYTES, LC_PURE)                   \
    OP(SHUFFLE, LC_PURE)                         \
    OP(PERMUTE, LC_PURE)                         \
    OP(READ_LANE, LC_PURE | LC_UNIFORM_RESULT)   \
    OP(SPREAD, LC_PURE | LC_UNIFORM_RESULT)      \
    OP(LOWEST, LC_PURE | LC_UNIFORM_RESULT)      \
    OP(RARELY, LC_PURE)                          \
    OP(FROM_BITS, LC_PURE)                       \
    OP(READ_FIRST, LC_UNIFORM_RESULT)            \
    OP(BALLOT, LC_UNIFORM_RESULT)                \
    OP(ANY, LC_UNIFORM_RESULT)                   \
    OP(REDUCE, LC_UNIFORM_RESULT)                \
    OP(SUBGROUP_ID, LC_PURE | LC_UNIFORM_RESULT) \
    OP(STACK_MEMORY, LC_UNIFORM_RESULT)          \
    OP(CONST_MEMORY, LC_UNIFORM_RESULT)          \
    OP(LOAD, 0)                                  \
    OP(STORE, LC_EFFECT)                         \
    OP(ATOMIC, LC_EFFECT)                        \
    OP(FENCE, LC_EFFECT)                         \
    OP(PREFETCH, LC_EFFECT)                      \
    OP(BARRIER, LC_EFFECT)                       \
    OP(LOCAL_LOAD, 0)                            \
    OP(LOCAL_STORE, LC_EFFECT)                   \
    OP(CALL, 0)                                  \
    OP(CALL_HOST, LC_EFFECT | LC_UNIFORM_RESULT) \
    OP(INTRINSIC, 0)                             \
    OP(RETURN, LC_EFFECT)                        \
    OP(BLOCK, LC_CONTROL)                        \
    OP(LOOP, LC_CONTROL)                         \
    OP(IF, LC_CONTROL)                           \
    OP(ELSE, LC_CONTROL)                         \
    OP(END, LC_CONTROL)                          \
    OP(BREAK, LC_CONTROL)                        \
    OP(PHI, 0)                                   \
    OP(LOOP_PHI, 0)

enum lc_op {
#define LC_OP_ENUM(name, traits) LC_OP_##name,
    LC_OPS(LC_OP_ENUM)
#undef LC_OP_ENUM
};
