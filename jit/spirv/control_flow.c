/* Structured control flow, and calls, as nested blocks, loops and ifs.
 *
 * A branch either leaves an open construct, and becomes a break; or its destination is emitted in its place. Most
 * functions here take `next`: the target that lanes reach by falling off the end of what is being emitted, for which
 * no break is needed. It is NULL if they must not fall off. */
#include "jit/spirv/families.h"
#include "jit/spirv/function.h"

#include <stdlib.h>

enum { OPERANDS_PER_STEP = 64 }; /* of a phi, in the search for an edge */

/* Where branches meet: the end of an open construct. */
struct spirv_target {
    lc_label label;                  /* NULL if it can only be fallen into */
    const struct spirv_scope *scope; /* the innermost that all branches to it lie in; NULL if there is none yet */
};

struct spirv_frame {
    struct spirv_frame *caller;
    const struct spirv_function *function;
    const struct spirv_type *result_type;
    struct lc_local *result;
    struct spirv_target exit;
};

static void emit_region(struct spirv_reader *r, struct spirv_block *block, const struct spirv_target *next);

/* ---- Scopes and targets ---- */

/* With no `parent`, no lane can get here. */
static void enter_scope(struct spirv_reader *r, const struct spirv_scope *parent)
{
    r->scope = parent ? spirv_child_scope(r->arena, parent) : NULL;
}

/* All recursion passes through here. The caller takes the level off again. */
static void nest(struct spirv_reader *r)
{
    spirv_check_depth(r, ++r->nesting, LC_MAX_NESTING, "constructs and calls");
}

static void leave_to(struct spirv_reader *r, struct spirv_target *target, const struct spirv_target *next)
{
    target->scope = target->scope ? spirv_common_scope(target->scope, r->scope) : r->scope;
    if (target == next)
        return;
    SPIRV_REQUIRE(r, target->label, "only the end of a continue construct may branch back to the loop's header");
    lc_break(r->b, target->label);
}

/* Opens a construct that branches to `block` leave. */
static void open_target(struct spirv_reader *r, struct spirv_block *block, lc_label (*open)(struct lc_builder *))
{
    SPIRV_REQUIRE(r, !block->target && !block->is_emitted, "%%%u already belongs to another construct",
                  block->label->result_id);
    block->target = LC_ARENA_NEW(r->arena, struct spirv_target, 1);
    block->target->label = open(r->b);
}

/* Returns the block, or NULL if no branch has led to it. */
static struct spirv_block *close_target(struct spirv_reader *r, struct spirv_block *block)
{
    lc_end(r->b);
    enter_scope(r, block->target->scope);
    block->target = NULL;
    return r->scope ? block : NULL;
}

/* Operand `n` of `instruction`, which becomes the one being read. */
static struct spirv_block *block_operand(struct spirv_reader *r, const struct spirv_instruction *instruction,
                                         uint32_t n)
{
    r->at = instruction;
    return spirv_block(r, r->frame->function, spirv_word(r, n));
}

/* ---- Edges ---- */

/* Phis are read once, as their block begins, so the stores of one edge cannot disturb each other. */
static void store_phi(struct spirv_reader *r, const struct spirv_block *from)
{
    const struct spirv_type *type = spirv_result_type(r);
    struct spirv_id *id = spirv_id(r, r->at->result_id);
    if (!id->phi)
        id->phi = spirv_new_local(r, type);

    uint32_t n = 0;
    while (spirv_word(r, n + 1) != from->label->result_id)
        n += 2;
    spirv_store_local(r, id->phi, type, 0, NULL, spirv_operand_as(r, n, type));
}

/* Returns `to` if it is to be emitted here, and NULL if the branch has left a construct. */
static struct spirv_block *take_edge(struct spirv_reader *r, const struct spirv_block *from, struct spirv_block *to,
                                     const struct spirv_target *next)
{
    for (r->at = to->label + 1; r->at->opcode == SpvOpPhi || r->at->is_non_semantic; r->at++) {
        spirv_spend(r, 1 + r->at->operand_count / OPERANDS_PER_STEP);
        if (r->at->opcode == SpvOpPhi)
            store_phi(r, from);
    }
    r->at = from->terminator;
    if (!to->target)
        return to;
    leave_to(r, to->target, next);
    return NULL;
}

