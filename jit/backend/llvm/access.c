/* Loads and stores of memory and of local arrays: picks the cheapest way that the addresses' shape allows. */
#include "jit/backend/llvm/access.h"

#include <string.h>

enum { MAX_ACCESS_B = LC_MAX_ACCESS_COUNT * sizeof(uint64_t) };

LLVMValueRef lc_llvm_zeros(struct lc_emitter *e)
{
    if (!e->zeros)
        e->zeros = lc_llvm_constant_memory(e, (const char[MAX_ACCESS_B]){0}, MAX_ACCESS_B);
    return e->zeros;
}

LLVMValueRef lc_llvm_sink(struct lc_emitter *e)
{
    if (!e->sink)
        e->sink = lc_llvm_allocate(e, LLVMArrayType(e->i8, MAX_ACCESS_B));
    return e->sink;
}

LLVMValueRef lc_llvm_offset_pointer(struct lc_emitter *e, LLVMValueRef base, LLVMValueRef offset, int64_t extra_B)
{
    LLVMValueRef extra = lc_llvm_int(e->i64, (uint64_t)extra_B);
    /* The constant goes where the instruction has room for it: on a scalar last, but before a vector of offsets. */
    bool extra_first = offset && lc_llvm_width(offset) > 1;
    if (extra_B && extra_first)
        base = LLVMBuildGEP2(e->builder, e->i8, base, &extra, 1, "");
    if (offset && !LLVMIsNull(offset))
        base = LLVMBuildGEP2(e->builder, e->i8, base, &offset, 1, "");
    if (extra_B && !extra_first)
        base = LLVMBuildGEP2(e->builder, e->i8, base, &extra, 1, "");
    return base;
}

LLVMValueRef lc_llvm_lane_pointers(struct lc_emitter *e, const struct lc_access *access)
{
    LLVMValueRef offset = access->offset;
    if (access->pattern)
        offset = LLVMBuildAdd(e->builder, lc_llvm_splat(e, offset, LC_LANES),
                              lc_llvm_ints(e->i32, LC_LANES, access->pattern), "");
    LLVMValueRef pointers = lc_llvm_offset_pointer(e, access->base, offset, access->displacement_B);
    return lc_llvm_width(pointers) == 1 ? lc_llvm_splat(e, pointers, LC_LANES) : pointers;
}

LLVMValueRef lc_llvm_plain_load(struct lc_emitter *e, const struct lc_access *access, LLVMTypeRef type,
                                LLVMValueRef pointer)
{
    static const char invariant[] = "invariant.load";
    LLVMValueRef load = LLVMBuildLoad2(e->builder, type, pointer, "");
    LLVMSetAlignment(load, 1);
    LLVMSetVolatile(load, (access->flags & LC_ACCESS_VOLATILE) != 0);
    if (access->flags & LC_ACCESS_CONSTANT)
        LLVMSetMetadata(load, LLVMGetMDKindIDInContext(e->context, invariant, sizeof invariant - 1),
                        LLVMMetadataAsValue(e->context, LLVMMDNodeInContext2(e->context, NULL, 0)));
    return load;
}

void lc_llvm_plain_store(struct lc_emitter *e, const struct lc_access *access, LLVMValueRef value, LLVMValueRef pointer)
{
    LLVMValueRef store = LLVMBuildStore(e->builder, value, pointer);
    LLVMSetAlignment(store, 1);
    LLVMSetVolatile(store, (access->flags & LC_ACCESS_VOLATILE) != 0);
}

bool lc_llvm_has_one_address(const struct lc_access *access)
{
    return lc_llvm_width(access->base) == 1 && lc_llvm_width(access->offset) == 1 && !access->pattern;
}

