/* The x86 instructions that LLVM does not find from generic IR. Each gives the bits of its generic twin. */
#include "jit/backend/llvm/emitter.h"

/* By CPU level, from SSE4. Each takes and gives one register; in all, 16 lanes of 32 bits. */
static const char *const intrinsics[LC_OP_COUNT][3] = {
    [LC_OP_MUL_Q15] = {"llvm.x86.ssse3.pmul.hr.sw.128", "llvm.x86.avx2.pmul.hr.sw", "llvm.x86.avx512.pmul.hr.sw.512"},
    [LC_OP_MIN] = {"llvm.x86.sse.min.ps", "llvm.x86.avx.min.ps.256", "llvm.x86.avx512.min.ps.512"},
    [LC_OP_MAX] = {"llvm.x86.sse.max.ps", "llvm.x86.avx.max.ps.256", "llvm.x86.avx512.max.ps.512"},
    [LC_OP_UMUL_HIGH] = {"llvm.x86.sse2.pmulhu.w", "llvm.x86.avx2.pmulhu.w", "llvm.x86.avx512.pmulhu.w.512"},
    [LC_OP_DOT_PAIRS] = {"llvm.x86.sse2.pmadd.wd", "llvm.x86.avx2.pmadd.wd", "llvm.x86.avx512.pmaddw.d.512"},
    [LC_OP_TRUNC_TO_I32] = {"llvm.x86.sse2.cvttps2dq", "llvm.x86.avx.cvtt.ps2dq.256",
                            "llvm.x86.avx512.mask.cvttps2dq.512"},
    [LC_OP_ROUND_TO_I32] = {"llvm.x86.sse2.cvtps2dq", "llvm.x86.avx.cvt.ps2dq.256",
                            "llvm.x86.avx512.mask.cvtps2dq.512"},
};

/* Of the operations that take many types, the instructions above have one each. */
static bool has_type(enum lc_op op, enum lc_type type)
{
    return op == LC_OP_MIN || op == LC_OP_MAX ? type == LC_F32 : op != LC_OP_UMUL_HIGH || type == LC_I16X2;
}

LLVMValueRef lc_llvm_x86(struct lc_emitter *e, enum lc_op op, LLVMValueRef x, LLVMValueRef y)
{
    enum lc_cpu_level cpu = e->cpu->level;
    if (!e->fast_paths || cpu < LC_CPU_SSE4 || !intrinsics[op][0] || lc_llvm_width(x) < LC_LANES ||
        !has_type(op, e->instr->type))
        return NULL;
    enum { CURRENT_ROUNDING = 4 };
    uint32_t part_count = 32 * LC_LANES / e->cpu->register_bits, width = lc_llvm_width(x) / part_count;
    LLVMValueRef parts[4], rounding = lc_llvm_int(e->i32, CURRENT_ROUNDING);
    for (uint32_t i = 0; i < part_count; i++) {
        /* Only AVX-512's float instructions read a rounding mode; its conversions, a pass-through value and a mask too.
         */
        LLVMValueRef second = y ? lc_llvm_slice(e, y, i * width, width) : LLVMConstNull(lc_llvm_type(e, LC_I32, true));
        parts[i] = lc_llvm_intrinsic(e, (struct lc_llvm_intrinsic){
                                            .name = intrinsics[op][cpu - LC_CPU_SSE4],
                                            .args = {lc_llvm_slice(e, x, i * width, width), second,
                                                     y ? rounding : LLVMConstAllOnes(e->i16), rounding},
                                        });
    }
    return lc_llvm_concat(e, parts, part_count);
}

/* Eight lanes from a table of `count` registers: a permute of each, and blends by the higher bits of `source`. */
static LLVMValueRef permute_avx2(struct lc_emitter *e, const LLVMValueRef *table, uint32_t count, LLVMValueRef source)
{
    if (count == 1)
        return lc_llvm_intrinsic(e, (struct lc_llvm_intrinsic){"llvm.x86.avx2.permd", .args = {table[0], source}});
    LLVMTypeRef type = LLVMTypeOf(source);
    LLVMValueRef in_sign = LLVMBuildShl(e->builder, source, lc_llvm_int(type, 31 - lc_log2(4 * (uint64_t)count)), "");
    LLVMValueRef low = permute_avx2(e, table, count / 2, source);
    LLVMValueRef high = permute_avx2(e, table + count / 2, count / 2, source);
    return LLVMBuildSelect(e->builder, LLVMBuildICmp(e->builder, LLVMIntSLT, in_sign, LLVMConstNull(type), ""), high,
                           low, "");
}

LLVMValueRef lc_llvm_x86_permute(struct lc_emitter *e, LLVMValueRef x, LLVMValueRef y, LLVMValueRef source)
{
    if (!e->fast_paths || !e->cpu->permutes)
        return NULL;
    if (e->cpu->two_source_permutes)
        return lc_llvm_intrinsic(
            e, y ? (struct lc_llvm_intrinsic){"llvm.x86.avx512.vpermi2var.d.512", .args = {x, source, y}}
                 : (struct lc_llvm_intrinsic){"llvm.x86.avx512.permvar.si.512", .args = {x, source}});

    LLVMValueRef table[4], halves[2];
    uint32_t count = y ? 4 : 2;
    for (uint32_t i = 0; i < count; i++)
        table[i] = lc_llvm_slice(e, i < 2 ? x : y, i % 2 * 8, 8);
    for (uint32_t i = 0; i < 2; i++)
        halves[i] = permute_avx2(e, table, count, lc_llvm_slice(e, source, i * 8, 8));
    return lc_llvm_concat(e, halves, 2);
}
