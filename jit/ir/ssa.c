/* Turns variables into values. A variable is a slot of a local whose indices are all constant, or a value that is used
 * after its scope has closed. One walk keeps each variable's current value, and makes phis where edges meet. */
#include "jit/ir/passes.h"

struct variable {
    enum lc_type type;
    /* The scope of its first store, if that comes before all other accesses and they are all inside it. The variable
     * then needs no phis in constructs that surround this scope. */
    struct lc_scope *home;
    uint32_t last_store;
    lc_value current; /* in the new function; NULL: undefined */
};

struct local {
    bool indexed;            /* by a computed index, so it stays in memory */
    struct variable **slots; /* else these, made on first use */
    struct lc_local *copy;
};

/* About one construct of the old function. */
struct merge {
    struct variable **changed; /* the variables that are stored inside it, and live outside */
    uint32_t changed_count;
    lc_value *on_entry; /* their values */
    lc_value **on_edges;
    uint32_t edge_count;
    lc_label label;
    struct lc_construct *construct; /* in the new function, if it is there */
};

struct pass {
    const struct lc_function *from;
    struct lc_arena *arena;
    struct lc_builder *b;
    lc_value *values;          /* by old index */
    struct variable **escapes; /* by old index */
    struct local *locals;
    struct merge *merges;
};

static bool is_local_access(lc_value instr)
{
    return instr->op == LC_OP_LOCAL_LOAD || instr->op == LC_OP_LOCAL_STORE;
}

/* The variable that `instr` loads or stores, or NULL. */
static struct variable *variable_of(struct pass *p, lc_value instr)
{
    if (!is_local_access(instr) || p->locals[instr->local->index].indexed)
        return NULL;
    struct local *local = &p->locals[instr->local->index];
    if (!local->slots)
        local->slots = LC_ARENA_NEW(p->arena, struct variable *, instr->local->length);
    struct variable **slot = &local->slots[instr->args[0]->imm];
    if (!*slot) {
        bool is_store = instr->op == LC_OP_LOCAL_STORE;
        *slot = LC_ARENA_NEW(p->arena, struct variable, 1);
        (*slot)->type = is_store ? instr->args[1]->type : instr->type;
        (*slot)->home = is_store ? lc_real_scope(instr->scope) : NULL;
    }
    return *slot;
}

static void find_variables(struct pass *p)
{
    LC_FOREACH_INSTR (instr, p->from)
        if (is_local_access(instr) && instr->args[0]->op != LC_OP_CONST)
            p->locals[instr->local->index].indexed = true;

    LC_FOREACH_INSTR (instr, p->from) {
        struct variable *variable = variable_of(p, instr);
        if (variable && variable->home && instr->index > variable->home->end)
            variable->home = NULL;
        for (uint32_t i = 0; i < instr->arg_count; i++) {
            lc_value arg = instr->args[i];
            if (arg && !lc_is_visible(arg, instr->index) && !p->escapes[arg->index]) {
                p->escapes[arg->index] = LC_ARENA_NEW(p->arena, struct variable, 1);
                p->escapes[arg->index]->type = arg->type;
            }
        }
    }
}

static void note_store(struct pass *p, struct variable *variable, lc_value store)
{
    for (struct lc_scope *scope = lc_real_scope(store->scope); scope->construct && scope != variable->home;
         scope = lc_real_scope(scope->parent)) {
        if (variable->last_store > scope->construct->open->index)
            break;
        struct merge *merge = &p->merges[scope->construct->index];
        LC_ARENA_PUSH(p->arena, merge->changed, merge->changed_count, variable);
    }
    variable->last_store = store->index;
}

static void find_changes(struct pass *p)
{
    LC_FOREACH_INSTR (instr, p->from) {
        if (instr->op == LC_OP_LOCAL_STORE && variable_of(p, instr))
            note_store(p, variable_of(p, instr), instr);
        if (p->escapes[instr->index])
            note_store(p, p->escapes[instr->index], instr);
    }
}

/* Undefined values, and those of the wrong width, are 0. */
static lc_value as_type(struct pass *p, lc_value value, enum lc_type type)
{
    if (value && value->type == type)
        return value;
    return value && lc_type_bits(value->type) == lc_type_bits(type) ? lc_bitcast(p->b, type, value)
                                                                    : lc_const(p->b, type, 0);
}

static lc_value mapped(struct pass *p, lc_value old, lc_value user)
{
    if (!old)
        return NULL;
    if (!lc_is_visible(old, user->index))
        return as_type(p, p->escapes[old->index]->current, old->type);
    if (!old->scope && !p->values[old->index])
        p->values[old->index] = lc_build(p->b, old);
    return p->values[old->index];
}

static lc_value *snapshot(struct pass *p, const struct merge *merge)
{
    lc_value *values = LC_ARENA_NEW(p->arena, lc_value, merge->changed_count);
    for (uint32_t i = 0; i < merge->changed_count; i++)
        values[i] = merge->changed[i]->current;
    return values;
}

