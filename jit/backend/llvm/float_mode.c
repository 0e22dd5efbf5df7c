/* Switches of the CPU's float mode. LLVM does not know that arithmetic depends on them, and would move it across. So
 * what enters and leaves the arithmetic between two switches passes through empty assembly, which stays in its place.
 */
#include "jit/backend/llvm/emitter.h"

#include <string.h>

static bool has_switch(const struct lc_function *function)
{
    LC_FOREACH_INSTR (instr, function)
        if (instr->op == LC_OP_SET_FLOAT_MODE)
            return true;
    return false;
}

void lc_llvm_plan_float_modes(struct lc_emitter *e)
{
    e->switches_float_mode = has_switch(e->source);
    if (!e->switches_float_mode)
        return;
    uint32_t latest_switch = 0;
    LC_FOREACH_INSTR (instr, e->source) {
        if (instr->op == LC_OP_SET_FLOAT_MODE)
            latest_switch = instr->index;
        if (instr->op == LC_OP_ATOMIC || !lc_heeds_cpu_float_mode(instr))
            continue;
        struct lc_emitted *emitted = &e->values[instr->index];
        emitted->pins_operand = emitted->pins_result = true;
        /* An operation holds the one that it feeds after the switch, and is held by it before the next. */
        for (uint32_t i = 0; i < instr->arg_count; i++) {
            lc_value arg = instr->args[i];
            if (arg->index > latest_switch && arg->op != LC_OP_ATOMIC && lc_heeds_cpu_float_mode(arg))
                emitted->pins_operand = e->values[arg->index].pins_result = false;
        }
    }
}

static LLVMValueRef pin_register(struct lc_emitter *e, LLVMValueRef x)
{
    LLVMTypeRef type = LLVMTypeOf(x), signature = LLVMFunctionType(type, &type, 1, false);
    const char *constraints = LLVMGetTypeKind(type) == LLVMIntegerTypeKind ? "=r,0"
                              : e->cpu->level == LC_CPU_NEON               ? "=w,0"
                                                                           : "=v,0";
    LLVMValueRef nothing = LLVMGetInlineAsm(signature, "", 0, constraints, strlen(constraints), true, false,
                                            LLVMInlineAsmDialectATT, false);
    return LLVMBuildCall2(e->builder, signature, nothing, &x, 1, "");
}

LLVMValueRef lc_llvm_pin(struct lc_emitter *e, LLVMValueRef x, enum lc_type type)
{
    LLVMBuilderRef b = e->builder;
    uint32_t width = lc_llvm_width(x);
    if (type == LC_BOOL && width == 1)
        return LLVMBuildTrunc(b, pin_register(e, LLVMBuildZExt(b, x, e->i32, "")), e->i1, "");
    if (type == LC_BOOL && e->cpu->mask_registers)
        return lc_llvm_from_bits(e, pin_register(e, lc_llvm_to_bits(e, x)));

    uint32_t count = width * (type == LC_BOOL ? 32 : lc_type_bits(type)) / e->cpu->register_bits;
    if (count <= 1)
        return pin_register(e, x);
    LLVMValueRef parts[LC_LANES];
    for (uint32_t i = 0; i < count; i++)
        parts[i] = pin_register(e, lc_llvm_slice(e, x, i * width / count, width / count));
    return lc_llvm_concat(e, parts, count);
}

void lc_llvm_set_float_mode(struct lc_emitter *e)
{
    bool flushes = !(e->instr->imm & LC_FLOAT_PRESERVE), truncates = e->instr->imm & LC_FLOAT_TOWARD_ZERO;
    if (e->cpu->level == LC_CPU_NEON) {
        enum { FLUSH = 1 << 24, TOWARD_ZERO = 3 << 22 };
        LLVMValueRef control = lc_llvm_int(e->i64, (flushes ? FLUSH : 0) | (truncates ? TOWARD_ZERO : 0));
        lc_llvm_intrinsic(e, (struct lc_llvm_intrinsic){"llvm.aarch64.set.fpcr", .args = {control}});
        return;
    }
    /* The flags of exceptions are set already, since raising one anew is slow on some CPUs. */
    enum { FLAGS = 0x3f, NO_TRAPS = 0x1f80, FLUSH = 0x8040, TOWARD_ZERO = 0x6000 };
    uint32_t control = FLAGS | NO_TRAPS | (flushes ? FLUSH : 0) | (truncates ? TOWARD_ZERO : 0);
    LLVMValueRef *memory = &e->float_controls[e->instr->imm];
    if (!*memory)
        *memory = lc_llvm_constant_memory(e, &control, sizeof control);
    lc_llvm_intrinsic(e, (struct lc_llvm_intrinsic){"llvm.x86.sse.ldmxcsr", .args = {*memory}});
}
