/* Writes IR. Everything that generates code (shaders, the sampler, the blender) goes through here.
 *
 * Write the program of ONE invocation; sixteen run it in step. Uniformity analysis later finds the values that are
 * the same in all lanes (they stay scalar, and branches on them stay branches) and those that are such a value plus
 * a constant per lane (memory at those offsets is accessed with vector loads and shuffles). The builder folds
 * constants and merges equal expressions, and unused values cost nothing: emit plainly.
 *
 * Every operation is defined for all inputs, and gives the same bits on every CPU. Operands have one type unless
 * said otherwise; verify.h checks it. Running out of memory jumps to the function's arena's escape. */
#pragma once

#include "jit/ir/float_mode.h"
#include "jit/ir/ops.h"
#include "jit/ir/target.h"
#include "jit/ir/types.h"

#include <stddef.h>

struct lc_builder;

/* Memory that lives as long as the function being built. It never returns NULL. */
struct lc_arena *lc_builder_arena(struct lc_builder *b);

/* What the function is generated for. */
const struct lc_code_options *lc_builder_options(const struct lc_builder *b);
const struct lc_cpu_traits *lc_builder_cpu(const struct lc_builder *b);

/* How many instructions have been emitted, for limits on size. */
uint32_t lc_builder_size(const struct lc_builder *b);

/* While on, a float add or subtract of a product becomes one fused operation, if both were emitted while on. Only
 * shaders use it; other emitters say lc_fma where they mean it. Returns the previous setting. */
bool lc_allow_contraction(struct lc_builder *b, bool allow);

/* The modes of the float operations that are emitted from now on; at first, none. Returns the previous setting. */
struct lc_float_modes lc_set_float_modes(struct lc_builder *b, struct lc_float_modes modes);
struct lc_float_modes lc_float_modes(const struct lc_builder *b);
uint8_t lc_float_mode(const struct lc_builder *b, enum lc_type type); /* 0 unless it is a float */

enum lc_type lc_type_of(lc_value value);

/* True if `value` is one constant in all lanes; `bits` gets it, zero-extended. */
bool lc_is_const(lc_value value, uint64_t *bits);

/* ---- Constants and parameters ---- */

lc_value lc_const(struct lc_builder *b, enum lc_type type, uint64_t bits);
lc_value lc_float(struct lc_builder *b, enum lc_type type, double value);
lc_value lc_bool(struct lc_builder *b, bool value);
lc_value lc_i32(struct lc_builder *b, int64_t value); /* signed or unsigned */
lc_value lc_i64(struct lc_builder *b, uint64_t value);
lc_value lc_f32(struct lc_builder *b, float value);

/* An LC_I32 constant that differs by lane. */
lc_value lc_lanes(struct lc_builder *b, const int32_t values[LC_LANES]);
lc_value lc_lane_index(struct lc_builder *b);

/* The `struct lc_thread_context *` that every function gets as its hidden first parameter. */
lc_value lc_thread_context(struct lc_builder *b);

/* Declare the function's next parameter. C can call a function whose parameters are all uniform integers or pointers,
 * as `void f(struct lc_thread_context *, ...)`; all lanes are active in it. */
lc_value lc_uniform_param(struct lc_builder *b, enum lc_type type);
lc_value lc_varying_param(struct lc_builder *b, enum lc_type type);

/* ---- Arithmetic. Integers are signed, unless the name starts with u. ---- */

lc_value lc_unary(struct lc_builder *b, enum lc_op op, lc_value x);
lc_value lc_binary(struct lc_builder *b, enum lc_op op, lc_value x, lc_value y);

/* `number` in the type of `model`. Integers up to 2^53 are exact. */
lc_value lc_like(struct lc_builder *b, lc_value model, double number);

/* lc_add, lc_sqrt, lc_lt and so on, as op_table.h defines them; those for floats take LC_F16 too. A binary one also
 * comes as function_imm, whose second operand is a number of the first one's type (in each part, if packed). */
