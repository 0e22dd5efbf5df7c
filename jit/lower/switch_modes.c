/* The CPU has one float mode for all widths, so it is switched wherever an operation needs another than the last.
 *
 * A back end may jump from any marker of control flow to the next arm or the end of a construct around it. So a
 * construct either has one mode at all markers within it, or the mode is unknown after each of its own. */
#include "jit/lower/lower.h"

enum { NO_MODE = 0, UNKNOWN = UINT8_MAX };

struct construct {
    uint8_t needed; /* a bit for each mode that an operation inside has */
    uint8_t mode;   /* at its markers */
};

struct pass {
    struct construct *constructs;
    uint8_t mode;
};

static uint8_t cpu_mode(lc_value instr)
{
    return instr->float_mode & LC_FLOAT_CPU_MODES;
}

static void find_needs(const struct lc_function *function, struct construct *constructs)
{
    LC_FOREACH_INSTR (instr, function) {
        bool closes = instr->op == LC_OP_END;
        const struct lc_construct *around = lc_construct_around(closes ? instr->construct->open : instr);
        if (around && closes)
            constructs[around->index].needed |= constructs[instr->construct->index].needed;
        else if (around && lc_heeds_cpu_float_mode(instr))
            constructs[around->index].needed |= 1U << cpu_mode(instr);
    }
}

static void switch_to(struct lc_builder *b, struct pass *p, uint8_t mode)
{
    if (mode == p->mode || mode == UNKNOWN)
        return;
    lc_build(b, &(struct lc_instr){.op = LC_OP_SET_FLOAT_MODE, .imm = mode});
    p->mode = mode;
}

static uint8_t mode_around(const struct pass *p, lc_value instr)
{
    const struct lc_construct *around = lc_construct_around(instr);
    return around ? p->constructs[around->index].mode : UNKNOWN;
}

static void open_construct(struct lc_builder *b, struct pass *p, lc_value instr)
{
    struct construct *opened = &p->constructs[instr->construct->index];
    opened->mode = mode_around(p, instr);
    if (opened->mode == UNKNOWN && !opened->needed)
        opened->mode = p->mode;
    else if (opened->mode == UNKNOWN && lc_is_pow2(opened->needed))
        opened->mode = (uint8_t)lc_log2(opened->needed);
    switch_to(b, p, opened->mode);
    if (instr->op == LC_OP_LOOP)
        p->mode = opened->mode;
}

static void prepare(struct lc_builder *b, lc_value instr, void *data)
{
    struct pass *p = data;
    switch (instr->op) {
    case LC_OP_BLOCK:
    case LC_OP_LOOP:
    case LC_OP_IF: open_construct(b, p, instr); break;
    case LC_OP_ELSE:
    case LC_OP_END:
    case LC_OP_BREAK:
        switch_to(b, p, mode_around(p, instr));
        p->mode = mode_around(p, instr);
        break;
    case LC_OP_CALL:
    case LC_OP_CALL_HOST:
    case LC_OP_BARRIER:
    case LC_OP_RETURN: switch_to(b, p, NO_MODE); break;
    default:
        if (lc_heeds_cpu_float_mode(instr))
            switch_to(b, p, cpu_mode(instr));
    }
}

struct lc_function *lc_switch_float_modes(const struct lc_function *function)
{
    if (!(lc_float_modes_in(function) & LC_FLOAT_CPU_MODES))
        return NULL;
    struct pass p = {LC_ARENA_NEW(function->arena, struct construct, function->construct_count), NO_MODE};
    find_needs(function, p.constructs);
    struct lc_builder *b = lc_builder_create_like(function->arena, function);
    lc_copy_body(b, function, &(struct lc_copy_options){.prepare = prepare, .data = &p});
    switch_to(b, &p, NO_MODE);
    return b->function;
}
