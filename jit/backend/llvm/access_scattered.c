/* Accesses at addresses that follow no known pattern. A hardware gather fetches one element a lane. For more, and for
 * all stores, it is faster to go lane by lane and to transpose. */
#include "jit/backend/llvm/access.h"

/* Puts each lane's pointer, or `otherwise` if it takes no part, into memory: sixteen scalar loads are cheaper than
 * sixteen extractions. `volatile` keeps LLVM from turning the one into the other. */
static void spill_pointers(struct lc_emitter *e, const struct lc_access *access,
                           LLVMValueRef (*otherwise)(struct lc_emitter *e))
{
    LLVMBuilderRef b = e->builder;
    LLVMValueRef vector = lc_llvm_lane_pointers(e, access);
    if (access->mask)
        vector =
            LLVMBuildSelect(b, lc_llvm_to_i1(e, access->mask), vector, lc_llvm_splat(e, otherwise(e), LC_LANES), "");
    if (!e->pointer_spill)
        e->pointer_spill = lc_llvm_allocate(e, LLVMArrayType(e->pointer, LC_LANES));
    LLVMValueRef store = LLVMBuildStore(b, vector, e->pointer_spill);
    LLVMSetAlignment(store, LC_CACHE_LINE_B);
    LLVMSetVolatile(store, true);
}

static LLVMValueRef spilled_pointer(struct lc_emitter *e, uint32_t lane)
{
    LLVMValueRef place = lc_llvm_offset_pointer(e, e->pointer_spill, NULL, (int64_t)(lane * sizeof(void *)));
    LLVMValueRef pointer = LLVMBuildLoad2(e->builder, e->pointer, place, "");
    LLVMSetVolatile(pointer, true);
    return pointer;
}

static void gather_in_hardware(struct lc_emitter *e, struct lc_access *access)
{
    LLVMTypeRef type = LLVMVectorType(access->element, LC_LANES);
    LLVMValueRef pointers = lc_llvm_lane_pointers(e, access);
    LLVMValueRef mask =
        access->mask ? lc_llvm_to_i1(e, access->mask) : LLVMConstAllOnes(LLVMVectorType(e->i1, LC_LANES));
    access->values[0] = lc_llvm_intrinsic(e, (struct lc_llvm_intrinsic){
                                                 "llvm.masked.gather",
                                                 {type, LLVMTypeOf(pointers)},
                                                 {pointers, lc_llvm_int(e->i32, 1), mask, LLVMConstNull(type)},
                                             });
}

/* Rows are padded to a power of two. */
static uint32_t row_length(const struct lc_access *access)
{
    return access->count == 3 ? 4 : access->count;
}

/* Interleaves within groups of four elements, as the unpack instructions do: single elements, or pairs. */
static LLVMValueRef unpack(struct lc_emitter *e, LLVMValueRef x, LLVMValueRef y, bool pairs, bool high)
{
    static const int32_t orders[2][4] = {{0, LC_LANES, 1, LC_LANES + 1}, {0, 1, LC_LANES, LC_LANES + 1}};
    int32_t sources[LC_LANES];
    for (int32_t i = 0; i < LC_LANES; i++)
        sources[i] = i / 4 * 4 + orders[pairs][i % 4] + (high ? 2 : 0);
    return lc_llvm_shuffle(e, x, y, LC_LANES, sources);
}

/* Transposes four 4x4 matrices at once: row r of matrix m is group m of vectors[r]. */
static void transpose(struct lc_emitter *e, LLVMValueRef vectors[4])
{
    LLVMValueRef mixed[4];
    for (uint32_t i = 0; i < 4; i++)
        mixed[i] = unpack(e, vectors[i & 2], vectors[(i & 2) + 1], false, i & 1);
    for (uint32_t i = 0; i < 4; i++)
        vectors[i] = unpack(e, mixed[i / 2], mixed[2 + i / 2], true, i & 1);
}

static void rows_to_columns(struct lc_emitter *e, struct lc_access *access, const LLVMValueRef rows[LC_LANES])
{
    if (row_length(access) == 4) {
        for (uint32_t i = 0; i < 4; i++)
            access->values[i] = lc_llvm_concat(e, (LLVMValueRef[]){rows[i], rows[4 + i], rows[8 + i], rows[12 + i]}, 4);
        transpose(e, access->values);
        return;
    }
    /* One or two elements: each row goes into a vector as one integer. */
    LLVMTypeRef row_type = LLVMIntTypeInContext(e->context, 8 * access->element_B * access->count);
    LLVMValueRef all = LLVMGetPoison(LLVMVectorType(row_type, LC_LANES));
    for (uint32_t lane = 0; lane < LC_LANES; lane++)
        all = LLVMBuildInsertElement(e->builder, all, LLVMBuildBitCast(e->builder, rows[lane], row_type, ""),
                                     lc_llvm_int(e->i32, lane), "");
    all = LLVMBuildBitCast(e->builder, all, LLVMVectorType(access->element, LC_LANES * access->count), "");
    for (uint32_t i = 0; i < access->count; i++) {
        int32_t sources[LC_LANES];
        for (uint32_t lane = 0; lane < LC_LANES; lane++)
            sources[lane] = (int32_t)(lane * access->count + i);
        access->values[i] = lc_llvm_shuffle(e, all, NULL, LC_LANES, sources);
    }
}

void lc_llvm_gather(struct lc_emitter *e, struct lc_access *access)
{
    if (access->count == 1 && access->element_B >= 4 && e->cpu->gathers && !(access->flags & LC_ACCESS_VOLATILE)) {
        gather_in_hardware(e, access);
        return;
    }
    LLVMValueRef rows[LC_LANES];
    spill_pointers(e, access, lc_llvm_zeros);
    for (uint32_t lane = 0; lane < LC_LANES; lane++) {
        rows[lane] =
            lc_llvm_plain_load(e, access, LLVMVectorType(access->element, access->count), spilled_pointer(e, lane));
        if (access->count == 3)
            rows[lane] = lc_llvm_shuffle(e, rows[lane], NULL, 4, (const int32_t[]){0, 1, 2, -1});
    }
    rows_to_columns(e, access, rows);
}

void lc_llvm_scatter(struct lc_emitter *e, const struct lc_access *access)
{
    LLVMValueRef vectors[4];
    spill_pointers(e, access, lc_llvm_sink);
    for (uint32_t i = 0; i < 4; i++)
        vectors[i] = access->values[LC_MIN(i, access->count - 1)];
    if (row_length(access) == 4)
        transpose(e, vectors);
    for (uint32_t lane = 0; lane < LC_LANES; lane++) {
        LLVMValueRef row = row_length(access) == 4
                               ? lc_llvm_slice(e, vectors[lane % 4], lane / 4 * 4, access->count)
                               : lc_llvm_shuffle(e, vectors[0], vectors[1], access->count,
                                                 (const int32_t[]){(int32_t)lane, (int32_t)(LC_LANES + lane)});
        lc_llvm_plain_store(e, access, row, spilled_pointer(e, lane));
    }
}
