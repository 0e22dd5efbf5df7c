/* The builder's core: appending instructions, merging equal ones, constants and parameters. */
#include "jit/ir/build.h"

#include <string.h>

enum { FIRST_MERGED_CAPACITY = 256 };

struct lc_builder *lc_builder_create(struct lc_arena *arena, const struct lc_code_options *options)
{
    struct lc_builder *b = LC_ARENA_NEW(arena, struct lc_builder, 1);
    b->function = LC_ARENA_NEW(arena, struct lc_function, 1);
    b->function->arena = arena;
    b->function->options = *options;
    b->scope = LC_ARENA_NEW(arena, struct lc_scope, 1);
    b->scope->end = UINT32_MAX;
    lc_uniform_param(b, LC_I64);
    return b;
}

struct lc_builder *lc_builder_create_like(struct lc_arena *arena, const struct lc_function *model)
{
    struct lc_builder *b = lc_builder_create(arena, &model->options);
    for (uint32_t i = 1; i < model->param_count; i++)
        LC_ARENA_PUSH(arena, b->function->params, b->function->param_count, model->params[i]);
    b->function->subgroup_count = model->subgroup_count;
    return b;
}

const struct lc_code_options *lc_builder_options(const struct lc_builder *b)
{
    return &b->function->options;
}

const struct lc_cpu_traits *lc_builder_cpu(const struct lc_builder *b)
{
    return b->function->options.cpu;
}

struct lc_arena *lc_builder_arena(struct lc_builder *b)
{
    return b->function->arena;
}

uint32_t lc_builder_size(const struct lc_builder *b)
{
    return b->function->value_count;
}

bool lc_allow_contraction(struct lc_builder *b, bool allow)
{
    bool previous = b->contract;
    b->contract = allow;
    return previous;
}

struct lc_float_modes lc_set_float_modes(struct lc_builder *b, struct lc_float_modes modes)
{
    struct lc_float_modes previous = b->float_modes;
    b->float_modes = modes;
    return previous;
}

struct lc_float_modes lc_float_modes(const struct lc_builder *b)
{
    return b->float_modes;
}

uint8_t lc_float_mode(const struct lc_builder *b, enum lc_type type)
{
    struct lc_float_modes modes = b->float_modes;
    return lc_type_is_float(type) ? *lc_float_mode_of(&modes, type) : 0;
}

enum lc_type lc_type_of(lc_value value)
{
    return value->type;
}

bool lc_is_const(lc_value value, uint64_t *bits)
{
    if (value->op != LC_OP_CONST)
        return false;
    *bits = value->imm;
    return true;
}

static bool is_mergeable(const struct lc_instr *instr)
{
    return lc_op_traits(instr->op) & LC_PURE || instr->flags & LC_INSTR_PURE ||
           (instr->op == LC_OP_LOAD && instr->flags & LC_ACCESS_CONSTANT);
}

static uint64_t mix(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 32;
}

static uint64_t hash_instr(const struct lc_instr *instr)
{
    uint64_t hash = mix(mix(instr->op, instr->type), instr->imm);
    for (uint32_t i = 0; i < instr->arg_count; i++)
        hash = mix(hash, instr->args[i] ? instr->args[i]->index : 0);
    return hash;
}

static bool same_bytes(const void *x, const void *y, size_t size_B)
{
    return size_B == 0 || memcmp(x, y, size_B) == 0;
}

static bool equal(const struct lc_instr *x, const struct lc_instr *y)
{
    return x->op == y->op && x->type == y->type && x->flags == y->flags && x->imm == y->imm &&
           x->float_mode == y->float_mode && x->arg_count == y->arg_count && x->result_count == y->result_count &&
           same_bytes(x->args, y->args, x->arg_count * sizeof(lc_value)) &&
           same_bytes(x->result_types, y->result_types, x->result_count * sizeof(enum lc_type)) &&
           (!x->data || same_bytes(x->data, y->data, x->imm));
}

/* The table's entry for an instruction equal to `instr`, or the free one where it belongs. */
static lc_value *merged_entry(struct lc_builder *b, const struct lc_instr *instr)
{
    for (uint64_t i = hash_instr(instr);; i++) {
        lc_value *entry = &b->merged[i & (b->merged_capacity - 1)];
        if (!*entry || equal(*entry, instr))
            return entry;
    }
}

static void make_room_to_merge(struct lc_builder *b)
{
    if (b->merged_count * 2 < b->merged_capacity)
        return;
    lc_value *old = b->merged;
    uint32_t old_capacity = b->merged_capacity;
    b->merged_capacity = old ? old_capacity * 4 : FIRST_MERGED_CAPACITY;
    b->merged = LC_ARENA_NEW(b->function->arena, lc_value, b->merged_capacity);
    for (uint32_t i = 0; old && i < old_capacity; i++)
        if (old[i])
            *merged_entry(b, old[i]) = old[i];
}

