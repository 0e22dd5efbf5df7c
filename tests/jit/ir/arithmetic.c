/* Each operation gives the same bits when it is folded, computed as a scalar and computed as a vector, on every CPU
 * level. The plain C in its row of op_table.h serves as the model. */
#include "jit/ir/build.h"
#include "tests/jit/ir/kernel.h"
#include "tests/support/random.h"

#include <math.h>

enum { ROUNDS = 48, MAX_CASES = 64 };

struct operation {
    enum lc_op op;
    enum lc_type to; /* of a conversion */
};

struct batch {
    enum lc_type type;
    struct operation operations[MAX_CASES];
    uint32_t count;
};

struct memory {
    uint64_t args[ROUNDS][3][LC_LANES];
    uint64_t vectors[ROUNDS][MAX_CASES][LC_LANES], scalars[ROUNDS][MAX_CASES][LC_LANES];
};

static lc_value from_word(struct lc_builder *b, enum lc_type type, lc_value word)
{
    return lc_bitcast(b, type, lc_uconvert(b, lc_int_type(lc_type_bits(type)), word));
}

/* All NaNs count as one. */
static lc_value to_word(struct lc_builder *b, lc_value value)
{
    if (value->type == LC_BOOL)
        return lc_select(b, value, lc_i64(b, 1), lc_i64(b, 0));
    lc_value word = lc_uconvert(b, LC_I64, lc_bitcast(b, lc_int_type(lc_type_bits(value->type)), value));
    return lc_type_is_float(value->type) ? lc_select(b, lc_ne(b, value, value), lc_i64(b, UINT64_MAX), word) : word;
}

static lc_value apply(struct lc_builder *b, struct operation operation, const lc_value *args)
{
    switch (operation.op) {
    case LC_OP_CONVERT: return lc_convert(b, operation.to, args[0]);
    case LC_OP_UCONVERT: return lc_uconvert(b, operation.to, args[0]);
    case LC_OP_BITCAST: return lc_bitcast(b, lc_int_type(lc_type_bits(args[0]->type)), args[0]);
    case LC_OP_SELECT: return lc_select(b, lc_ult_imm(b, to_word(b, args[2]), 3), args[0], args[1]);
    case LC_OP_FMA: return lc_fma(b, args[0], args[1], args[2]);
    case LC_OP_SHUFFLE_BYTES: return lc_shuffle_bytes(b, args[0], (const int8_t[]){2, -1, 0, 3});
    default:
        return lc_op_row(operation.op)->args[1] == LC_VOID ? lc_unary(b, operation.op, args[0])
                                                           : lc_binary(b, operation.op, args[0], args[1]);
    }
}

static void emit_batch(struct lc_builder *b, const void *data)
{
    const struct batch *batch = data;
    lc_value memory = lc_uniform_param(b, LC_I64), vectors[3], scalars[3];
    struct lc_for round = lc_for(b, lc_i64(b, 0), lc_add_imm(b, lc_ushr_imm(b, memory, 63), ROUNDS), lc_i64(b, 1));
    lc_value args = lc_add(b, memory, lc_mul_imm(b, round.index, sizeof(uint64_t[3][LC_LANES])));
    lc_value results = lc_add(b, memory, lc_mul_imm(b, round.index, sizeof(uint64_t[MAX_CASES][LC_LANES])));
    for (uint32_t i = 0; i < 3; i++) {
        struct lc_address at = lane_elements(b, args, offsetof(struct memory, args[0][i]), 8);
        vectors[i] = from_word(b, batch->type, lc_load(b, &at, LC_I64));
        scalars[i] = lc_read_first(b, vectors[i]);
    }
    for (uint32_t i = 0; i < batch->count; i++) {
        struct lc_address at = lane_elements(b, results, offsetof(struct memory, vectors[0][i]), 8);
        lc_store(b, &at, to_word(b, apply(b, batch->operations[i], vectors)));
        at.displacement_B = (int32_t)offsetof(struct memory, scalars[0][i]);
        lc_store(b, &at, to_word(b, apply(b, batch->operations[i], scalars)));
    }
    lc_end_for(b, &round);
}

