/* Random programs of nested, divergent control flow, against the same program run one invocation at a time. */
#include "tests/jit/ir/kernel.h"
#include "tests/support/random.h"

enum { REGISTERS = 6, ARRAY_LENGTH = 4, SUBGROUPS = 2, INVOCATIONS = SUBGROUPS * LC_LANES, MAX_DEPTH = 4, SEEDS = 40 };

/* register[x] `op` (register[y], or a constant). */
struct expression {
    enum { PLUS, TIMES, XOR } op;
    uint32_t x, y, constant;
    bool uses_constant;
};

struct statement {
    enum { ASSIGN, ARRAY_STORE, ARRAY_LOAD, COUNT, BARRIER, BREAK, IF, BLOCK, LOOP, KINDS } kind;
    /* A block or loop computes this first thing inside, and assigns it after its end. */
    struct expression value;
    uint32_t target; /* a register; of a break, how many blocks and loops to leave */
    uint32_t iterations;
    struct statement *body, *otherwise, *next;
};

struct program {
    struct statement statements[256];
    uint32_t count;
    struct statement *first;
};

struct memory {
    uint32_t uniform, varying[INVOCATIONS];
    uint32_t results[REGISTERS][INVOCATIONS];
    uint32_t counter;
};

static struct statement *generate(struct program *program, struct test_random *random, uint32_t depth, uint32_t labels)
{
    if (program->count == LC_COUNT(program->statements) || test_random_one_in(random, depth ? 4 : 12))
        return NULL;
    struct statement *s = &program->statements[program->count++];
    s->kind = test_random_below(random, depth < MAX_DEPTH ? KINDS : IF);
    s->value = (struct expression){test_random_below(random, 3), test_random_below(random, REGISTERS),
                                   test_random_below(random, REGISTERS), test_random_below(random, 9),
                                   !test_random_one_in(random, 3)};
    /* Mostly in place, so that registers stay uniform or patterns for a while. */
    s->target = test_random_one_in(random, 4) ? test_random_below(random, REGISTERS) : s->value.x;
    s->iterations = 1 + test_random_below(random, 4);
    if (s->kind == BREAK && (!labels || !depth))
        s->kind = ASSIGN;
    if (s->kind == BREAK) {
        s->target = 1 + test_random_below(random, labels);
        return s;
    }
    if (s->kind >= IF)
        s->body = generate(program, random, depth + 1, labels + (s->kind != IF));
    if (s->kind == IF)
        s->otherwise = generate(program, random, depth + 1, labels);
    s->next = generate(program, random, depth, labels);
    return s;
}

struct invocation {
    uint32_t registers[REGISTERS], array[ARRAY_LENGTH];
    uint32_t *counter;
};

static uint32_t model_value(const struct invocation *state, struct expression e)
{
    uint32_t x = state->registers[e.x], y = e.uses_constant ? e.constant : state->registers[e.y];
    return e.op == PLUS ? x + y : e.op == TIMES ? x * y : x ^ y;
}

static uint32_t model(struct invocation *state, const struct statement *s);

static uint32_t model_breakable(struct invocation *state, const struct statement *s)
{
    uint32_t leaving = 0, kept = 0;
    for (uint32_t i = 0; !leaving; i++) {
        kept = model_value(state, s->value);
        leaving = i == s->iterations ? 1 : model(state, s->body);
        if (s->kind == BLOCK && !leaving)
            leaving = 1;
    }
    if (leaving == 1)
        state->registers[s->target] = kept;
    return leaving - 1;
}

/* Returns how many blocks and loops are being left. */
static uint32_t model(struct invocation *state, const struct statement *s)
{
    uint32_t leaving = 0;
    for (; s && !leaving; s = s->next) {
        uint32_t value = model_value(state, s->value), *target = &state->registers[s->target % REGISTERS];
        switch (s->kind) {
        case ASSIGN: *target = value; break;
        case ARRAY_STORE: state->array[value % ARRAY_LENGTH] = *target; break;
        case ARRAY_LOAD: *target = state->array[value % ARRAY_LENGTH]; break;
        case COUNT: *state->counter += value; break;
        case BARRIER: break;
        case BREAK: leaving = s->target; break;
        case IF: leaving = model(state, value & 2 ? s->body : s->otherwise); break;
        default: leaving = model_breakable(state, s);
        }
    }
    return leaving;
}

struct emission {
    struct lc_builder *b;
    lc_value memory;
    struct lc_local *registers[REGISTERS], *array;
    lc_label labels[MAX_DEPTH];
    uint32_t label_count;
};

