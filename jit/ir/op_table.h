/* The operations of the IR: a row for each, in any order. Whoever includes this file defines the macros that it needs.
 *
 * LC_OP(op, result, (arguments), types, traits)
 *     The signature and the traits, in the words of ops.h. `types` is the set that LC_T stands for.
 * LC_LANEWISE(op, result, (arguments), types, traits, on integers, on floats)
 *     A pure function of each lane's arguments. The last two columns define it, in C, and fold it. They see the
 *     arguments as x, y and z, and the result's type as `to`. Integers are zero-extended from `width` bits, or
 *     sign-extended as sx and sy; the halves of a packed result are computed apart. Floats are doubles. A value that
 *     is a double is rounded to `to`, and any other gives the result's bits. NO: it takes no such types.
 * LC_UNARY and LC_BINARY(op, function, result, types, traits, on integers, on floats)
 *     The same, with arguments of LC_T alone, and the function of builder.h that emits it. That explains the others. */

#ifndef LC_OP
#define LC_OP(...)
#endif
#ifndef LC_LANEWISE
#define LC_LANEWISE(op, result, arguments, types, traits, ...) \
    LC_OP(op, result, arguments, types, LC_PURE | LC_PER_LANE | (traits))
#endif
#ifndef LC_UNARY
#define LC_UNARY(op, function, result, ...) LC_LANEWISE(op, result, (LC_T), __VA_ARGS__)
#define LC_BINARY(op, function, result, ...) LC_LANEWISE(op, result, (LC_T, LC_T), __VA_ARGS__)
#endif

/* clang-format off */

/* ---- Arithmetic. Integers are signed, unless the name starts with u. ---- */

LC_BINARY(ADD, lc_add, LC_T, LC_NUMBERS | LC_PAIRS, LC_COMMUTATIVE | LC_FUSABLE, x + y, x + y)
LC_BINARY(SUB, lc_sub, LC_T, LC_NUMBERS | LC_PAIRS, LC_FUSABLE, x - y, x - y)
LC_BINARY(MUL, lc_mul, LC_T, LC_NUMBERS | LC_PAIRS, LC_COMMUTATIVE | LC_FUSABLE, x * y, x * y)
LC_LANEWISE(FMA, LC_T, (LC_T, LC_T, LC_T), LC_SINGLES, LC_COMMUTATIVE, NO, (double)fmaf(x, y, z))
LC_UNARY(NEG, lc_neg, LC_T, LC_NUMBERS | LC_PAIRS, 0, -x, -x)
LC_UNARY(ABS, lc_abs, LC_T, LC_NUMBERS | LC_PAIRS, 0, sx < 0 ? -x : x, fabs(x))
LC_BINARY(UADD_SAT, lc_uadd_sat, LC_T, LC_INTEGERS | LC_PAIRS, LC_COMMUTATIVE,
          x + LC_MIN(y, lc_low_bits(width) - x), NO)
LC_BINARY(USUB_SAT, lc_usub_sat, LC_T, LC_INTEGERS | LC_PAIRS, 0, x - LC_MIN(x, y), NO)

/* An integer divisor of 0 counts as 1, and the one overflow wraps. */
LC_BINARY(DIV, lc_div, LC_T, LC_NUMBERS, LC_SLOW, !y ? x : sy == -1 ? -x : (uint64_t)(sx / sy), x / y)
LC_BINARY(UDIV, lc_udiv, LC_T, LC_INTEGERS, LC_SLOW, y ? x / y : x, NO)
LC_BINARY(REM, lc_rem, LC_T, LC_INTEGERS, LC_SLOW, !y || sy == -1 ? 0 : sx % sy, NO)
LC_BINARY(UREM, lc_urem, LC_T, LC_INTEGERS, LC_SLOW, y ? x % y : 0, NO)

LC_BINARY(MUL_HIGH, lc_mul_high, LC_T, LC_INTEGERS | LC_PAIRS, LC_COMMUTATIVE, (__int128)sx * sy >> width, NO)
LC_BINARY(UMUL_HIGH, lc_umul_high, LC_T, LC_INTEGERS | LC_PAIRS, LC_COMMUTATIVE,
          (unsigned __int128)x * y >> width, NO)
