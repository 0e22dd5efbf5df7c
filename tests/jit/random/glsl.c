#include "tests/jit/random/program.h"

#include <stdio.h>
#include <stdlib.h>

static const char *spell(const struct expression *expression)
{
    static const char *const operators[OPERATIONS][3] = {
        [ADD] = {"(", " + ", ")"},
        [SUBTRACT] = {"(", " - ", ")"},
        [MULTIPLY] = {"(", " * ", ")"},
        [XOR] = {"(", " ^ ", ")"},
        [AND] = {"(", " & ", ")"},
        [SHIFT] = {"(", " >> ", " % 8u)"},
        [MIN] = {"min(", ", ", ")"},
        [LESS] = {"uint(", " < ", ")"},
        [SIGNED_LESS] = {"uint(int(", ") < int(", "))"},
        [DIVIDE] = {"(", " / (", " % 7u + 1u))"},
        [WIDE_MULTIPLY] = {"uint(uint64_t(", ") * uint64_t(", ") >> 8)"},
        [FLOAT_MULTIPLY] = {"uint(float(", " % 1024u) * float(", " % 1024u) + 0.5)"},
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
    case LOCAL: return test_text("local[%s %% LOCAL_SIZE]", spell(operands[0]));
    case LOAD: return test_text("load%u(%s)", expression->number, spell(operands[0]));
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
    case SET_TABLE: fprintf(out, "table[%s %% 4u] = %s;\n", second, first); break;
    case SET_LOCAL: fprintf(out, "local[%s %% LOCAL_SIZE] = %s;\n", second, first); break;
    case STORE: fprintf(out, "store%u(%s, %s);\n", n, second, first); break;
    case TRACE: fprintf(out, "trace(%s);\n", first); break;
    case CALL: fprintf(out, "v0 = F(%u)(%s, v1);\n", n, first); break;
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

/* A view of the buffer, and the functions load<n>(choice) and store<n>(choice, value). */
static void print_area(FILE *out, uint32_t n)
{
    const struct area *area = &areas[n];
    const char *lane =
        area->step > 1 ? test_text("INVOCATION * %uu %% %uu", area->step, MAX_INVOCATIONS) : "INVOCATION";
    const char *element =
        test_text("area%u[FIRST%u + c %% %uu * %uu + %s * %uu]", n, n, area->choices, area->pitch, lane, area->stride);
    fprintf(out, "layout(constant_id = %zu) const uint FIRST%u = 0;\n",
            offsetof(struct program_constants, first_elements) / sizeof(uint32_t) + n, n);
    fprintf(out, "layout(binding = 1, scalar) buffer Area%u { %s area%u[]; };\n", n, area->type, n);

    fprintf(out, "uint load%u(uint c) { %s e = %s; return 0u", n, area->type, element);
    for (uint32_t i = 0; i < area->components; i++)
        fprintf(out, " + %uu * uint(e.%c)", 2 * i + 1, "xyzw"[i]);
    fprintf(out, "; }\nvoid store%u(uint c, uint v) { ", n);
    if (area->use == OWN)
        fprintf(out, "%s = %s(v + uvec4(0, 1, 2, 3));", element, area->type);
    else if (area->use == SAME_VALUE)
        fprintf(out, "%s = seed + c %% %uu;", element, area->choices);
    else if (area->use == SUM)
        fprintf(out, "atomicAdd(%s, v);", element);
    fputs(" }\n", out);
}

static void print_program(FILE *out, const struct program *program, uint32_t which)
{
    fprintf(out, "#undef F\n#define F(n) program%u_##n\n", which);
    for (uint32_t i = FUNCTIONS; i--;) {
        fprintf(out, "uint F(%u)(uint v0, inout uint v1) { uint v2 = seed, v3 = 7u, local[LOCAL_SIZE];\n", i);
        fputs("for (uint i = 0u; i < LOCAL_SIZE; i++) local[i] = v0 + i;", out);
        print_block(out, program->functions[i]);
        fputs("return v0 + 3u * v2 + 5u * v3; }\n", out);
    }
}

const char *programs_text(const struct program *programs, uint32_t count, const char *entry)
{
    char *text = NULL;
    size_t size_B = 0;
    FILE *out = open_memstream(&text, &size_B);
    cr_assert_not_null(out);
    fputs(GLSL(
        layout(constant_id = 0) const uint WHICH = 0;
        layout(constant_id = 3) const uint LOCAL_SIZE = 1;
        void run();), out);
    fputs("#define odd(x) (((x) & 1u) != 0u)\n", out);
    fputs(entry, out);
    fputs(GLSL(
        layout(push_constant) uniform Push { uint seed; };
        layout(binding = 0) buffer Out { uint hashes[]; };
        uint table[4] = {1, 2, 3, 4};
        void trace(uint value) { hashes[INVOCATION] = hashes[INVOCATION] * 31 + value; }), out);
    for (uint32_t i = 0; i < AREAS; i++)
        print_area(out, i);
    for (uint32_t i = 0; i < count; i++)
        print_program(out, &programs[i], i);
    fputs("void run() { uint v1 = GROUP;\n", out);
    for (uint32_t i = 0; i < count; i++)
        fprintf(out, "if (WHICH == %uu) trace(program%u_0(INVOCATION * 2654435761u >> 7, v1));\n", i, i);
    fputs("trace(v1 + table[0] + 3 * table[1] + 5 * table[2] + 7 * table[3]); }\n", out);
    fclose(out);
    const char *kept = test_text("%s", text);
    free(text);
    return kept;
}