static lc_value emit_value(struct emission *em, struct expression e)
{
    static const enum lc_op ops[] = {[PLUS] = LC_OP_ADD, [TIMES] = LC_OP_MUL, [XOR] = LC_OP_XOR};
    lc_value y = e.uses_constant ? lc_i32(em->b, e.constant) : lc_get(em->b, em->registers[e.y]);
    return lc_binary(em->b, ops[e.op], lc_get(em->b, em->registers[e.x]), y);
}

static void emit_statements(struct emission *em, const struct statement *s);

static void emit_breakable(struct emission *em, const struct statement *s)
{
    struct lc_builder *b = em->b;
    struct lc_local *counter = lc_variable(b, lc_i32(b, 0));
    lc_label label = em->labels[em->label_count++] = s->kind == LOOP ? lc_loop(b) : lc_block(b);
    lc_value kept = emit_value(em, s->value);
    lc_break_if(b, label, lc_eq_imm(b, lc_get(b, counter), s->iterations));
    lc_set(b, counter, lc_add_imm(b, lc_get(b, counter), 1));
    emit_statements(em, s->body);
    lc_end(b);
    em->label_count--;
    lc_set(b, em->registers[s->target], kept);
}

static void emit_statements(struct emission *em, const struct statement *s)
{
    struct lc_builder *b = em->b;
    struct lc_address counter = {.base = em->memory, .displacement_B = offsetof(struct memory, counter)};
    for (; s; s = s->next) {
        lc_value value = emit_value(em, s->value), index = lc_urem_imm(b, value, ARRAY_LENGTH);
        struct lc_local *target = em->registers[s->target % REGISTERS];
        switch (s->kind) {
        case ASSIGN: lc_set(b, target, value); break;
        case ARRAY_STORE: lc_local_store(b, em->array, index, lc_get(b, target)); break;
        case ARRAY_LOAD: lc_set(b, target, lc_local_load(b, em->array, LC_I32, index)); break;
        case COUNT: lc_atomic(b, &counter, LC_ATOMIC_ADD, value, NULL); break;
        case BARRIER: lc_barrier(b); break;
        case BREAK: lc_break(b, em->labels[em->label_count - s->target]); break;
        case IF:
            lc_if(b, lc_ne_imm(b, lc_and_imm(b, value, 2), 0));
            emit_statements(em, s->body);
            lc_else(b);
            emit_statements(em, s->otherwise);
            lc_end(b);
            break;
        default: emit_breakable(em, s);
        }
    }
}

static void emit_program(struct lc_builder *b, const void *data)
{
    const struct program *program = data;
    struct emission em = {.b = b, .memory = lc_uniform_param(b, LC_I64), .array = lc_local_array(b, ARRAY_LENGTH, 4)};
    lc_value subgroup = lc_run_per_subgroup(b, SUBGROUPS);
    lc_value id = lc_add(b, lc_mul_imm(b, subgroup, LC_LANES), lc_lane_index(b));
    struct lc_address own = {em.memory, lc_mul_imm(b, id, 4), offsetof(struct memory, varying)};
    lc_value uniform = LC_FIELD(b, LC_I32, em.memory, struct memory, uniform);
    lc_value initial[REGISTERS] = {lc_i32(b, 3), uniform, subgroup, id, lc_load(b, &own, LC_I32), uniform};
    for (uint32_t i = 0; i < REGISTERS; i++)
        em.registers[i] = lc_variable(b, initial[i]);
    for (uint32_t i = 0; i < ARRAY_LENGTH; i++)
        lc_local_store(b, em.array, lc_i32(b, i), lc_i32(b, 0));
    emit_statements(&em, program->first);
    for (uint32_t i = 0; i < REGISTERS; i++) {
        own.displacement_B = (int32_t)offsetof(struct memory, results[i]);
        lc_store(b, &own, lc_get(b, em.registers[i]));
    }
}

Test(ir_control, random_programs_match_one_invocation_at_a_time)
{
    for (uint32_t seed = 0; seed < SEEDS; seed++) {
        struct test_random random = {seed};
        struct program program = {0};
        program.first = generate(&program, &random, 0, 0);
        struct memory input = {.uniform = test_random_u32(&random)};
        test_random_fill(&random, input.varying, sizeof input.varying);

        struct memory expected = input;
        for (uint32_t id = 0; id < INVOCATIONS; id++) {
            struct invocation state = {{3, input.uniform, id / LC_LANES, id, input.varying[id], input.uniform},
                                       .counter = &expected.counter};
            model(&state, program.first);
            for (uint32_t i = 0; i < REGISTERS; i++)
                expected.results[i][id] = state.registers[i];
        }
        for (uint32_t settings = 0; next_settings(&settings);) {
            struct memory actual = input;
            run_kernel(emit_program, &program, &actual);
            cr_assert_arr_eq(&actual, &expected, sizeof actual, "seed %u, settings %u", seed, settings);
        }
    }
}
