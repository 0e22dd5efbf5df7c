#include "jit/ir/verify.h"

#include "jit/ir/passes.h"

#include <stdlib.h>

struct progress {
    uint32_t edge_count;
    bool awaits_else;
};

struct verifier {
    const struct lc_function *function;
    enum lc_ir_form form;
    lc_value *defined;           /* so far, by index */
    struct progress *constructs; /* likewise */

    uint32_t position;
    lc_value instr, previous;
    struct lc_construct *around;
    struct lc_scope *scope; /* NULL: `instr` begins one */
    bool unreachable;

    const char *broken;
    jmp_buf refusal;
};

static void require(struct verifier *v, bool holds, const char *rule)
{
    if (holds)
        return;
    v->broken = rule;
    longjmp(v->refusal, 1);
}

static bool is_in(enum lc_type type, uint32_t set)
{
    return set >> type & 1;
}

/* ---- One instruction ---- */

/* `bound` is what LC_T stands for, or LC_VOID until that is known. */
static void match_type(struct verifier *v, enum lc_op op, uint32_t place, enum lc_type type, enum lc_type *bound)
{
    place &= ~(uint32_t)(LC_OPTIONAL | LC_REPEATED);
    if (place == LC_T) {
        require(v, lc_op_takes(op, type), "the operation does not take this type");
        require(v, *bound == LC_VOID || *bound == type, "types differ");
        *bound = type;
    } else {
        require(v, place == LC_ANY_TYPE || place == type, "a type is not that of the signature");
    }
}

static void check_signature(struct verifier *v, lc_value instr)
{
    require(v, instr->op < LC_OP_COUNT, "there is no such operation");
    const struct lc_op_row *row = lc_op_row(instr->op);
    enum lc_type bound = LC_VOID;
    const uint8_t *place = row->args;
    for (uint32_t i = 0; i < instr->arg_count; i++, place += !(*place & LC_REPEATED)) {
        require(v, *place != LC_VOID, "there are too many arguments");
        require(v, instr->args[i] || *place & LC_OPTIONAL, "an argument is null");
        if (instr->args[i])
            match_type(v, instr->op, *place, instr->args[i]->type, &bound);
    }
    require(v, *place == LC_VOID || *place & LC_REPEATED, "there are too few arguments");
    match_type(v, instr->op, row->result, instr->type, &bound);

    require(v, !instr->data == !(row->traits & LC_WITH_DATA), "data is missing or out of place");
    require(v, instr->result_count <= (row->traits & LC_WITH_RESULTS ? LC_MAX_RESULTS : 0),
            "there are too many results");
    for (uint32_t i = 0; row->types && i < instr->result_count; i++)
        match_type(v, instr->op, LC_T, instr->result_types[i], &bound);
    require(v, !instr->scope == !!(row->traits & LC_SCOPELESS), "a scope is missing or out of place");
}

static bool is_convertible(enum lc_type from, enum lc_type to)
{
    if (from == LC_F16 || to == LC_F16)
        return from == LC_F32 || to == LC_F32;
    return from != to && is_in(to, LC_NUMBERS);
}

static void check_local(struct verifier *v, lc_value instr, enum lc_type type)
{
    const struct lc_local *local = instr->local;
    require(v, local && local->index < v->function->local_count, "there is no such local");
    require(v, lc_type_size_B(type) <= local->slot_B, "the value is larger than the local's slots");
    require(v, instr->args[0]->op != LC_OP_CONST || instr->args[0]->imm < local->length, "there is no such slot");
}

static void check_host_call(struct verifier *v, lc_value instr)
{
    enum { PASSED = 1 << LC_I32 | 1 << LC_I64 };
    bool passable = instr->type == LC_VOID || is_in(instr->type, PASSED);
    for (uint32_t i = 0; i < instr->arg_count; i++)
        passable &= is_in(instr->args[i]->type, PASSED);
    require(v, passable, "C cannot take or give this type");
}

