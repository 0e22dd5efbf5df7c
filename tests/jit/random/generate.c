#include "tests/jit/random/program.h"

/* Sorted by use. Each is reached with uniform choices and with varying ones. */
const struct area areas[AREAS] = {
    {READ_ONLY, "uint", 4, 1, .choices = 512, .pitch = 1},
    {READ_ONLY, "uvec4", 4, 4, .choices = 64, .pitch = 1},
    {READ_ONLY, "uint16_t", 2, 1, .choices = 512, .pitch = 1},
    {READ_ONLY, "uint", 4, 1, .choices = 8, .pitch = 1, .stride = 1, .step = 1},
    {READ_ONLY, "uint", 4, 1, .choices = 8, .pitch = 1, .stride = 3, .step = 1},
    {READ_ONLY, "uvec2", 4, 2, .choices = 4, .pitch = 5, .stride = 1, .step = 1},
    {OWN, "uint", 4, 1, .choices = 1, .stride = 1, .step = 1},
    {OWN, "uint", 4, 1, .choices = 3, .pitch = MAX_INVOCATIONS, .stride = 1, .step = 1},
    {OWN, "uint", 4, 1, .choices = 2, .pitch = 1, .stride = 2, .step = 1},
    {OWN, "uint", 4, 1, .choices = 5, .pitch = 1, .stride = 37, .step = 1},
    {OWN, "uint", 4, 1, .choices = 2, .pitch = MAX_INVOCATIONS, .stride = 1, .step = 97},
    {OWN, "uvec4", 4, 4, .choices = 1, .stride = 1, .step = 1},
    {OWN, "uvec3", 4, 3, .choices = 2, .pitch = 1, .stride = 2, .step = 97},
    {OWN, "uvec2", 4, 2, .choices = 2, .pitch = MAX_INVOCATIONS, .stride = 1, .step = 1},
    {OWN, "uint16_t", 2, 1, .choices = 2, .pitch = 1, .stride = 2, .step = 1},
    {OWN, "uint8_t", 1, 1, .choices = 3, .pitch = MAX_INVOCATIONS, .stride = 1, .step = 1},
    {SAME_VALUE, "uint", 4, 1, .choices = 256, .pitch = 1},
    {SUM, "uint", 4, 1, .choices = 16, .pitch = 1},
};

struct scope {
    struct test_random *random;
    uint32_t function, depth, loops;
    bool may_break;
};

static uint32_t count_areas_up_to(uint32_t use)
{
    uint32_t count = 0;
    while (count < AREAS && areas[count].use <= use)
        count++;
    return count;
}

static const struct expression *random_expression(struct scope scope, uint32_t depth)
{
    static const uint8_t leaves[] = {CONSTANT, VARIABLE,   VARIABLE, VARIABLE, UNIFORM,
                                     GROUP,    INVOCATION, COUNTER,  COUNTER};
    static const uint8_t branches[] = {BINARY, BINARY, BINARY, BINARY, BINARY, TABLE, LOCAL, LOAD, LOAD, SELECT};
    struct test_random *random = scope.random;
    struct expression *expression = test_alloc(sizeof(*expression));
    bool leaf = depth == 0 || test_random_one_in(random, 3);
    expression->kind = leaf ? leaves[test_random_below(random, LC_COUNT(leaves))]
                            : branches[test_random_below(random, LC_COUNT(branches))];
    if (expression->kind == COUNTER && !scope.loops)
        expression->kind = UNIFORM;

    uint32_t limits[SELECT + 1] = {[CONSTANT] = 100,
                                   [VARIABLE] = VARIABLES,
                                   [COUNTER] = scope.loops,
                                   [LOAD] = count_areas_up_to(OWN),
                                   [BINARY] = OPERATIONS};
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
    static const uint8_t kinds[] = {ASSIGN, ASSIGN, ASSIGN, SET_TABLE, SET_LOCAL, STORE,    STORE,
                                    TRACE,  CALL,   BREAK,  CONTINUE,  RETURN,    IF,       IF,
                                    IF,     IF,     FOR,    FOR,       FOR,       DO_WHILE, SWITCH};
    enum { SIMPLE_KINDS = 12 };
    struct statement *statement = test_alloc(sizeof(*statement));
    statement->kind = kinds[test_random_below(scope.random, scope.depth < MAX_DEPTH ? LC_COUNT(kinds) : SIMPLE_KINDS)];
    if ((statement->kind == BREAK && !scope.may_break) || (statement->kind == CONTINUE && !scope.loops) ||
        (statement->kind == CALL && scope.function == FUNCTIONS - 1))
        statement->kind = TRACE;

    statement->number = statement->kind == CALL ? scope.function + 1 : test_random_below(scope.random, VARIABLES);
    if (statement->kind == STORE)
        statement->number = test_random_between(scope.random, count_areas_up_to(READ_ONLY), AREAS - 1);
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

static uint32_t place_area(struct test_random *random, const struct area *area, uint32_t middle_pg)
{
    uint32_t length = area->choices * area->pitch + INVOCATIONS * area->stride;
    return middle_pg * TEST_PAGE_B / (area->component_B * area->components) - test_random_below(random, length);
}

struct program random_program(uint32_t seed)
{
    /* A subgroup is whole or not, and is one row of its workgroup or several. */
    static const VkExtent2D groups[] = {{48, 1}, {40, 1}, {8, 6}, {16, 1}, {8, 5}, {16, 5}, {12, 4}};
    struct test_random random = {seed};
    struct program program = {.seed = seed, .group = groups[seed % LC_COUNT(groups)], .local_size = seed % 5 ? 3 : 21};
    for (uint32_t i = 0; i < FUNCTIONS; i++)
        program.functions[i] = random_block((struct scope){&random, .function = i, .depth = i ? MAX_DEPTH - 2 : 0});
    for (uint32_t i = 0; i < AREAS; i++)
        program.first_elements[i] = place_area(&random, &areas[i], 1 + (i + seed) % AREAS);
    return program;
}