static void begin_loop(struct pass *p, struct merge *merge)
{
    struct lc_construct *loop = merge->construct;
    for (uint32_t i = 0; loop && i < merge->changed_count; i++) {
        struct variable *variable = merge->changed[i];
        lc_value initial = as_type(p, variable->current, variable->type);
        variable->current = lc_append(
            p->b, &(struct lc_instr){
                      .op = LC_OP_LOOP_PHI, .type = variable->type, .construct = loop, LC_ARGS(initial, initial)});
        LC_ARENA_PUSH(p->arena, loop->loop_phis, loop->loop_phi_count, variable->current);
    }
}

static void begin_construct(struct pass *p, lc_value old, struct merge *merge)
{
    struct lc_scope *outer = p->b->scope;
    if (old->op == LC_OP_IF) {
        merge->on_entry = snapshot(p, merge);
        lc_if(p->b, mapped(p, old->args[0], old));
    } else {
        p->b->source_line = old->construct->source_line;
        merge->label = old->op == LC_OP_LOOP ? lc_loop(p->b) : lc_block(p->b);
    }
    merge->construct = p->b->scope != outer ? p->b->scope->construct : NULL;
    if (old->op == LC_OP_LOOP)
        begin_loop(p, merge);
}

/* The value of changed variable `which` after the construct. */
static lc_value join(struct pass *p, const struct merge *merge, uint32_t which)
{
    lc_value only = NULL;
    bool several = false;
    for (uint32_t edge = 0; edge < merge->edge_count; edge++) {
        lc_value value = merge->on_edges[edge][which];
        several |= value && only && value != only;
        only = value ? value : only;
    }
    if (!only || (!several && lc_is_visible(only, p->b->function->value_count)))
        return only;

    lc_value *args = LC_ARENA_NEW(p->arena, lc_value, merge->edge_count);
    for (uint32_t edge = 0; edge < merge->edge_count; edge++)
        args[edge] = as_type(p, merge->on_edges[edge][which], only->type);
    struct lc_construct *construct = merge->construct;
    lc_value phi = lc_append(
        p->b,
        &(struct lc_instr){
            .op = LC_OP_PHI, .type = only->type, .construct = construct, .args = args, .arg_count = merge->edge_count});
    LC_ARENA_PUSH(p->arena, construct->phis, construct->phi_count, phi);
    return phi;
}

static void end_construct(struct pass *p, struct merge *merge)
{
    struct lc_construct *construct = merge->construct;
    for (uint32_t i = 0; construct && !p->b->unreachable && i < construct->loop_phi_count; i++)
        construct->loop_phis[i]->args[1] = as_type(p, merge->changed[i]->current, merge->changed[i]->type);
    lc_end(p->b);
    for (uint32_t i = 0; i < merge->changed_count; i++)
        merge->changed[i]->current = join(p, merge, i);
}

static void convert_control(struct pass *p, lc_value old)
{
    struct merge *merge = &p->merges[old->construct->index];
    /* The builder numbers the edges in this same order. */
    if (lc_is_edge(old) && !p->b->unreachable)
        LC_ARENA_PUSH(p->arena, merge->on_edges, merge->edge_count, snapshot(p, merge));
    switch (old->op) {
    case LC_OP_BREAK: lc_break(p->b, merge->label); break;
    case LC_OP_END: end_construct(p, merge); break;
    case LC_OP_ELSE:
        lc_else(p->b);
        for (uint32_t i = 0; i < merge->changed_count; i++)
            merge->changed[i]->current = merge->on_entry[i];
        break;
    default: begin_construct(p, old, merge);
    }
}

static lc_value convert_instr(struct pass *p, lc_value old)
{
    struct variable *variable = variable_of(p, old);
    if (variable && old->op == LC_OP_LOCAL_LOAD)
        return as_type(p, variable->current, old->type);
    if (variable)
        return variable->current = as_type(p, mapped(p, old->args[1], old), variable->type);
    if (old->op == LC_OP_RESULT)
        return p->values[old->args[0]->index]->results[old->imm];

    struct lc_instr model = *old;
    model.args = LC_ARENA_NEW(p->arena, lc_value, old->arg_count);
    for (uint32_t i = 0; i < old->arg_count; i++)
        model.args[i] = mapped(p, old->args[i], old);
    if (old->local) {
        struct local *local = &p->locals[old->local->index];
        if (!local->copy)
            local->copy = lc_local_array(p->b, old->local->length, old->local->slot_B);
        model.local = local->copy;
    }
    return lc_build(p->b, &model);
}

struct lc_function *lc_to_ssa(const struct lc_function *function)
{
    struct lc_arena *arena = function->arena;
    struct pass p = {
        .from = function,
        .arena = arena,
        .b = lc_builder_create_like(arena, function),
        .values = LC_ARENA_NEW(arena, lc_value, function->value_count),
        .escapes = LC_ARENA_NEW(arena, struct variable *, function->value_count),
        .locals = LC_ARENA_NEW(arena, struct local, function->local_count),
        .merges = LC_ARENA_NEW(arena, struct merge, function->construct_count),
    };
    find_variables(&p);
    find_changes(&p);
    LC_FOREACH_INSTR (old, function) {
        if (lc_op_traits(old->op) & LC_CONTROL)
            convert_control(&p, old);
        else if (old->op != LC_OP_NOP)
            p.values[old->index] = convert_instr(&p, old);
        if (p.escapes[old->index])
            p.escapes[old->index]->current = p.values[old->index];
    }
    return p.b->function;
}
