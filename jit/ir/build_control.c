/* The builder's control flow. Code that cannot run, and constructs that decide nothing, are left out as it goes. */
#include "jit/ir/build.h"

struct lc_open_construct {
    struct lc_open_construct *outer;
    struct lc_construct *construct; /* NULL if it is not emitted: it cannot be reached, or its condition is constant */
    bool awaits_else;
    bool else_reachable;
    bool end_reachable; /* without a construct: by the first arm */
};

static void open_scope(struct lc_builder *b, struct lc_construct *construct)
{
    struct lc_scope scope = {.parent = b->scope, .construct = construct, .end = UINT32_MAX};
    b->scope = lc_arena_copy(b->function->arena, &scope, sizeof scope);
}

/* Appends an ELSE or END. */
static lc_value close_scope(struct lc_builder *b, enum lc_op op, struct lc_construct *construct)
{
    lc_value marker = lc_append(
        b, &(struct lc_instr){.op = op, .construct = construct, .flags = b->unreachable ? LC_INSTR_UNREACHED : 0});
    if (lc_is_edge(marker))
        marker->imm = construct->edge_count++;
    b->scope->end = marker->index;
    b->scope = b->scope->parent;
    return marker;
}

static struct lc_open_construct *push(struct lc_builder *b)
{
    struct lc_open_construct *open = LC_ARENA_NEW(b->function->arena, struct lc_open_construct, 1);
    open->outer = b->open;
    b->open = open;
    return open;
}

static lc_label begin_construct(struct lc_builder *b, struct lc_instr *model)
{
    struct lc_construct *construct = LC_ARENA_NEW(b->function->arena, struct lc_construct, 1);
    construct->kind = model->op;
    construct->index = b->function->construct_count++;
    construct->source_line = b->source_line;
    model->construct = construct;
    construct->open = lc_append(b, model);
    b->open->construct = construct;
    open_scope(b, construct);
    return construct->open;
}

static lc_label begin_breakable(struct lc_builder *b, enum lc_op kind)
{
    push(b);
    return b->unreachable ? lc_const(b, LC_VOID, 0) : begin_construct(b, &(struct lc_instr){.op = kind});
}

lc_label lc_block(struct lc_builder *b)
{
    return begin_breakable(b, LC_OP_BLOCK);
}

lc_label lc_loop(struct lc_builder *b)
{
    return begin_breakable(b, LC_OP_LOOP);
}

void lc_if(struct lc_builder *b, lc_value condition)
{
    assert(condition->type == LC_BOOL);
    struct lc_open_construct *open = push(b);
    open->awaits_else = true;
    if (b->unreachable)
        return;
    uint64_t taken;
    if (lc_is_const(condition, &taken)) {
        open->else_reachable = !taken;
        b->unreachable = !taken;
    } else {
        open->else_reachable = true;
        begin_construct(b, &(struct lc_instr){.op = LC_OP_IF, LC_ARGS(condition)});
    }
}

void lc_if_rarely(struct lc_builder *b, lc_value condition)
{
    lc_if(b, lc_unary(b, LC_OP_RARELY, condition));
}

void lc_else(struct lc_builder *b)
{
    struct lc_open_construct *open = b->open;
    assert(open && open->awaits_else);
    open->awaits_else = false;
    open->end_reachable = !b->unreachable;
    if (open->construct) {
        close_scope(b, LC_OP_ELSE, open->construct);
        open_scope(b, open->construct);
    }
    b->unreachable = !open->else_reachable;
}

/* Removes a block that is left only at its very end, so that its values are seen by what follows. */
static bool dissolve_block(struct lc_builder *b, struct lc_construct *block)
{
    struct lc_function *function = b->function;
    lc_value last = function->body[function->body_count - 1];
    bool ends_in_own_break = last->op == LC_OP_BREAK && last->construct == block;
    if (block->edge_count > (ends_in_own_break ? 1 : 0))
        return false;
    if (ends_in_own_break) {
        function->body_count--;
        b->unreachable = false;
    }
    block->open->op = LC_OP_NOP;
    b->scope->dissolved = true;
    b->scope = b->scope->parent;
    return true;
}

