/* The memory of one call. A function's first arrays are on the stack, and the rest in the thread's private memory. */
#include "jit/access/abi.h"
#include "jit/backend/llvm/emitter.h"

#include <llvm-c/Target.h>

enum { MAX_ARRAYS_ON_STACK_B = 256 << 10, MAX_ALIGNMENT_B = LC_LANES * sizeof(uint64_t) };

static LLVMValueRef at_offset(struct lc_emitter *e, LLVMValueRef pointer, uint64_t offset_B)
{
    LLVMValueRef offset = lc_llvm_int(e->i64, offset_B);
    return LLVMBuildGEP2(e->entry, e->i8, pointer, &offset, 1, "");
}

/* The size is filled in at the end. As of the stack, LLVM may assume that no other pointer leads there. */
static LLVMValueRef reserve_private_memory(struct lc_emitter *e)
{
    LLVMValueRef context = LLVMBuildIntToPtr(e->entry, LLVMGetParam(e->function, 0), e->pointer, "");
    LLVMValueRef memory = at_offset(e, context, offsetof(struct lc_thread_context, private_memory));
    LLVMValueRef reserve =
        LLVMBuildLoad2(e->entry, e->pointer, at_offset(e, memory, offsetof(struct lc_private_memory, reserve)), "");
    LLVMTypeRef type = LLVMFunctionType(e->pointer, (LLVMTypeRef[]){e->pointer, e->i64}, 2, false);
    LLVMValueRef call = LLVMBuildCall2(e->entry, type, reserve, (LLVMValueRef[]){memory, LLVMConstNull(e->i64)}, 2, "");
    LLVMAddCallSiteAttribute(call, LLVMAttributeReturnIndex, lc_llvm_attribute(e, "noalias", 0));
    LLVMAddCallSiteAttribute(call, LLVMAttributeReturnIndex, lc_llvm_attribute(e, "align", MAX_ALIGNMENT_B));
    return call;
}

static LLVMValueRef allocate_privately(struct lc_emitter *e, uint64_t size_B)
{
    if (!e->arrays.private_memory)
        e->arrays.private_memory = reserve_private_memory(e);
    uint64_t offset_B = e->arrays.private_B;
    e->arrays.private_B += lc_round_up(size_B, MAX_ALIGNMENT_B);
    return at_offset(e, e->arrays.private_memory, offset_B);
}

LLVMValueRef lc_llvm_allocate(struct lc_emitter *e, LLVMTypeRef type)
{
    if (LLVMGetTypeKind(type) != LLVMArrayTypeKind)
        return LLVMBuildAlloca(e->entry, type, "");
    /* A routine's caller may be using the private memory. */
    uint64_t size_B = LLVMABISizeOfType(LLVMGetModuleDataLayout(e->module), type);
    if (e->arrays.on_stack_B + size_B > MAX_ARRAYS_ON_STACK_B && !e->is_routine)
        return allocate_privately(e, size_B);
    e->arrays.on_stack_B += size_B;
    LLVMValueRef memory = LLVMBuildAlloca(e->entry, type, "");
    LLVMSetAlignment(memory, LC_MAX(LLVMGetAlignment(memory), (unsigned)LC_CACHE_LINE_B));
    return memory;
}

void lc_llvm_finish_frame(struct lc_emitter *e)
{
    LLVMValueRef memory = e->arrays.private_memory;
    if (!memory)
        return;
    LLVMSetOperand(memory, 1, lc_llvm_int(e->i64, e->arrays.private_B));

    LLVMBasicBlockRef entry = LLVMGetEntryBasicBlock(e->function), refused = lc_llvm_block(e);
    LLVMValueRef branch = LLVMGetBasicBlockTerminator(entry);
    LLVMBasicBlockRef start = LLVMGetSuccessor(branch, 0);
    LLVMInstructionEraseFromParent(branch);
    LLVMPositionBuilderAtEnd(e->entry, entry);
    lc_llvm_mark_rare(e, LLVMBuildCondBr(e->entry, LLVMBuildIsNull(e->entry, memory, ""), refused, start));
    lc_llvm_enter(e, refused);
    LLVMBuildRetVoid(e->builder);
}