/* Opens an if, and emits all that follows from the edge in it. Afterwards, the scope is that of the other lanes. */
static void emit_arm(struct spirv_reader *r, lc_value condition, const struct spirv_block *from, struct spirv_block *to,
                     const struct spirv_target *next)
{
    const struct spirv_scope *outer = r->scope;
    lc_if(r->b, condition);
    enter_scope(r, outer);
    emit_region(r, take_edge(r, from, to, next), next);
    enter_scope(r, outer);
}

/* ---- Terminators. Each returns the block that is to be emitted after it, if any. ---- */

static struct spirv_block *emit_conditional(struct spirv_reader *r, const struct spirv_block *block,
                                            const struct spirv_target *next)
{
    struct spirv_block *if_true = block_operand(r, block->terminator, 1), *if_false = block_operand(r, r->at, 2);
    lc_value condition = spirv_scalar(r, 0, SPIRV_BOOL);
    uint64_t holds = true;
    if (lc_is_const(condition, &holds) || if_true == if_false)
        return take_edge(r, block, holds ? if_true : if_false, next);

    bool true_breaks = if_true->target && if_true->target != next;
    if (true_breaks || (if_false->target && if_false->target != next)) {
        emit_arm(r, true_breaks ? condition : lc_not(r->b, condition), block, true_breaks ? if_true : if_false, NULL);
        lc_end(r->b);
        return take_edge(r, block, true_breaks ? if_false : if_true, next);
    }

    emit_arm(r, condition, block, if_true, next);
    lc_else(r->b);
    emit_region(r, take_edge(r, block, if_false, next), next);
    lc_end(r->b);
    return NULL;
}

struct switch_case {
    struct spirv_block *block;
    uint64_t literal;
};

/* Equal blocks come together, and a case comes after those that it falls through to. */
static int compare_cases(const void *first, const void *second)
{
    const struct switch_case *x = first, *y = second;
    if (x->block != y->block)
        return x->block->finish_time < y->block->finish_time ? -1 : 1;
    return (x->literal > y->literal) - (x->literal < y->literal);
}

struct switch_statement {
    const struct spirv_block *header;
    lc_value selector;
    struct spirv_block *default_block;
    struct switch_case *cases; /* sorted; the default is among them */
    uint32_t count;
};

static struct switch_statement read_switch(struct spirv_reader *r, const struct spirv_block *header)
{
    struct switch_statement s = {.header = header, .default_block = block_operand(r, header->terminator, 1)};
    s.selector = spirv_scalar(r, 0, SPIRV_INT);
    uint32_t bits = lc_type_bits(lc_type_of(s.selector)), literal_words = bits == 64 ? 2 : 1;

    spirv_spend(r, r->at->operand_count);
    s.cases = LC_ARENA_NEW(r->arena, struct switch_case, r->at->operand_count);
    s.cases[s.count++].block = s.default_block;
    for (uint32_t n = 2; n < r->at->operand_count; n += literal_words + 1) {
        uint64_t literal = spirv_word(r, n) | (bits == 64 ? (uint64_t)spirv_word(r, n + 1) << 32 : 0);
        s.cases[s.count++] =
            (struct switch_case){block_operand(r, r->at, n + literal_words), literal & lc_low_bits(bits)};
    }
    qsort(s.cases, s.count, sizeof *s.cases, compare_cases);
    return s;
}

/* A chain of ifs, each of which holds a case, or breaks to it. */
static void emit_dispatch(struct spirv_reader *r, const struct switch_statement *s, const struct spirv_target *next)
{
    struct spirv_block *rest = s->default_block;
    for (uint32_t end = s->count; end > 0;) {
        struct spirv_block *block = s->cases[end - 1].block;
        lc_value matches = lc_bool(r->b, false);
        for (; end > 0 && s->cases[end - 1].block == block; end--) {
            lc_value literal = lc_const(r->b, lc_type_of(s->selector), s->cases[end - 1].literal);
            matches = lc_or(r->b, matches, lc_eq(r->b, s->selector, literal));
        }

        uint64_t always;
        if (block == s->default_block)
            continue;
        if (!lc_is_const(matches, &always)) {
            emit_arm(r, matches, s->header, block, NULL);
            lc_end(r->b);
        } else if (always) {
            rest = block;
            break;
        }
    }
    emit_region(r, take_edge(r, s->header, rest, next), next);
}

