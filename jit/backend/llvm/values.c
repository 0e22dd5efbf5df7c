/* Types, constants, masks and slots: what all families of instructions share. */
#include "jit/backend/llvm/emitter.h"

#include <string.h>

LLVMTypeRef lc_llvm_type(struct lc_emitter *e, enum lc_type type, bool vector)
{
    if (type == LC_VOID)
        return LLVMVoidTypeInContext(e->context);
    if (type == LC_BOOL && vector)
        return e->bool_vector;
    LLVMTypeRef scalar = type == LC_F32   ? LLVMFloatTypeInContext(e->context)
                         : type == LC_F64 ? LLVMDoubleTypeInContext(e->context)
                                          : LLVMIntTypeInContext(e->context, lc_type_bits(type));
    return vector ? LLVMVectorType(scalar, LC_LANES) : scalar;
}

static bool is_vector(LLVMTypeRef type)
{
    return LLVMGetTypeKind(type) == LLVMVectorTypeKind;
}

LLVMTypeRef lc_llvm_shaped_like(LLVMTypeRef element, LLVMTypeRef model)
{
    return is_vector(model) ? LLVMVectorType(element, LLVMGetVectorSize(model)) : element;
}

uint32_t lc_llvm_width(LLVMValueRef value)
{
    return is_vector(LLVMTypeOf(value)) ? LLVMGetVectorSize(LLVMTypeOf(value)) : 1;
}

static LLVMValueRef repeat(LLVMValueRef constant, uint32_t count)
{
    LLVMValueRef elements[LC_LLVM_MAX_WIDTH];
    for (uint32_t i = 0; i < count; i++)
        elements[i] = constant;
    return LLVMConstVector(elements, count);
}

LLVMValueRef lc_llvm_int(LLVMTypeRef type, uint64_t bits)
{
    if (is_vector(type))
        return repeat(lc_llvm_int(LLVMGetElementType(type), bits), LLVMGetVectorSize(type));
    return LLVMConstInt(type, bits & lc_low_bits(LLVMGetIntTypeWidth(type)), false);
}

LLVMValueRef lc_llvm_ints(LLVMTypeRef element, uint32_t count, const int32_t *values)
{
    LLVMValueRef elements[LC_LLVM_MAX_WIDTH];
    for (uint32_t i = 0; i < count; i++)
        elements[i] = lc_llvm_int(element, (uint64_t)values[i]);
    return LLVMConstVector(elements, count);
}

LLVMValueRef lc_llvm_shuffle(struct lc_emitter *e, LLVMValueRef x, LLVMValueRef y, uint32_t count,
                             const int32_t *sources)
{
    LLVMValueRef mask[LC_LLVM_MAX_WIDTH];
    for (uint32_t i = 0; i < count; i++)
        mask[i] = sources[i] < 0 ? LLVMGetPoison(e->i32) : lc_llvm_int(e->i32, (uint64_t)sources[i]);
    return LLVMBuildShuffleVector(e->builder, x, y ? y : LLVMGetPoison(LLVMTypeOf(x)), LLVMConstVector(mask, count),
                                  "");
}

static LLVMValueRef run_of(struct lc_emitter *e, LLVMValueRef x, LLVMValueRef y, uint32_t first, uint32_t count)
{
    int32_t sources[LC_LLVM_MAX_WIDTH];
    for (uint32_t i = 0; i < count; i++)
        sources[i] = (int32_t)(first + i);
    return lc_llvm_shuffle(e, x, y, count, sources);
}

LLVMValueRef lc_llvm_slice(struct lc_emitter *e, LLVMValueRef x, uint32_t first, uint32_t count)
{
    return count == lc_llvm_width(x) ? x : run_of(e, x, NULL, first, count);
}

LLVMValueRef lc_llvm_concat(struct lc_emitter *e, const LLVMValueRef *parts, uint32_t count)
{
    if (count == 1)
        return parts[0];
    LLVMValueRef low = lc_llvm_concat(e, parts, count / 2), high = lc_llvm_concat(e, parts + count / 2, count / 2);
    return run_of(e, low, high, 0, 2 * lc_llvm_width(low));
}

LLVMValueRef lc_llvm_splat(struct lc_emitter *e, LLVMValueRef scalar, uint32_t count)
{
    if (LLVMIsConstant(scalar))
        return repeat(scalar, count);
    LLVMValueRef first = LLVMBuildInsertElement(e->builder, LLVMGetPoison(LLVMVectorType(LLVMTypeOf(scalar), count)),
                                                scalar, lc_llvm_int(e->i32, 0), "");
    return lc_llvm_shuffle(e, first, NULL, count, (const int32_t[LC_LLVM_MAX_WIDTH]){0});
}

