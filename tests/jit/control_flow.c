/* Random shaders with divergent control flow, against an interpreter that runs one invocation at a time. */
#include "tests/support/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    VARIABLES = 4,
    TABLE_SIZE = 4,
    FUNCTIONS = 3,
    MAX_DEPTH = 4,
    CASES = 4,
    GROUP_SIZE = 40,
    GROUPS = 3,
    INVOCATIONS = GROUP_SIZE * GROUPS,
    SEEDS = 24,
};

/* ---- Programs ---- */

enum operator{ ADD, SUBTRACT, MULTIPLY, XOR, AND, SHIFT, MIN, LESS, OPERATORS };

struct expression {
    enum { CONSTANT, VARIABLE, UNIFORM, GROUP, INVOCATION, COUNTER, TABLE, BINARY, SELECT } kind;
    uint32_t number; /* the constant, variable, depth of the loop, or operator */
    const struct expression *operands[3];
};

struct statement {
    enum { ASSIGN, STORE, TRACE, CALL, IF, FOR, DO_WHILE, SWITCH, BREAK, CONTINUE, RETURN } kind;
    uint32_t number; /* the variable, the function, the loop's depth, or a bit for each case that falls through */
    const struct expression *first, *second;
    const struct statement *blocks[CASES], *next;
};

/* Function 0 is the shader's body. A function calls only those after it. */
struct program {
    const struct statement *functions[FUNCTIONS];
};

struct scope {
    struct test_random *random;
    uint32_t function, depth, loops;
    bool may_break;
};

static const struct expression *random_expression(struct scope scope, uint32_t depth)
{
    static const uint8_t leaves[] = {CONSTANT, VARIABLE,   VARIABLE, VARIABLE, UNIFORM,
                                     GROUP,    INVOCATION, COUNTER,  COUNTER};
    static const uint8_t branches[] = {BINARY, BINARY, BINARY, BINARY, TABLE, SELECT};
    struct test_random *random = scope.random;
    struct expression *expression = test_alloc(sizeof(*expression));
    bool leaf = depth == 0 || test_random_one_in(random, 3);
    expression->kind = leaf ? leaves[test_random_below(random, LC_COUNT(leaves))]
                            : branches[test_random_below(random, LC_COUNT(branches))];
    if (expression->kind == COUNTER && !scope.loops)
        expression->kind = UNIFORM;

    uint32_t limits[SELECT + 1] = {
        [CONSTANT] = 100, [VARIABLE] = VARIABLES, [COUNTER] = scope.loops, [BINARY] = OPERATORS};
    expression->number = test_random_below(random, limits[expression->kind]);
    for (uint32_t i = 0; !leaf && i < LC_COUNT(expression->operands); i++)
        expression->operands[i] = random_expression(scope, depth - 1);
    return expression;
}

static const struct statement *random_block(struct scope scope);

static void fill_compound(struct statement *statement, struct scope scope)
{
    uint32_t block_count = statement->kind == IF ? 1 + test_random_below(scope.random, 2) : 1;
    scope.depth++;
    scope.may_break |= statement->kind != IF;
    if (statement->kind == SWITCH) {
        block_count = CASES;
        statement->number = test_random_u32(scope.random);
        statement->number &= test_random_u32(scope.random);
        scope.depth++;
    } else if (statement->kind != IF) {
        statement->number = scope.loops++;
    }
    for (uint32_t i = 0; i < block_count; i++)
        statement->blocks[i] = random_block(scope);
}

static struct statement *random_statement(struct scope scope)
{
    static const uint8_t kinds[] = {ASSIGN, ASSIGN, ASSIGN, STORE, TRACE, CALL, BREAK,    CONTINUE,
                                    RETURN, IF,     IF,     IF,    FOR,   FOR,  DO_WHILE, SWITCH};
    enum { SIMPLE_KINDS = 9 };
    struct statement *statement = test_alloc(sizeof(*statement));
    statement->kind = kinds[test_random_below(scope.random, scope.depth < MAX_DEPTH ? LC_COUNT(kinds) : SIMPLE_KINDS)];
    if ((statement->kind == BREAK && !scope.may_break) || (statement->kind == CONTINUE && !scope.loops) ||
        (statement->kind == CALL && scope.function == FUNCTIONS - 1))
        statement->kind = TRACE;

    statement->number = statement->kind == CALL ? scope.function + 1 : test_random_below(scope.random, VARIABLES);
    statement->first = random_expression(scope, 2);
    statement->second = random_expression(scope, 1);
    if (statement->kind >= IF && statement->kind <= SWITCH)
        fill_compound(statement, scope);
    return statement;
}

