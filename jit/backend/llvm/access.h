/* One load or store of all lanes, and the ways to do it. */
#pragma once

#include "jit/backend/llvm/emitter.h"

struct lc_access {
    /* A pointer or a vector of them, and i32 offsets that are extended by their sign: a vector, or a scalar. */
    LLVMValueRef base, offset;
    const int32_t *pattern; /* added to a scalar offset; NULL if all lanes have one address */
    int64_t displacement_B;
    LLVMValueRef mask; /* a bool_vector; NULL: all lanes */
    uint32_t flags;    /* enum lc_access_flag */

    LLVMTypeRef element;
    uint32_t element_B, count;
    LLVMValueRef values[LC_MAX_ACCESS_COUNT]; /* vectors: what is stored, or what has been loaded */
};

/* The access of `e->instr`, a LOAD, STORE or ATOMIC, without its values. */
struct lc_access lc_llvm_describe_access(struct lc_emitter *e, enum lc_type type, uint32_t count);

bool lc_llvm_has_one_address(const struct lc_access *access);

/* `base` plus `offset` plus `extra_B`; a vector if either is. */
LLVMValueRef lc_llvm_offset_pointer(struct lc_emitter *e, LLVMValueRef base, LLVMValueRef offset, int64_t extra_B);

/* Each lane's pointer. */
LLVMValueRef lc_llvm_lane_pointers(struct lc_emitter *e, const struct lc_access *access);

/* Unaligned, and marked as the access's flags say. */
LLVMValueRef lc_llvm_plain_load(struct lc_emitter *e, const struct lc_access *access, LLVMTypeRef type,
                                LLVMValueRef pointer);
void lc_llvm_plain_store(struct lc_emitter *e, const struct lc_access *access, LLVMValueRef value,
                         LLVMValueRef pointer);

/* Memory that lanes which take no part are sent to, so that they need no branch. */
LLVMValueRef lc_llvm_zeros(struct lc_emitter *e);
LLVMValueRef lc_llvm_sink(struct lc_emitter *e);

/* access_pattern.c: with a few vector accesses and shuffles. False if the addresses do not lend themselves to it. */
bool lc_llvm_load_pattern(struct lc_emitter *e, struct lc_access *access);
bool lc_llvm_store_pattern(struct lc_emitter *e, const struct lc_access *access);

/* Whether lanes `stride_B` apart would lend themselves, under any mask. */
bool lc_llvm_suits_stride(struct lc_emitter *e, const struct lc_access *access, uint64_t stride_B);

/* access_rows.c: loads or stores as a pattern if a test at run time allows, else scattered. False if it is not worth
 * the test. */
bool lc_llvm_access_rows(struct lc_emitter *e, struct lc_access *access);

/* access_scattered.c: at any addresses. */
void lc_llvm_gather(struct lc_emitter *e, struct lc_access *access);
void lc_llvm_scatter(struct lc_emitter *e, const struct lc_access *access);
