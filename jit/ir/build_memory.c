/* The builder's variables and memory accesses. */
#include "jit/ir/build.h"

struct lc_local *lc_local_array(struct lc_builder *b, uint32_t length, uint32_t slot_B)
{
    struct lc_local local = {.index = b->function->local_count++, .length = LC_MAX(length, 1U), .slot_B = slot_B};
    return lc_arena_copy(b->function->arena, &local, sizeof local);
}

static lc_value clamp_index(struct lc_builder *b, const struct lc_local *local, lc_value index)
{
    assert(index->type == LC_I32);
    return lc_umin_imm(b, index, local->length - 1);
}

lc_value lc_local_load(struct lc_builder *b, struct lc_local *local, enum lc_type type, lc_value index)
{
    assert(lc_type_size_B(type) <= local->slot_B);
    return lc_build(b,
                    &(struct lc_instr){
                        .op = LC_OP_LOCAL_LOAD, .type = type, .local = local, LC_ARGS(clamp_index(b, local, index))});
}

void lc_local_store(struct lc_builder *b, struct lc_local *local, lc_value index, lc_value value)
{
    assert(lc_type_size_B(value->type) <= local->slot_B);
    lc_build(b,
             &(struct lc_instr){.op = LC_OP_LOCAL_STORE, .local = local, LC_ARGS(clamp_index(b, local, index), value)});
}

struct lc_local *lc_variable(struct lc_builder *b, lc_value initial)
{
    struct lc_local *variable = lc_local_array(b, 1, sizeof(uint64_t));
    variable->type = initial->type;
    lc_set(b, variable, initial);
    return variable;
}

lc_value lc_get(struct lc_builder *b, struct lc_local *variable)
{
    return lc_local_load(b, variable, variable->type, lc_i32(b, 0));
}

void lc_set(struct lc_builder *b, struct lc_local *variable, lc_value value)
{
    assert(value->type == variable->type);
    lc_local_store(b, variable, lc_i32(b, 0), value);
}

/* Completes `model` with an address and the values to write, and emits it. */
static lc_value build_access(struct lc_builder *b, struct lc_instr model, const struct lc_address *at,
                             uint32_t value_count, const lc_value *values)
{
    assert(at->base->type == LC_I64 && (!at->offset || at->offset->type == LC_I32));
    assert((!at->mask || at->mask->type == LC_BOOL) && value_count <= LC_MAX_ACCESS_COUNT);
    lc_value args[LC_ARG_VALUES + LC_MAX_ACCESS_COUNT] = {at->base, at->offset ? at->offset : lc_i32(b, 0), at->mask};
    for (uint32_t i = 0; i < value_count; i++) {
        assert(values[i]->type == values[0]->type && values[i]->type != LC_BOOL);
        args[LC_ARG_VALUES + i] = values[i];
    }
    model.args = args;
    model.arg_count = LC_ARG_VALUES + value_count;
    model.flags = at->flags;
    return lc_build(b, &model);
}

void lc_load_many(struct lc_builder *b, const struct lc_address *at, enum lc_type type, uint32_t count,
                  lc_value *values)
{
    assert(type != LC_BOOL && count >= 1 && count <= LC_MAX_ACCESS_COUNT);
    struct lc_instr model = {
        .op = LC_OP_LOAD,
        .imm = (uint64_t)at->displacement_B,
        .result_count = count,
        .result_types = (const enum lc_type[LC_MAX_ACCESS_COUNT]){type, type, type, type},
    };
    lc_value load = build_access(b, model, at, 0, NULL);
    for (uint32_t i = 0; i < count; i++)
        values[i] = load->results[i];
}

void lc_store_many(struct lc_builder *b, const struct lc_address *at, uint32_t count, const lc_value *values)
{
    build_access(b, (struct lc_instr){.op = LC_OP_STORE, .imm = (uint64_t)at->displacement_B}, at, count, values);
}

lc_value lc_load(struct lc_builder *b, const struct lc_address *at, enum lc_type type)
{
    lc_value value;
    lc_load_many(b, at, type, 1, &value);
    return value;
}

void lc_store(struct lc_builder *b, const struct lc_address *at, lc_value value)
{
    lc_store_many(b, at, 1, &value);
}

lc_value lc_atomic(struct lc_builder *b, const struct lc_address *at, enum lc_atomic_op op, lc_value value,
                   lc_value comparator)
{
    struct lc_address exact = *at;
    exact.base = lc_add_imm(b, at->base, at->displacement_B);
    return build_access(b, (struct lc_instr){.op = LC_OP_ATOMIC, .type = value->type, .imm = op}, &exact,
                        op == LC_ATOMIC_COMPARE_EXCHANGE ? 2 : 1, (lc_value[]){value, comparator});
}

void lc_fence(struct lc_builder *b)
{
    lc_build(b, &(struct lc_instr){.op = LC_OP_FENCE});
}

void lc_prefetch(struct lc_builder *b, lc_value address)
{
    assert(address->type == LC_I64);
    lc_build(b, &(struct lc_instr){.op = LC_OP_PREFETCH, LC_ARGS(address)});
}

lc_value lc_load_field(struct lc_builder *b, enum lc_type type, lc_value pointer, size_t offset_B)
{
    return lc_load(
        b, &(struct lc_address){.base = pointer, .displacement_B = (int32_t)offset_B, .flags = LC_ACCESS_CONSTANT},
        type);
}

lc_value lc_stack_memory(struct lc_builder *b, uint32_t size_B)
{
    return lc_build(b, &(struct lc_instr){.op = LC_OP_STACK_MEMORY, .type = LC_I64, .imm = size_B});
}

lc_value lc_const_memory(struct lc_builder *b, const void *data, uint32_t size_B)
{
    return lc_build(b, &(struct lc_instr){.op = LC_OP_CONST_MEMORY, .type = LC_I64, .data = data, .imm = size_B});
}