LC_BINARY(MUL_Q15, lc_mul_q15, LC_T, LC_PAIRS, LC_COMMUTATIVE, (sx * sy + 0x4000) >> 15, NO)
LC_BINARY(DOT_PAIRS, lc_dot_pairs, LC_I32, LC_PAIRS, LC_COMMUTATIVE,
          sign_extend(x, 16) * sign_extend(y, 16) + (sx >> 16) * (sy >> 16), NO)

/* They give y if either is NaN. */
LC_BINARY(MIN, lc_min, LC_T, LC_NUMBERS | LC_PAIRS, 0, sx < sy ? x : y, x < y ? x : y)
LC_BINARY(MAX, lc_max, LC_T, LC_NUMBERS | LC_PAIRS, 0, sx > sy ? x : y, x > y ? x : y)
LC_BINARY(UMIN, lc_umin, LC_T, LC_INTEGERS | LC_PAIRS, LC_COMMUTATIVE, LC_MIN(x, y), NO)
LC_BINARY(UMAX, lc_umax, LC_T, LC_INTEGERS | LC_PAIRS, LC_COMMUTATIVE, LC_MAX(x, y), NO)

LC_UNARY(SQRT, lc_sqrt, LC_T, LC_FLOATS, LC_SLOW, NO, sqrt(x))
LC_UNARY(FLOOR, lc_floor, LC_T, LC_FLOATS, 0, NO, floor(x))
LC_UNARY(CEIL, lc_ceil, LC_T, LC_FLOATS, 0, NO, ceil(x))
LC_UNARY(TRUNC, lc_trunc, LC_T, LC_FLOATS, 0, NO, trunc(x))
LC_UNARY(ROUND_EVEN, lc_round_even, LC_T, LC_FLOATS, LC_TO_EVEN, NO, nearbyint(x))

/* ---- Bits ---- */

LC_BINARY(AND, lc_and, LC_T, LC_BOOLEANS | LC_INTEGERS | LC_PAIRS, LC_COMMUTATIVE, x & y, NO)
LC_BINARY(OR, lc_or, LC_T, LC_BOOLEANS | LC_INTEGERS | LC_PAIRS, LC_COMMUTATIVE, x | y, NO)
LC_BINARY(XOR, lc_xor, LC_T, LC_BOOLEANS | LC_INTEGERS | LC_PAIRS, LC_COMMUTATIVE, x ^ y, NO)
LC_BINARY(SHL, lc_shl, LC_T, LC_INTEGERS | LC_PAIRS, 0, x << y % width, NO)
LC_BINARY(SHR, lc_shr, LC_T, LC_INTEGERS | LC_PAIRS, 0, sx >> y % width, NO)
LC_BINARY(USHR, lc_ushr, LC_T, LC_INTEGERS | LC_PAIRS, 0, x >> y % width, NO)
LC_UNARY(POPCOUNT, lc_popcount, LC_T, LC_INTEGERS, 0, __builtin_popcountll(x), NO)
LC_UNARY(LEADING_ZEROS, lc_leading_zeros, LC_T, LC_INTEGERS, 0, x ? width - 1 - lc_log2(x) : width, NO)
LC_UNARY(TRAILING_ZEROS, lc_trailing_zeros, LC_T, LC_INTEGERS, 0, x ? (uint32_t)__builtin_ctzll(x) : width, NO)
LC_UNARY(BIT_REVERSE, lc_bit_reverse, LC_T, LC_INTEGERS, 0, reverse_bits(x, width), NO)
LC_LANEWISE(SHUFFLE_BYTES, LC_T, (LC_T), LC_WORDS, LC_ON_BITS | LC_WITH_DATA, shuffle_bytes(x, instr->data), NO)

/* ---- Comparing and choosing. With a NaN, all comparisons are false but lc_ne. ---- */