/* A case that another falls through to follows a block, which holds the dispatch and all cases before it. */
static void emit_switch(struct spirv_reader *r, const struct spirv_block *header, const struct spirv_target *next)
{
    struct switch_statement s = read_switch(r, header);
    struct spirv_block **joins = LC_ARENA_NEW(r->arena, struct spirv_block *, s.count);
    uint32_t join_count = 0;
    for (uint32_t i = 0; i < s.count; i++) {
        struct spirv_block *block = s.cases[i].block;
        if (block->predecessor_count > 1 && !block->target) {
            nest(r);
            open_target(r, block, lc_block);
            joins[join_count++] = block;
        }
    }

    emit_dispatch(r, &s, join_count ? joins[join_count - 1]->target : next);
    for (; join_count--; r->nesting--)
        emit_region(r, close_target(r, joins[join_count]), join_count ? joins[join_count - 1]->target : next);
}

static void emit_kill(struct spirv_reader *r, const struct spirv_target *next)
{
    SPIRV_REQUIRE(r, lc_stage_has(r->info->stage, LC_AFTER_RASTERIZATION),
                  "only fragment shaders have this instruction");
    r->info->fragment.discards = true;
    lc_emit_demote(r->b);

    struct spirv_frame *outermost = r->frame;
    while (outermost->caller)
        outermost = outermost->caller;
    leave_to(r, &outermost->exit, next);
}

static struct spirv_block *emit_terminator(struct spirv_reader *r, const struct spirv_block *block,
                                           const struct spirv_target *next)
{
    struct spirv_frame *frame = r->frame;
    r->at = block->terminator;
    switch (r->at->opcode) {
    case SpvOpBranch: return take_edge(r, block, block_operand(r, r->at, 0), next);
    case SpvOpBranchConditional: return emit_conditional(r, block, next);
    case SpvOpSwitch: emit_switch(r, block, next); return NULL;
    case SpvOpKill:
    case SpvOpTerminateInvocation: emit_kill(r, next); return NULL;
    case SpvOpReturnValue:
        spirv_store_local(r, frame->result, frame->result_type, 0, NULL, spirv_operand_as(r, 0, frame->result_type));
        break;
    default: break; /* OpUnreachable returns too */
    }
    leave_to(r, &frame->exit, next);
    return NULL;
}

/* ---- Calls ---- */

/* Forgets what an earlier call of the function has left. */
static void reset_function(struct spirv_reader *r, const struct spirv_function *function)
{
    spirv_spend(r, (uint64_t)(function->end - function->definition));
    for (const struct spirv_instruction *i = function->definition; i < function->end; i++) {
        struct spirv_id *id = r->ids[i->result_id];
        if (!id)
            continue;
        id->value = NULL;
        id->phi = NULL;
        if (id->block)
            id->block->is_emitted = false;
    }
}

static void pass_arguments(struct spirv_reader *r, const struct spirv_function *function,
                           const struct spirv_instruction *call)
{
    uint32_t n = 1;
    for (const struct spirv_instruction *parameter = function->definition; parameter < function->entry->label;
         parameter++) {
        if (parameter->opcode != SpvOpFunctionParameter)
            continue;
        r->at = call ? call : parameter;
        const struct spirv_value *argument = spirv_operand(r, n++);
        r->at = parameter;
        spirv_define_copy(r, argument);
    }
}

/* `call` is NULL for the entry point. Returns the result's parts; or NULL, if the function never returns. */
static const lc_value *inline_function(struct spirv_reader *r, uint32_t id, const struct spirv_instruction *call)
{
    struct spirv_function *function = spirv_function(r, id);
    SPIRV_REQUIRE(r, !function->is_active, "the call is recursive");
    reset_function(r, function);
    pass_arguments(r, function, call);

    r->at = function->definition;
    struct spirv_frame frame = {.caller = r->frame, .function = function, .result_type = spirv_result_type(r)};
    frame.result = spirv_new_local(r, frame.result_type);
    if (frame.result_type->part_count)
        spirv_store_local(r, frame.result, frame.result_type, 0, NULL, spirv_zero_parts(r, frame.result_type));

    nest(r);
    frame.exit.label = lc_block(r->b);
    function->is_active = true;
    r->frame = &frame;
    emit_region(r, function->entry, &frame.exit);
    r->frame = frame.caller;
    function->is_active = false;
    lc_end(r->b);
    r->nesting--;

    enter_scope(r, frame.exit.scope);
    r->at = call;
    return r->scope ? spirv_load_local(r, frame.result, frame.result_type, 0, NULL) : NULL;
}