static const struct statement *random_block(struct scope scope)
{
    const struct statement *block = NULL;
    for (int32_t count = scope.depth ? test_random_between(scope.random, 1, 3) : 6; count; count--) {
        struct statement *statement = random_statement(scope);
        statement->next = block;
        block = statement;
    }
    return block;
}

static struct program random_program(uint64_t seed)
{
    struct test_random random = {seed};
    struct program program;
    for (uint32_t i = 0; i < FUNCTIONS; i++)
        program.functions[i] = random_block((struct scope){&random, .function = i, .depth = i ? MAX_DEPTH - 2 : 0});
    return program;
}

/* ---- As GLSL ---- */

static const char *spell(const struct expression *expression)
{
    static const char *const operators[OPERATORS][3] = {
        [ADD] = {"(", " + ", ")"},   [SUBTRACT] = {"(", " - ", ")"}, [MULTIPLY] = {"(", " * ", ")"},
        [XOR] = {"(", " ^ ", ")"},   [AND] = {"(", " & ", ")"},      [SHIFT] = {"(", " >> ", " % 8u)"},
        [MIN] = {"min(", ", ", ")"}, [LESS] = {"uint(", " < ", ")"},
    };
    const struct expression *const *operands = expression->operands;
    switch (expression->kind) {
    case CONSTANT: return test_text("%uu", expression->number);
    case VARIABLE: return test_text("v%u", expression->number);
    case UNIFORM: return "seed";
    case GROUP: return "GROUP";
    case INVOCATION: return "INVOCATION";
    case COUNTER: return test_text("i%u", expression->number);
    case TABLE: return test_text("table[%s %% 4u]", spell(operands[0]));
    case SELECT: return test_text("(odd(%s) ? %s : %s)", spell(operands[0]), spell(operands[1]), spell(operands[2]));
    default: {
        const char *const *parts = operators[expression->number];
        return test_text("%s%s%s%s%s", parts[0], spell(operands[0]), parts[1], spell(operands[1]), parts[2]);
    }
    }
}

static void print_block(FILE *out, const struct statement *block);

static void print_switch(FILE *out, const struct statement *statement)
{
    static const char *const labels[CASES] = {"case 3u:", "case 0u: case 4u:", "default:", "case 1u:"};
    fprintf(out, "switch (%s %% 6u) {\n", spell(statement->first));
    for (uint32_t i = 0; i < CASES; i++) {
        fputs(labels[i], out);
        print_block(out, statement->blocks[i]);
        fputs(statement->number >> i & 1 ? "" : "break;\n", out);
    }
    fputs("}\n", out);
}

static void print_statement(FILE *out, const struct statement *statement)
{
    const char *first = spell(statement->first);
    const char *second = spell(statement->second);
    uint32_t n = statement->number;
    switch (statement->kind) {
    case ASSIGN: fprintf(out, "v%u = %s;\n", n, first); break;
    case STORE: fprintf(out, "table[%s %% 4u] = %s;\n", second, first); break;
    case TRACE: fprintf(out, "trace(%s);\n", first); break;
    case CALL: fprintf(out, "v0 = f%u(%s, v1);\n", n, first); break;
    case BREAK: fprintf(out, "if (odd(%s)) break;\n", first); break;
    case CONTINUE: fprintf(out, "if (odd(%s)) continue;\n", first); break;
    case RETURN: fprintf(out, "if (odd(%s) && odd(%s)) return v2;\n", first, second); break;
    case SWITCH: print_switch(out, statement); break;
    case IF:
        fprintf(out, "if (odd(%s))", first);
        print_block(out, statement->blocks[0]);
        fputs("else", out);
        print_block(out, statement->blocks[1]);
        break;
    case FOR:
        fprintf(out, "for (uint i%u = 0u, n%u = %s %% 5u; i%u < n%u; i%u++)", n, n, first, n, n, n);
        print_block(out, statement->blocks[0]);
        break;
    case DO_WHILE:
        fprintf(out, "{ uint i%u = 0u; do", n);
        print_block(out, statement->blocks[0]);
        fprintf(out, "while (++i%u < 4u && odd(%s)); }\n", n, first);
        break;
    }
}

static void print_block(FILE *out, const struct statement *block)
{
    fputs(" {\n", out);
    for (; block; block = block->next)
        print_statement(out, block);
    fputs("}\n", out);
}

