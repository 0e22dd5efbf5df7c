/* The builder's inside, for the files that implement builder.h and for passes, which write their output through it. */
#pragma once

#include "jit/ir/ir.h"

struct lc_builder {
    struct lc_function *function;
    struct lc_scope *scope;
    struct lc_open_construct *open;
    bool unreachable; /* after a break: nothing is emitted, and every value is 0 */
    bool contract;
    struct lc_float_modes float_modes;
    uint16_t source_line; /* for intrinsics and loops */
    lc_value *merged;     /* a hash table of the instructions that equal ones are merged with */
    uint32_t merged_capacity, merged_count;
};

/* Starts an empty function. The arena must have an escape. */
struct lc_builder *lc_builder_create(struct lc_arena *arena, const struct lc_code_options *options);

/* Starts a function with the parameters of `model`. */
struct lc_builder *lc_builder_create_like(struct lc_arena *arena, const struct lc_function *model);

/* Emits an instruction like `model`, which is copied; or returns an equal or simpler value. Not for control flow. */
lc_value lc_build(struct lc_builder *b, const struct lc_instr *model);

/* Emits it as it is. */
lc_value lc_append(struct lc_builder *b, const struct lc_instr *model);

/* The arguments of an instruction, in a designated initialiser. */
#define LC_ARGS(...) .args = (lc_value[]){__VA_ARGS__}, .arg_count = LC_COUNT(((lc_value[]){__VA_ARGS__}))

/* A simpler equivalent of `instr`, or NULL. */
lc_value lc_simplify(struct lc_builder *b, const struct lc_instr *instr);

enum { LC_MAX_FOLDED_ARGS = 3 };

/* Computes an LC_PER_LANE `instr` on the bits of constant arguments. False if that is left to run time. */
bool lc_fold(const struct lc_instr *instr, const uint64_t *args, uint64_t *result);

uint64_t lc_float_bits(enum lc_type type, double value);

/* The bits of infinity. */
uint64_t lc_exponent_mask(enum lc_type type);

/* A denormal's bits become those of zero, with its sign. */
uint64_t lc_flushed_bits(enum lc_type type, uint64_t bits);