/* What a signature cannot say. */
static void check_details(struct verifier *v, lc_value instr)
{
    const struct lc_function *function = v->function;
    lc_value *args = instr->args;
    uint32_t value_count = instr->op == LC_OP_LOAD ? instr->result_count : instr->arg_count - LC_ARG_VALUES;
    switch (instr->op) {
    case LC_OP_CONST:
        require(v, instr->imm <= lc_low_bits(lc_type_bits(instr->type)), "the constant is wider than its type");
        break;
    case LC_OP_PARAM:
        require(v, instr->imm < function->param_count && function->params[instr->imm].type == instr->type,
                "there is no such parameter");
        break;
    case LC_OP_RESULT:
        require(v,
                instr->imm < args[0]->result_count && args[0]->results[instr->imm] == instr &&
                    args[0]->result_types[instr->imm] == instr->type,
                "there is no such result");
        break;
    case LC_OP_CONVERT:
    case LC_OP_UCONVERT: require(v, is_convertible(args[0]->type, instr->type), "there is no such conversion"); break;
    case LC_OP_BITCAST: require(v, lc_type_bits(args[0]->type) == lc_type_bits(instr->type), "widths differ"); break;
    case LC_OP_LOAD:
    case LC_OP_STORE:
        require(v, value_count >= 1 && value_count <= LC_MAX_ACCESS_COUNT, "the count of values is wrong");
        break;
    case LC_OP_ATOMIC:
        require(v, value_count == (instr->imm == LC_ATOMIC_COMPARE_EXCHANGE ? 2 : 1), "the count of values is wrong");
        break;
    case LC_OP_LOCAL_LOAD: check_local(v, instr, instr->type); break;
    case LC_OP_LOCAL_STORE: check_local(v, instr, args[1]->type); break;
    case LC_OP_CALL: require(v, instr->imm < instr->arg_count, "there are too few arguments"); break;
    case LC_OP_CALL_HOST: check_host_call(v, instr); break;
    case LC_OP_RETURN:
        require(v, instr->arg_count <= LC_MAX_RESULTS, "there are too many results");
        require(v, !v->around && v->position + 1 == function->body_count, "a return is not the function's end");
        break;
    default: break;
    }
}

static void check_shape(struct verifier *v, lc_value instr)
{
    uint32_t traits = lc_op_traits(instr->op);
    bool is_uniform = instr->shape == LC_SHAPE_UNIFORM, is_varying = instr->shape == LC_SHAPE_VARYING;
    require(v, instr->type == LC_VOID || instr->shape != LC_SHAPE_UNKNOWN, "a value has no shape");
    require(v, instr->shape != LC_SHAPE_PATTERN || (instr->type == LC_I32 && instr->pattern), "this is no pattern");
    require(v, (is_uniform || !(traits & LC_UNIFORM_RESULT)) && (is_varying || !(traits & LC_VARYING_RESULT)),
            "the shape is not the operation's");
    bool follows_args = traits & LC_PER_LANE || instr->op == LC_OP_PHI || instr->op == LC_OP_LOOP_PHI;
    for (uint32_t i = 0; follows_args && i < instr->arg_count; i++)
        require(v, is_varying || instr->args[i]->shape != LC_SHAPE_VARYING, "the shape hides a varying argument");
    if (instr->op == LC_OP_IF)
        require(v, instr->construct->divergent || instr->args[0]->shape == LC_SHAPE_UNIFORM,
                "an if with a varying condition does not diverge");
}

/* ---- Definitions and uses ---- */

static void check_alone(struct verifier *v, lc_value instr)
{
    require(v, instr->index < v->function->value_count && !v->defined[instr->index], "an index is not unique");
    check_signature(v, instr);
    check_details(v, instr);
}