/* From LLVM 22 on, a masked access takes no alignment after its address, and assumes none. */
static void drop_alignment(struct lc_emitter *e, LLVMValueRef args[4])
{
    uint32_t at = LLVMTypeOf(args[1]) == e->i32 ? 1 : 2;
    memmove(&args[at], &args[at + 1], (3 - at) * sizeof(LLVMValueRef));
}

LLVMValueRef lc_llvm_intrinsic(struct lc_emitter *e, struct lc_llvm_intrinsic call)
{
    unsigned id = LLVMLookupIntrinsicID(call.name, strlen(call.name));
    assert(id);
    size_t overload_count = call.overloads[1] ? 2 : call.overloads[0] ? 1 : 0;
    LLVMValueRef function = LLVMGetIntrinsicDeclaration(e->module, id, call.overloads, overload_count);
    if (strstr(call.name, "llvm.masked.") && call.args[3] && LLVMCountParams(function) == 3)
        drop_alignment(e, call.args);
    return LLVMBuildCall2(e->builder, LLVMGlobalGetValueType(function), function, call.args, LLVMCountParams(function),
                          "");
}

LLVMAttributeRef lc_llvm_attribute(struct lc_emitter *e, const char *name, uint64_t value)
{
    return LLVMCreateEnumAttribute(e->context, LLVMGetEnumAttributeKindForName(name, strlen(name)), value);
}

/* Addresses are computed once, in the entry block. */
static LLVMValueRef address_of(struct lc_emitter *e, LLVMValueRef memory)
{
    return LLVMBuildPtrToInt(e->entry, memory, e->i64, "");
}

static LLVMValueRef scopeless_value(struct lc_emitter *e, lc_value value)
{
    switch (value->op) {
    case LC_OP_CONST:
        return LLVMConstBitCast(lc_llvm_int(LLVMIntTypeInContext(e->context, lc_type_bits(value->type)), value->imm),
                                lc_llvm_type(e, value->type, false));
    case LC_OP_LANES: return lc_llvm_int(e->i32, 0);
    case LC_OP_SUBGROUP_ID: return e->subgroups.index;
    case LC_OP_STACK_MEMORY: return address_of(e, lc_llvm_allocate(e, LLVMArrayType(e->i8, (unsigned)value->imm)));
    case LC_OP_CONST_MEMORY: return address_of(e, lc_llvm_constant_memory(e, value->data, (uint32_t)value->imm));
    default: return LLVMGetParam(e->function, value->imm ? e->first_param + (unsigned)value->imm - 1 : 0);
    }
}

LLVMValueRef lc_llvm_value(struct lc_emitter *e, lc_value value)
{
    struct lc_emitted *emitted = &e->values[value->index];
    if (!value->scope && !emitted->value)
        emitted->value = scopeless_value(e, value);
    if (emitted->outlasts_barrier && lc_llvm_barrier_between(e, value, e->instr))
        return lc_llvm_get(e, emitted->slot);
    if (value->op == LC_OP_PARAM && value->type == LC_BOOL && value->shape == LC_SHAPE_VARYING)
        return lc_llvm_from_bits(e, emitted->value);
    return emitted->value;
}

LLVMValueRef lc_llvm_vector(struct lc_emitter *e, lc_value value)
{
    LLVMValueRef held = lc_llvm_value(e, value);
    if (value->shape == LC_SHAPE_VARYING)
        return held;
    if (value->type == LC_BOOL) {
        /* A broadcast of i1 is slow to build; one of a whole word is not. */
        LLVMValueRef word = LLVMBuildSExt(e->builder, held, e->i32, "");
        return LLVMGetElementType(e->bool_vector) == e->i32
                   ? lc_llvm_splat(e, word, LC_LANES)
                   : lc_llvm_from_bits(e, LLVMBuildTrunc(e->builder, word, e->i16, ""));
    }
    LLVMValueRef vector = lc_llvm_splat(e, held, LC_LANES);
    if (value->shape == LC_SHAPE_PATTERN)
        vector = LLVMBuildAdd(e->builder, vector, lc_llvm_ints(e->i32, LC_LANES, value->pattern), "");
    return vector;
}

LLVMValueRef lc_llvm_to_i1(struct lc_emitter *e, LLVMValueRef boolean)
{
    LLVMTypeRef type = LLVMTypeOf(boolean);
    if (!is_vector(type) || LLVMGetElementType(type) == e->i1)
        return boolean;
    return LLVMBuildICmp(e->builder, LLVMIntSLT, boolean, LLVMConstNull(type), "");
}

LLVMValueRef lc_llvm_from_i1(struct lc_emitter *e, LLVMValueRef condition)
{
    return is_vector(LLVMTypeOf(condition)) ? LLVMBuildSExt(e->builder, condition, e->bool_vector, "") : condition;
}