static void emit_call(struct spirv_reader *r)
{
    uint32_t id = spirv_word(r, 0);
    const lc_value *result = inline_function(r, id, r->at);
    if (result)
        spirv_define(r, result, spirv_type(r, spirv_id(r, id)->definition->type_id)->part_count);
}

/* ---- Blocks and constructs ---- */

static void read_phi(struct spirv_reader *r)
{
    struct lc_local *local = spirv_id(r, r->at->result_id)->phi;
    SPIRV_REQUIRE(r, local, "it is not at the start of a block that is branched to");
    const struct spirv_type *type = spirv_result_type(r);
    spirv_define(r, spirv_load_local(r, local, type, 0, NULL), type->part_count);
}

static void emit_call_on_line(struct spirv_reader *r)
{
    struct spirv_place place = r->place;
    spirv_enter_function(r, spirv_word(r, 0));
    emit_call(r);
    spirv_set_place(r, place);
}

static void read_non_semantic(struct spirv_reader *r)
{
    spirv_read_line(r);
    spirv_read_print(r);
}

/* All but the terminator. False if a call never returns. */
static bool emit_instructions(struct spirv_reader *r, const struct spirv_block *block)
{
    for (r->at = block->label + 1; r->scope && r->at < block->terminator; r->at++) {
        if (r->at->opcode == SpvOpPhi)
            read_phi(r);
        else if (r->at->opcode == SpvOpFunctionCall)
            emit_call_on_line(r);
        else if (r->at->is_non_semantic)
            read_non_semantic(r);
        else if (r->at != block->merge)
            spirv_read_instruction(r);
    }
    return r->scope != NULL;
}

/* loop { block { header, body } continue construct } */
static struct spirv_block *emit_loop(struct spirv_reader *r, struct spirv_block *header)
{
    struct spirv_block *merge = block_operand(r, header->merge, 0), *continued = block_operand(r, header->merge, 1);
    struct spirv_target back_edge = {0};
    SPIRV_REQUIRE(r, merge != header, "the loop merges at its own header");
    nest(r);
    open_target(r, merge, lc_loop);
    enter_scope(r, r->scope);

    header->is_emitted = header != continued;
    open_target(r, continued, lc_block);
    header->is_emitted = true;
    if (header != continued)
        header->target = &back_edge;
    if (emit_instructions(r, header))
        emit_region(r, emit_terminator(r, header, continued->target), continued->target);
    if (close_target(r, continued) && header != continued)
        emit_region(r, continued, &back_edge);
    header->target = NULL;
    r->nesting--;
    return close_target(r, merge);
}

/* The terminator, and all up to its merge block. */
static struct spirv_block *emit_selection(struct spirv_reader *r, const struct spirv_block *block,
                                          const struct spirv_target *next)
{
    /* A selection may merge where an outer construct ends, at a continue target say. */
    struct spirv_block *merge = block->merge ? block_operand(r, block->merge, 0) : NULL;
    if (!merge || merge->target)
        return emit_terminator(r, block, next);
    open_target(r, merge, lc_block);
    emit_region(r, emit_terminator(r, block, merge->target), merge->target);
    return close_target(r, merge);
}

/* Returns the block that is to be emitted after it, if any. */
static struct spirv_block *emit_block(struct spirv_reader *r, struct spirv_block *block,
                                      const struct spirv_target *next)
{
    SPIRV_REQUIRE(r, !block->is_emitted, "control flow reaches %%%u in a way that is not structured",
                  block->label->result_id);
    if (block->merge && block->merge->opcode == SpvOpLoopMerge)
        return emit_loop(r, block);

    block->is_emitted = true;
    if (!emit_instructions(r, block))
        return NULL;
    nest(r);
    struct spirv_block *after = emit_selection(r, block, next);
    r->nesting--;
    return after;
}

/* Emits `block`, which may be NULL, and what follows it, until all lanes have reached a target. */
static void emit_region(struct spirv_reader *r, struct spirv_block *block, const struct spirv_target *next)
{
    while (block)
        block = emit_block(r, block, next);
}

void spirv_read_entry_function(struct spirv_reader *r)
{
    r->scope = LC_ARENA_NEW(r->arena, struct spirv_scope, 1);
    spirv_enter_function(r, r->entry_function);
    inline_function(r, r->entry_function, NULL);
}