LC_BINARY(EQ, lc_eq, LC_BOOL, LC_BOOLEANS | LC_NUMBERS, LC_COMMUTATIVE, x == y, x == y)
LC_BINARY(NE, lc_ne, LC_BOOL, LC_BOOLEANS | LC_NUMBERS, LC_COMMUTATIVE, x != y, x != y)
LC_BINARY(LT, lc_lt, LC_BOOL, LC_NUMBERS, 0, sx < sy, x < y)
LC_BINARY(LE, lc_le, LC_BOOL, LC_NUMBERS, 0, sx <= sy, x <= y)
LC_BINARY(ULT, lc_ult, LC_BOOL, LC_INTEGERS, 0, x < y, NO)
LC_BINARY(ULE, lc_ule, LC_BOOL, LC_INTEGERS, 0, x <= y, NO)
LC_LANEWISE(SELECT, LC_T, (LC_BOOL, LC_T, LC_T), LC_ALL_TYPES, LC_ON_BITS, x ? y : z, NO)

/* ---- Conversions ---- */

LC_LANEWISE(CONVERT, LC_ANY_TYPE, (LC_T), LC_NUMBERS | LC_HALVES, 0, FROM_INTEGER(to, sx), from_float(to, x, true))
LC_LANEWISE(UCONVERT, LC_ANY_TYPE, (LC_T), LC_NUMBERS, 0, FROM_INTEGER(to, x), from_float(to, x, false))
LC_LANEWISE(BITCAST, LC_ANY_TYPE, (LC_T), LC_ALL_TYPES, LC_ON_BITS, x, NO)

/* One instruction each: NaN and what is out of range give INT32_MIN. */
LC_UNARY(TRUNC_TO_I32, lc_trunc_to_i32, LC_I32, LC_SINGLES, 0, NO, to_i32_or_minimum(trunc(x)))
LC_UNARY(ROUND_TO_I32, lc_round_to_i32, LC_I32, LC_SINGLES, LC_TO_EVEN, NO, to_i32_or_minimum(nearbyint(x)))

/* Only jit/lower/ emits it. */
LC_OP(SET_FLOAT_MODE, LC_VOID, (), 0, LC_EFFECT)

/* ---- Across lanes ---- */

LC_OP(SHUFFLE, LC_T, (LC_T, LC_T), LC_ALL_TYPES, LC_PURE | LC_WITH_DATA)
LC_OP(PERMUTE, LC_I32, (LC_I32, LC_OPTIONAL | LC_I32, LC_I32), 0, LC_PURE)
LC_OP(READ_LANE, LC_T, (LC_T, LC_I32), LC_ALL_TYPES, LC_PURE | LC_UNIFORM_RESULT | LC_PICKS_A_LANE)
LC_OP(READ_FIRST, LC_T, (LC_T), LC_ALL_TYPES, LC_UNIFORM_RESULT | LC_PICKS_A_LANE)
LC_OP(LOWEST, LC_I32, (LC_I32), 0, LC_PURE | LC_UNIFORM_RESULT | LC_PICKS_A_LANE)
LC_OP(ANY, LC_BOOL, (LC_BOOL), 0, LC_UNIFORM_RESULT | LC_PICKS_A_LANE)
LC_OP(SPREAD, LC_I32, (LC_T), LC_ALL_TYPES, LC_PURE | LC_UNIFORM_RESULT)
LC_OP(BALLOT, LC_I32, (LC_BOOL), 0, LC_UNIFORM_RESULT)
LC_OP(FROM_BITS, LC_BOOL, (LC_I32), 0, LC_PURE | LC_VARYING_RESULT)
LC_OP(REDUCE, LC_T, (LC_T), LC_INTEGERS, LC_UNIFORM_RESULT)

/* ---- Values that need no computing ---- */

