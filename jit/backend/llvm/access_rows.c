/* Accesses whose lanes are not known to be neighbours, but often are: an index such as `y * width + x`, or one that is
 * clamped or wrapped. Each half of the lanes is tested for being a row, since an 8x8 workgroup gives a subgroup two. */
#include "jit/backend/llvm/access.h"

enum { ROW_COUNT = 2, ROW_LANES = LC_LANES / ROW_COUNT };

/* The distance between neighbours, if the offset is an index times a constant; else 0. */
static uint64_t element_stride_B(lc_value offset)
{
    return offset->op == LC_OP_MUL && offset->args[1]->op == LC_OP_CONST ? offset->args[1]->imm : 0;
}

/* `starts` is each lane's offset less its part of the pattern. */
static LLVMValueRef any_out_of_row(struct lc_emitter *e, const struct lc_access *access, LLVMValueRef starts)
{
    int32_t leaders[LC_LANES];
    for (int32_t lane = 0; lane < LC_LANES; lane++)
        leaders[lane] = lane / ROW_LANES * ROW_LANES;
    LLVMValueRef differs =
        LLVMBuildICmp(e->builder, LLVMIntNE, starts, lc_llvm_shuffle(e, starts, NULL, LC_LANES, leaders), "");
    return lc_llvm_any(e, lc_llvm_both(e, access->mask, lc_llvm_from_i1(e, differs)));
}

static void access_rows(struct lc_emitter *e, struct lc_access *access, LLVMValueRef starts, const int32_t *pattern)
{
    const struct lc_access whole = *access;
    for (uint32_t r = 0; r < ROW_COUNT; r++) {
        LLVMValueRef lanes = lc_llvm_from_bits(e, lc_llvm_int(e->i16, lc_low_bits(ROW_LANES) << (r * ROW_LANES)));
        struct lc_access row = whole;
        row.offset = LLVMBuildExtractElement(e->builder, starts, lc_llvm_int(e->i32, (uint64_t)r * ROW_LANES), "");
        row.pattern = pattern;
        row.flags &= ~(uint32_t)LC_ACCESS_OFTEN_IN_ROWS;
        row.mask = lc_llvm_both(e, whole.mask, lanes);
        if (e->instr->op == LC_OP_STORE) {
            lc_llvm_store_pattern(e, &row);
            continue;
        }
        lc_llvm_load_pattern(e, &row);
        for (uint32_t i = 0; i < row.count; i++)
            access->values[i] =
                r ? LLVMBuildSelect(e->builder, lc_llvm_to_i1(e, lanes), row.values[i], access->values[i], "")
                  : row.values[i];
    }
}

static void leave_arm(struct lc_emitter *e, const struct lc_access *access, const struct lc_slot *results,
                      uint32_t result_count, LLVMBasicBlockRef done)
{
    for (uint32_t i = 0; i < result_count; i++)
        lc_llvm_set(e, results[i], access->values[i]);
    LLVMBuildBr(e->builder, done);
}

bool lc_llvm_access_rows(struct lc_emitter *e, struct lc_access *access)
{
    uint64_t stride_B = element_stride_B(e->instr->args[LC_ARG_OFFSET]);
    if (!(access->flags & LC_ACCESS_OFTEN_IN_ROWS) || lc_llvm_width(access->base) > 1 ||
        lc_llvm_width(access->offset) == 1 || !lc_llvm_suits_stride(e, access, stride_B))
        return false;
    int32_t pattern[LC_LANES];
    for (uint32_t lane = 0; lane < LC_LANES; lane++)
        pattern[lane] = (int32_t)(lane * stride_B);
    uint32_t result_count = e->instr->result_count;
    struct lc_slot results[LC_MAX_ACCESS_COUNT];
    for (uint32_t i = 0; i < result_count; i++)
        results[i] = lc_llvm_slot(e, LLVMVectorType(access->element, LC_LANES), false);

    LLVMValueRef starts = LLVMBuildSub(e->builder, access->offset, lc_llvm_ints(e->i32, LC_LANES, pattern), "");
    LLVMBasicBlockRef scattered = lc_llvm_block(e), in_rows = lc_llvm_block(e), done = lc_llvm_block(e);
    LLVMBuildCondBr(e->builder, any_out_of_row(e, access, starts), scattered, in_rows);
    lc_llvm_enter(e, in_rows);
    access_rows(e, access, starts, pattern);
    leave_arm(e, access, results, result_count, done);
    lc_llvm_enter(e, scattered);
    if (e->instr->op == LC_OP_STORE)
        lc_llvm_scatter(e, access);
    else
        lc_llvm_gather(e, access);
    leave_arm(e, access, results, result_count, done);
    lc_llvm_enter(e, done);
    for (uint32_t i = 0; i < result_count; i++)
        access->values[i] = lc_llvm_get(e, results[i]);
    return true;
}
