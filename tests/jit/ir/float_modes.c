/* Random programs, in which each operation has modes of its own, against a scalar model: as vectors, as scalars and
 * folded, in control flow and around calls, on every CPU level. */
#include "jit/ir/build.h"
#include "tests/jit/ir/kernel.h"
#include "tests/support/random.h"

#include <math.h>
#include <string.h>

enum { PROGRAMS = 3, ROUNDS = 12, INPUTS = 3, GROUPS = 20, GROUP_SIZE = 6, STEPS = GROUPS * GROUP_SIZE };
enum { TYPE_COUNT = LC_F64 + 1 };

static const struct format {
    int fraction_bits, least_exponent;
} formats[] = {[LC_F16] = {10, -14}, [LC_F32] = {23, -126}, [LC_F64] = {52, -1022}};

struct operand {
    enum { INPUT, FIRST_LANES_INPUT, CONSTANT, STEP } kind;
    uint64_t which; /* of a constant, its bits */
};

struct step {
    enum lc_op op;
    enum lc_type from, to;
    struct lc_float_modes modes;
    struct operand operands[3];
    bool is_stored;
};

enum setting { PLAIN, IN_ODD_LANES, IN_A_LOOP, AROUND_CALLS, SETTING_COUNT };

struct program {
    struct step steps[STEPS];
    enum setting settings[GROUPS];
};

struct round {
    uint64_t inputs[TYPE_COUNT][INPUTS][LC_LANES];
    uint64_t results[STEPS][LC_LANES];
};

struct memory {
    void (*call)(void);
    uint32_t round_count;
    struct round rounds[ROUNDS];
};

/* ---- The model ---- */

static double decode(enum lc_type type, uint64_t bits)
{
    const struct format *f = &formats[type];
    uint32_t width = lc_type_bits(type);
    uint64_t fraction = bits & lc_low_bits(f->fraction_bits);
    int field = (int)((bits & lc_low_bits(width - 1)) >> f->fraction_bits);
    double magnitude = field == 3 - 2 * f->least_exponent
                           ? (fraction ? NAN : INFINITY)
                           : ldexp((double)(fraction | (uint64_t)(field != 0) << f->fraction_bits),
                                   LC_MAX(field, 1) - 1 + f->least_exponent - f->fraction_bits);
    return bits >> (width - 1) & 1 ? -magnitude : magnitude;
}

static uint8_t mode_for(const struct step *step, enum lc_type type)
{
    struct lc_float_modes modes = step->modes;
    return *lc_float_mode_of(&modes, type);
}

static double flushed(const struct step *step, enum lc_type type, double x)
{
    uint8_t mode = mode_for(step, type);
    bool flushes = type == LC_F16 ? mode & LC_FLOAT_FLUSH : !(mode & LC_FLOAT_PRESERVE);
    return flushes && fabs(x) < ldexp(1, formats[type].least_exponent) ? copysign(0, x) : x;
}

static double narrowed(enum lc_type type, double x, bool truncates)
{
    const struct format *f = &formats[type];
    if (!isfinite(x) || x == 0)
        return x;
    int unit = LC_MAX(ilogb(x), f->least_exponent) - f->fraction_bits;
    double largest = ldexp(2 - ldexp(1, -f->fraction_bits), 1 - f->least_exponent);
    double rounded = ldexp((truncates ? trunc : nearbyint)(ldexp(x, -unit)), unit);
    return fabs(rounded) > largest ? copysign(truncates ? largest : INFINITY, x) : rounded;
}

static double in_doubles(const struct step *step, const volatile double *v, volatile uint64_t integer, int rounding)
{
    volatile double result;
    fesetround(rounding);
    switch (step->op) {
    case LC_OP_ADD: result = v[0] + v[1]; break;
    case LC_OP_SUB: result = v[0] - v[1]; break;
    case LC_OP_MUL: result = v[0] * v[1]; break;
    case LC_OP_DIV: result = v[0] / v[1]; break;
    case LC_OP_FMA: result = fma(v[0], v[1], v[2]); break;
    case LC_OP_SQRT: result = sqrt(v[0]); break;
    case LC_OP_FLOOR: result = floor(v[0]); break;
    case LC_OP_ROUND_EVEN: result = copysign(v[0] - (isinf(v[0]) ? 0 : remainder(v[0], 1)), v[0]); break;
    case LC_OP_NEG: result = -v[0]; break;
    case LC_OP_ABS: result = fabs(v[0]); break;
    case LC_OP_MIN: result = v[0] < v[1] ? v[0] : v[1]; break;
    case LC_OP_MAX: result = v[0] > v[1] ? v[0] : v[1]; break;
    case LC_OP_LT: result = v[0] < v[1]; break;
    case LC_OP_EQ: result = v[0] == v[1]; break;
    case LC_OP_UCONVERT: result = (double)integer; break;
    default: result = step->from == LC_I32 ? (int32_t)integer : step->from == LC_I64 ? (double)(int64_t)integer : v[0];
    }
    fesetround(FE_TONEAREST);
    return result;
}