LC_OP(CONST, LC_T, (), LC_ALL_TYPES, LC_PURE | LC_SCOPELESS)
LC_OP(LANES, LC_I32, (), 0, LC_PURE | LC_SCOPELESS | LC_WITH_DATA)
LC_OP(PARAM, LC_T, (), LC_ALL_TYPES, LC_PURE | LC_SCOPELESS)
LC_OP(SUBGROUP_ID, LC_I32, (), 0, LC_PURE | LC_SCOPELESS | LC_UNIFORM_RESULT)
LC_OP(STACK_MEMORY, LC_I64, (), 0, LC_SCOPELESS | LC_UNIFORM_RESULT)
LC_OP(CONST_MEMORY, LC_I64, (), 0, LC_PURE | LC_SCOPELESS | LC_UNIFORM_RESULT | LC_WITH_DATA)
LC_OP(RESULT, LC_T, (LC_ANY_TYPE), LC_ALL_TYPES, LC_PURE)
LC_OP(RARELY, LC_BOOL, (LC_BOOL), 0, LC_PURE)

/* ---- Memory ---- */

LC_OP(LOAD, LC_VOID, (LC_I64, LC_I32, LC_OPTIONAL | LC_BOOL), LC_STORABLE, LC_ADDRESSED | LC_WITH_RESULTS)
LC_OP(STORE, LC_VOID, (LC_I64, LC_I32, LC_OPTIONAL | LC_BOOL, LC_T, LC_REPEATED | LC_T), LC_STORABLE,
      LC_ADDRESSED | LC_EFFECT)
LC_OP(ATOMIC, LC_T, (LC_I64, LC_I32, LC_OPTIONAL | LC_BOOL, LC_T, LC_REPEATED | LC_T), LC_NUMBERS | LC_HALVES,
      LC_ADDRESSED | LC_EFFECT | LC_VARYING_RESULT)
LC_OP(FENCE, LC_VOID, (), 0, LC_EFFECT)
LC_OP(PREFETCH, LC_VOID, (LC_I64), 0, LC_EFFECT)
LC_OP(LOCAL_LOAD, LC_T, (LC_I32), LC_ALL_TYPES, LC_VARYING_RESULT)
LC_OP(LOCAL_STORE, LC_VOID, (LC_I32, LC_T), LC_ALL_TYPES, LC_EFFECT)

/* ---- Calls ---- */

LC_OP(CALL, LC_VOID, (LC_I64, LC_REPEATED | LC_ANY_TYPE), 0, LC_VARYING_RESULT | LC_WITH_RESULTS)
LC_OP(CALL_HOST, LC_ANY_TYPE, (LC_I64, LC_REPEATED | LC_ANY_TYPE), 0, LC_EFFECT | LC_UNIFORM_RESULT)
LC_OP(INTRINSIC, LC_VOID, (LC_REPEATED | LC_OPTIONAL | LC_ANY_TYPE), 0, LC_VARYING_RESULT | LC_WITH_RESULTS)
LC_OP(RETURN, LC_VOID, (LC_REPEATED | LC_ANY_TYPE), 0, LC_EFFECT)
LC_OP(ABANDON, LC_VOID, (), 0, LC_EFFECT)

/* ---- Control flow ---- */

LC_OP(BLOCK, LC_VOID, (), 0, LC_CONTROL)
LC_OP(LOOP, LC_VOID, (), 0, LC_CONTROL)
LC_OP(IF, LC_VOID, (LC_BOOL), 0, LC_CONTROL)
LC_OP(ELSE, LC_VOID, (), 0, LC_CONTROL)
LC_OP(END, LC_VOID, (), 0, LC_CONTROL)
LC_OP(BREAK, LC_VOID, (), 0, LC_CONTROL)
LC_OP(NOP, LC_VOID, (), 0, 0) /* where a block began that was not needed */
LC_OP(PHI, LC_T, (LC_T, LC_REPEATED | LC_T), LC_ALL_TYPES, 0)
LC_OP(LOOP_PHI, LC_T, (LC_T, LC_T), LC_ALL_TYPES, 0)
LC_OP(BARRIER, LC_VOID, (), 0, LC_EFFECT)

/* clang-format on */

#undef LC_OP
#undef LC_LANEWISE
#undef LC_UNARY
#undef LC_BINARY
