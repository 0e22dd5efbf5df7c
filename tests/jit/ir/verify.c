/* The verifier accepts what the passes make, and names the rule that each kind of damage breaks. */
#include "jit/ir/verify.h"

#include "jit/ir/passes.h"

#include <criterion/criterion.h>
#include <criterion/redirect.h>
#include <signal.h>
#include <string.h>

static struct lc_arena arena;
static struct lc_function *function;

static struct lc_function *build(bool verify)
{
    struct lc_builder *b = lc_builder_create(&arena, &(struct lc_code_options){.verify = verify});
    lc_value memory = lc_uniform_param(b, LC_I64), x = lc_varying_param(b, LC_F32);
    struct lc_address at = {memory};
    lc_value count = lc_load(b, &at, LC_I32);
    struct lc_local *sum = lc_variable(b, x), *array = lc_local_array(b, 4, 4);

    struct lc_for loop = lc_for(b, lc_i32(b, 0), count, lc_i32(b, 1));
    lc_local_store(b, array, loop.index, lc_get(b, sum));
    lc_if(b, lc_lt(b, x, lc_get(b, sum)));
    lc_set(b, sum, lc_sqrt(b, x));
    lc_else(b);
    lc_set(b, sum, lc_sub(b, lc_get(b, sum), x));
    lc_end(b);
    lc_end_for(b, &loop);

    lc_value bits = lc_shuffle_bytes(b, lc_bitcast(b, LC_I32, lc_get(b, sum)), (const int8_t[]){1, 0, 3, 2});
    lc_store(b, &at, lc_convert(b, LC_I16, lc_local_load(b, array, LC_F32, bits)));
    lc_atomic(b, &at, LC_ATOMIC_ADD, lc_read_first(b, bits), NULL);
    lc_call_host(b, LC_VOID, memory, 1, &count);
    lc_return(b, 1, &x);
    return b->function;
}

static void finish(void)
{
    lc_arena_finish(&arena);
}

TestSuite(ir_verify, .fini = finish);

/* Where the first instruction of this kind is in the body. */
static lc_value *place(enum lc_op op)
{
    lc_value *at = function->body;
    while ((*at)->op != op)
        cr_assert_lt(++at, function->body + function->body_count);
    return at;
}

static void drop(lc_value *at)
{
    memmove(at, at + 1, (size_t)(function->body + --function->body_count - at) * sizeof *at);
}

static void expect_fault(enum lc_ir_form form, const char *rule, const char *damage)
{
    const char *found = lc_find_ir_fault(function, form).rule;
    cr_expect(found && strstr(found, rule), "%s gives \"%s\", not \"%s\"", damage, found ? found : "", rule);
}

#define THE(op) (*place(LC_OP_##op))
#define THE_LOOP THE(LOOP)->construct
#define THE_IF THE(PHI)->construct /* the one with two arms */