/* `entry` defines INVOCATION and GROUP, and has a main() that calls run(). */
static const char *program_text(const struct program *program, const char *entry)
{
    char *text = NULL;
    size_t size_B = 0;
    FILE *out = open_memstream(&text, &size_B);
    cr_assert_not_null(out);
    fputs("void run();\n#define odd(x) (((x) & 1u) != 0u)\n", out);
    fputs(entry, out);
    fputs(GLSL(
        layout(push_constant) uniform Push { uint seed; };
        layout(binding = 0) buffer Out { uint hashes[]; };
        uint table[4] = {1, 2, 3, 4};
        void trace(uint value) { hashes[INVOCATION] = hashes[INVOCATION] * 31 + value; }), out);
    for (uint32_t i = FUNCTIONS; i--;) {
        fprintf(out, "uint f%u(uint v0, inout uint v1) { uint v2 = seed, v3 = 7u;", i);
        print_block(out, program->functions[i]);
        fputs("return v0 + 3u * v2 + 5u * v3; }\n", out);
    }
    fputs(GLSL(
        void run() {
            uint v1 = GROUP;
            trace(f0(INVOCATION * 2654435761u >> 7, v1));
            trace(v1 + table[0] + 3 * table[1] + 5 * table[2] + 7 * table[3]);
        }), out);
    fclose(out);
    const char *kept = test_text("%s", text);
    free(text);
    return kept;
}

/* ---- The interpreter ---- */

struct invocation {
    const struct program *program;
    uint32_t seed, index, hash, table[TABLE_SIZE];
};

struct frame {
    struct invocation *invocation;
    uint32_t variables[VARIABLES], counters[MAX_DEPTH];
};

enum flow { GO_ON, BROKE, CONTINUED, RETURNED };

static uint32_t apply(enum operator operator, uint32_t a, uint32_t b)
{
    const uint32_t results[OPERATORS] = {
        [ADD] = a + b, [SUBTRACT] = a - b,   [MULTIPLY] = a * b,   [XOR] = a ^ b,
        [AND] = a & b, [SHIFT] = a >> b % 8, [MIN] = LC_MIN(a, b), [LESS] = a < b,
    };
    return results[operator];
}

static uint32_t evaluate(const struct frame *frame, const struct expression *expression)
{
    const struct invocation *invocation = frame->invocation;
    const struct expression *const *operands = expression->operands;
    switch (expression->kind) {
    case CONSTANT: return expression->number;
    case VARIABLE: return frame->variables[expression->number];
    case UNIFORM: return invocation->seed;
    case GROUP: return invocation->index / GROUP_SIZE;
    case INVOCATION: return invocation->index;
    case COUNTER: return frame->counters[expression->number];
    case TABLE: return invocation->table[evaluate(frame, operands[0]) % TABLE_SIZE];
    case SELECT: return evaluate(frame, operands[evaluate(frame, operands[0]) & 1 ? 1 : 2]);
    default: return apply(expression->number, evaluate(frame, operands[0]), evaluate(frame, operands[1]));
    }
}

static void trace(struct invocation *invocation, uint32_t value)
{
    invocation->hash = invocation->hash * 31 + value;
}

static enum flow run_block(struct frame *frame, const struct statement *block);

static uint32_t call(struct invocation *invocation, uint32_t function, uint32_t v0, uint32_t *v1)
{
    struct frame frame = {invocation, {v0, *v1, invocation->seed, 7}};
    enum flow flow = run_block(&frame, invocation->program->functions[function]);
    const uint32_t *v = frame.variables;
    *v1 = v[1];
    return flow == RETURNED ? v[2] : v[0] + 3 * v[2] + 5 * v[3];
}

static enum flow run_loop(struct frame *frame, const struct statement *loop)
{
    uint32_t *counter = &frame->counters[loop->number];
    uint32_t limit = loop->kind == FOR ? evaluate(frame, loop->first) % 5 : 4;
    for (*counter = 0; *counter < limit; ++*counter) {
        if (loop->kind == DO_WHILE && *counter && !(evaluate(frame, loop->first) & 1))
            break;
        enum flow flow = run_block(frame, loop->blocks[0]);
        if (flow == RETURNED)
            return RETURNED;
        if (flow == BROKE)
            break;
    }
    return GO_ON;
}

static enum flow run_switch(struct frame *frame, const struct statement *statement, uint32_t selector)
{
    static const uint32_t first_case[] = {1, 3, 2, 0, 1, 2};
    for (uint32_t i = first_case[selector % LC_COUNT(first_case)]; i < CASES; i++) {
        enum flow flow = run_block(frame, statement->blocks[i]);
        if (flow != GO_ON)
            return flow == BROKE ? GO_ON : flow;
        if (!(statement->number >> i & 1))
            break;
    }
    return GO_ON;
}

