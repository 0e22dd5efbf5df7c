#include "tests/jit/random/program.h"

struct invocation {
    const struct program *program;
    struct test_sparse_buffer *buffer;
    uint32_t index, hash, table[TABLE_SIZE];
};

struct frame {
    struct invocation *invocation;
    uint32_t variables[VARIABLES], counters[MAX_DEPTH], *local;
};

enum flow { GO_ON, BROKE, CONTINUED, RETURNED };

static uint32_t apply(enum operation operation, uint32_t a, uint32_t b)
{
    const uint32_t results[OPERATIONS] = {
        [ADD] = a + b,
        [SUBTRACT] = a - b,
        [MULTIPLY] = a * b,
        [XOR] = a ^ b,
        [AND] = a & b,
        [SHIFT] = a >> b % 8,
        [MIN] = LC_MIN(a, b),
        [LESS] = a < b,
        [SIGNED_LESS] = (int32_t)a < (int32_t)b,
        [DIVIDE] = a / (b % 7 + 1),
        [WIDE_MULTIPLY] = (uint32_t)((uint64_t)a * b >> 8),
        [FLOAT_MULTIPLY] = a % 1024 * (b % 1024),
    };
    return results[operation];
}

static uint32_t group_of(const struct invocation *invocation)
{
    return invocation->index / (invocation->program->group.width * invocation->program->group.height);
}

static uint64_t component_offset_B(const struct invocation *invocation, uint32_t n, uint32_t choice, uint32_t component)
{
    const struct area *area = &areas[n];
    uint32_t lane = invocation->index * area->step % MAX_INVOCATIONS;
    uint64_t element =
        invocation->program->first_elements[n] + choice % area->choices * area->pitch + lane * area->stride;
    return (element * area->components + component) * area->component_B;
}

static uint32_t load(const struct invocation *invocation, uint32_t n, uint32_t choice)
{
    uint32_t sum = 0;
    for (uint32_t i = 0, value = 0; i < areas[n].components; i++) {
        test_read(invocation->buffer, component_offset_B(invocation, n, choice, i), &value, areas[n].component_B);
        sum += (2 * i + 1) * value;
    }
    return sum;
}

static void store(const struct invocation *invocation, uint32_t n, uint32_t choice, uint32_t value)
{
    if (areas[n].use == SAME_VALUE)
        value = invocation->program->seed + choice % areas[n].choices;
    else if (areas[n].use == SUM)
        value += load(invocation, n, choice);
    for (uint32_t i = 0; i < areas[n].components; i++, value++)
        test_write(invocation->buffer, component_offset_B(invocation, n, choice, i), &value, areas[n].component_B);
}

static uint32_t evaluate(const struct frame *frame, const struct expression *expression)
{
    const struct invocation *invocation = frame->invocation;
    const struct expression *const *operands = expression->operands;
    switch (expression->kind) {
    case CONSTANT: return expression->number;
    case VARIABLE: return frame->variables[expression->number];
    case UNIFORM: return invocation->program->seed;
    case GROUP: return group_of(invocation);
    case INVOCATION: return invocation->index;
    case COUNTER: return frame->counters[expression->number];
    case TABLE: return invocation->table[evaluate(frame, operands[0]) % TABLE_SIZE];
    case LOCAL: return frame->local[evaluate(frame, operands[0]) % invocation->program->local_size];
    case LOAD: return load(invocation, expression->number, evaluate(frame, operands[0]));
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
    uint32_t local[invocation->program->local_size];
    for (uint32_t i = 0; i < LC_COUNT(local); i++)
        local[i] = v0 + i;
    struct frame frame = {invocation, {v0, *v1, invocation->program->seed, 7}, .local = local};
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
    case SET_TABLE: invocation->table[second % TABLE_SIZE] = first; break;
    case SET_LOCAL: frame->local[second % invocation->program->local_size] = first; break;
    case STORE: store(invocation, statement->number, second, first); break;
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

uint32_t run_invocation(const struct program *program, struct test_sparse_buffer *buffer, uint32_t index)
{
    struct invocation invocation = {program, buffer, index, .table = {1, 2, 3, 4}};
    const uint32_t *table = invocation.table;
    uint32_t v1 = group_of(&invocation);
    trace(&invocation, call(&invocation, 0, index * 2654435761U >> 7, &v1));
    trace(&invocation, v1 + table[0] + 3 * table[1] + 5 * table[2] + 7 * table[3]);
    return invocation.hash;
}
