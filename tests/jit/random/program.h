/* Random programs with divergent control flow. They can be printed as GLSL, or run one invocation at a time. */
#pragma once

#include "tests/support/buffer_model.h"

enum {
    VARIABLES = 4,
    TABLE_SIZE = 4,
    FUNCTIONS = 3,
    MAX_DEPTH = 4,
    CASES = 4,
    INVOCATIONS = 240,
    MAX_INVOCATIONS = 288, /* with a fragment shader's helpers */
    AREAS = 18,
};

enum operation {
    ADD,
    SUBTRACT,
    MULTIPLY,
    XOR,
    AND,
    SHIFT,
    MIN,
    LESS,
    SIGNED_LESS,
    DIVIDE,
    WIDE_MULTIPLY,
    FLOAT_MULTIPLY,
    OPERATIONS,
};

struct expression {
    enum { CONSTANT, VARIABLE, UNIFORM, GROUP, INVOCATION, COUNTER, TABLE, LOCAL, LOAD, BINARY, SELECT } kind;
    uint32_t number; /* the constant, variable, depth of the loop, area or operation */
    const struct expression *operands[3];
};

struct statement {
    enum {
        ASSIGN,
        SET_TABLE,
        SET_LOCAL,
        STORE,
        TRACE,
        CALL,
        IF,
        FOR,
        DO_WHILE,
        SWITCH,
        BREAK,
        CONTINUE,
        RETURN,
    } kind;
    uint32_t number; /* the variable, area, function, depth of the loop, or a bit for each case that falls through */
    const struct expression *first, *second;
    const struct statement *blocks[CASES], *next;
};

/* A part of the buffer. An access with the choice c goes to its element c % choices * pitch + lane * stride. */
struct area {
    /* No result depends on the order of invocations: the elements are only read; or each belongs to one invocation; or
     * all store the same value in it; or they add to it atomically. */
    enum { READ_ONLY, OWN, SAME_VALUE, SUM } use;
    const char *type;
    uint32_t component_B, components;
    uint32_t choices, pitch, stride;
    uint32_t step; /* lane = invocation * step % MAX_INVOCATIONS; no factor is common to the two */
};

extern const struct area areas[AREAS];

/* Function 0 is the shader's body. A function calls only those after it. All share the private array `table`, and each
 * call has an array `local`. */
struct program {
    const struct statement *functions[FUNCTIONS];
    uint32_t seed, local_size;
    VkExtent2D group;               /* the invocations that share a value of GROUP */
    uint32_t first_elements[AREAS]; /* in the buffer; a page begins in the middle of each area */
};

struct program random_program(uint32_t seed);

/* A shader's specialization constants. glslang is slow to start, so one module holds several programs. */
struct program_constants {
    uint32_t which, width, height, local_size, first_elements[AREAS];
};

/* `entry` defines INVOCATION and GROUP, and has a main() that calls run(). Binding 0 has a hash for each invocation,
 * binding 1 is the buffer, and the push constant is the seed. */
const char *programs_text(const struct program *programs, uint32_t count, const char *entry);

/* Runs an invocation on the model of the buffer, and returns its hash. */
uint32_t run_invocation(const struct program *program, struct test_sparse_buffer *buffer, uint32_t index);