struct lc_access lc_llvm_describe_access(struct lc_emitter *e, enum lc_type type, uint32_t count)
{
    lc_value instr = e->instr, offset = instr->args[LC_ARG_OFFSET], mask = instr->args[LC_ARG_MASK];
    LLVMValueRef base = lc_llvm_value(e, instr->args[LC_ARG_BASE]);
    return (struct lc_access){
        .base = LLVMBuildIntToPtr(e->builder, base, lc_llvm_shaped_like(e->pointer, LLVMTypeOf(base)), ""),
        .offset = lc_llvm_value(e, offset),
        .pattern = offset->shape == LC_SHAPE_PATTERN ? offset->pattern : NULL,
        .displacement_B = instr->op == LC_OP_ATOMIC ? 0 : (int64_t)instr->imm,
        .mask =
            lc_llvm_both(e, instr->flags & LC_ACCESS_ALL_LANES ? NULL : e->mask, mask ? lc_llvm_vector(e, mask) : NULL),
        .flags = instr->flags,
        .element = lc_llvm_type(e, type, false),
        .element_B = lc_type_size_B(type),
        .count = count,
    };
}

/* The one address of an access, or `otherwise` if its mask operand leaves no lane. Some lane is always active. */
static LLVMValueRef one_address(struct lc_emitter *e, const struct lc_access *access,
                                LLVMValueRef (*otherwise)(struct lc_emitter *e))
{
    lc_value mask = e->instr->args[LC_ARG_MASK];
    LLVMValueRef pointer = lc_llvm_offset_pointer(e, access->base, access->offset, access->displacement_B);
    if (!mask)
        return pointer;
    LLVMValueRef any = mask->shape == LC_SHAPE_UNIFORM ? lc_llvm_value(e, mask) : lc_llvm_any(e, access->mask);
    return LLVMBuildSelect(e->builder, any, pointer, otherwise(e), "");
}

static void load_one_address(struct lc_emitter *e, struct lc_access *access)
{
    LLVMValueRef pointer = one_address(e, access, lc_llvm_zeros);
    for (uint32_t i = 0; i < access->count; i++) {
        LLVMValueRef value = lc_llvm_plain_load(
            e, access, access->element, lc_llvm_offset_pointer(e, pointer, NULL, (int64_t)i * access->element_B));
        if (e->instr->shape == LC_SHAPE_VARYING) {
            value = lc_llvm_splat(e, value, LC_LANES);
            value = LLVMBuildSelect(e->builder, lc_llvm_to_i1(e, lc_llvm_vector(e, e->instr->args[LC_ARG_MASK])), value,
                                    LLVMConstNull(LLVMTypeOf(value)), "");
        }
        access->values[i] = value;
    }
}

static LLVMValueRef last_lane(struct lc_emitter *e, LLVMValueRef mask)
{
    LLVMValueRef bits = LLVMBuildOr(e->builder, lc_llvm_to_bits(e, mask), lc_llvm_int(e->i16, 1), "");
    LLVMValueRef above =
        lc_llvm_intrinsic(e, (struct lc_llvm_intrinsic){"llvm.ctlz", {e->i16}, {bits, LLVMConstAllOnes(e->i1)}});
    return LLVMBuildSub(e->builder, lc_llvm_int(e->i16, LC_LANES - 1), above, "");
}

static void store_one_address(struct lc_emitter *e, const struct lc_access *access, const lc_value *values)
{
    LLVMValueRef pointer = one_address(e, access, lc_llvm_sink);
    for (uint32_t i = 0; i < access->count; i++) {
        LLVMValueRef value =
            values[i]->shape == LC_SHAPE_UNIFORM
                ? lc_llvm_value(e, values[i])
                : LLVMBuildExtractElement(e->builder, lc_llvm_vector(e, values[i]), last_lane(e, access->mask), "");
        lc_llvm_plain_store(e, access, value, lc_llvm_offset_pointer(e, pointer, NULL, (int64_t)i * access->element_B));
    }
}

static void load_lanes(struct lc_emitter *e, struct lc_access *access)
{
    if (!lc_llvm_load_pattern(e, access))
        lc_llvm_gather(e, access);
}

static void store_lanes(struct lc_emitter *e, const struct lc_access *access)
{
    if (!lc_llvm_store_pattern(e, access))
        lc_llvm_scatter(e, access);
}