static enum flow run_statement(struct frame *frame, const struct statement *statement)
{
    struct invocation *invocation = frame->invocation;
    uint32_t first = evaluate(frame, statement->first);
    uint32_t second = evaluate(frame, statement->second);
    switch (statement->kind) {
    case ASSIGN: frame->variables[statement->number] = first; break;
    case STORE: invocation->table[second % TABLE_SIZE] = first; break;
    case TRACE: trace(invocation, first); break;
    case CALL: frame->variables[0] = call(invocation, statement->number, first, &frame->variables[1]); break;
    case BREAK: return first & 1 ? BROKE : GO_ON;
    case CONTINUE: return first & 1 ? CONTINUED : GO_ON;
    case RETURN: return first & second & 1 ? RETURNED : GO_ON;
    case IF: return run_block(frame, statement->blocks[first & 1 ? 0 : 1]);
    case SWITCH: return run_switch(frame, statement, first);
    case FOR:
    case DO_WHILE: return run_loop(frame, statement);
    }
    return GO_ON;
}

static enum flow run_block(struct frame *frame, const struct statement *block)
{
    enum flow flow = GO_ON;
    for (; block && flow == GO_ON; block = block->next)
        flow = run_statement(frame, block);
    return flow;
}

static uint32_t expected_hash(const struct program *program, uint32_t seed, uint32_t index)
{
    struct invocation invocation = {program, seed, index, .table = {1, 2, 3, 4}};
    const uint32_t *table = invocation.table;
    uint32_t v1 = index / GROUP_SIZE;
    trace(&invocation, call(&invocation, 0, index * 2654435761U >> 7, &v1));
    trace(&invocation, v1 + table[0] + 3 * table[1] + 5 * table[2] + 7 * table[3]);
    return invocation.hash;
}

/* ---- Tests ---- */

static void check_hashes(const struct program *program, uint32_t seed, const uint32_t *hashes, const char *text)
{
    for (uint32_t i = 0; i < INVOCATIONS; i++) {
        if (hashes[i] != expected_hash(program, seed, i)) {
            fputs(text, stderr);
            cr_assert_fail("seed %u: invocation %u of the shader above went wrong", seed, i);
        }
    }
}

static void check_compute(uint32_t seed, bool optimize)
{
    struct program program = random_program(seed);
    const char *text = program_text(&program, "#define INVOCATION gl_GlobalInvocationID.x\n"
                                              "#define GROUP gl_WorkGroupID.x\n"
                                              "layout(local_size_x = 40) in; void main() { run(); }\n");
    struct vkx_shader shader = test_glsl("comp", text);
    struct vkx_buffer hashes = test_buffer(NULL, INVOCATIONS * sizeof(uint32_t));
    test_compute(&(struct test_compute_info){
        .shader = optimize ? test_optimize(shader) : shader,
        .bindings = {VKX_STORAGE_BUFFER(hashes.handle)},
        .push = &seed,
        .push_B = sizeof(seed),
        .groups = {GROUPS},
    });
    check_hashes(&program, seed, hashes.data, text);
}

/* TEST_SEEDS=N makes a longer search. */
static uint32_t seed_count(void)
{
    const char *count = getenv("TEST_SEEDS");
    return count ? strtoul(count, NULL, 10) : SEEDS;
}

DriverTest(control_flow, random_shaders_match_the_interpreter, .timeout_s = 5 * seed_count())
{
    for (uint32_t seed = 0; seed < seed_count(); seed++)
        check_compute(seed, false);
}

DriverTest(control_flow, optimized_random_shaders_match_the_interpreter, .timeout_s = 5 * seed_count())
{
    for (uint32_t seed = 0; seed < seed_count(); seed++)
        check_compute(seed, true);
}

/* The target's odd height leaves helper invocations, whose stores must not happen. */
DriverTest(control_flow, random_fragment_shaders_match_the_interpreter, .timeout_s = 5 * seed_count())
{
    for (uint32_t seed = 0; seed < seed_count() / 4; seed++) {
        struct program program = random_program(seed);
        const char *text = program_text(&program, "#define GROUP uint(gl_FragCoord.y)\n"
                                                  "#define INVOCATION (GROUP * 40u + uint(gl_FragCoord.x))\n"
                                                  "void main() { run(); }\n");
        struct vkx_buffer hashes = test_buffer(NULL, (INVOCATIONS + GROUP_SIZE) * sizeof(uint32_t));
        test_draw(&(struct test_draw_info){
            .fragment = text,
            .bindings = {VKX_STORAGE_BUFFER(hashes.handle)},
            .targets.extent_px = {GROUP_SIZE, GROUPS},
            .push = &seed,
            .push_B = sizeof(seed),
        });
        check_hashes(&program, seed, hashes.data, text);
        test_check_words((uint32_t *)hashes.data + INVOCATIONS, (uint32_t[GROUP_SIZE]){0}, GROUP_SIZE, "helpers");
    }
}
