/* Copies a function's body through the builder: for inlining, unrolling and expanding instructions. */
#include "jit/ir/passes.h"

enum { INLINE_ARGS = 32 };

struct copier {
    struct lc_builder *b;
    const struct lc_function *from;
    const struct lc_copy_options *options;
    /* What the old function's values, locals, phis and constructs have become, by their indices. */
    lc_value *values;
    struct lc_local **locals;
    struct lc_local **phi_variables;
    lc_label *labels;
};

static lc_value mapped(struct copier *c, lc_value old)
{
    if (!old)
        return NULL;
    if (!old->scope && !c->values[old->index])
        c->values[old->index] = lc_build(c->b, old);
    return c->values[old->index];
}

static struct lc_local *mapped_local(struct copier *c, const struct lc_local *old)
{
    if (!c->locals[old->index])
        c->locals[old->index] = lc_local_array(c->b, old->length, old->slot_B);
    return c->locals[old->index];
}

static void copy_instr(struct copier *c, lc_value old)
{
    lc_value inline_args[INLINE_ARGS], results[LC_MAX_RESULTS];
    struct lc_instr model = *old;
    model.flags &= ~c->options->cleared_flags;
    model.local = old->local ? mapped_local(c, old->local) : NULL;
    model.args =
        old->arg_count <= INLINE_ARGS ? inline_args : LC_ARENA_NEW(lc_builder_arena(c->b), lc_value, old->arg_count);
    for (uint32_t i = 0; i < old->arg_count; i++)
        model.args[i] = mapped(c, old->args[i]);

    const lc_value *values = results;
    if (c->b->unreachable || !c->options->replace || !c->options->replace(c->b, &model, results, c->options->data)) {
        results[0] = lc_build(c->b, &model);
        if (old->result_count)
            values = results[0]->results;
    }
    if (old->type != LC_VOID)
        c->values[old->index] = values[0];
    for (uint32_t i = 0; i < old->result_count; i++)
        c->values[old->results[i]->index] = values[i];
}

/* A loop phi that never changes needs no variable. */
static bool is_invariant(lc_value phi)
{
    return phi->op == LC_OP_LOOP_PHI && (phi->args[1] == phi || phi->args[1] == phi->args[0]);
}

static void assign_phis(struct copier *c, lc_value *phis, uint32_t count, uint64_t edge)
{
    for (uint32_t i = 0; i < count; i++) {
        if (is_invariant(phis[i]))
            continue;
        struct lc_local **variable = &c->phi_variables[phis[i]->index];
        lc_value value = mapped(c, phis[i]->args[edge]);
        if (*variable)
            lc_set(c->b, *variable, value);
        else
            *variable = lc_variable(c->b, value);
    }
}

static void copy_range(struct copier *c, uint32_t *position, lc_value stop);

static void copy_iteration(struct copier *c, uint32_t *position, const struct lc_construct *loop)
{
    copy_range(c, position, loop->end);
    assign_phis(c, loop->loop_phis, loop->loop_phi_count, 1);
}

/* The peeled iterations keep their exits. If these turn out to be taken, the loop after them is never reached. */
static void copy_loop(struct copier *c, uint32_t *position, const struct lc_construct *loop)
{
    uint32_t start = *position;
    uint32_t peel_count = c->options->peel_counts ? c->options->peel_counts[loop->index] : 0;
    assign_phis(c, loop->loop_phis, loop->loop_phi_count, 0);
    if (peel_count)
        c->labels[loop->index] = lc_block(c->b);
    for (uint32_t i = 0; i < peel_count; i++) {
        copy_iteration(c, position, loop);
        *position = start;
    }
    c->b->source_line = loop->source_line;
    lc_label label = lc_loop(c->b);
    if (c->options->begin_iteration)
        c->options->begin_iteration(c->b, loop, c->options->data);
    if (!peel_count)
        c->labels[loop->index] = label;
    copy_iteration(c, position, loop);
    lc_end(c->b);
    if (peel_count)
        lc_end(c->b);
}

/* Copies from `position` on, and leaves it just past `stop`, which is not copied. */
static void copy_range(struct copier *c, uint32_t *position, lc_value stop)
{
    while (*position < c->from->body_count) {
        lc_value old = c->from->body[(*position)++];
        struct lc_construct *construct = old->construct;
        if (c->options->prepare)
            c->options->prepare(c->b, old, c->options->data);
        if (old == stop)
            return;
        if (lc_is_edge(old))
            assign_phis(c, construct->phis, construct->phi_count, old->imm);
        switch (old->op) {
        case LC_OP_NOP:
        case LC_OP_RESULT: break;
        case LC_OP_BLOCK: c->labels[construct->index] = lc_block(c->b); break;
        case LC_OP_LOOP: copy_loop(c, position, construct); break;
        case LC_OP_IF: lc_if(c->b, mapped(c, old->args[0])); break;
        case LC_OP_ELSE: lc_else(c->b); break;
        case LC_OP_END: lc_end(c->b); break;
        case LC_OP_BREAK: lc_break(c->b, c->labels[construct->index]); break;
        case LC_OP_PHI:
        case LC_OP_LOOP_PHI:
            c->values[old->index] =
                is_invariant(old) ? mapped(c, old->args[0]) : lc_get(c->b, c->phi_variables[old->index]);
            break;
        default: copy_instr(c, old);
        }
    }
}

void lc_copy_body(struct lc_builder *b, const struct lc_function *function, const struct lc_copy_options *options)
{
    struct lc_arena *arena = lc_builder_arena(b);
    struct copier c = {
        .b = b,
        .from = function,
        .options = options,
        .values = LC_ARENA_NEW(arena, lc_value, function->value_count),
        .locals = LC_ARENA_NEW(arena, struct lc_local *, function->local_count),
        .phi_variables = LC_ARENA_NEW(arena, struct lc_local *, function->value_count),
        .labels = LC_ARENA_NEW(arena, lc_label, function->construct_count),
    };
    copy_range(&c, &(uint32_t){0}, NULL);
}