#define LC_UNARY(op, function, ...)                                   \
    static inline lc_value function(struct lc_builder *b, lc_value x) \
    {                                                                 \
        return lc_unary(b, LC_OP_##op, x);                            \
    }
#define LC_BINARY(op, function, ...)                                                  \
    static inline lc_value function(struct lc_builder *b, lc_value x, lc_value y)     \
    {                                                                                 \
        return lc_binary(b, LC_OP_##op, x, y);                                        \
    }                                                                                 \
    static inline lc_value function##_imm(struct lc_builder *b, lc_value x, double y) \
    {                                                                                 \
        return lc_binary(b, LC_OP_##op, x, lc_like(b, x, y));                         \
    }
#include "jit/ir/op_table.h"

lc_value lc_not(struct lc_builder *b, lc_value x);
/* Rounds once, but twice for LC_F64, which a CPU without FMA could not fuse at a bearable cost. */
lc_value lc_fma(struct lc_builder *b, lc_value x, lc_value y, lc_value addend);

/* `x` as an operation would give it: zero, if it is denormal and its mode is LC_FLOAT_FLUSH. */
lc_value lc_flush(struct lc_builder *b, lc_value x);

lc_value lc_select(struct lc_builder *b, lc_value condition, lc_value if_true, lc_value if_false);

static inline lc_value lc_gt(struct lc_builder *b, lc_value x, lc_value y)
{
    return lc_lt(b, y, x);
}

static inline lc_value lc_ge(struct lc_builder *b, lc_value x, lc_value y)
{
    return lc_le(b, y, x);
}

/* NaN gives `low`. */
static inline lc_value lc_clamp(struct lc_builder *b, lc_value x, lc_value low, lc_value high)
{
    return lc_min(b, lc_max(b, x, low), high);
}

/* Between any two unpacked types but LC_BOOL, keeping the number. Integers narrow by dropping bits. Floats become
 * integers by truncating and saturating, with NaN as 0. All else rounds by the mode of `type`. */
lc_value lc_convert(struct lc_builder *b, enum lc_type type, lc_value x);
lc_value lc_uconvert(struct lc_builder *b, enum lc_type type, lc_value x);

/* Between types of one width. */
lc_value lc_bitcast(struct lc_builder *b, enum lc_type type, lc_value x);

/* Byte i of the result is byte sources[i] of the 32-bit `x`, or 0 where sources[i] is -1. */
lc_value lc_shuffle_bytes(struct lc_builder *b, lc_value x, const int8_t sources[4]);

/* ---- Across lanes ----
 * An inactive lane holds what arithmetic would have put there, but nothing useful from a load, a call, or a variable
 * that was set under a varying condition. */

/* Lane i gets lane sources[i] of `x`; 16 to 31 pick from `y`, which may be NULL. */
lc_value lc_shuffle(struct lc_builder *b, lc_value x, lc_value y, const int32_t sources[LC_LANES]);

/* The same with a computed LC_I32 `source`, taken modulo 16, or 32 if there is a `y`. */
lc_value lc_permute(struct lc_builder *b, lc_value x, lc_value y, lc_value source);

/* Uniform results. `lane` is a uniform LC_I32, taken modulo 16. The others look at the active lanes only. */
lc_value lc_read_lane(struct lc_builder *b, lc_value x, lc_value lane);
lc_value lc_read_first(struct lc_builder *b, lc_value x);
lc_value lc_ballot(struct lc_builder *b, lc_value condition); /* LC_I32, a bit per lane */
lc_value lc_any(struct lc_builder *b, lc_value condition);
lc_value lc_all(struct lc_builder *b, lc_value condition);
lc_value lc_reduce(struct lc_builder *b, enum lc_op op,
                   lc_value x); /* integer ADD, MUL, (U)MIN, (U)MAX, AND, OR, XOR */

/* What the compiler knows about all sixteen lanes, active or not, for choosing a fast path. The spread is a constant
 * LC_I32: the highest value less the lowest, or INT32_MAX if that is not known. Then the lowest is any number. */
lc_value lc_spread(struct lc_builder *b, lc_value x);
lc_value lc_lowest(struct lc_builder *b, lc_value x); /* LC_I32 */

/* The reverse of lc_ballot: true in the lanes whose bit is set in the uniform LC_I32 `bits`. */
lc_value lc_from_bits(struct lc_builder *b, lc_value bits);

/* ---- Control flow ----
 * Constructs nest, and lc_end closes the innermost. Lanes that part meet again at the construct's end. Loads, stores
 * and calls never run with no lane active. A value may be used wherever its definition has surely run. */

typedef struct lc_instr *lc_label;

void lc_if(struct lc_builder *b, lc_value condition);
void lc_if_rarely(struct lc_builder *b, lc_value condition); /* keeps the first arm out of the second's way */
void lc_else(struct lc_builder *b);
lc_label lc_block(struct lc_builder *b); /* runs once */
lc_label lc_loop(struct lc_builder *b);  /* repeats until it is left */
void lc_end(struct lc_builder *b);

/* Goes to the end of an enclosing block or loop. To continue a loop, leave a block around its body. */
void lc_break(struct lc_builder *b, lc_label label);
void lc_break_if(struct lc_builder *b, lc_label label, lc_value condition);

/* for (index = first; index < end; index += step), unsigned. Short constant loops are unrolled. */
struct lc_for {
    lc_value index;
    lc_label label;
    struct lc_local *counter;
    lc_value step;
};
struct lc_for lc_for(struct lc_builder *b, lc_value first, lc_value end, lc_value step);
void lc_end_for(struct lc_builder *b, const struct lc_for *loop);

/* ---- Variables, private to each lane ---- */

/* A variable of the initial value's type. It always becomes SSA values. */
struct lc_local *lc_variable(struct lc_builder *b, lc_value initial);
lc_value lc_get(struct lc_builder *b, struct lc_local *variable);
void lc_set(struct lc_builder *b, struct lc_local *variable, lc_value value);

/* `length` slots, each for one value of any type up to `slot_B` (4 or 8) bytes, at first undefined. Read a slot with
 * the type that was written. Indices are LC_I32, and clamped. If all turn out constant, the slots become SSA values. */
struct lc_local *lc_local_array(struct lc_builder *b, uint32_t length, uint32_t slot_B);
lc_value lc_local_load(struct lc_builder *b, struct lc_local *local, enum lc_type type, lc_value index);
void lc_local_store(struct lc_builder *b, struct lc_local *local, lc_value index, lc_value value);

/* ---- Host memory. For a resource's memory, see jit/access/region.h. ---- */

enum lc_access_flag {
    /* The memory does not change while the function runs: equal loads are merged, and hoisted out of loops. */
    LC_ACCESS_CONSTANT = 1 << 0,
    /* Inactive lanes take part too, so their addresses must be valid. It makes plain, unmasked vector accesses, which
     * may read any byte between the lowest and the highest address. `mask` still applies. */
    LC_ACCESS_ALL_LANES = 1 << 1,
    /* Other threads may write it: each access really happens, in order. */
    LC_ACCESS_VOLATILE = 1 << 2,
    /* No other thread touches it, so atomics need no lock. */
    LC_ACCESS_ONE_THREAD = 1 << 3,
    /* Lanes often access neighbouring elements, in ways that the compiler cannot see: worth a test at run time. */
    LC_ACCESS_OFTEN_IN_ROWS = 1 << 4,
    /* The shader does not write through this variable; and it may write the same memory through another. */
    LC_ACCESS_READ_ONLY = 1 << 5,
    LC_ACCESS_ALIASED = 1 << 6,
    /* An atomic LC_I32 addition, its result unused, that may wait in the thread's `struct lc_pending_sums`. */
    LC_ACCESS_DEFERRED = 1 << 7,
};

/* Each active lane accesses `base + offset + displacement_B`, which need not be aligned unless the access is atomic. */
struct lc_address {
    lc_value base;   /* LC_I64; fastest when uniform */
    lc_value offset; /* LC_I32 from 0 to INT32_MAX, or NULL */
    int32_t displacement_B;
    lc_value mask;  /* if not NULL, lanes where it is false access nothing, and read 0 */
    uint32_t flags; /* enum lc_access_flag */
};

enum { LC_MAX_ACCESS_COUNT = 4 };

/* `count` consecutive values of any type but LC_BOOL; that is faster than one at a time. Where lanes store to one
 * address, the highest wins. */
void lc_load_many(struct lc_builder *b, const struct lc_address *at, enum lc_type type, uint32_t count,
                  lc_value *values);
void lc_store_many(struct lc_builder *b, const struct lc_address *at, uint32_t count, const lc_value *values);
lc_value lc_load(struct lc_builder *b, const struct lc_address *at, enum lc_type type);
void lc_store(struct lc_builder *b, const struct lc_address *at, lc_value value);

/* Lanes take their turns in order. Returns the old value. `comparator` is for COMPARE_EXCHANGE, else NULL. */
lc_value lc_atomic(struct lc_builder *b, const struct lc_address *at, enum lc_atomic_op op, lc_value value,
                   lc_value comparator);

/* Orders this thread's accesses as other threads see them. */
void lc_fence(struct lc_builder *b);

/* Starts to bring the cache line at a uniform `address`, which may be any number, closer. */
void lc_prefetch(struct lc_builder *b, lc_value address);

/* A constant load of a C structure's member: LC_FIELD(b, LC_I32, pointer, struct lc_thing, member). */
lc_value lc_load_field(struct lc_builder *b, enum lc_type type, lc_value pointer, size_t offset_B);
#define LC_FIELD(b, type, pointer, structure, member) lc_load_field(b, type, pointer, offsetof(structure, member))

/* The address of `size_B` undefined bytes, aligned to a cache line, shared by all lanes and subgroups of one call. */
lc_value lc_stack_memory(struct lc_builder *b, uint32_t size_B);

/* The address of a copy of `data` that becomes part of the code, aligned to a cache line. */
lc_value lc_const_memory(struct lc_builder *b, const void *data, uint32_t size_B);

/* ---- Workgroups ---- */

/* Makes one call of the function run its body `count` times, once per subgroup, and returns the subgroup's index.
 * Subgroups run one after the other, each up to its next lc_barrier. */
lc_value lc_run_per_subgroup(struct lc_builder *b, uint32_t count);
void lc_barrier(struct lc_builder *b);

/* ---- Calls. Code holds no absolute address: a callee's address comes from memory or a parameter. ---- */

enum { LC_MAX_RESULTS = 8 };

/* Ends a function's body, outside all constructs, and makes it a routine: JIT code calls it, with the caller's active
 * lanes, and C cannot. */
void lc_return(struct lc_builder *b, uint32_t count, const lc_value *results);

/* Returns at once from a function that is no routine, for all lanes and subgroups. It leaves its outputs undefined. */
void lc_abandon(struct lc_builder *b);

struct lc_call {
    lc_value routine; /* uniform */
    /* The routine's parameters after the thread context; it declares the uniform ones first. */
    uint32_t uniform_count, arg_count;
    const lc_value *args;
    uint32_t result_count;
    const enum lc_type *result_types;
    bool has_effects; /* else the call is dropped if no result is used */
};
void lc_call(struct lc_builder *b, const struct lc_call *call, lc_value *results);

/* Calls a C function once, with uniform LC_I32 and LC_I64 arguments. `type` may be LC_VOID. */
lc_value lc_call_host(struct lc_builder *b, enum lc_type type, lc_value function, uint32_t arg_count,
                      const lc_value *args);