static void check_use(struct verifier *v, lc_value value)
{
    if (!value)
        return;
    require(v, value->type != LC_VOID || v->instr->op == LC_OP_RESULT, "an argument has no value");
    bool is_defined = value->index < v->function->value_count && v->defined[value->index] == value;
    if (value->scope) {
        require(v, is_defined, "a value is used without an earlier definition");
        require(v, v->form == LC_AS_BUILT || lc_is_visible(value, v->instr->index),
                "a value is used outside its scope");
    } else if (!is_defined) {
        check_alone(v, value);
        if (v->form == LC_ANALYSED)
            check_shape(v, value);
        v->defined[value->index] = value;
    }
}

/* ---- Phis ---- */

/* A phi's argument is used where its edge is. */
static void check_edge_uses(struct verifier *v, const lc_value *phis, uint32_t count, uint64_t edge)
{
    for (uint32_t i = 0; i < count; i++) {
        require(v, edge < phis[i]->arg_count, "a phi lacks an argument for an edge");
        check_use(v, phis[i]->args[edge]);
    }
}

/* The phis that a construct lists, and no others, come right after its LOOP or END. */
static void check_listed_phis(struct verifier *v, const lc_value *phis, uint32_t count, enum lc_op op)
{
    const lc_value *next = &v->function->body[v->position + 1];
    uint32_t left = v->function->body_count - v->position - 1;
    bool listed = count == left || (count < left && next[count]->op != op);
    for (uint32_t i = 0; listed && i < count; i++)
        listed = next[i] == phis[i] && phis[i]->op == op;
    require(v, listed, "the phis are not those that the construct lists");
}

static void check_phi(struct verifier *v, lc_value phi)
{
    const struct lc_construct *construct = phi->construct;
    require(v, v->form != LC_AS_BUILT, "a phi comes before SSA form");
    enum lc_op marker = phi->op == LC_OP_PHI ? LC_OP_END : LC_OP_LOOP;
    require(v,
            v->previous && v->previous->construct == construct &&
                (v->previous->op == marker || v->previous->op == phi->op),
            "a phi is apart from its construct");
    require(v, phi->op == LC_OP_LOOP_PHI || phi->arg_count == construct->edge_count,
            "a phi has an argument without an edge");
}

/* ---- Constructs ---- */

static void check_scope(struct verifier *v, lc_value instr)
{
    struct lc_scope *scope = lc_real_scope(instr->scope);
    struct lc_scope *parent = v->around ? lc_real_scope(v->around->open->scope) : NULL;
    bool is_right = scope && (v->scope ? scope == v->scope
                                       : scope->construct == v->around && lc_real_scope(scope->parent) == parent);
    require(v, is_right && instr->index <= scope->end, "an instruction is not in its scope");
    v->scope = scope;
}

static void open_construct(struct verifier *v, lc_value instr, struct lc_construct *construct)
{
    require(v, construct->open == instr && construct->kind == instr->op, "a construct begins elsewhere");
    require(v, construct->end != NULL, "a construct has no end");
    check_listed_phis(v, construct->loop_phis, construct->loop_phi_count, LC_OP_LOOP_PHI);
    check_edge_uses(v, construct->loop_phis, construct->loop_phi_count, 0);
    v->constructs[construct->index].awaits_else = instr->op == LC_OP_IF;
    v->around = construct;
    v->scope = NULL;
}

static void take_edge(struct verifier *v, lc_value instr, struct lc_construct *construct)
{
    require(v, instr->imm == v->constructs[construct->index].edge_count++, "edges are not numbered in order");
    check_edge_uses(v, construct->phis, construct->phi_count, instr->imm);
}

/* At an ELSE or END. */
static void close_scope(struct verifier *v, lc_value instr, struct lc_construct *construct)
{
    require(v, construct == v->around, "constructs do not nest");
    require(v, v->scope->end == instr->index, "a scope ends elsewhere");
    bool *awaits_else = &v->constructs[construct->index].awaits_else;
    require(v, *awaits_else == (instr->op == LC_OP_ELSE), "an if needs one else, and no other construct has any");
    *awaits_else = false;
    require(v, v->unreachable == !!(instr->flags & LC_INSTR_UNREACHED), "the mark of an unreached end is wrong");
    if (lc_is_edge(instr))
        take_edge(v, instr, construct);
    v->scope = NULL;
    v->unreachable = false;
}