LLVMValueRef lc_llvm_to_bits(struct lc_emitter *e, LLVMValueRef mask)
{
    return mask ? LLVMBuildBitCast(e->builder, lc_llvm_to_i1(e, mask), e->i16, "") : LLVMConstAllOnes(e->i16);
}

LLVMValueRef lc_llvm_from_bits(struct lc_emitter *e, LLVMValueRef bits)
{
    return lc_llvm_from_i1(e, LLVMBuildBitCast(e->builder, bits, LLVMVectorType(e->i1, LC_LANES), ""));
}

LLVMValueRef lc_llvm_both(struct lc_emitter *e, LLVMValueRef x, LLVMValueRef y)
{
    return !x ? y : !y ? x : LLVMBuildAnd(e->builder, x, y, "");
}

LLVMValueRef lc_llvm_any(struct lc_emitter *e, LLVMValueRef mask)
{
    return LLVMBuildIsNotNull(e->builder, lc_llvm_to_bits(e, mask), "");
}

LLVMValueRef lc_llvm_active(struct lc_emitter *e)
{
    return e->mask ? e->mask : LLVMConstAllOnes(e->bool_vector);
}

struct lc_slot lc_llvm_slot(struct lc_emitter *e, LLVMTypeRef type, bool per_subgroup)
{
    LLVMValueRef memory = lc_llvm_allocate(e, per_subgroup ? LLVMArrayType(type, e->source->subgroup_count) : type);
    return (struct lc_slot){.memory = memory, .type = type, .per_subgroup = per_subgroup};
}

LLVMValueRef lc_llvm_slot_address(struct lc_emitter *e, struct lc_slot slot)
{
    if (!slot.per_subgroup)
        return slot.memory;
    LLVMValueRef index = LLVMBuildZExt(e->builder, e->subgroups.index, e->i64, "");
    return LLVMBuildInBoundsGEP2(e->builder, slot.type, slot.memory, &index, 1, "");
}

LLVMValueRef lc_llvm_get(struct lc_emitter *e, struct lc_slot slot)
{
    return LLVMBuildLoad2(e->builder, slot.type, lc_llvm_slot_address(e, slot), "");
}

void lc_llvm_set(struct lc_emitter *e, struct lc_slot slot, LLVMValueRef value)
{
    LLVMBuildStore(e->builder, value, lc_llvm_slot_address(e, slot));
}

LLVMValueRef lc_llvm_constant_memory(struct lc_emitter *e, const void *data, uint32_t size_B)
{
    LLVMValueRef bytes = LLVMConstStringInContext(e->context, data, size_B, true);
    LLVMValueRef global = LLVMAddGlobal(e->module, LLVMTypeOf(bytes), "");
    LLVMSetInitializer(global, bytes);
    LLVMSetGlobalConstant(global, true);
    LLVMSetLinkage(global, LLVMPrivateLinkage);
    LLVMSetAlignment(global, LC_CACHE_LINE_B);
    return global;
}

LLVMBasicBlockRef lc_llvm_block(struct lc_emitter *e)
{
    return LLVMAppendBasicBlockInContext(e->context, e->function, "");
}

void lc_llvm_enter(struct lc_emitter *e, LLVMBasicBlockRef block)
{
    LLVMBasicBlockRef last = LLVMGetLastBasicBlock(e->function);
    if (last != block)
        LLVMMoveBasicBlockAfter(block, last);
    LLVMPositionBuilderAtEnd(e->builder, block);
}

void lc_llvm_mark_rare(struct lc_emitter *e, LLVMValueRef branch)
{
    static const char kind[] = "prof", name[] = "branch_weights";
    LLVMMetadataRef weights[] = {
        LLVMMDStringInContext2(e->context, name, sizeof name - 1),
        LLVMValueAsMetadata(lc_llvm_int(e->i32, 1)),
        LLVMValueAsMetadata(lc_llvm_int(e->i32, 1000)),
    };
    LLVMSetMetadata(branch, LLVMGetMDKindIDInContext(e->context, kind, sizeof kind - 1),
                    LLVMMetadataAsValue(e->context, LLVMMDNodeInContext2(e->context, weights, LC_COUNT(weights))));
}

void lc_llvm_prefetch(struct lc_emitter *e, LLVMValueRef pointer)
{
    enum { FOR_READING = 0, ALL_LEVELS = 3, DATA_CACHE = 1 };
    lc_llvm_intrinsic(e, (struct lc_llvm_intrinsic){
                             "llvm.prefetch",
                             {e->pointer},
                             {pointer, lc_llvm_int(e->i32, FOR_READING), lc_llvm_int(e->i32, ALL_LEVELS),
                              lc_llvm_int(e->i32, DATA_CACHE)},
                         });
}