static uint64_t model(const struct step *step, const uint64_t *args)
{
    double values[3] = {0};
    for (uint32_t i = 0; i < 3 && lc_type_is_float(step->from); i++)
        values[i] = flushed(step, step->from, decode(step->from, args[i]));
    bool truncates = mode_for(step, step->to) & LC_FLOAT_TOWARD_ZERO;
    double result = in_doubles(step, values, args[0], truncates ? FE_TOWARDZERO : FE_TONEAREST);
    if (step->to != LC_F64) {
        /* Of the doubles around an inexact result, the odd one rounds as it does. */
        double below = in_doubles(step, values, args[0], FE_DOWNWARD);
        double above = in_doubles(step, values, args[0], FE_UPWARD);
        if (below < above)
            result = lc_float_bits(LC_F64, below) & 1 ? below : above;
        result = narrowed(step->to, result, truncates);
    }
    return lc_float_bits(step->to, flushed(step, step->to, result));
}

/* ---- Programs ---- */

/* Many lie at either end of the range, of this type or of a narrower one. */
static uint64_t random_bits(struct test_random *random, enum lc_type type)
{
    static const double specials[] = {0, -0.0, 1, -1, INFINITY, 0.5};
    uint64_t bits = test_random_u64(random) & lc_low_bits(lc_type_bits(type));
    if (!lc_type_is_float(type))
        return bits >> (test_random_one_in(random, 2) ? 0 : test_random_below(random, lc_type_bits(type)));
    if (test_random_one_in(random, 8))
        return lc_float_bits(type, specials[test_random_below(random, LC_COUNT(specials))]);
    int least =
        formats[type - test_random_below(random, type - LC_F16 + 1) * test_random_one_in(random, 2)].least_exponent;
    const int centres[] = {least, least, least / 2, 0, 0, 1 - least};
    int exponent = centres[test_random_below(random, LC_COUNT(centres))] + 2 - (int)test_random_below(random, 8);
    int bias = 1 - formats[type].least_exponent;
    uint64_t field = (uint64_t)LC_MIN(LC_MAX(exponent + bias, 0), 2 * bias);
    return (bits & ~lc_exponent_mask(type)) | field << formats[type].fraction_bits;
}

static struct operand random_operand(struct test_random *random, const struct program *program, uint32_t user)
{
    enum lc_type type = program->steps[user].from;
    if (lc_type_is_float(type) && test_random_one_in(random, 4)) {
        double neutral = test_random_one_in(random, 2) ? 1 : 0;
        return (struct operand){CONSTANT,
                                test_random_one_in(random, 4)
                                    ? random_bits(random, type)
                                    : lc_float_bits(type, test_random_one_in(random, 2) ? neutral : -neutral)};
    }
    for (uint32_t i = user; i-- > 0 && !test_random_one_in(random, 4);)
        if (program->steps[i].to == type &&
            (i / GROUP_SIZE == user / GROUP_SIZE || program->settings[i / GROUP_SIZE] != IN_ODD_LANES))
            return (struct operand){STEP, i};
    return (struct operand){test_random_one_in(random, 4) ? FIRST_LANES_INPUT : INPUT,
                            test_random_below(random, INPUTS)};
}

static void choose_step(struct test_random *random, struct program *program, uint32_t index,
                        struct lc_float_modes modes)
{
    /* Without a mode, only the first five are defined for denormals, and only on inputs. */
    static const enum lc_op ops[] = {LC_OP_ADD,     LC_OP_SUB,     LC_OP_MUL,     LC_OP_SQRT,     LC_OP_LT,
                                     LC_OP_DIV,     LC_OP_FMA,     LC_OP_FMA,     LC_OP_MUL,      LC_OP_FLOOR,
                                     LC_OP_NEG,     LC_OP_ABS,     LC_OP_MIN,     LC_OP_MAX,      LC_OP_EQ,
                                     LC_OP_CONVERT, LC_OP_CONVERT, LC_OP_CONVERT, LC_OP_UCONVERT, LC_OP_ROUND_EVEN};
    static const enum lc_type sources[] = {LC_I32, LC_I64, LC_F16, LC_F32, LC_F64};
    struct step *step = &program->steps[index];
    enum lc_type type = LC_F16 + test_random_below(random, 3);
    *step = (struct step){ops[test_random_below(random, LC_COUNT(ops))], type, type, modes,
                          .is_stored = !test_random_one_in(random, 4)};
    if (step->op == LC_OP_FMA)
        step->from = step->to = LC_F32;
    while (step->from == step->to && (step->op == LC_OP_CONVERT || step->op == LC_OP_UCONVERT))
        step->from = sources[test_random_below(random, step->op == LC_OP_UCONVERT ? 2 : LC_COUNT(sources))];
    bool has_mode = !test_random_one_in(random, 6);
    if (!has_mode)
        *step = (struct step){ops[test_random_below(random, 5)], type, type, .is_stored = true};
    for (uint32_t i = 0; i < 3; i++)
        step->operands[i] = has_mode ? random_operand(random, program, index) : (struct operand){INPUT, i};
}