lc_value lc_append(struct lc_builder *b, const struct lc_instr *model)
{
    struct lc_function *function = b->function;
    struct lc_arena *arena = function->arena;
    lc_value instr = lc_arena_copy(arena, model, sizeof *model);
    instr->index = function->value_count++;
    instr->args = lc_arena_copy(arena, model->args, model->arg_count * sizeof(lc_value));
    instr->data = model->data ? lc_arena_copy(arena, model->data, model->imm) : NULL;
    instr->scope = lc_op_traits(model->op) & LC_SCOPELESS ? NULL : b->scope;
    instr->live = false;
    instr->shape = LC_SHAPE_UNKNOWN;
    if (instr->scope)
        LC_ARENA_PUSH(arena, function->body, function->body_count, instr);

    instr->result_types = lc_arena_copy(arena, model->result_types, model->result_count * sizeof(enum lc_type));
    instr->results = LC_ARENA_NEW(arena, lc_value, model->result_count);
    for (uint32_t i = 0; i < model->result_count; i++)
        instr->results[i] = lc_append(
            b, &(struct lc_instr){.op = LC_OP_RESULT, .type = model->result_types[i], .imm = i, LC_ARGS(instr)});
    return instr;
}

/* What stands for an instruction that never runs: zeros. */
static lc_value omit(struct lc_builder *b, const struct lc_instr *model)
{
    if (!model->result_count)
        return lc_const(b, model->type, 0);
    lc_value tuple = LC_ARENA_NEW(b->function->arena, struct lc_instr, 1);
    tuple->results = LC_ARENA_NEW(b->function->arena, lc_value, model->result_count);
    for (uint32_t i = 0; i < model->result_count; i++)
        tuple->results[i] = lc_const(b, model->result_types[i], 0);
    return tuple;
}

lc_value lc_build(struct lc_builder *b, const struct lc_instr *model)
{
    uint32_t traits = lc_op_traits(model->op);
    if (b->unreachable && !(traits & LC_SCOPELESS))
        return omit(b, model);
    uint64_t mask;
    if (traits & LC_ADDRESSED && model->args[LC_ARG_MASK] && lc_is_const(model->args[LC_ARG_MASK], &mask) && !mask)
        return omit(b, model);
    lc_value simpler = lc_simplify(b, model);
    if (simpler)
        return simpler;
    if (!is_mergeable(model))
        return lc_append(b, model);

    make_room_to_merge(b);
    lc_value *entry = merged_entry(b, model);
    if (!*entry || !lc_is_visible(*entry, b->function->value_count)) {
        b->merged_count += !*entry;
        *entry = lc_append(b, model);
    }
    return *entry;
}

lc_value lc_const(struct lc_builder *b, enum lc_type type, uint64_t bits)
{
    return lc_build(b,
                    &(struct lc_instr){.op = LC_OP_CONST, .type = type, .imm = bits & lc_low_bits(lc_type_bits(type))});
}

lc_value lc_float(struct lc_builder *b, enum lc_type type, double value)
{
    return lc_const(b, type, lc_float_bits(type, value));
}

lc_value lc_bool(struct lc_builder *b, bool value)
{
    return lc_const(b, LC_BOOL, value);
}

lc_value lc_i32(struct lc_builder *b, int64_t value)
{
    return lc_const(b, LC_I32, (uint64_t)value);
}

lc_value lc_i64(struct lc_builder *b, uint64_t value)
{
    return lc_const(b, LC_I64, value);
}

lc_value lc_f32(struct lc_builder *b, float value)
{
    return lc_float(b, LC_F32, value);
}

lc_value lc_like(struct lc_builder *b, lc_value model, double number)
{
    if (lc_type_is_float(model->type))
        return lc_float(b, model->type, number);
    uint32_t part_bits = lc_type_bits(lc_part_type(model->type));
    uint64_t bits = (uint64_t)(int64_t)number & lc_low_bits(part_bits);
    for (uint32_t filled = part_bits; filled < lc_type_bits(model->type); filled *= 2)
        bits |= bits << filled;
    return lc_const(b, model->type, bits);
}

lc_value lc_lanes(struct lc_builder *b, const int32_t values[LC_LANES])
{
    if (memcmp(values, values + 1, (LC_LANES - 1) * sizeof *values) == 0)
        return lc_i32(b, values[0]);
    return lc_build(
        b, &(struct lc_instr){.op = LC_OP_LANES, .type = LC_I32, .data = values, .imm = LC_LANES * sizeof *values});
}

lc_value lc_lane_index(struct lc_builder *b)
{
    return lc_lanes(b, (const int32_t[]){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15});
}

static lc_value param(struct lc_builder *b, uint32_t which)
{
    return lc_build(b, &(struct lc_instr){.op = LC_OP_PARAM, .type = b->function->params[which].type, .imm = which});
}

static lc_value add_param(struct lc_builder *b, struct lc_param added)
{
    LC_ARENA_PUSH(b->function->arena, b->function->params, b->function->param_count, added);
    return param(b, b->function->param_count - 1);
}

lc_value lc_thread_context(struct lc_builder *b)
{
    return param(b, 0);
}

lc_value lc_uniform_param(struct lc_builder *b, enum lc_type type)
{
    return add_param(b, (struct lc_param){.type = type, .uniform = true});
}

lc_value lc_varying_param(struct lc_builder *b, enum lc_type type)
{
    return add_param(b, (struct lc_param){.type = type});
}