static void emit_load(struct lc_emitter *e)
{
    struct lc_access access = lc_llvm_describe_access(e, e->instr->result_types[0], e->instr->result_count);
    if (lc_llvm_has_one_address(&access))
        load_one_address(e, &access);
    else if (!lc_llvm_access_rows(e, &access))
        load_lanes(e, &access);
    memcpy(e->values[e->instr->index].results, access.values, access.count * sizeof(LLVMValueRef));
}

static void emit_store(struct lc_emitter *e)
{
    const lc_value *values = &e->instr->args[LC_ARG_VALUES];
    struct lc_access access = lc_llvm_describe_access(e, values[0]->type, e->instr->arg_count - LC_ARG_VALUES);
    if (lc_llvm_has_one_address(&access)) {
        store_one_address(e, &access, values);
        return;
    }
    for (uint32_t i = 0; i < access.count; i++)
        access.values[i] = lc_llvm_vector(e, values[i]);
    if (!lc_llvm_access_rows(e, &access))
        store_lanes(e, &access);
}

/* A slot of a local array holds the values of all lanes, as one vector. A Boolean takes 32 bits. */
static struct lc_access describe_local(struct lc_emitter *e, enum lc_type type, int32_t pattern[LC_LANES])
{
    const struct lc_local *local = e->instr->local;
    uint32_t row_B = local->slot_B * LC_LANES;
    struct lc_slot *memory = &e->locals[local->index];
    if (!memory->memory)
        *memory = lc_llvm_slot(e, LLVMArrayType(e->i8, local->length * row_B), e->subgroups.barriers_before != NULL);

    type = type == LC_BOOL ? LC_I32 : type;
    for (uint32_t lane = 0; lane < LC_LANES; lane++)
        pattern[lane] = (int32_t)(lane * lc_type_size_B(type));
    lc_value index = e->instr->args[0];
    bool uniform = index->shape == LC_SHAPE_UNIFORM;
    LLVMValueRef offset = uniform ? lc_llvm_value(e, index) : lc_llvm_vector(e, index);
    offset = LLVMBuildMul(e->builder, offset, lc_llvm_int(LLVMTypeOf(offset), row_B), "");
    return (struct lc_access){
        .base = lc_llvm_slot_address(e, *memory),
        .offset = uniform ? offset : LLVMBuildAdd(e->builder, offset, lc_llvm_ints(e->i32, LC_LANES, pattern), ""),
        .pattern = uniform ? pattern : NULL,
        .element = lc_llvm_type(e, type, false),
        .element_B = lc_type_size_B(type),
        .count = 1,
    };
}

/* Indices are clamped in all lanes, so inactive ones can read too. */
static LLVMValueRef load_local(struct lc_emitter *e)
{
    int32_t pattern[LC_LANES];
    struct lc_access access = describe_local(e, e->instr->type, pattern);
    load_lanes(e, &access);
    LLVMValueRef value = LLVMBuildFreeze(e->builder, access.values[0], "");
    return e->instr->type == LC_BOOL ? lc_llvm_from_i1(e, LLVMBuildIsNotNull(e->builder, value, "")) : value;
}

static void store_local(struct lc_emitter *e)
{
    lc_value value = e->instr->args[1];
    int32_t pattern[LC_LANES];
    struct lc_access access = describe_local(e, value->type, pattern);
    access.mask = e->mask;
    access.values[0] = lc_llvm_vector(e, value);
    if (value->type == LC_BOOL)
        access.values[0] = LLVMBuildSExt(e->builder, access.values[0], lc_llvm_type(e, LC_I32, true), "");
    store_lanes(e, &access);
}

LLVMValueRef lc_llvm_memory(struct lc_emitter *e)
{
    switch (e->instr->op) {
    case LC_OP_LOAD: emit_load(e); return NULL;
    case LC_OP_STORE: emit_store(e); return NULL;
    case LC_OP_LOCAL_STORE: store_local(e); return NULL;
    default: return load_local(e);
    }
}