static void end_construct(struct verifier *v, lc_value instr, struct lc_construct *construct)
{
    close_scope(v, instr, construct);
    require(v, construct->end == instr, "a construct ends elsewhere");
    require(v, construct->edge_count == v->constructs[construct->index].edge_count, "the count of edges is wrong");
    check_edge_uses(v, construct->loop_phis, construct->loop_phi_count, 1);
    check_listed_phis(v, construct->phis, construct->phi_count, LC_OP_PHI);
    v->scope = lc_real_scope(construct->open->scope);
    v->around = v->scope->construct;
    v->unreachable = construct->edge_count == 0;
}

static void check_break(struct verifier *v, lc_value instr, struct lc_construct *target)
{
    lc_value open = target->open;
    require(v,
            target->kind != LC_OP_IF && open && open->index < instr->index && v->defined[open->index] == open &&
                target->end && instr->index < target->end->index,
            "a break is outside its block or loop");
    take_edge(v, instr, target);
    v->unreachable = true;
}

static void check_instr(struct verifier *v, lc_value instr)
{
    check_alone(v, instr);
    require(v, !v->previous || v->previous->index < instr->index, "indices do not rise");
    check_scope(v, instr);
    require(v, !v->unreachable || instr->op == LC_OP_ELSE || instr->op == LC_OP_END,
            "an instruction cannot be reached");

    struct lc_construct *construct = instr->construct;
    bool is_phi = instr->op == LC_OP_PHI || instr->op == LC_OP_LOOP_PHI;
    if (is_phi || lc_op_traits(instr->op) & LC_CONTROL)
        require(v, construct && construct->index < v->function->construct_count, "there is no such construct");
    for (uint32_t i = 0; !is_phi && i < instr->arg_count; i++)
        check_use(v, instr->args[i]);
    switch (instr->op) {
    case LC_OP_BLOCK:
    case LC_OP_LOOP:
    case LC_OP_IF: open_construct(v, instr, construct); break;
    case LC_OP_ELSE: close_scope(v, instr, construct); break;
    case LC_OP_END: end_construct(v, instr, construct); break;
    case LC_OP_BREAK: check_break(v, instr, construct); break;
    case LC_OP_PHI:
    case LC_OP_LOOP_PHI: check_phi(v, instr); break;
    default: break;
    }
    if (v->form == LC_ANALYSED)
        check_shape(v, instr);
    v->defined[instr->index] = instr;
}

static void check_body(struct verifier *v)
{
    if (setjmp(v->refusal))
        return;
    for (; v->position < v->function->body_count; v->position++) {
        v->previous = v->instr;
        v->instr = v->function->body[v->position];
        check_instr(v, v->instr);
    }
    v->instr = NULL;
    require(v, !v->around, "a construct has no end");
}

struct lc_ir_fault lc_find_ir_fault(const struct lc_function *function, enum lc_ir_form form)
{
    struct verifier v = {
        .function = function,
        .form = form,
        .defined = LC_ARENA_NEW(function->arena, lc_value, function->value_count),
        .constructs = LC_ARENA_NEW(function->arena, struct progress, function->construct_count),
    };
    check_body(&v);
    return (struct lc_ir_fault){v.broken, v.instr};
}

void lc_verify(const struct lc_function *function, enum lc_ir_form form, const char *pass)
{
    if (!function->options.verify)
        return;
    struct lc_ir_fault fault = lc_find_ir_fault(function, form);
    if (!fault.rule)
        return;
    lc_log_error("the IR is broken after %s: %s", pass, fault.rule);
    lc_print_function(stderr, pass, function, fault.instr);
    abort();
}