/* `allowed` has the modes that may be used. */
static void generate(struct test_random *random, struct program *program, uint8_t allowed)
{
    struct lc_float_modes modes = {0};
    for (uint32_t i = 0; i < STEPS; i++) {
        if (i % GROUP_SIZE == 0)
            program->settings[i / GROUP_SIZE] = test_random_below(random, SETTING_COUNT);
        for (uint32_t width = 0; width < LC_COUNT(modes.of); width++) {
            uint8_t chosen = (uint8_t)test_random_u64(random) & allowed;
            if (i == 0 || test_random_one_in(random, GROUP_SIZE))
                modes.of[width] = chosen & LC_FLOAT_PRESERVE ? chosen : chosen | LC_FLOAT_FLUSH;
        }
        choose_step(random, program, i, modes);
    }
}

/* ---- Running them ---- */

static lc_value apply(struct lc_builder *b, const struct step *step, const lc_value *args)
{
    lc_set_float_modes(b, step->modes);
    switch (step->op) {
    case LC_OP_CONVERT: return lc_convert(b, step->to, args[0]);
    case LC_OP_UCONVERT: return lc_uconvert(b, step->to, args[0]);
    case LC_OP_FMA: return lc_fma(b, args[0], args[1], args[2]);
    case LC_OP_LT:
    case LC_OP_EQ:
        return lc_select(b, lc_binary(b, step->op, args[0], args[1]), lc_float(b, step->to, 1),
                         lc_float(b, step->to, 0));
    default:
        return lc_op_row(step->op)->args[1] == LC_VOID ? lc_unary(b, step->op, args[0])
                                                       : lc_binary(b, step->op, args[0], args[1]);
    }
}

static lc_value emit_step(struct lc_builder *b, const struct step *step, lc_value round, const lc_value *earlier)
{
    lc_value args[3];
    for (uint32_t i = 0; i < 3; i++) {
        struct operand operand = step->operands[i];
        if (operand.kind == CONSTANT || operand.kind == STEP) {
            args[i] = operand.kind == STEP ? earlier[operand.which] : lc_const(b, step->from, operand.which);
            continue;
        }
        struct lc_address at = lane_elements(b, round, offsetof(struct round, inputs[step->from][operand.which]),
                                             operand.kind == INPUT ? 8 : 0);
        at.flags = LC_ACCESS_CONSTANT | LC_ACCESS_ALL_LANES;
        args[i] = lc_load(b, &at, step->from);
    }
    return apply(b, step, args);
}

static void emit_group(struct lc_builder *b, const struct program *program, uint32_t group, lc_value memory,
                       lc_value round, lc_value *values)
{
    enum setting setting = program->settings[group];
    lc_value lane = lc_lane_index(b);
    lc_if(b, setting == IN_ODD_LANES ? lc_ne_imm(b, lc_and_imm(b, lane, 1), 0) : lc_bool(b, true));
    struct lc_local *left = lc_variable(b, setting == IN_A_LOOP ? lc_and_imm(b, lane, 3) : lc_i32(b, 0));
    lc_label loop = lc_loop(b);
    for (uint32_t i = group * GROUP_SIZE; i < (group + 1) * GROUP_SIZE; i++) {
        values[i] = emit_step(b, &program->steps[i], round, values);
        struct lc_address at = lane_elements(b, round, offsetof(struct round, results[i]), 8);
        if (program->steps[i].is_stored)
            lc_store(b, &at, values[i]);
        if (setting == AROUND_CALLS && i % 2)
            lc_call_host(b, LC_VOID, LC_FIELD(b, LC_I64, memory, struct memory, call), 0, NULL);
    }
    lc_break_if(b, loop, setting == IN_A_LOOP ? lc_eq_imm(b, lc_get(b, left), 0) : lc_bool(b, true));
    lc_set(b, left, lc_sub_imm(b, lc_get(b, left), 1));
    lc_end(b);
    lc_end(b);
}