#define REFUSED(rule, ...) \
    (function = lc_optimise(build(true)), __VA_ARGS__, expect_fault(LC_ANALYSED, rule, #__VA_ARGS__))

Test(ir_verify, each_form_is_accepted)
{
    cr_expect_null(lc_find_ir_fault(build(false), LC_AS_BUILT).rule);
    cr_expect_null(lc_find_ir_fault(lc_to_ssa(build(false)), LC_IN_SSA).rule);
    cr_expect_null(lc_find_ir_fault(lc_optimise(build(false)), LC_ANALYSED).rule);
}

Test(ir_verify, wrong_types_are_refused)
{
    REFUSED("no such operation", THE(SQRT)->op = LC_OP_COUNT);
    REFUSED("does not take this type", THE(SQRT)->op = LC_OP_POPCOUNT);
    REFUSED("types differ", THE(SUB)->args[1] = THE(RESULT));
    REFUSED("types differ", THE(SQRT)->type = LC_F64);
    REFUSED("not that of the signature", THE(LT)->type = LC_I32);
    REFUSED("not that of the signature", THE(IF)->args[0] = THE(RESULT));
    REFUSED("no such conversion", THE(CONVERT)->type = LC_BOOL);
    REFUSED("widths differ", THE(BITCAST)->type = LC_I64);
    REFUSED("wider than its type", THE(ADD)->args[1]->imm = UINT64_MAX);
    REFUSED("C cannot take", THE(CALL_HOST)->args[1] = THE(CONVERT));
    REFUSED("has no value", THE(RETURN)->args[0] = THE(STORE));
}

Test(ir_verify, wrong_counts_and_members_are_refused)
{
    REFUSED("too many arguments", THE(SUB)->op = LC_OP_NEG);
    REFUSED("too few arguments", THE(SUB)->arg_count = 1);
    REFUSED("too few arguments", THE(STORE)->arg_count = LC_ARG_VALUES);
    REFUSED("is null", THE(SUB)->args[0] = NULL);
    REFUSED("too many results", THE(SUB)->result_count = 1);
    REFUSED("count of values", THE(LOAD)->result_count = 0);
    REFUSED("count of values", THE(ATOMIC)->imm = LC_ATOMIC_COMPARE_EXCHANGE);
    REFUSED("data is missing", THE(SHUFFLE_BYTES)->data = NULL);
    REFUSED("no such result", THE(RESULT)->imm = 1);
    REFUSED("no such parameter", function->param_count = 2);
    REFUSED("no such local", function->local_count = 0);
    REFUSED("larger than the local's slots", THE(LOCAL_LOAD)->type = LC_F64);
    REFUSED("no such slot", THE(LOCAL_LOAD)->args[0] = THE(UMIN)->args[1], THE(LOCAL_LOAD)->local->length = 3);
}

Test(ir_verify, uses_out_of_reach_are_refused)
{
    REFUSED("earlier definition", drop(place(LC_OP_LT)));
    REFUSED("earlier definition", THE(SQRT)->args[0] = THE(SQRT));
    REFUSED("earlier definition", THE(SQRT)->args[0] = THE(SUB));
    REFUSED("earlier definition", THE(LT)->args[0] = lc_arena_copy(&arena, THE(LT)->args[1], sizeof(struct lc_instr)));
    REFUSED("outside its scope", THE(SUB)->args[0] = THE(SQRT));
    REFUSED("outside its scope", THE(RETURN)->args[0] = THE(LT));
    REFUSED("not in its scope", THE(SUB)->scope = THE(SQRT)->scope);
    REFUSED("scope is missing", THE(SUB)->scope = NULL);
    REFUSED("scope ends elsewhere", THE(SQRT)->scope->end++);
    REFUSED("not unique", THE(SUB)->index = THE(SQRT)->index);
    REFUSED("do not rise", THE(SUB)->index = THE(LT)->args[0]->index,
            THE(LT)->args[0]->index = function->value_count++);
}

Test(ir_verify, broken_constructs_are_refused)
{
    REFUSED("no such construct", THE(BREAK)->construct = NULL);
    REFUSED("begins elsewhere", THE_LOOP->kind = LC_OP_BLOCK);
    REFUSED("has no end", THE_LOOP->end = NULL);
    REFUSED("has no end", function->body_count = (uint32_t)(place(LC_OP_SQRT) - function->body));
    REFUSED("ends elsewhere", THE_IF->end = THE_LOOP->end);
    REFUSED("do not nest", THE_IF->end->construct = THE_LOOP);
    REFUSED("needs one else", THE(ELSE)->op = LC_OP_END);
    REFUSED("needs one else", THE(END)->op = LC_OP_ELSE);
    REFUSED("outside its block or loop", THE(BREAK)->construct = THE_IF);
    REFUSED("cannot be reached", THE(ELSE)->op = LC_OP_FENCE);
    REFUSED("unreached end", THE(ELSE)->flags = 0);
    REFUSED("numbered in order", THE(BREAK)->imm = 1);
    REFUSED("count of edges", THE_LOOP->edge_count = 2);
    REFUSED("not the function's end", THE(STORE)->op = LC_OP_RETURN, THE(RETURN)->arg_count = 0);
}

Test(ir_verify, broken_phis_are_refused)
{
    REFUSED("lacks an argument", THE(PHI)->arg_count = 1);
    REFUSED("without an edge", THE(PHI)->args = (lc_value[]){THE(SQRT), THE(SUB), THE(SUB)}, THE(PHI)->arg_count = 3);
    REFUSED("outside its scope", THE(PHI)->args[1] = THE(SQRT));
    REFUSED("earlier definition", THE(LOOP_PHI)->args[0] = THE(LOOP_PHI));
    REFUSED("outside its scope", THE_LOOP->loop_phis[0]->args[1] = THE(SQRT));
    REFUSED("types differ", THE(PHI)->args[0] = THE(RESULT));
    REFUSED("construct lists", THE_IF->phi_count = 0);
    REFUSED("construct lists", drop(place(LC_OP_LOOP_PHI)));
    REFUSED("apart from its construct", THE(PHI)->construct = THE_LOOP);

    function = lc_to_ssa(build(false));
    expect_fault(LC_AS_BUILT, "before SSA form", "a phi");
}

Test(ir_verify, wrong_shapes_are_refused)
{
    REFUSED("has no shape", THE(RESULT)->shape = LC_SHAPE_UNKNOWN);
    REFUSED("no pattern", THE(SQRT)->shape = LC_SHAPE_PATTERN);
    REFUSED("not the operation's", THE(READ_FIRST)->shape = LC_SHAPE_VARYING);
    REFUSED("hides a varying argument", THE(SQRT)->shape = LC_SHAPE_UNIFORM);
    REFUSED("does not diverge", THE_IF->divergent = false);
}

Test(ir_verify, the_passes_stop_at_a_fault_if_asked_to, .signal = SIGABRT, .init = cr_redirect_stderr)
{
    function = build(true);
    THE(SQRT)->op = LC_OP_POPCOUNT;
    lc_optimise(function);
}