static uint64_t random_operand(struct test_random *random, enum lc_type type)
{
    static const double reals[] = {0,     0.5,     1,      1.5,    2.5,    127.5,    255, 65504,
                                   65520, 0x1p-24, 0x1p31, 0x1p32, 0x1p63, INFINITY, NAN};
    uint32_t bits = lc_type_bits(lc_part_type(type));
    const uint64_t integers[] = {0, 1, 2, UINT64_MAX, UINT64_C(1) << (bits - 1), lc_low_bits(bits - 1), bits};
    if (test_random_one_in(random, 3))
        return test_random_u64(random);
    if (!lc_type_is_float(type))
        return test_random_one_in(random, 2) ? integers[test_random_below(random, LC_COUNT(integers))]
                                             : test_random_u64(random) >> test_random_below(random, 64);
    double value = test_random_one_in(random, 2) ? reals[test_random_below(random, LC_COUNT(reals))]
                                                 : test_random_float(random, 0, 300);
    return lc_float_bits(type, test_random_one_in(random, 2) ? -value : value);
}

static void expect_folded_bits(const struct batch *batch, const struct memory *memory, uint32_t round, uint32_t lane)
{
    struct lc_arena arena = {0};
    struct lc_builder *b = lc_builder_create(&arena, &(struct lc_code_options){0});
    lc_value args[3];
    for (uint32_t i = 0; i < 3; i++)
        args[i] = lc_const(b, batch->type, memory->args[round][i][lane]);
    for (uint32_t i = 0; i < batch->count; i++) {
        uint64_t folded, computed = memory->vectors[round][i][lane];
        if (lc_is_const(to_word(b, apply(b, batch->operations[i], args)), &folded) && folded != computed)
            cr_assert_fail("type %d, case %u of %#lx, %#lx: %#lx, not %#lx", batch->type, i, args[0]->imm, args[1]->imm,
                           computed, folded);
        if (lane == 0 && memory->scalars[round][i][0] != computed)
            cr_assert_fail("type %d, case %u of %#lx, %#lx: scalar and vector differ", batch->type, i, args[0]->imm,
                           args[1]->imm);
    }
    lc_arena_finish(&arena);
}

static void add_operation(struct batch *batch, enum lc_op op, enum lc_type to)
{
    cr_assert_lt(batch->count, MAX_CASES);
    batch->operations[batch->count++] = (struct operation){op, to};
}

/* All that the table has for a type. Halves take what doubles do. */
static struct batch list_operations(enum lc_type type)
{
    struct batch batch = {type};
    for (enum lc_op op = 0; op < LC_OP_COUNT; op++) {
        if (!(lc_op_traits(op) & LC_PER_LANE) || !lc_op_takes(op, type == LC_F16 ? LC_F64 : type))
            continue;
        if (op != LC_OP_CONVERT && op != LC_OP_UCONVERT) {
            add_operation(&batch, op, LC_VOID);
            continue;
        }
        LC_FOREACH_BIT (to, LC_NUMBERS | LC_HALVES)
            add_operation(&batch, op, to);
    }
    /* The builder makes these of other operations. */
    if (type == LC_F16 || type == LC_F64)
        add_operation(&batch, LC_OP_FMA, LC_VOID);
    return batch;
}

static void check(enum lc_type type)
{
    static struct memory memory, first;
    struct batch batch = list_operations(type);
    struct test_random random = {type};
    for (size_t i = 0; i < sizeof memory.args / sizeof(uint64_t); i++)
        ((uint64_t *)memory.args)[i] = random_operand(&random, type);
    for (uint32_t settings = 0; next_settings(&settings);) {
        run_kernel(emit_batch, &batch, &memory);
        for (uint32_t i = 0; i < ROUNDS * LC_LANES; i++)
            expect_folded_bits(&batch, &memory, i / LC_LANES, i % LC_LANES);
        /* Denormals and NaNs are not folded, so they are compared between the settings. */
        if (settings == 1)
            first = memory;
        cr_assert_arr_eq(&memory, &first, sizeof memory, "type %d, settings %u", type, settings);
    }
}

Test(ir_arithmetic, integers_give_the_same_bits_everywhere)
{
    LC_FOREACH_BIT (type, LC_INTEGERS | LC_PAIRS)
        check(type);
}

Test(ir_arithmetic, floats_give_the_same_bits_everywhere)
{
    LC_FOREACH_BIT (type, LC_FLOATS | LC_HALVES)
        check(type);
}