static void emit_program(struct lc_builder *b, const void *data)
{
    lc_value memory = lc_uniform_param(b, LC_I64), values[STEPS];
    struct lc_for rounds =
        lc_for(b, lc_i32(b, 0), LC_FIELD(b, LC_I32, memory, struct memory, round_count), lc_i32(b, 1));
    lc_value round = lc_add(b, lc_add_imm(b, memory, offsetof(struct memory, rounds)),
                            lc_uconvert(b, LC_I64, lc_mul_imm(b, rounds.index, sizeof(struct round))));
    for (uint32_t group = 0; group < GROUPS; group++)
        emit_group(b, data, group, memory, round, values);
    lc_end_for(b, &rounds);
}

static void expect_workers_mode(void)
{
    if (!has_workers_mode())
        cr_assert_fail("a call has a float mode");
}

static void expect_bits(const struct step *step, const uint64_t *args, uint64_t actual, uint64_t expected,
                        const char *how)
{
    if (actual != expected && !(isnan(decode(step->to, actual)) && isnan(decode(step->to, expected))))
        cr_assert_fail("op %d from type %d to %d, modes %d %d %d, of %#lx, %#lx, %#lx: %s %#lx, not %#lx", step->op,
                       step->from, step->to, step->modes.of[0], step->modes.of[1], step->modes.of[2], args[0], args[1],
                       args[2], how, actual, expected);
}

static void expect_folded(struct lc_builder *b, const struct step *step, const uint64_t *args, uint64_t expected)
{
    lc_value constants[3];
    bool must_fold = !isnan(decode(step->to, expected));
    for (uint32_t i = 0; i < 3; i++) {
        constants[i] = lc_const(b, step->from, args[i]);
        must_fold &= !lc_type_is_float(step->from) || !isnan(decode(step->from, args[i]));
    }
    uint64_t folded;
    if (lc_is_const(apply(b, step, constants), &folded))
        expect_bits(step, args, folded, expected, "folded to");
    else if (must_fold && step->from != LC_F64 && step->to != LC_F16)
        cr_assert_fail("op %d of %#lx, %#lx is not folded", step->op, args[0], args[1]);
}

/* With a builder, the steps are folded too. */
static void check_lane(const struct program *program, const struct round *round, uint32_t lane, struct lc_builder *b)
{
    uint64_t expected[STEPS];
    for (uint32_t i = 0; i < STEPS; i++) {
        const struct step *step = &program->steps[i];
        uint64_t args[3];
        for (uint32_t n = 0; n < 3; n++) {
            struct operand operand = step->operands[n];
            args[n] = operand.kind == CONSTANT ? operand.which
                      : operand.kind == STEP
                          ? expected[operand.which]
                          : round->inputs[step->from][operand.which][operand.kind == INPUT ? lane : 0];
        }
        expected[i] = model(step, args);
        if (step->is_stored && (lane % 2 || program->settings[i / GROUP_SIZE] != IN_ODD_LANES))
            expect_bits(step, args, round->results[i][lane], expected[i], "computed");
        if (b && step->modes.of[0])
            expect_folded(b, step, args, expected[i]);
    }
}

static void check(uint64_t seed, uint8_t allowed)
{
    static struct memory memory = {expect_workers_mode, ROUNDS};
    static struct program program;
    struct test_random random = {seed};
    generate(&random, &program, allowed);
    for (uint32_t i = 0; i < ROUNDS * INPUTS * LC_LANES; i++)
        for (enum lc_type type = LC_I32; type <= LC_F64; type++)
            memory.rounds[i % ROUNDS].inputs[type][i / ROUNDS % INPUTS][i / ROUNDS / INPUTS] =
                random_bits(&random, type);

    struct lc_arena arena = {0};
    struct lc_builder *b = lc_builder_create(&arena, &(struct lc_code_options){0});
    for (uint32_t settings = 0; next_settings(&settings); b = NULL) {
        for (uint32_t i = 0; i < ROUNDS; i++)
            memset(memory.rounds[i].results, 0, sizeof memory.rounds[i].results);
        run_kernel(emit_program, &program, &memory);
        for (uint32_t i = 0; i < ROUNDS * LC_LANES; i++)
            check_lane(&program, &memory.rounds[i / LC_LANES], i % LC_LANES, b);
    }
    lc_arena_finish(&arena);
}

Test(float_modes, no_denormal_passes_an_operation_that_flushes)
{
    for (uint64_t seed = 1; seed <= PROGRAMS; seed++)
        check(seed, 0);
}

Test(float_modes, each_operation_follows_its_own)
{
    for (uint64_t seed = 1; seed <= PROGRAMS; seed++)
        check(seed, LC_FLOAT_CPU_MODES);
}