void lc_end(struct lc_builder *b)
{
    struct lc_open_construct *open = b->open;
    assert(open);
    if (open->awaits_else)
        lc_else(b);
    b->open = open->outer;
    struct lc_construct *construct = open->construct;
    if (!construct) {
        b->unreachable = b->unreachable && !open->end_reachable;
        return;
    }
    if (construct->kind == LC_OP_LOOP && b->unreachable && !construct->loop_phi_count)
        construct->kind = construct->open->op = LC_OP_BLOCK;
    if (construct->kind == LC_OP_BLOCK && dissolve_block(b, construct))
        return;
    construct->end = close_scope(b, LC_OP_END, construct);
    b->unreachable = construct->edge_count == 0;
}

void lc_break(struct lc_builder *b, lc_label label)
{
    if (b->unreachable)
        return;
    struct lc_construct *target = label->construct;
    assert(target && !target->end && label->op != LC_OP_NOP);
    lc_append(b, &(struct lc_instr){.op = LC_OP_BREAK, .construct = target, .imm = target->edge_count++});
    b->unreachable = true;
}

void lc_break_if(struct lc_builder *b, lc_label label, lc_value condition)
{
    lc_if(b, condition);
    lc_break(b, label);
    lc_end(b);
}

struct lc_for lc_for(struct lc_builder *b, lc_value first, lc_value end, lc_value step)
{
    struct lc_for loop = {.counter = lc_variable(b, first), .step = step};
    loop.label = lc_loop(b);
    loop.index = lc_get(b, loop.counter);
    lc_break_if(b, loop.label, lc_ule(b, end, loop.index));
    return loop;
}

void lc_end_for(struct lc_builder *b, const struct lc_for *loop)
{
    lc_set(b, loop->counter, lc_add(b, loop->index, loop->step));
    lc_end(b);
}

lc_value lc_run_per_subgroup(struct lc_builder *b, uint32_t count)
{
    b->function->subgroup_count = count;
    return count == 1 ? lc_i32(b, 0) : lc_build(b, &(struct lc_instr){.op = LC_OP_SUBGROUP_ID, .type = LC_I32});
}

void lc_barrier(struct lc_builder *b)
{
    lc_build(b, &(struct lc_instr){.op = LC_OP_BARRIER});
}

void lc_return(struct lc_builder *b, uint32_t count, const lc_value *results)
{
    assert(!b->open && count <= LC_MAX_RESULTS);
    lc_build(b, &(struct lc_instr){.op = LC_OP_RETURN, .args = (lc_value *)results, .arg_count = count});
}

/* `function`, then `args`. */
static lc_value *call_arguments(struct lc_builder *b, lc_value function, uint32_t count, const lc_value *args)
{
    assert(function->type == LC_I64);
    lc_value *all = LC_ARENA_NEW(b->function->arena, lc_value, 1 + count);
    all[0] = function;
    for (uint32_t i = 0; i < count; i++)
        all[1 + i] = args[i];
    return all;
}

void lc_call(struct lc_builder *b, const struct lc_call *call, lc_value *results)
{
    assert(call->result_count <= LC_MAX_RESULTS);
    lc_value instr = lc_build(b, &(struct lc_instr){
                                     .op = LC_OP_CALL,
                                     .flags = call->has_effects ? LC_INSTR_EFFECT : 0,
                                     .args = call_arguments(b, call->routine, call->arg_count, call->args),
                                     .arg_count = 1 + call->arg_count,
                                     .imm = call->uniform_count,
                                     .result_count = call->result_count,
                                     .result_types = call->result_types,
                                 });
    for (uint32_t i = 0; i < call->result_count; i++)
        results[i] = instr->results[i];
}

lc_value lc_call_host(struct lc_builder *b, enum lc_type type, lc_value function, uint32_t arg_count,
                      const lc_value *args)
{
    return lc_build(b, &(struct lc_instr){.op = LC_OP_CALL_HOST,
                                          .type = type,
                                          .args = call_arguments(b, function, arg_count, args),
                                          .arg_count = 1 + arg_count});
}

void lc_abandon(struct lc_builder *b)
{
    lc_build(b, &(struct lc_instr){.op = LC_OP_ABANDON});
}
